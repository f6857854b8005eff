"""When the turbine stood still."""

import numpy as np

from windsieve.arrays import Mask
from windsieve.cleaning.evidence.deviation import may_be_short
from windsieve.cleaning.evidence.episodes import CERTAIN, LASTING_S, PENALTY
from windsieve.cleaning.evidence.rows import Evidence, once
from windsieve.cleaning.flags import has_reason
from windsieve.cleaning.power_curve.load import STANDSTILL_SHARE
from windsieve.cleaning.timeline import joined, lasts
from windsieve.days import HOUR_S

#: The cost of a standstill's start, and of its end.
_EDGE_COST = 2.0
#: A still row scores against a stop where a healthy turbine runs with the first of these chances,
#: and for one where it runs with the second.
_RUNNING_CHANCES, _SCORES = (0.93, 0.99), (-2 * PENALTY, 1.0)
#: A stop that has lasted is taken to hold for this long before and after, unless the turbine runs.
STOP_MEMORY_S = 6 * HOUR_S


@once
def still(evidence: Evidence) -> Mask:
    """The rows in which the turbine made nothing, whether it was stopped or waited for wind."""
    return _by_rules(evidence) | (evidence.power_kw <= STANDSTILL_SHARE * evidence.peak_kw)


@once
def standstill(evidence: Evidence) -> Mask:
    """The still rows that waiting for wind does not explain."""
    start_up, wind = evidence.reference.start_up, evidence.channel("wind_speed_ms")
    if start_up is None:
        return _by_rules(evidence)
    winds = [start_up.wind_at(chance) for chance in _RUNNING_CHANCES]
    score = np.where(still(evidence), np.interp(wind, winds, _SCORES), _SCORES[0]) * evidence.weight
    running = ~still(evidence) & ~np.isnan(evidence.power_kw)
    score[running], score[_by_rules(evidence)] = -CERTAIN, CERTAIN
    in_stop = evidence.episodes.find(score, _EDGE_COST, _EDGE_COST) & still(evidence)
    proven = lasts(in_stop, evidence.step_s, LASTING_S)
    in_stop |= joined(proven, ~running, evidence.time_s, STOP_MEMORY_S) & (wind > start_up.even_ms)
    return _by_rules(evidence) | (in_stop & still(evidence) & may_be_short(evidence))


@once
def _by_rules(evidence: Evidence) -> Mask:
    return has_reason(evidence.rows, "stopped", "storm_shutdown")
