"""Operations along time. None depends on where a span starts."""

from typing import NamedTuple

import numpy as np

from windsieve.methods.arrays import Floats, Indices, Mask


class Around(NamedTuple):
    """For each row, the nearest marked row at or before it and at or after it."""

    before: Indices
    after: Indices
    since_s: Floats
    """Infinite where there is none."""
    until_s: Floats


def around(marked: Mask, time_s: Floats, rows: Indices | slice = slice(None)) -> Around:
    """The nearest `marked` rows on either side of each row, or only of `rows`."""
    index = np.arange(len(marked))
    before = np.maximum.accumulate(np.where(marked, index, 0))[rows]
    after = np.minimum.accumulate(np.where(marked, index, len(marked) - 1)[::-1])[::-1][rows]
    since = np.where(marked[before], time_s[rows] - time_s[before], np.inf)
    until = np.where(marked[after], time_s[after] - time_s[rows], np.inf)
    return Around(before, after, since, until)


def shift(values: Floats, rows: int) -> Floats:
    """The value so many rows earlier, or later if negative. NaN past the ends."""
    shifted = np.full(len(values), np.nan)
    if rows > 0:
        shifted[rows:] = values[:-rows]
    else:
        shifted[:rows] = values[-rows:]
    return shifted
