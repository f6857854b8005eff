"""When the turbine stood still."""

import numpy as np

from windsieve.arrays import Mask
from windsieve.cleaning.evidence.deviation import may_be_short
from windsieve.cleaning.evidence.episodes import CERTAIN, MOST_SCORE, PENALTY
from windsieve.cleaning.evidence.rows import Evidence, once
from windsieve.cleaning.flags import has_reason
from windsieve.cleaning.power_curve.load import IDLING_SHARE, STANDSTILL_SHARE

#: The cost of a standstill's start, and of its end.
_EDGE_COST = 2.0


@once
def standstill(evidence: Evidence) -> Mask:
    """The stops that the rules found, each continued into the light wind on either side."""
    by_rules = has_reason(evidence.rows, "stopped", "storm_shutdown")
    standstill_kw = STANDSTILL_SHARE * evidence.peak_kw
    still = evidence.power_kw <= standstill_kw
    # A still row scores for a stop once the wind is enough for partial load.
    owed = evidence.expected_kw / (IDLING_SHARE * evidence.peak_kw) - 1
    score = np.where(still, owed.clip(-2 * PENALTY, MOST_SCORE), -2 * PENALTY) * evidence.weight
    score[evidence.power_kw > standstill_kw] = -CERTAIN
    score[by_rules] = CERTAIN
    in_stop = evidence.episodes.find(score, _EDGE_COST, _EDGE_COST)
    return by_rules | (in_stop & still & may_be_short(evidence))
