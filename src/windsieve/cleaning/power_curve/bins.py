"""The method of bins: a power curve from the mean wind and power in each 0.5 m/s."""

from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import ArrayLike

from windsieve.arrays import Floats, Indices

#: The width that IEC 61400-12-1 uses. Bins are centred on its multiples.
BIN_WIDTH_MS = 0.5


class Bins(NamedTuple):
    """The mean wind and power of each bin that holds a row, by rising wind."""

    wind_speed_ms: Floats
    power_kw: Floats
    rows: Indices


def method_of_bins(wind_speed_ms: ArrayLike, power_kw: ArrayLike) -> Bins:
    """Bin the rows that have both values."""
    wind, power = _complete(wind_speed_ms, power_kw)
    _, member, rows = np.unique(
        np.floor(wind / BIN_WIDTH_MS + 0.5), return_inverse=True, return_counts=True
    )
    return Bins(np.bincount(member, wind) / rows, np.bincount(member, power) / rows, rows)


def spline_power_kw(bins: Bins, wind_speed_ms: ArrayLike) -> Floats:
    """The natural cubic spline through the bin means, held level past its ends."""
    wind = np.asarray(wind_speed_ms, float)
    if len(bins.rows) < 2:
        return np.full(wind.shape, bins.power_kw[0] if len(bins.rows) else np.nan)
    spline = scipy.interpolate.CubicSpline(bins.wind_speed_ms, bins.power_kw, bc_type="natural")
    return np.asarray(spline(np.clip(wind, bins.wind_speed_ms[0], bins.wind_speed_ms[-1])), float)


def e_rmse(wind_speed_ms: ArrayLike, power_kw: ArrayLike, rated_power_kw: float) -> float:
    """The RMSE of these rows about their own spline curve, over rated power. NaN without rows.

    Deleting rows always improves it, so report it with the share of rows kept.
    """
    wind, power = _complete(wind_speed_ms, power_kw)
    if not len(wind):
        return float("nan")
    error = power - spline_power_kw(method_of_bins(wind, power), wind)
    return float(np.sqrt(np.mean(error**2)) / rated_power_kw)


def _complete(wind_speed_ms: ArrayLike, power_kw: ArrayLike) -> tuple[Floats, Floats]:
    wind, power = np.asarray(wind_speed_ms, float), np.asarray(power_kw, float)
    both = np.isfinite(wind) & np.isfinite(power)
    return wind[both], power[both]
