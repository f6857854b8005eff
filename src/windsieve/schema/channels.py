"""The channels of a turbine that have a column of their own."""

from math import inf
from typing import NamedTuple


class Channel(NamedTuple):
    """One optional signal. Its names in users' files are in `readers/columns/`."""

    unit: str | None
    """The unit that it is stored in. None for text."""
    meaning: str
    since_format: int = 1
    """The first workspace format that stores it."""
    possible: tuple[float, float] = (-inf, inf)
    """The least and the most that it can be, by any convention. Other values are blanked."""


#: What the power curve is made of. Every file must have both.
MEASURED = ("wind_speed_ms", "power_kw")
#: No mean wind at a turbine has been stronger.
WIND_LIMITS_MS = (0.0, 75.0)

CHANNELS = {
    # Angles are logged from -180° or from 0°, so that 359° stands for -1°.
    "pitch_deg": Channel("deg", "Blade pitch angle", possible=(-180, 360)),
    # A rotor may turn backwards, and a generator's speed may stand in for it.
    "rotor_speed_rpm": Channel("rpm", "Rotor speed", possible=(-60, 3000)),
    # A setpoint may be negative, or that of a whole farm.
    "power_setpoint_kw": Channel(
        "kW", "The power limit that the controller was given", possible=(-2e4, 1e7)
    ),
    # The records are -89 °C and 57 °C, and a thermometer in the sun reads more.
    "temperature_c": Channel("C", "Outdoor air temperature", possible=(-90, 70)),
    # From 7,000 m above the sea to the record high of 1,084 hPa.
    "pressure_hpa": Channel("hPa", "Air pressure", possible=(400, 1100)),
    # The sum of a nacelle's heading and a vane's angle is not always wrapped.
    "wind_direction_deg": Channel("deg", "Wind direction", possible=(-360, 720)),
    "status": Channel(None, "The turbine's operating state, as logged"),
}
NUMERIC_CHANNELS = tuple(name for name, channel in CHANNELS.items() if channel.unit)

#: What loggers write for no value, in any channel: nines, and the ends of 16-bit integers.
#: 999 is not among them, since it is a usual pressure.
SENTINELS = (-99999, -32768, -32767, -9999, -999.9, -999, 9999, 32767, 65535, 99999, 999999)
