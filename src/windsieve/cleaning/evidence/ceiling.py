"""A cap inside the scatter: the power keeps coming back to one level, and never passes it."""

import numpy as np

from windsieve.arrays import Floats, Indices, Mask
from windsieve.cleaning.evidence.episodes import MOST_SCORE, likelihood
from windsieve.cleaning.evidence.rows import RESPONSE, Evidence, once
from windsieve.days import HOUR_S

#: A row is compared with this many on either side, as far as they lie within this time.
_ROWS, _WITHIN_S = 18, 3 * HOUR_S
#: Rows at one cap differ by about the first share of peak, and by less than the second.
_NOISE_SHARE, _LEVEL_SHARE = 0.002, 0.006
#: The log odds that a ceiling needs, which takes at least four other rows at its level.
_LEAST_SCORE = 11.0
#: Outside these shares of peak, the curve is flat enough to level the power by itself.
_STEEP_SHARES = (0.2, 0.9)
#: A row that lies this many standard deviations over the curve was not held back.
_MOST_Z = 1.5


@once
def at_ceiling(evidence: Evidence) -> Mask:
    """The rows whose level others nearby share more closely than their winds would allow."""
    share, (low, high) = evidence.power_kw / evidence.peak_kw, _STEEP_SHARES
    rows = np.flatnonzero((share > low) & (share < high) & (evidence.z < _MOST_Z))
    shares, times = (np.pad(one, _ROWS, constant_values=np.nan) for one in (share, evidence.time_s))
    pairs = []
    for way in (-1, 1):
        open_ = rows + _ROWS
        for apart in range(way, way * (_ROWS + 1), way):
            over = shares[open_ + apart] - shares[open_]
            near = np.abs(times[open_ + apart] - times[open_]) <= _WITHIN_S
            level = open_[near & (np.abs(over) < _LEVEL_SHARE)] - _ROWS
            pairs.append((level, level + apart))
            open_ = open_[near & ~(over >= _LEVEL_SHARE)]
    level, others = np.concatenate(pairs, axis=1)
    score = np.bincount(level, _odds(evidence, level, others), len(share))
    return np.asarray(score * np.minimum(evidence.weight, 1) > _LEAST_SCORE)


def _odds(evidence: Evidence, rows: Indices, others: Indices) -> Floats:
    """The log odds that a cap, and not the wind, gave each pair of rows the same power."""
    change_kw = evidence.power_kw[others] - evidence.power_kw[rows]
    by_wind_kw = RESPONSE * (evidence.expected_kw[others] - evidence.expected_kw[rows])
    if_healthy = likelihood(
        change_kw - by_wind_kw, evidence.usual_jump_z * evidence.scatter_kw[rows]
    )
    if_capped = likelihood(change_kw, _NOISE_SHARE * evidence.peak_kw)
    return np.log(if_capped / if_healthy).clip(0, MOST_SCORE)
