"""The paper's baselines. Each learns from the `training` rows and is true for an outlier.

They take complete, possible readings. docs/evaluation.md says how their settings were chosen.
"""

import math

import numpy as np
import pandas as pd
from sklearn.neighbors import LocalOutlierFactor
from sklearn.preprocessing import MinMaxScaler

from windsieve.arrays import Floats, Indices, Mask
from windsieve.cleaning.power_curve.bins import BIN_WIDTH_MS

#: Far more than scikit-learn's 20, with which a band of outliers vouches for itself.
LOF_NEIGHBOURS = 300
#: An outlier's neighbours are this many times as densely packed as it is.
LOF_THRESHOLD = 1.5
#: The lists of neighbours take about 10 kB a point, so a longer series is fitted on a sample.
_LOF_MOST_POINTS = 60_000

#: Zhao et al. (2018): the power bins and DBSCAN's radius, as shares of rated power.
_POWER_BIN, _DBSCAN_RADIUS = 0.0125, 0.025
_DBSCAN_POINTS = 5
_TUKEY_K = 1.5


def lof(wind_ms: Floats, power_kw: Floats, training: Mask, _rated_kw: float) -> Mask:
    """The local outlier factor, on wind and power scaled to the unit square."""
    points = np.column_stack([wind_ms, power_kw])
    points = MinMaxScaler().fit(points[training]).transform(points)
    # A stack of equal points has an infinite density, so each place counts once.
    places, place = np.unique(points, axis=0, return_inverse=True)
    known = np.unique(place[training])
    if len(known) < 2:
        return np.zeros(len(points), bool)
    known = known[:: math.ceil(len(known) / _LOF_MOST_POINTS)]
    model = LocalOutlierFactor(min(LOF_NEIGHBOURS, len(known) // 2), novelty=True)
    factor = np.empty(len(places))
    factor[known] = -model.fit(places[known]).negative_outlier_factor_
    others = np.setdiff1d(np.arange(len(places)), known)
    for start in range(0, len(others), _LOF_MOST_POINTS):
        batch = others[start : start + _LOF_MOST_POINTS]
        factor[batch] = -model.score_samples(places[batch])
    return np.asarray(factor[place] > LOF_THRESHOLD)


def quartile_dbscan(wind_ms: Floats, power_kw: Floats, training: Mask, rated_kw: float) -> Mask:
    """Quartile fences on wind and then on power, and the top cluster of each wind bin."""
    power_bin = np.floor(power_kw / (_POWER_BIN * rated_kw)).astype(np.intp)
    wind_bin = np.floor(wind_ms / BIN_WIDTH_MS).astype(np.intp)
    flagged = power_kw < 0
    low, high = _fences(wind_ms, power_bin, training & ~flagged)
    flagged |= (wind_ms < low) | (wind_ms > high)
    flagged |= power_kw > _fences(power_kw, wind_bin, training & ~flagged)[1]
    for number in np.unique(wind_bin):
        rows = (wind_bin == number) & ~flagged
        least, most = top_cluster(power_kw[rows & training], _DBSCAN_RADIUS * rated_kw)
        flagged[rows] = (power_kw[rows] < least) | (power_kw[rows] > most)
    return flagged


def top_cluster(values: Floats, radius: float) -> tuple[float, float]:
    """The range of DBSCAN's highest cluster. Without a cluster the range is empty.

    On a line, sorting finds it. scikit-learn's DBSCAN would list every pair of neighbours, and
    the thousands of rows in a calm bin are all neighbours of one another.
    """
    values = np.sort(values)
    first, after = (
        values.searchsorted(values - radius),
        values.searchsorted(values + radius, "right"),
    )
    cores = values[after - first >= _DBSCAN_POINTS]
    if not len(cores):
        return np.inf, -np.inf
    lowest = cores[np.diff(cores, prepend=-np.inf) > radius][-1]
    return float(lowest - radius), float(cores[-1] + radius)


def _fences(values: Floats, bins: Indices, training: Mask) -> tuple[Floats, Floats]:
    """Each row's fences, from the training rows of its bin. NaN where there are none."""
    groups = pd.Series(values[training]).groupby(bins[training])
    lower, upper = (groups.quantile(q).reindex(bins).to_numpy(float) for q in (0.25, 0.75))
    margin = _TUKEY_K * (upper - lower)
    return lower - margin, upper + margin
