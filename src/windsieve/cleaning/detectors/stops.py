"""A turbine that stands still in wind that should turn it, or runs for only a part of a step."""

import numpy as np

from windsieve.arrays import Mask
from windsieve.cleaning.evidence import caps
from windsieve.cleaning.evidence.duration import brief_loss
from windsieve.cleaning.evidence.episodes import LASTING_S
from windsieve.cleaning.evidence.off_curve import lost_power
from windsieve.cleaning.evidence.rows import Evidence, once
from windsieve.cleaning.evidence.standstill import STOP_MEMORY_S, standstill, still
from windsieve.cleaning.flags import has_reason
from windsieve.cleaning.power_curve.load import KNEE_SHARE
from windsieve.cleaning.timeline import beside, earlier, joined, lasts

#: After a storm a turbine restarts only once the wind is well under cut-out (high-wind hysteresis),
#: at the latest at this share of it.
_RESTART_SHARE = 0.7
#: A step that was run in part lies this many standard deviations under the curve.
_PARTIAL_Z = 3.0
#: In a storm, it has less than this share of the usual power.
_LOW_IN_STORM_SHARE = 0.5
#: A storm is followed through a stop, which is followed through a slow start.
REACH_S = 2 * (STOP_MEMORY_S + LASTING_S)


def storm_shutdown(evidence: Evidence) -> Mask:
    """Standstills that reach wind near cut-out, for as long as it is too strong to restart in."""
    too_strong = evidence.channel("wind_speed_ms") > _RESTART_SHARE * evidence.reference.cut_out_ms
    in_storm = has_reason(evidence.rows, "storm_shutdown")
    return joined(in_storm, stopped(evidence), evidence.time_s, STOP_MEMORY_S) & too_strong


@once
def stopped(evidence: Evidence) -> Mask:
    """Standstills, with the steps on either side that the turbine ran for only a part of."""
    stop, lost = standstill(evidence) & ~_slow_start(evidence), lost_power(evidence)
    partial = brief_loss(evidence) | _run_in_part(evidence) | _low_in_storm(evidence)
    edges = joined(stop, partial, evidence.time_s, LASTING_S)
    return stop | edges | (lost & beside(stop) & ~beside(lost))


def start_stop(evidence: Evidence) -> Mask:
    """Steps that the turbine ran for only a part of, with no stop beside them."""
    return _run_in_part(evidence) | _slow_start(evidence)


@once
def _run_in_part(evidence: Evidence) -> Mask:
    """Brief losses that are deep or pitched, and low rows beside a still one or a logged stop.

    Any other lone low row may be a wrong reading. At the knee, gusts pitch the blades and lower
    the power, so there only a row beyond the fence counts.
    """
    z, under_knee = evidence.z, evidence.expected_share < KNEE_SHARE
    deep = (evidence.beyond_fences & (z < 0)) | (under_knee & (z < -_PARTIAL_Z))
    shown = brief_loss(evidence) & (deep | (caps.pitched(evidence) & under_knee))
    hinted = deep & (beside(still(evidence)) | _logged(evidence)) & ~still(evidence)
    return shown | (hinted & ~lost_power(evidence))


@once
def _slow_start(evidence: Evidence) -> Mask:
    """The step or two that a waiting turbine needs to start when the wind comes."""
    stop = standstill(evidence)
    brief = stop & ~lasts(stop, evidence.step_s, LASTING_S) & ~_logged(evidence)
    after_waiting = brief & earlier(still(evidence) & ~stop)
    lasting = lasts(stop, evidence.step_s, LASTING_S)
    in_longer_stop = joined(lasting, still(evidence), evidence.time_s, STOP_MEMORY_S)
    return joined(after_waiting, brief, evidence.time_s, LASTING_S) & ~in_longer_stop


def _low_in_storm(evidence: Evidence) -> Mask:
    """The rows with less power than any ramp-down explains. The fences do not see them."""
    limit_kw = evidence.reference.storm_limit_kw(evidence.channel("wind_speed_ms"))
    usual_kw = np.minimum(limit_kw, evidence.peak_kw)
    return evidence.in_storm & (evidence.power_kw < _LOW_IN_STORM_SHARE * usual_kw)


def _logged(evidence: Evidence) -> Mask:
    return evidence.rows["log_message"].notna().to_numpy()
