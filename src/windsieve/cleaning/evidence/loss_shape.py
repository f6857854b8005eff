"""Whether lost power is a share of what the wind offers, or all that lies above some cap."""

import numpy as np

from windsieve.arrays import Mask
from windsieve.cleaning.evidence import caps, episodes
from windsieve.cleaning.evidence.frost import icing_weather
from windsieve.cleaning.evidence.off_curve import lost_power
from windsieve.cleaning.evidence.rows import Evidence, once
from windsieve.cleaning.power_curve.load import IDLING_SHARE, STANDSTILL_SHARE
from windsieve.cleaning.timeline import shift
from windsieve.days import HOUR_S

#: The score for a proportional loss that each row starts with, in mild and in icing weather.
_PRIOR, _ICING_PRIOR = 0.1, 0.35
#: The cost of a change of shape inside one episode of lost power, and between two of them.
_COST_INSIDE, _COST_BETWEEN = 6.0, 1.5

#: How much further than `lost_power` this looks.
REACH_S = episodes.REACH_S + HOUR_S


@once
def proportional_loss(evidence: Evidence) -> Mask:
    """The rows of lost power whose power still rises and falls with the wind."""
    lost, peak_kw = lost_power(evidence), evidence.peak_kw
    share = evidence.power_kw / np.maximum(evidence.expected_kw, IDLING_SHARE * peak_kw)
    if_proportional = (share + shift(share, 1)) / 2 * evidence.expected_change_kw
    change, noise = evidence.power_change_kw, STANDSTILL_SHARE * peak_kw
    odds = np.log((np.abs(change) + noise) / (np.abs(change - if_proportional) + noise))
    prior = np.where(icing_weather(evidence) & ~caps.at_steady_cap(evidence), _ICING_PRIOR, _PRIOR)
    inside = lost & np.r_[False, lost[:-1]]
    score = np.where(inside, episodes.or_zero(odds) + prior, -episodes.PENALTY / 5)
    cost = np.where(inside, _COST_INSIDE, _COST_BETWEEN)
    found = evidence.episodes.find(score * evidence.weight, cost, cost)
    return found & lost & ~caps.held_by_controller(evidence)
