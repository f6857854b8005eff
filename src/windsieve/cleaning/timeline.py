"""Operations along time. None depends on where a span starts."""

from typing import NamedTuple

import numpy as np

from windsieve.arrays import Floats, Indices, Mask


class Around(NamedTuple):
    """For each row, the nearest marked row at or before it and at or after it."""

    before: Indices
    after: Indices
    since_s: Floats
    """Infinite where there is none."""
    until_s: Floats


def around(marked: Mask, time_s: Floats, rows: Indices | None = None) -> Around:
    """The nearest `marked` rows on either side of each row, or only of `rows`."""
    marks, chosen = np.flatnonzero(marked), slice(None) if rows is None else rows
    if rows is None:
        passed = np.repeat(np.arange(len(marks) + 1), np.diff(marks, prepend=0, append=len(marked)))
    else:
        passed = np.searchsorted(marks, rows, side="right")
    before = np.r_[0, marks].take(passed)
    after = np.r_[marks, len(marked) - 1].take(passed - marked[chosen])
    since = np.where(marked.take(before), time_s[chosen] - time_s.take(before), np.inf)
    until = np.where(marked.take(after), time_s.take(after) - time_s[chosen], np.inf)
    return Around(before, after, since, until)


def covered(count: int, first: Indices, after: Indices) -> Mask:
    """Of `count` rows, those in any of the spans from `first` up to, but without, `after`."""
    edges = np.bincount(first, minlength=count + 1) - np.bincount(after, minlength=count + 1)
    return np.cumsum(edges[:-1]) > 0


def earlier(marked: Mask) -> Mask:
    """Whether the row before is marked."""
    return np.append(False, marked)[:-1]


def beside(marked: Mask) -> Mask:
    """The rows just before or just after a marked one."""
    return np.asarray(earlier(marked) | np.append(marked, False)[1:])


def shift(values: Floats, rows: int) -> Floats:
    """The value so many rows earlier, or later if negative. NaN past the ends."""
    shifted = np.empty(len(values))
    if rows > 0:
        shifted[:rows], shifted[rows:] = np.nan, values[:-rows]
    else:
        shifted[rows:], shifted[:rows] = np.nan, values[-rows:]
    return shifted


def lasts(marked: Mask, step_s: Floats, least_s: float) -> Mask:
    """The marked rows in unbroken runs of at least this long, and of more than one row."""
    rows = np.flatnonzero(marked & beside(marked))
    run = _runs(rows)
    return _only(len(marked), rows[np.bincount(run, step_s[rows])[run] >= least_s])


def joined(seeds: Mask, along: Mask, time_s: Floats, within_s: float) -> Mask:
    """The rows of `along` that an unbroken run of it joins to a seed, at most this far away."""
    rows = np.flatnonzero(along | seeds)
    near, run = around(seeds[rows], time_s[rows]), _runs(rows)
    follows = (near.since_s <= within_s) & (run == run[near.before])
    precedes = (near.until_s <= within_s) & (run == run[near.after])
    return along & _only(len(along), rows[follows | precedes])


def between(ends: Mask, along: Mask, time_s: Floats, within_s: float) -> Mask:
    """The runs of `along` that have one of `ends` on both sides, at most this far apart."""
    marks = np.flatnonzero(ends)
    holes = np.flatnonzero(np.diff(marks) > 1)
    before, after, breaks = marks[holes], marks[holes + 1], np.flatnonzero(~(along | ends))
    unbroken = np.searchsorted(breaks, before) == np.searchsorted(breaks, after)
    filled = unbroken & (time_s[after] - time_s[before] <= within_s)
    return covered(len(ends), before[filled] + 1, after[filled])


def _runs(rows: Indices) -> Indices:
    """For each of these rising rows, a number that it shares with those of its unbroken run."""
    return rows - np.arange(len(rows))


def _only(count: int, rows: Indices) -> Mask:
    marked = np.zeros(count, bool)
    marked[rows] = True
    return marked
