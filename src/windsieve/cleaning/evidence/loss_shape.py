"""Whether lost power is a share of what the wind offers, or all that lies above some cap."""

import numpy as np

from windsieve.arrays import Floats, Indices, Mask
from windsieve.cleaning.evidence import caps, episodes
from windsieve.cleaning.evidence.duration import lasting_loss
from windsieve.cleaning.evidence.episodes import likelihood
from windsieve.cleaning.evidence.off_curve import lost_power
from windsieve.cleaning.evidence.rows import RESPONSE, Evidence, once
from windsieve.cleaning.power_curve.load import IDLING_SHARE
from windsieve.cleaning.timeline import earlier
from windsieve.days import HOUR_S

#: From step to step, a limit that is held moves the power by the first share of peak, and one that
#: a farm's or a grid's controller keeps changing by the second.
_HELD_CHANGE, _MOVED_CHANGE = 0.004, 0.04
#: The cost of a change of shape inside one episode of lost power, and between two of them.
_COST_INSIDE, _COST_BETWEEN = 6.0, 1.5

#: How much further than `lost_power` this looks.
REACH_S = episodes.REACH_S + HOUR_S


@once
def proportional_loss(evidence: Evidence) -> Mask:
    """The rows of lost power whose power still rises and falls with the wind."""
    lost = lost_power(evidence)
    inside = lost & earlier(lost)
    score = np.full(len(lost), -episodes.PENALTY / 5)
    score[inside] = episodes.or_zero(_follows_wind(evidence, np.flatnonzero(inside)))
    cost = np.where(inside, _COST_INSIDE, _COST_BETWEEN)
    found = evidence.episodes.find(score * evidence.weight, cost, cost)
    return found & lasting_loss(evidence) & ~caps.held_by_controller(evidence)


def _follows_wind(evidence: Evidence, rows: Indices) -> Floats:
    """The log odds that each row's change of power came from the wind, and not from a limit.

    A derated turbine makes a steady share of the curve's power. An iced one runs as if in a steady
    share of the wind, so that it answers the wind even where the curve is flat.
    """
    band, peak_kw, change = evidence.band, evidence.peak_kw, evidence.power_change_kw[rows]
    power_before, least_kw = evidence.power_kw[rows - 1], _HELD_CHANGE * peak_kw
    jump_z = evidence.usual_jump_z

    share = power_before / np.maximum(evidence.expected_kw[rows - 1], IDLING_SHARE * peak_kw)
    noise_kw = np.maximum(jump_z * evidence.scatter_kw[rows] * share, least_kw)
    derated = likelihood(change - RESPONSE * share * evidence.expected_change_kw[rows], noise_kw)

    used_ms = band.middle.least_wind_for(power_before)
    gust = evidence.wind_ms[rows] / np.maximum(evidence.wind_ms[rows - 1], 1)
    rise_kw = band.middle.at(used_ms * gust) - power_before
    iced = likelihood(change - RESPONSE * rise_kw, jump_z * band.below.at(used_ms))

    limited = likelihood(change, least_kw) + likelihood(change, _MOVED_CHANGE * peak_kw)
    return np.log((derated + iced) / limited).clip(-episodes.MOST_SCORE, episodes.MOST_SCORE)
