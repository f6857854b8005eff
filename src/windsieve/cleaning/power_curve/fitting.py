"""Fits the band and the plateau from wind and power alone, without the turbine's ratings."""

from typing import NamedTuple

import numpy as np
import scipy

from windsieve.arrays import Floats, Indices, Mask
from windsieve.cleaning.power_curve.band import Band
from windsieve.cleaning.power_curve.load import FULL_LOAD_SHARE, at_partial_load
from windsieve.cleaning.power_curve.ransac import find_ridge, peak_power_kw
from windsieve.cleaning.power_curve.refinement import refined_band, rough_band
from windsieve.cleaning.timeline import shift
from windsieve.days import DAY_S, HOUR_S

#: The fit uses at most this many rows, evenly spaced. More would only make it slower.
_MOST_ROWS = 60_000
#: Nearly every turbine is at rated power in the first wind, and none is in less than the second.
_RATED_WIND_MS, _LEAST_RATED_WIND_MS = 13.0, 8.0
#: A power that is held while the wind grows by this factor has levelled off.
_PLATEAU_LENGTH = 1.2
#: Over this share of peak the curve is steep, so the wind seldom leaves the power level.
_STEEP_SHARE = 0.15
#: Power is level when it changes by less than this share of peak in a step.
_LEVEL_CHANGE = 0.008
#: A loss lies this many standard deviations under the rough curve, for at least this long.
_LOSS_Z, _LOSS_S = 3.0, 1200
#: The rows within this time of a loss are left out of the fit.
_NEAR_LOSS_S = 4 * HOUR_S
#: A short fit sees little weather, and so too little scatter. Up to the first of these spans the
#: wind is taken to scatter by at least 3% of itself. By the second, no such floor is left.
_SHORT_FIT_S, _SHORT_FIT_SCATTER = (10 * DAY_S, 40 * DAY_S), (0.03, 0.0)
#: The rows near losses are left out only if this many of the steep part's rows remain.
_LEAST_LEFT_ROWS = 100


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
    """Fit on the rows that are not NaN. Give `step_s` if they are consecutive steps in time."""
    usable = ~np.isnan(wind_ms + power_kw)
    enough = usable.sum() >= least_rows
    if step_s:  # leave out a stuck anemometer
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
    # The power never levelled off. At most it grows with the cube of the wind, up to rated wind.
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
        left = usable & ~_near_loss(wind_ms, power_kw, rough, step_s)
        steep = usable & (power_kw > _STEEP_SHARE * peak_kw) & at_partial_load(power_kw, peak_kw)
        if np.sum(left & steep) > _LEAST_LEFT_ROWS:
            rows = _sample(left)
    return refined_band(wind_ms[rows], power_kw[rows], rough, least)


def _sample(chosen: Mask) -> Indices:
    return np.flatnonzero(chosen)[:: chosen.sum() // _MOST_ROWS + 1]


def _level(power_kw: Floats, peak_kw: float) -> Mask:
    """The rows whose power is level with that of the rows before and after, as under a cap."""
    change = np.abs(power_kw - shift(power_kw, 1))
    level = np.maximum(change, shift(change, -1)) < _LEVEL_CHANGE * peak_kw
    return level & (power_kw > _STEEP_SHARE * peak_kw) & at_partial_load(power_kw, peak_kw)


def _near_loss(wind_ms: Floats, power_kw: Floats, band: Band, step_s: int) -> Mask:
    """The rows in the hours around a loss, when a limit may be lowering the power unnoticed."""
    running = at_partial_load(power_kw, band.peak_kw)
    losing = running.copy()
    losing[running] = band.residuals(wind_ms[running], power_kw[running]).z < -_LOSS_Z
    # A lone low row is no loss. At a short step, nor are a few in a row.
    run = max(2, _LOSS_S // step_s)
    runs = scipy.ndimage.binary_opening(losing, np.ones(run, bool))
    return running & scipy.ndimage.maximum_filter1d(runs, 2 * (_NEAR_LOSS_S // step_s) + 1)
