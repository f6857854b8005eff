"""The running rows that are off the curve: lost power, excess power, and lone outliers."""

import numpy as np

from windsieve.arrays import Mask
from windsieve.cleaning.evidence import caps, deviation, episodes
from windsieve.cleaning.evidence.frost import icing_weather
from windsieve.cleaning.evidence.rows import Evidence, once
from windsieve.cleaning.evidence.standstill import STOP_MEMORY_S, standstill
from windsieve.cleaning.timeline import around, beside, joined
from windsieve.days import HOUR_S

#: In icing weather an episode needs only this share of the usual depth. That reaches about the
#: 10th percentile of the ice-free curve, which is the limit that IEA Wind Task 19 uses.
_ICING_DEPTH = 0.8
#: Turbulence takes power off the knee for hours on end. So between these shares of peak, the depth
#: that an episode needs grows by this factor.
_KNEE_SHARES, _KNEE_DEPTH = (0.6, 0.85), 1.2
#: A loss is confirmed once it has stayed this many standard deviations under the curve this long.
_CONFIRMED_Z, _CONFIRMED_S = 2.5, HOUR_S
#: Within this time of a confirmed loss, an episode needs only this share of the usual depth.
_HYSTERESIS_S, _HYSTERESIS_DEPTH = 6 * HOUR_S, 0.55
#: A steady cap explains the loss around it. So within this time of one, a row that is not at its
#: level is healthy unless it lies this many standard deviations under the curve.
_NEAR_CAP_S, _NEAR_CAP_Z = 2 * HOUR_S, 2.5

_MEMORY_S = max(caps.CAP_MEMORY_S, STOP_MEMORY_S, _HYSTERESIS_S)
#: These masks depend on no row further away than this. The last term is for the few adjacent rows
#: that are read, at the longest step.
REACH_S = episodes.REACH_S + _MEMORY_S + _CONFIRMED_S + 4 * HOUR_S


@once
def lost_power(evidence: Evidence) -> Mask:
    """The rows of episodes in which the turbine ran, but made less than the wind allowed."""
    lasting = under_curve(evidence) & ~_lone_under(evidence)
    return (lasting | caps.held_at_cap(evidence)) & ~standstill(evidence)


@once
def excess_power(evidence: Evidence) -> Mask:
    """The rows of episodes in which the turbine made more than its measured wind could give."""
    over = _over_curve(evidence)
    return over & beside(over)


@once
def lone_outliers(evidence: Evidence) -> Mask:
    """The single rows that are far from the curve, on either side."""
    over = _over_curve(evidence)
    deviation_kw = np.abs(evidence.power_kw - evidence.expected_kw)
    far = deviation_kw > evidence.settings.least_deviation * evidence.peak_kw
    return far & (_lone_under(evidence) | (over & ~beside(over)))


@once
def _lone_under(evidence: Evidence) -> Mask:
    under, explained = under_curve(evidence), caps.held_at_cap(evidence) | standstill(evidence)
    return under & ~(explained | caps.under_moving_cap(evidence) | beside(under | explained))


@once
def under_curve(evidence: Evidence) -> Mask:
    """The rows whose power alone shows a loss: in a low episode, or under the fence."""
    in_episode = _loss_episodes(evidence) | caps.under_moving_cap(evidence)
    short = in_episode & deviation.may_be_short(evidence) & ~evidence.in_storm
    short &= ~evidence.may_be_waiting
    cap = around(caps.plainly_capped(evidence), evidence.time_s)
    near_cap = np.minimum(cap.since_s, cap.until_s) <= _NEAR_CAP_S
    short &= ~(near_cap & (evidence.z > -_NEAR_CAP_Z))
    return short | (evidence.beyond_fences & (evidence.z < 0))


@once
def _over_curve(evidence: Evidence) -> Mask:
    in_episode = deviation.episodes_over_curve(evidence, evidence.settings.sensor_episode_z)
    over = in_episode & deviation.may_be_over(evidence)
    return (over | (evidence.beyond_fences & (evidence.z > 0))) & ~under_curve(evidence)


def _loss_episodes(evidence: Evidence) -> Mask:
    """Deep episodes under the curve, and shallow ones that adjoin a confirmed loss (hysteresis)."""
    depth = np.interp(evidence.expected_share, _KNEE_SHARES, (1, _KNEE_DEPTH))
    depth *= np.where(icing_weather(evidence), _ICING_DEPTH, 1)
    threshold_z = evidence.settings.episode_z * depth
    deep = deviation.episodes_under_curve(evidence, threshold_z)
    shallow = deviation.episodes_under_curve(evidence, _HYSTERESIS_DEPTH * threshold_z)
    return deep | (
        shallow & (_adjoins_confirmed(evidence, deep, shallow) | _in_long_loss(evidence))
    )


def _adjoins_confirmed(evidence: Evidence, deep: Mask, shallow: Mask) -> Mask:
    """The rows that one unbroken shallow episode joins to a confirmed loss nearby."""
    # A cap takes power only in strong wind, so it confirms nothing about the rows around it.
    low = deep & (evidence.z < -_CONFIRMED_Z) & evidence.partial_load
    low &= ~caps.under_moving_cap(evidence)
    confirmed = low & (around(~low, evidence.time_s).since_s >= _CONFIRMED_S)
    return joined(confirmed, shallow, evidence.time_s, _HYSTERESIS_S)


def _in_long_loss(evidence: Evidence) -> Mask:
    seasons = evidence.reference.seasons
    return seasons.in_long_loss(evidence.time_s) if seasons else np.zeros(len(evidence.z), bool)
