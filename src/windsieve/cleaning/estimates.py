"""Estimates for the values that cannot be trusted. In the arguments those values are NaN."""

import numpy as np
import scipy

from windsieve.arrays import Floats, Indices
from windsieve.cleaning.power_curve.curve import Curve
from windsieve.cleaning.timeline import around, covered, shift
from windsieve.days import HOUR_S

#: The local residual is a mean over this many sound rows on either side of a gap.
_EDGE_ROWS = 8
#: In that mean, a row this far away has about half of the weight of an adjacent one.
_MEMORY_S = HOUR_S
#: A row this far away has none.
REACH_S = 12 * HOUR_S
#: The mean is drawn towards zero, which weighs as much as this many adjacent rows.
_CURVE_ROWS = 1.0
#: Residuals are converted to wind speed, and limited to this.
_MOST_RESIDUAL_MS = 1.0
#: Where the curve is flat, power still scatters as if it rose by these shares, of itself and of
#: its peak, in 1 m/s.
_LEAST_SLOPE = (0.03, 0.003)


def time_spline(values: Floats, time_s: Floats, step_s: Floats, longest_gap_s: float) -> Floats:
    """A cubic spline (PCHIP) across each gap no longer than `longest_gap_s`. NaN elsewhere."""
    estimate = np.full(len(values), np.nan)
    rows = np.flatnonzero(np.isnan(values))
    near = around(~np.isnan(values), time_s, rows)
    width_s = near.since_s + near.until_s
    short = width_s - step_s[near.before] <= longest_gap_s
    if not short.any():
        return estimate
    # One spline through all the known values would reach across long gaps. So each row gets four
    # knots of its own, two on either side of its gap, and those of all rows are laid end to end.
    before, after = near.before[short], near.after[short]
    knots = np.c_[shift(values, 1)[before], values[before], values[after], shift(values, -1)[after]]
    knots = np.where(np.isnan(knots), knots[:, [1, 1, 2, 2]], knots)
    apart_s = np.c_[np.ones(len(before)), shift(step_s, 1)[before], width_s[short], step_s[after]]
    knots_s = np.nan_to_num(apart_s, nan=1).cumsum()
    spline = scipy.interpolate.PchipInterpolator(knots_s, knots.ravel())
    estimate[rows[short]] = spline(knots_s[1::4] + near.since_s[short])
    return estimate


def power_from_wind(curve: Curve, wind_ms: Floats, power_kw: Floats, time_s: Floats) -> Floats:
    """The curve's power plus the local residual, where only the power is unknown. NaN elsewhere."""
    estimate = np.full(len(wind_ms), np.nan)
    rows = np.flatnonzero(np.isnan(power_kw) & ~np.isnan(wind_ms))
    known = np.flatnonzero(~np.isnan(power_kw + wind_ms + time_s))
    known = _at_edges(known, rows)
    expected, slope = _with_slope(curve, wind_ms[known])
    residual_ms = _local_mean(known, (power_kw[known] - expected) / slope, time_s, rows)
    expected, slope = _with_slope(curve, wind_ms[rows])
    estimate[rows] = expected + slope * residual_ms
    return estimate.clip(min=min(*curve.kw, 0))


def wind_from_power(curve: Curve, wind_ms: Floats, power_kw: Floats, time_s: Floats) -> Floats:
    """The inverse curve's wind plus the local residual, where only the wind is unknown."""
    estimate = np.full(len(wind_ms), np.nan)
    rows = np.flatnonzero(np.isnan(wind_ms) & ~np.isnan(power_kw))
    if len(rows):
        known = _at_edges(
            np.flatnonzero(curve.is_steep(power_kw) & ~np.isnan(wind_ms + time_s)), rows
        )
        residual_ms = wind_ms[known] - curve.wind_for(power_kw[known])
        estimate[rows] = curve.wind_for(power_kw[rows]) + _local_mean(
            known, residual_ms, time_s, rows
        )
    return estimate


def _with_slope(curve: Curve, wind_ms: Floats) -> tuple[Floats, Floats]:
    """The curve's power, and its slope in kW for each m/s, which converts residuals to wind."""
    expected = curve.at(wind_ms)
    slope = np.abs(curve.at(wind_ms + 0.5) - curve.at(wind_ms - 0.5))
    slope += _LEAST_SLOPE[0] * np.abs(expected) + (_LEAST_SLOPE[1] * abs(max(curve.kw)) or 1)
    return expected, slope


def _at_edges(known: Indices, rows: Indices) -> Indices:
    """Those of the `known` rows that lie close enough to one of `rows` to count for it."""
    gaps = np.searchsorted(known, rows)
    first, after = np.maximum(gaps - _EDGE_ROWS, 0), np.minimum(gaps + _EDGE_ROWS, len(known))
    return known[covered(len(known), first, after)]


def _local_mean(known: Indices, residual_ms: Floats, time_s: Floats, rows: Indices) -> Floats:
    """The `known` rows' residual at `rows`, carried in from either edge and fading with time."""
    residuals = np.pad(residual_ms.clip(-_MOST_RESIDUAL_MS, _MOST_RESIDUAL_MS), _EDGE_ROWS)
    times = np.pad(time_s[known], _EDGE_ROWS, constant_values=np.inf)
    first, now = np.searchsorted(known, rows), time_s[rows]
    total, weights = np.zeros(len(rows)), np.full(len(rows), _CURVE_ROWS)
    for offset in range(2 * _EDGE_ROWS):
        apart_s = np.fmin(np.abs(times[offset:].take(first) - now), REACH_S)
        weight = (1 - apart_s / REACH_S) / (1 + apart_s / _MEMORY_S)
        total += weight * residuals[offset:].take(first)
        weights += weight
    return np.asarray(total / weights)
