"""Power that is lost to ice on the blades."""

import numpy as np

from windsieve.arrays import Mask
from windsieve.cleaning.evidence import caps
from windsieve.cleaning.evidence.duration import lasting_loss
from windsieve.cleaning.evidence.episodes import LASTING_S
from windsieve.cleaning.evidence.frost import icing_weather
from windsieve.cleaning.evidence.loss_shape import proportional_loss
from windsieve.cleaning.evidence.rows import Evidence
from windsieve.cleaning.evidence.standstill import STOP_MEMORY_S, standstill
from windsieve.cleaning.power_curve.load import IDLING_SHARE
from windsieve.cleaning.timeline import joined

#: Iced blades do not make the first share of peak, even where the curve gives the second.
_MOST_ICED_SHARE, _FULL_WIND_SHARE = 0.8, 0.95
#: Power fades if, in half an hour, it falls by this share of what the curve gives.
_FADE_SHARE = 0.02
REACH_S = STOP_MEMORY_S + 2 * LASTING_S


def icing(evidence: Evidence) -> Mask:
    """In icing weather, a loss that follows the wind or fades into a stop (IEA Wind Task 19)."""
    too_strong = evidence.power_kw > _MOST_ICED_SHARE * evidence.peak_kw
    too_strong &= evidence.expected_share > _FULL_WIND_SHARE
    return (
        (proportional_loss(evidence) | _fades_to_stop(evidence))
        & icing_weather(evidence)
        & ~too_strong
    )


def _fades_to_stop(evidence: Evidence) -> Mask:
    """The lost power before a standstill, if it deepened in each of the last two half hours."""
    times = evidence.time_s
    lost = lasting_loss(evidence) & ~caps.at_steady_cap(evidence) & ~caps.at_setpoint(evidence)
    last = np.flatnonzero(lost[:-1] & standstill(evidence)[1:])
    first, middle = (
        np.searchsorted(times, times[last] - back * LASTING_S, "right") - 1 for back in (2, 1)
    )
    share = evidence.power_kw / np.maximum(evidence.expected_kw, IDLING_SHARE * evidence.peak_kw)
    fading = np.zeros(len(lost), bool)
    falls = np.minimum(share[first] - share[middle], share[middle] - share[last])
    fading[last] = (first >= 0) & lost[middle] & (falls > _FADE_SHARE)
    return joined(fading, lost, times, STOP_MEMORY_S)
