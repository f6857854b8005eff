"""Estimates for the values that cannot be trusted. In the arguments those values are NaN."""

import numpy as np

from windsieve.arrays import Floats, Indices
from windsieve.cleaning.power_curve.curve import Curve
from windsieve.cleaning.power_curve.spline import hermite, knot_slope
from windsieve.cleaning.timeline import around, covered, shift
from windsieve.days import HOUR_S

#: The local residual is a mean over this many sound rows on either side of a gap.
_EDGE_ROWS = 8
#: A row's weight halves in about the first time, and is nothing from the second.
_MEMORY_S, REACH_S = HOUR_S, 12 * HOUR_S
#: The curve itself weighs as much as this many rows at the very edge.
_CURVE_ROWS = 1.0
#: A residual counts as no more than this much wind.
_MOST_RESIDUAL_MS = 1.0
#: Where the curve is flat, power still scatters as if it rose by these shares, of itself and of
#: its peak, in 1 m/s.
_LEAST_SLOPE = (0.03, 0.003)
#: No estimate is further than this over the plateau.
_MOST_POWER = 1.02


def time_spline(values: Floats, time_s: Floats, step_s: Floats, longest_gap_s: float) -> Floats:
    """A cubic spline across each gap no longer than `longest_gap_s`. NaN elsewhere."""
    estimate = np.full(len(values), np.nan)
    rows = np.flatnonzero(np.isnan(values))
    near = around(~np.isnan(values), time_s, rows)
    width = near.since_s + near.until_s
    short = width - step_s[near.before] <= longest_gap_s
    before, after, width = near.before[short], near.after[short], width[short]
    secant = (values[after] - values[before]) / width
    last_step, next_step = shift(step_s, 1)[before], step_s[after]
    arriving = (values[before] - shift(values, 1)[before]) / last_step
    leaving = (shift(values, -1)[after] - values[after]) / next_step
    slopes = (
        knot_slope(last_step, arriving, width, secant) * width,
        knot_slope(width, secant, next_step, leaving) * width,
    )
    along = near.since_s[short] / width
    estimate[rows[short]] = hermite(along, (values[before], values[after]), slopes)
    return estimate


def power_from_wind(curve: Curve, wind_ms: Floats, power_kw: Floats, time_s: Floats) -> Floats:
    """The curve's power plus the local residual, where only the power is wanting. NaN elsewhere."""
    estimate = np.full(len(wind_ms), np.nan)
    rows = np.flatnonzero(np.isnan(power_kw) & ~np.isnan(wind_ms))
    known = np.flatnonzero(~np.isnan(power_kw + wind_ms + time_s))
    known = _at_edges(known, rows)
    expected, slope = _with_slope(curve, wind_ms[known])
    residual_ms = _local_mean(known, (power_kw[known] - expected) / slope, time_s, rows)
    expected, slope = _with_slope(curve, wind_ms[rows])
    estimate[rows] = expected + slope * residual_ms
    return estimate.clip(min(*curve.kw, 0), _MOST_POWER * max(curve.kw))


def wind_from_power(curve: Curve, wind_ms: Floats, power_kw: Floats, time_s: Floats) -> Floats:
    """The inverse curve's wind plus the local residual, where only the wind is wanting."""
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
    """A residual is carried as so much wind, and so shrinks at the toe and on the plateau."""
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
