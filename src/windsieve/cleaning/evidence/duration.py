"""Which lost power lasts, as a limit or ice does, and which is over within a step or two."""

import numpy as np

from windsieve.arrays import Mask
from windsieve.cleaning.evidence import caps
from windsieve.cleaning.evidence.episodes import LASTING_S
from windsieve.cleaning.evidence.off_curve import lost_power, under_curve
from windsieve.cleaning.evidence.rows import Evidence, once
from windsieve.cleaning.timeline import around, lasts
from windsieve.days import HOUR_S

#: Where the curve gives less than this share of peak, a turbine pitches as it starts and stops,
#: often for many steps in a row.
_TOE_SHARE = 0.1
#: A brief loss within this time of a lasting one is a part of it.
_NEAR_S = 3 * HOUR_S


@once
def lasting_loss(evidence: Evidence) -> Mask:
    """The rows of lost power that is held at a cap, or that goes on for half an hour."""
    lost, capped = lost_power(evidence), caps.at_steady_cap(evidence) | caps.at_setpoint(evidence)
    pitched = caps.pitched(evidence)
    on_toe = caps.held_by_controller(evidence) & (evidence.expected_share < _TOE_SHARE)
    on_toe &= pitched | ~under_curve(evidence)
    lasting = lost & (capped | lasts(lost & ~on_toe, evidence.step_s, LASTING_S))
    near = around(lasting, evidence.time_s)
    return lasting | (lost & (np.minimum(near.since_s, near.until_s) <= _NEAR_S))


@once
def brief_loss(evidence: Evidence) -> Mask:
    """The other rows of lost power."""
    return lost_power(evidence) & ~lasting_loss(evidence)
