"""Episodes in which the power stays on one side of the curve."""

import numpy as np

from windsieve.arrays import Floats, Mask
from windsieve.cleaning.evidence.episodes import MOST_SCORE, PENALTY, or_zero
from windsieve.cleaning.evidence.rows import Evidence, once
from windsieve.cleaning.timeline import shift

#: A row that misses the threshold by less than this many standard deviations scores nothing either
#: way, so an episode runs on to its true edge.
_NEUTRAL_Z = 0.3
#: A fault shows in full where it could move the power by this many standard deviations.
_VISIBLE_Z = 3.0
#: A fault begins and ends with a jump. An edge costs the first of these at a jump that is the first
#: of these multiples of the usual one, falling to the second at the second.
_EDGE_COSTS, _EDGE_JUMPS = (5.0, 0.5), (1.5, 5.25)
#: Inside an episode, the rows further than this many standard deviations from the curve are
#: flagged.
_AFFECTED_Z = 0.5
#: Where the curve gives less than this share of peak, the scatter hides any fault. There all of an
#: episode's rows are flagged, except those with no power to lose.
_LULL_SHARE = 0.05
#: A power under this share of peak is as good as none.
_NO_POWER_SHARE = 0.002


def episodes_under_curve(evidence: Evidence, threshold_z: Floats) -> Mask:
    """Episodes that lie, on the whole, more than `threshold_z` standard deviations under it."""
    up, down = _edge_costs(evidence)
    depth_z = np.where(evidence.may_be_waiting, np.nan, -evidence.z - threshold_z)
    score = _score(evidence, depth_z, evidence.expected_kw)
    return evidence.episodes.find(score, down, up)


def episodes_over_curve(evidence: Evidence, threshold_z: float) -> Mask:
    """Episodes that lie, on the whole, more than `threshold_z` standard deviations over it."""
    up, down = _edge_costs(evidence)
    expected = evidence.expected_kw
    # An anemometer that reads low shows neither in a calm nor on the plateau.
    room = np.minimum(evidence.peak_kw - expected, 3 * np.maximum(expected, evidence.power_kw))
    return evidence.episodes.find(_score(evidence, evidence.z - threshold_z, room), up, down)


@once
def may_be_short(evidence: Evidence) -> Mask:
    """The rows that count as short of power if they lie in an episode of lost power."""
    z, share = evidence.z, evidence.expected_share
    return ((z < -_AFFECTED_Z) | (share < _LULL_SHARE)) & (share > _NO_POWER_SHARE) & ~np.isnan(z)


def may_be_over(evidence: Evidence) -> Mask:
    """The rows that count as too high if they lie in an episode over the curve."""
    producing = evidence.power_kw > _NO_POWER_SHARE * evidence.peak_kw
    in_lull = evidence.expected_share < _LULL_SHARE
    return (evidence.z > _AFFECTED_Z) | (in_lull & producing & (evidence.z > 0))


def _score(evidence: Evidence, excess_z: Floats, room_kw: Floats) -> Floats:
    """A row near the curve scores against an episode only as far as a fault would show in it."""
    visible = (room_kw / evidence.scatter_kw / _VISIBLE_Z).clip(0, 1)
    against = (excess_z + _NEUTRAL_Z).clip(-MOST_SCORE, 0) * visible
    return (or_zero(excess_z.clip(0, MOST_SCORE) + against) - PENALTY) * evidence.weight


@once
def _edge_costs(evidence: Evidence) -> tuple[Floats, Floats]:
    """The cost of an edge at which the power steps up, and of one at which it steps down."""
    z, before = evidence.z, shift(evidence.z, 1)
    # Far from the curve, the wind alone changes a row's distance by more than usual.
    usual = evidence.usual_jump_z * np.maximum(1, np.minimum(np.abs(z), np.abs(before)) / 2)
    jump = or_zero((z - before) / usual)
    return np.interp(jump, _EDGE_JUMPS, _EDGE_COSTS), np.interp(-jump, _EDGE_JUMPS, _EDGE_COSTS)
