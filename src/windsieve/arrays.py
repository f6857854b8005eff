"""The kinds of array that numerical code takes and gives."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]
#: Whole seconds: a duration, or a time since 1970 UTC.
Seconds = NDArray[np.int64]


def best_run(gains: Floats) -> tuple[int, int]:
    """The start and the end of the slice with the largest sum. It is empty if none is positive."""
    sums = np.r_[0, np.cumsum(gains)]
    end = int(np.argmax(sums - np.minimum.accumulate(sums)))
    return end - int(np.argmin(sums[end::-1])), end


def run_starts(values: Indices | Floats) -> Indices:
    """Where each run of equal values begins."""
    return np.flatnonzero(np.r_[True, values[1:] != values[:-1]])
