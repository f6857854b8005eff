"""Power that is lost to ice on the blades."""

from windsieve.arrays import Mask
from windsieve.cleaning.evidence.frost import icing_weather
from windsieve.cleaning.evidence.loss_shape import proportional_loss
from windsieve.cleaning.evidence.rows import Evidence

#: Iced blades do not make the first share of peak, even where the curve gives the second.
_MOST_ICED_SHARE, _FULL_WIND_SHARE = 0.8, 0.95


def icing(evidence: Evidence) -> Mask:
    """A loss in proportion to the wind's power, in icing weather (after IEA Wind Task 19)."""
    too_strong = evidence.power_kw > _MOST_ICED_SHARE * evidence.peak_kw
    too_strong &= evidence.expected_share > _FULL_WIND_SHARE
    return proportional_loss(evidence) & icing_weather(evidence) & ~too_strong
