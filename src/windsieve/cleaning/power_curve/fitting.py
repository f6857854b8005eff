"""What rows show of a turbine of which nothing is known: its band and its plateau."""

from typing import NamedTuple

import numpy as np

from windsieve.arrays import Floats, Indices, Mask
from windsieve.cleaning.power_curve.band import Band
from windsieve.cleaning.power_curve.load import FULL_LOAD_SHARE, at_partial_load
from windsieve.cleaning.power_curve.ransac import find_ridge, peak_power_kw
from windsieve.cleaning.power_curve.refinement import refined_band, rough_band
from windsieve.cleaning.timeline import shift
from windsieve.days import DAY_S, HOUR_S

#: More rows than this add time and nothing else.
_MOST_ROWS = 60_000
#: Nearly every turbine is at rated power in the first wind, and none is in less than the second.
_RATED_WIND_MS, _LEAST_RATED_WIND_MS = 13.0, 8.0
#: A power that is held while the wind grows by this factor has levelled off.
_PLATEAU_LENGTH = 1.2
#: Above the first share of peak, wind alone seldom keeps power level to within the second.
_BRISK_LOAD, _LEVEL_CHANGE = 0.15, 0.008
#: Rows this far under the rough band cast doubt on all rows within this time.
_TROUBLE_Z, _TROUBLE_S = 3.0, 5 * HOUR_S
#: A short fit sees little of the weather, so its wind is given a least scatter, as a share of it.
#: That falls away between these spans.
_SHORT_FIT_S, _SHORT_FIT_SCATTER = (10 * DAY_S, 40 * DAY_S), (0.03, 0.0)
#: The doubtful rows are left out only if this share of the brisk ones, and this many, remain.
_LEAST_LEFT_SHARE, _LEAST_LEFT_ROWS = 0.1, 100


class CurveFit(NamedTuple):
    """Each part is empty if the rows do not show it."""

    band: Band | None = None
    peak_kw: float | None = None
    """The highest power held."""
    plateau_kw: float | None = None
    """The usual power in strong wind, if more wind would not raise it."""
    most_kw: float | None = None
    """The highest plateau that the rows allow."""


def fit_curve(
    wind_ms: Floats, power_kw: Floats, step_s: int | None, least_rows: int, seed: int
) -> CurveFit:
    """CurveFit rows that are NaN where unusable. With a `step_s` they are consecutive."""
    usable = ~np.isnan(wind_ms + power_kw)
    enough = usable.sum() >= least_rows
    if step_s:
        usable &= (wind_ms != shift(wind_ms, 1)) | (wind_ms != shift(wind_ms, 2))
    peak = peak_power_kw(wind_ms[usable], power_kw[usable])
    if peak is None:
        return CurveFit()
    band = _band(wind_ms, power_kw, usable, peak, step_s, seed) if enough else None
    winds_at_peak = wind_ms[usable & (np.abs(power_kw - peak) < (1 - FULL_LOAD_SHARE) * peak)]
    reached, held = np.quantile(winds_at_peak, [0.1, 0.9])
    if held >= _RATED_WIND_MS or held > _PLATEAU_LENGTH * max(reached, _LEAST_RATED_WIND_MS):
        plateau = band.peak_kw if band else peak
        return CurveFit(band, peak, plateau, plateau)
    return CurveFit(band, peak, None, peak * (_RATED_WIND_MS / max(reached, 1)) ** 3)


def _band(
    wind_ms: Floats, power_kw: Floats, usable: Mask, peak_kw: float, step_s: int | None, seed: int
) -> Band | None:
    rows = _sample(usable & ~_level(power_kw, peak_kw) if step_s else usable)
    ridge = find_ridge(wind_ms[rows], power_kw[rows], peak_kw, seed)
    if ridge is None:
        return None
    span_s = usable.sum() * step_s if step_s else np.inf
    least = float(np.interp(span_s, _SHORT_FIT_S, _SHORT_FIT_SCATTER))
    rough = rough_band(wind_ms[rows], power_kw[rows], ridge, peak_kw, least)
    if step_s:
        left = usable & ~_troubled(wind_ms, power_kw, rough, step_s)
        brisk = usable & (power_kw > _BRISK_LOAD * peak_kw) & at_partial_load(power_kw, peak_kw)
        if np.sum(left & brisk) > max(_LEAST_LEFT_SHARE * np.sum(brisk), _LEAST_LEFT_ROWS):
            rows = _sample(left)
    return refined_band(wind_ms[rows], power_kw[rows], rough, least)


def _sample(chosen: Mask) -> Indices:
    return np.flatnonzero(chosen)[:: chosen.sum() // _MOST_ROWS + 1]


def _level(power_kw: Floats, peak_kw: float) -> Mask:
    """The rows whose power is level with both neighbours', as under a cap."""
    change = np.abs(power_kw - shift(power_kw, 1))
    level = np.maximum(change, shift(change, -1)) < _LEVEL_CHANGE * peak_kw
    return level & (power_kw > _BRISK_LOAD * peak_kw) & at_partial_load(power_kw, peak_kw)


def _troubled(wind_ms: Floats, power_kw: Floats, band: Band, step_s: int) -> Mask:
    """The hours around lost power. A limit that bites there also trims the rows that look sound."""
    running = at_partial_load(power_kw, band.peak_kw)
    losing = running & (band.residuals(wind_ms, power_kw).z < -_TROUBLE_Z)
    # Lone rows do not count, nor the short runs that a short step gives by chance.
    run = max(2, 1200 // step_s)
    so_far = np.r_[np.zeros(run), np.cumsum(losing)]
    rows = _TROUBLE_S // step_s
    runs = np.pad(np.cumsum(so_far[run:] - so_far[:-run] == run), rows, mode="edge")
    return running & (runs[2 * rows :] > runs[: -2 * rows])
