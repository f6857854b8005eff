"""Quantiles of many groups in one sort."""

from collections.abc import Sequence

import numpy as np

from windsieve.arrays import Floats, Indices

#: A normal distribution's quartiles lie this many standard deviations from its median.
QUARTILE_Z = 0.6745


def group_quantiles(
    group: Indices, values: Floats, shares: Sequence[float], least_rows: int
) -> tuple[Floats, Indices]:
    """One line for each share, one column for each group of `least_rows`; and the groups' sizes."""
    sizes = np.bincount(group)
    groups = np.flatnonzero(sizes >= least_rows)
    if not len(groups):
        return np.empty((len(shares), 0)), groups
    least, span = values.min(), 2 * np.ptp(values) or 1.0
    ordered = np.sort(group + (values - least) / span)
    first = (np.cumsum(sizes) - sizes)[groups]
    position = first + np.outer(shares, sizes[groups] - 1)
    below, above = ordered[np.floor(position).astype(int)], ordered[np.ceil(position).astype(int)]
    return least + (below + (above - below) * (position % 1) - groups) * span, sizes[groups]


def running_median(values: Floats, width: int) -> Floats:
    """The median of each `width` values, an odd number. It leaves a monotone series as it is."""
    half = width // 2
    windows = values.take(np.arange(len(values))[:, None] + np.arange(-half, half + 1), mode="clip")
    return np.sort(windows, axis=1)[:, half]
