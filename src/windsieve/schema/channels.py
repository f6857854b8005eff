"""The channels of a turbine that have a column of their own."""

from typing import NamedTuple


class Channel(NamedTuple):
    """One optional signal. Its names in users' files are in `readers/columns/`."""

    unit: str | None
    """The unit that it is stored in. None for text."""
    meaning: str
    since_format: int = 1
    """The first workspace format that stores it."""


#: What the power curve is made of. Every file must have both.
MEASURED = ("wind_speed_ms", "power_kw")

CHANNELS = {
    "pitch_deg": Channel("deg", "Blade pitch angle"),
    "rotor_speed_rpm": Channel("rpm", "Rotor speed"),
    "power_setpoint_kw": Channel("kW", "The power limit that the controller was given"),
    "temperature_c": Channel("C", "Outdoor air temperature"),
    "pressure_hpa": Channel("hPa", "Air pressure"),
    "wind_direction_deg": Channel("deg", "Wind direction"),
    "status": Channel(None, "The turbine's operating state, as logged"),
}
NUMERIC_CHANNELS = tuple(name for name, channel in CHANNELS.items() if channel.unit)
