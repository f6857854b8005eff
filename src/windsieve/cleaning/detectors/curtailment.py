"""Power that is held under a limit."""

from windsieve.arrays import Mask
from windsieve.cleaning.evidence.caps import held_at_cap_untimed
from windsieve.cleaning.evidence.duration import lasting_loss
from windsieve.cleaning.evidence.loss_shape import proportional_loss
from windsieve.cleaning.evidence.rows import Evidence


def curtailed(evidence: Evidence) -> Mask:
    """Lost power that lasts, and does not follow the wind."""
    return lasting_loss(evidence) & ~proportional_loss(evidence)


def curtailed_untimed(evidence: Evidence) -> Mask:
    """Rows under the curve at the level of a cap, or held back by the controller."""
    return held_at_cap_untimed(evidence)
