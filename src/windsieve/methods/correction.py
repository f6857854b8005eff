"""Estimates for the values that cannot be trusted. In the arguments those values are NaN."""

import numpy as np

from windsieve.methods.arrays import Floats, Indices
from windsieve.methods.spline import hermite, knot_slope
from windsieve.methods.timeline import around, shift

#: How long a departure from the power curve takes to fade to about a third.
RESIDUAL_MEMORY_S = 3600.0
#: By this time it has faded to nothing.
RESIDUAL_REACH_S = 4 * RESIDUAL_MEMORY_S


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


def local_residual(residual: Floats, time_s: Floats, rows: Indices) -> Floats:
    """The residual at `rows`, carried in from either edge of their gap and fading with time."""
    near = around(~np.isnan(residual), time_s, rows)
    left, right = _memory(near.since_s), _memory(near.until_s)
    known = np.nan_to_num(residual)
    # The mean of a first-order autoregressive process, given its values at both edges.
    carried = left * (1 - right**2) * known[near.before] + right * (1 - left**2) * known[near.after]
    return np.asarray(carried / np.maximum(1 - (left * right) ** 2, 1e-9))


def _memory(distance_s: Floats) -> Floats:
    """Close to an exponential decay, but reaching zero."""
    return np.square(np.square(np.fmax(1 - distance_s / RESIDUAL_REACH_S, 0)))
