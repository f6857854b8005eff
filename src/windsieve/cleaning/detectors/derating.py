"""Power that follows the wind, but under the curve."""

from windsieve.arrays import Mask
from windsieve.cleaning.evidence.duration import lasting_loss
from windsieve.cleaning.evidence.loss_shape import proportional_loss
from windsieve.cleaning.evidence.rows import Evidence
from windsieve.cleaning.evidence.stacked import stacked_outliers

#: A level over this share of peak is the turbine protecting itself, as from heat, and no order.
_SECOND_PLATEAU_SHARE = 0.94


def derated(evidence: Evidence) -> Mask:
    """A loss in proportion to the wind's power, or a second plateau just under the first."""
    near_peak = evidence.power_kw > _SECOND_PLATEAU_SHARE * evidence.peak_kw
    return proportional_loss(evidence) | (lasting_loss(evidence) & near_peak)


def derated_untimed(evidence: Evidence) -> Mask:
    """Stacked outliers under the curve."""
    return stacked_outliers(evidence) & (evidence.z < 0) & ~evidence.in_storm
