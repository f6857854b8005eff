"""Medians and quartiles by group, and along a series."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import scipy

from windsieve.arrays import Floats, Indices

#: A normal distribution's quartiles lie this many standard deviations from its median.
QUARTILE_Z = 0.6745


def group_quantiles(
    group: Indices, values: Floats, shares: Sequence[float], least_rows: int
) -> tuple[Floats, Indices]:
    """One line for each share, one column for each group of `least_rows`; and the groups' sizes."""
    groups = pd.Series(values).groupby(group)
    sizes = groups.size().to_numpy()
    quantiles = groups.quantile(np.array(shares)).to_numpy().reshape(-1, len(shares))
    enough = sizes >= least_rows
    return quantiles[enough].T.astype(float), sizes[enough].astype(np.intp)


def running_median(values: Floats, width: int) -> Floats:
    """The median of each `width` values, an odd number. It leaves a monotone series as it is."""
    return scipy.ndimage.median_filter(values, width, mode="nearest")
