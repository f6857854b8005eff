"""A first power curve, by RANSAC, that holds when most rows are curtailed.

It is found as wind against power. A cap then spoils one power level, not every wind above it, and
each level has one vote however many rows it holds. scikit-learn's RANSAC gives each row a vote, so
it would fit the cap.
"""

from typing import NamedTuple

import numpy as np
import scipy

from windsieve.arrays import Floats, Indices
from windsieve.cleaning.quantiles import running_median

#: The peak is sought among this share of the rows, the windiest, where few spikes fall.
_WINDIEST_SHARE = 0.1
#: A power is the peak, and no spike, if this many rows and this share of the windiest are near it.
_PEAK_ROWS, _PEAK_SHARE = 3, 0.002
#: Near means under it by no more than this share.
_PEAK_WIDTH = 0.015
#: The rows are counted in an image. Its lines are these levels of power, as shares of peak. Its
#: columns are of the logarithm of wind, in which the scatter is about the same at every level.
_LEVELS = np.arange(0.02, 0.981, 0.03)
_LOG_WIND_STEP = 0.01
_LOG_WINDS = np.arange(0, np.log(30), _LOG_WIND_STEP)
#: Each line is blurred by this many columns, which is about the scatter of a good anemometer.
_BLUR = 3
#: Each level's densest column is sought within about this many of the best trial's.
_SEARCH = 10
#: A level counts if it has this many rows.
_LEVEL_ROWS = 3
#: A curve needs rows on this share of the levels.
_LEVELS_NEEDED = 0.4
_TRIALS = 400


class Ridge(NamedTuple):
    """The likeliest wind at each power level. Both rise."""

    wind_ms: Floats
    power_kw: Floats


def peak_power_kw(wind_ms: Floats, power_kw: Floats) -> float | None:
    """The highest power that the turbine held, as against a spike. Nothing if it never ran."""
    running = power_kw > 0
    wind, power = wind_ms[running], power_kw[running]
    if len(power) < _PEAK_ROWS:
        return None
    count = min(len(power), max(int(_WINDIEST_SHARE * len(power)), 10 * _PEAK_ROWS))
    windiest = np.sort(power[np.argpartition(wind, -count)[-count:]])
    rows_near = np.arange(1, count + 1) - np.searchsorted(windiest, windiest * (1 - _PEAK_WIDTH))
    held = np.flatnonzero(rows_near >= max(_PEAK_ROWS, _PEAK_SHARE * count))
    if not len(held):
        return float(windiest[-_PEAK_ROWS])
    return float(windiest[held[-1] - rows_near[held[-1]] // 2])


def find_ridge(wind_ms: Floats, power_kw: Floats, peak_kw: float, seed: int) -> Ridge | None:
    """The densest line through the healthy rows, or nothing if the rows show no rising curve."""
    level = np.searchsorted(_LEVELS, power_kw / peak_kw) - 1
    column = np.rint(np.log(np.maximum(wind_ms, 0.1)) / _LOG_WIND_STEP).astype(np.intp)
    shape = len(_LEVELS) - 1, len(_LOG_WINDS)
    inside = (level >= 0) & (level < shape[0]) & (column >= 0) & (column < shape[1])
    level, column = level[inside], column[inside]
    counts = np.bincount(level * shape[1] + column, minlength=shape[0] * shape[1]).reshape(shape)
    filled = counts.sum(axis=1) >= _LEVEL_ROWS
    if filled.mean() < _LEVELS_NEEDED:
        return None
    pixels = np.arange(shape[1])
    density = scipy.ndimage.gaussian_filter1d(
        counts[filled].astype(float), _BLUR, mode="constant", truncate=9
    )
    shares = ((_LEVELS[:-1] + _LEVELS[1:]) / 2)[filled]
    winner = _ransac(density, counts[filled], shares, seed)
    if winner is None:
        return None
    closeness = np.exp(-0.5 * np.minimum((pixels - winner[:, None]) / _SEARCH, 9) ** 2)
    modes = np.sort(running_median(_LOG_WINDS[(density * closeness).argmax(axis=1)], 5))
    distinct, member = np.unique(modes, return_inverse=True)
    if len(distinct) < _LEVEL_ROWS:
        return None
    return Ridge(np.exp(distinct), peak_kw * np.bincount(member, shares) / np.bincount(member))


def _ransac(density: Floats, counts: Indices, shares: Floats, seed: int) -> Indices | None:
    """Each level's column on the best of many curves, each through three random rows."""
    random = np.random.default_rng(seed)
    thirds = np.array_split(np.arange(len(shares)), 3)
    levels = np.column_stack([random.choice(third, _TRIALS) for third in thirds])
    sizes = counts.sum(axis=1)
    drawn = (random.random(levels.shape) * sizes[levels]).astype(np.intp)
    drawn += (sizes.cumsum() - sizes)[levels]
    columns = np.searchsorted(counts.cumsum(), drawn, side="right") % counts.shape[1]
    # Log wind is close to a parabola in the cube root of power.
    basis = np.vander(np.cbrt(shares), 3)
    trials = np.linalg.solve(basis[levels], columns[..., None])[..., 0] @ basis.T
    rising = (np.diff(trials, axis=1) > 0).all(axis=1)
    if not rising.any():
        return None
    paths = np.rint(trials[rising]).clip(0, density.shape[1] - 1).astype(np.intp)
    # With the square root, a trial with some rows at every level beats one with many rows at a few.
    support = np.sqrt(density / density.max(axis=1, keepdims=True))
    return np.asarray(paths[support[np.arange(len(shares)), paths].sum(axis=1).argmax()])
