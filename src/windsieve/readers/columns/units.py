"""The unit that each measurement is stored in, and the units that convert to it."""

import math

from windsieve.schema.channels import CHANNELS

#: The stored unit of each numeric role.
STORED_UNITS = {"wind_speed_ms": "m/s", "power_kw": "kW"} | {
    name: channel.unit for name, channel in CHANNELS.items() if channel.unit
}
#: For a stored unit, the factor to it from each unit that a file may use. It comes first itself.
CONVERSIONS: dict[str, dict[str, float]] = {
    "m/s": {"m/s": 1, "km/h": 1 / 3.6, "knots": 1852 / 3600, "mph": 0.44704},
    "kW": {"kW": 1, "W": 1e-3, "MW": 1e3, "percent": 0.01, "pu": 1},
    "deg": {"deg": 1, "rad": 180 / math.pi},
    "rpm": {"rpm": 1, "rad/s": 30 / math.pi},
    "C": {"C": 1, "K": 1, "F": 5 / 9},
    "hPa": {"hPa": 1, "Pa": 0.01, "kPa": 10, "bar": 1000},
}
#: The units of power that are shares of the turbine's rating.
RELATIVE = ("percent", "pu")
#: The kWh in each unit of energy. A period's energy is read as its mean power.
ENERGY = {"kWh": 1, "Wh": 1e-3, "MWh": 1e3}
#: Where water freezes on other scales. It is subtracted before the factor is applied.
FREEZING_POINTS = {"K": 273.15, "F": 32}


def factors(role: str) -> dict[str, float]:
    """The factor from each unit that a role can be read in. Empty if it is no measurement."""
    unit = STORED_UNITS.get(role)
    return CONVERSIONS.get(unit, {unit: 1}) if unit else {}
