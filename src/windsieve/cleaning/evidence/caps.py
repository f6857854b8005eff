"""When the power was held at a cap: an upper limit that does not follow the wind."""

from typing import NamedTuple

import numpy as np

from windsieve.arrays import Mask
from windsieve.cleaning.conditions import controller_channels
from windsieve.cleaning.evidence.ceiling import at_ceiling
from windsieve.cleaning.evidence.episodes import CERTAIN, MOST_SCORE, likelihood, or_zero
from windsieve.cleaning.evidence.rows import RESPONSE, Evidence, once
from windsieve.cleaning.fitted.controller import Signs
from windsieve.cleaning.power_curve.load import KNEE_SHARE
from windsieve.cleaning.timeline import around, shift
from windsieve.days import HOUR_S

#: A steady cap is taken to be in force for this long before and after it is seen.
CAP_MEMORY_S = 6 * HOUR_S
#: It has ended once the power passes it by this share of peak.
_PASSED_SHARE = 0.02
#: Powers that differ by less than this share of peak are at one level.
_LEVEL_SHARE = 0.007
#: A margin about the curve, in standard deviations. A level row must lie this far under the curve
#: to show a cap. Once a cap has been seen, rows at its level may lie this far over the curve.
_MARGIN_Z = 0.2
#: The knee of the curve levels the power too, so there a moving cap must lie this many standard
#: deviations under the curve.
_KNEE_Z = 2.5
#: At a level where the fit found a cap, a single row this many standard deviations under the curve
#: is capped.
_FITTED_CAP_Z = 1.5


class _Kind(NamedTuple):
    """How a kind of cap shows in the power."""

    noise_share: float
    """The usual change of power in a step, as a share of peak."""
    depth_z: float
    """A row more standard deviations under the curve than this scores for it, level or not."""
    edge_cost: float


#: One turbine's controller holds its setpoint closely.
_STEADY = _Kind(noise_share=0.003, depth_z=0.8, edge_cost=8.0)
#: A farm's controller, or the grid, moves the setpoint all the time.
_MOVING = _Kind(noise_share=0.02, depth_z=1.6, edge_cost=4.0)


@once
def held_at_cap(evidence: Evidence) -> Mask:
    """The rows at a steady cap, at a level where the fit found one, or held by the controller."""
    return at_steady_cap(evidence) | (held_at_cap_untimed(evidence) & ~evidence.in_storm)


@once
def held_at_cap_untimed(evidence: Evidence) -> Mask:
    """What can be told of caps from rows in no order."""
    fitted = _at_fitted_level(evidence) & (evidence.z < -_FITTED_CAP_Z)
    return held_by_controller(evidence) | fitted


@once
def held_by_controller(evidence: Evidence) -> Mask:
    """The rows whose pitch, rotor speed or setpoint shows that the power was limited."""
    return np.asarray(np.any(_controller_signs(evidence), axis=0))


def pitched(evidence: Evidence) -> Mask:
    """The rows whose blades were pitched further than is usual for the power."""
    return _controller_signs(evidence).pitched


def at_setpoint(evidence: Evidence) -> Mask:
    """The rows whose power is at the limit that the controller was given."""
    return _controller_signs(evidence).at_setpoint


@once
def _controller_signs(evidence: Evidence) -> Signs:
    signs = evidence.reference.controller.signs(
        controller_channels(evidence.rows), evidence.power_kw, evidence.residuals, evidence.peak_kw
    )
    return Signs._make(sign & ~evidence.in_storm for sign in signs)


@once
def under_moving_cap(evidence: Evidence) -> Mask:
    """The rows whose power wanders, but not with the wind."""
    under_knee = evidence.power_kw < KNEE_SHARE * evidence.peak_kw
    return _moving_cap_episodes(evidence) & (under_knee | (evidence.z < -_KNEE_Z))


@once
def at_steady_cap(evidence: Evidence) -> Mask:
    """The rows at the level of a steady cap, even those inside the healthy scatter."""
    z, share = evidence.z, evidence.power_kw / evidence.peak_kw
    level_before, level_after = _level_with_next_rows(evidence)
    capped = _steady_cap_episodes(evidence) & (level_before | level_after) & (z < -_MARGIN_Z)
    capped |= at_ceiling(evidence)
    seen = around(plainly_capped(evidence), evidence.time_s)
    for cap, apart_s in ((seen.before, seen.since_s), (seen.after, seen.until_s)):
        over_cap = share - share[cap]
        times_passed = np.cumsum(over_cap > _PASSED_SHARE)
        in_force = (apart_s <= CAP_MEMORY_S) & (times_passed == times_passed[cap])
        # The further a row is from where the cap was seen, the lower it must lie: by one
        # standard deviation more at the end of the memory.
        low_enough = z < _MARGIN_Z - apart_s / CAP_MEMORY_S
        capped |= in_force & low_enough & (np.abs(over_cap) < _LEVEL_SHARE)
    # A ramp-down passes through every level, so in a storm the rows on both sides must be level.
    return capped & evidence.partial_load & (~evidence.in_storm | (level_before & level_after))


@once
def plainly_capped(evidence: Evidence) -> Mask:
    """The rows that give a cap's level: well under the curve, and level with both next rows."""
    level_before, level_after = _level_with_next_rows(evidence)
    steady = _steady_cap_episodes(evidence) & (evidence.z < -1)
    moving = _moving_cap_episodes(evidence) & (evidence.z < -3)
    return level_before & level_after & (steady | moving)


def _at_fitted_level(evidence: Evidence) -> Mask:
    stacks = evidence.reference.stacks
    return stacks.at_cap(evidence.power_kw) if stacks else np.zeros(len(evidence.z), bool)


@once
def _level_with_next_rows(evidence: Evidence) -> tuple[Mask, Mask]:
    share = evidence.power_kw / evidence.peak_kw
    before = np.abs(share - shift(share, 1)) < _LEVEL_SHARE
    return before, np.r_[before[1:], False]


@once
def _steady_cap_episodes(evidence: Evidence) -> Mask:
    return _cap_episodes(evidence, _STEADY)


@once
def _moving_cap_episodes(evidence: Evidence) -> Mask:
    return _cap_episodes(evidence, _MOVING) & ~evidence.in_storm


def _cap_episodes(evidence: Evidence, kind: _Kind) -> Mask:
    """Episodes in which the power stays level while the wind would raise or lower it."""
    noise_kw, change = kind.noise_share * evidence.peak_kw, evidence.power_change_kw
    healthy_noise_kw = np.maximum(evidence.usual_jump_z * evidence.scatter_kw, noise_kw)
    if_healthy = likelihood(change - RESPONSE * evidence.expected_change_kw, healthy_noise_kw)
    odds = or_zero(np.log(likelihood(change, noise_kw) / if_healthy))
    level = odds.clip(-MOST_SCORE, MOST_SCORE) * np.sqrt(evidence.weight)
    depth = (-evidence.z - kind.depth_z).clip(-MOST_SCORE, MOST_SCORE / 2)
    score = np.where(evidence.partial_load, depth * evidence.weight, -CERTAIN)
    # `level` compares a row with the one before. An episode's first row follows one that is
    # outside it, so its start cost cancels that part of its score.
    found = evidence.episodes.find(score + level, kind.edge_cost + level, kind.edge_cost)
    return found & evidence.partial_load
