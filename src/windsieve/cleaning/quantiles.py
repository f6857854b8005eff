"""Medians and quartiles by group, and along a series."""

from collections.abc import Sequence

import numpy as np
import scipy

from windsieve.arrays import Floats, Indices

#: A normal distribution's quartiles lie this many standard deviations from its median.
QUARTILE_Z = 0.6745


def group_quantiles(
    group: Indices, values: Floats, shares: Sequence[float], least_rows: int
) -> tuple[Floats, Indices]:
    """One line for each share, one column for each group of `least_rows`; and the groups' sizes.

    Groups are numbered from zero, and no value is NaN.
    """
    sizes = np.bincount(group)
    firsts, ordered = np.cumsum(sizes) - sizes, values[_order_by_group(group)]
    enough = sizes >= max(least_rows, 1)
    firsts, sizes = firsts[enough], sizes[enough]
    for first, size in zip(firsts.tolist(), sizes.tolist(), strict=True):
        ordered[first : first + size].sort()
    beyond, rank = np.modf(np.outer(shares, sizes - 1))
    lower, upper = (ordered[firsts + at.astype(np.intp)] for at in (rank, rank + (beyond > 0)))
    return lower + (upper - lower) * beyond, sizes


def _order_by_group(group: Indices) -> Indices:
    """The rows of group 0 in their order, then those of group 1, and so on."""
    # NumPy sorts small integers by radix, which is several times faster.
    return np.argsort(group.astype(np.min_scalar_type(group.max(initial=0))), kind="stable")


def known_median(values: Floats) -> Floats:
    """Along the last axis, without NaN. `np.nanmedian` is far slower on many short series."""
    counts, ordered = (~np.isnan(values)).sum(axis=-1, keepdims=True), np.sort(values)
    lower, upper = (
        np.take_along_axis(ordered, at.clip(0), -1) for at in ((counts - 1) // 2, counts // 2)
    )
    return np.asarray((lower[..., 0] + upper[..., 0]) / 2)


def running_median(values: Floats, width: int) -> Floats:
    """The median of each `width` values, an odd number. It leaves a monotone series as it is."""
    return scipy.ndimage.median_filter(values, width, mode="nearest")
