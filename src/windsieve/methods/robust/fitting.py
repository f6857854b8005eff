"""The choice of rows to fit the band on, and the ratings that the rows show."""

from typing import NamedTuple

import numpy as np

from windsieve.methods.arrays import Floats, Mask
from windsieve.methods.robust.band import Band, fit_band
from windsieve.methods.robust.ridge import find_ridge, peak_power_kw
from windsieve.methods.timeline import shift

#: Fewer rows than this show the weather more than the turbine.
FEWEST_ROWS = 200
#: More rows than this add time and nothing else.
_MOST_ROWS = 60_000
#: Nearly every turbine is at rated power in the first wind, and none is in less than the second.
_RATED_WIND_MS, _LEAST_RATED_WIND_MS = 13.0, 8.0
#: Power is level when it changes by less than this share of its peak.
_LEVEL_CHANGE = 0.008


class Survey(NamedTuple):
    """What the rows show of a turbine, with nothing known beforehand."""

    band: Band | None
    """Nothing with too few rows, or rows that show no rising curve."""
    peak_kw: float | None
    """The highest power held."""
    plateau_kw: float | None
    """The same, if more wind would not have raised it."""
    most_kw: float | None
    """The highest plateau that the rows allow."""


def survey(
    wind_ms: Floats, power_kw: Floats, seed: int, *, in_order: bool, least_rows: int
) -> Survey:
    """Survey rows that are NaN where unusable, and consecutive if `in_order`."""
    usable = ~np.isnan(wind_ms + power_kw)
    enough = usable.sum() >= least_rows
    if in_order:
        usable &= (wind_ms != shift(wind_ms, 1)) | (wind_ms != shift(wind_ms, 2))
    peak = peak_power_kw(wind_ms[usable], power_kw[usable])
    if peak is None:
        return Survey(None, None, None, None)
    near_peak = wind_ms[usable & (np.abs(power_kw / peak - 1) < 0.03)]
    if in_order:
        usable &= ~_capped(power_kw, peak)
    chosen = np.flatnonzero(usable)[:: usable.sum() // _MOST_ROWS + 1]
    wind, power = wind_ms[chosen], power_kw[chosen]
    ridge = find_ridge(wind, power, peak, seed) if enough else None
    band = fit_band(wind, power, ridge, peak) if ridge else None
    if band and not band.peak_kw > peak / 2:
        band = None
    reached, held_to = np.quantile(near_peak, [0.1, 0.9]) if len(near_peak) else (0, 0)
    if held_to >= _RATED_WIND_MS or (reached >= _LEAST_RATED_WIND_MS and held_to > 1.2 * reached):
        plateau = band.peak_kw if band else peak
        return Survey(band, peak, plateau, plateau)
    return Survey(band, peak, None, peak * (_RATED_WIND_MS / max(reached, 1)) ** 3)


def _capped(power_kw: Floats, peak_kw: float) -> Mask:
    """The rows whose power is level with both neighbours', where wind alone seldom keeps it so."""
    change = np.abs(power_kw - shift(power_kw, 1))
    level = np.maximum(change, shift(change, -1)) < _LEVEL_CHANGE * peak_kw
    return level & (power_kw > 0.15 * peak_kw) & (power_kw < 0.97 * peak_kw)
