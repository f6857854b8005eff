"""How to read a file. What is left out is inferred where that is safe."""

from typing import Literal

from windsieve.config.base import Model, TimeZone


class ReadOptions(Model):
    """The columns, units and clock of a file."""

    time_col: str | None = None
    """The column that holds the time."""
    wind_col: str | None = None
    """The column that holds the measured wind speed."""
    power_col: str | None = None
    """The column that holds the measured active power."""
    turbine_col: str | None = None
    """The column that names the turbine."""
    turbine_id: str | None = None
    """The turbine of a file that does not name one."""
    turbine_pattern: str | None = None
    """A regular expression whose first group finds the turbine in the file's name."""
    power_unit: Literal["kW", "W", "MW", "percent"] | None = None
    """The unit of the power column."""
    wind_unit: Literal["m/s", "km/h", "knots", "mph"] | None = None
    """The unit of the wind column."""
    timezone: TimeZone | None = None
    """The zone of times that carry no offset. Without it they are UTC."""
    day_first: bool | None = None
    """Whether 01/02/2024 is the first of February."""
    stamped_at: Literal["start", "end"] | None = None
    """Which end of its period a time marks."""
    missing_values: tuple[str, ...] = ()
    """More spellings of a missing value."""
