"""The ranges of load: standstill, partial load and full load. Each is a share of peak power."""

from windsieve.arrays import Floats, Mask

#: A turbine stands still when it makes no more than this.
STANDSTILL_SHARE = 0.005
#: Partial load lies between these. Under it a turbine idles, or starts and stops. Over it the
#: controller rightly pitches the blades and holds the power level.
IDLING_SHARE, FULL_LOAD_SHARE = 0.02, 0.975
#: Where the curve gives less than this, a healthy turbine may not have started yet.
WORKING_SHARE = 0.04
#: Over this the curve bends, and gusts already reach rated power.
KNEE_SHARE = 0.8


def at_partial_load(power_kw: Floats, peak_kw: float) -> Mask:
    """The rows in which the power should rise and fall with the wind."""
    return (power_kw > IDLING_SHARE * peak_kw) & (power_kw < FULL_LOAD_SHARE * peak_kw)


def may_be_held_back(power_kw: Floats, expected_kw: Floats, peak_kw: float) -> Mask:
    """The rows in which the wind is enough to work in, and the power is under full load."""
    return (expected_kw > WORKING_SHARE * peak_kw) & (power_kw < FULL_LOAD_SHARE * peak_kw)
