"""When there may be ice on the blades."""

from windsieve.arrays import Mask
from windsieve.cleaning.conditions import THAW_C, temperature_c
from windsieve.cleaning.evidence.rows import Evidence, once
from windsieve.cleaning.timeline import around
from windsieve.days import HOUR_S

#: Ice outlasts the frost by up to this long.
_THAW_S = 3 * HOUR_S


@once
def icing_weather(evidence: Evidence) -> Mask:
    """The rows in freezing air, or soon after it in air that is hardly warmer."""
    air_c, freezing_c = temperature_c(evidence.rows), evidence.settings.icing_temperature_c
    lately_freezing = around(air_c < freezing_c, evidence.time_s).since_s <= _THAW_S
    return lately_freezing & (air_c < freezing_c + THAW_C)
