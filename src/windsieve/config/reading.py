"""How to read a file. What is left out is inferred where that is safe."""

import re
from datetime import date
from typing import Literal

from pydantic import Field, field_validator

from windsieve.config.base import Model, TimeZone

_PERIODS_MINUTES = (1, 2, 3, 4, 5, 6, 10, 12, 15, 20, 30, 60)


class ReadOptions(Model):
    """The columns, units and clock of a file."""

    time_col: str | None = None
    """The column that holds the time: a name, two as in `Date+Time`, or `none`."""
    wind_col: str | None = None
    """The column that holds the measured wind speed."""
    power_col: str | None = None
    """The column that holds the measured active power."""
    direction_col: str | None = None
    """The column that holds the wind's direction or the vane's angle to the nacelle, or `none`."""
    nacelle_col: str | None = None
    """The column that holds the nacelle's direction, or `none`."""
    pitch_col: str | None = None
    """The column that holds the blades' pitch angle, or `none`."""
    rotor_speed_col: str | None = None
    """The column that holds the rotor's speed, or `none`."""
    setpoint_col: str | None = None
    """The column that holds the power setpoint, or `none`."""
    temperature_col: str | None = None
    """The column that holds the outdoor temperature, or `none`."""
    pressure_col: str | None = None
    """The column that holds the air's pressure, or `none`."""
    status_col: str | None = None
    """The column that holds the turbine's operating state, or `none`."""
    turbine_col: str | None = None
    """The column that names the turbine."""
    turbine_id: str | None = None
    """The turbine of a file that does not name one."""
    turbine_pattern: str | None = None
    """A regular expression whose first group finds the turbine in the file's name."""
    tag_pattern: str | None = None
    """For rows of tag, time and value: a regular expression with groups `turbine` and `signal`."""
    split_signals: bool | None = None
    """Whether a table may lack wind or power, and is joined with the others that have it."""
    power_unit: Literal["kW", "W", "MW", "percent", "pu", "Wh", "kWh", "MWh"] | None = None
    """The unit of the power column: a power, a share of the rating, or each period's energy."""
    negate_power: bool | None = None
    """Whether production is negative in the file."""
    wind_unit: Literal["m/s", "km/h", "knots", "mph"] | None = None
    """The unit of the wind column."""
    temperature_unit: Literal["C", "F", "K"] | None = None
    """The unit of the temperature column."""
    timezone: TimeZone | None = None
    """The zone of times that carry no offset. Without it they are UTC."""
    ignore_offsets: bool | None = None
    """Whether the times' `Z` or offset is false, so that `timezone` applies to them."""
    day_first: bool | None = None
    """Whether 01/02/2024 is the first of February."""
    stamped_at: Literal["start", "end"] | None = None
    """Which end of its period a time marks."""
    missing_values: tuple[str, ...] = ()
    """More spellings of a missing value."""
    year_first: bool | None = None
    """Whether 24/01/02 is the second of January 2024."""
    day_one: date | None = None
    """The date of day 1, in a file that numbers its days."""
    period_minutes: float | None = Field(default=None, gt=0, le=1440)
    """The period that a time ends or an energy covers, for files too short to show it."""
    average_to: float | None = Field(default=None, gt=0, le=1440)
    """Average faster readings over periods of this many minutes."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, for a file whose numbers could all be read either way."""
    encoding: str | None = None
    """The encoding of text. Without it, UTF-8, UTF-16, UTF-32, cp1252 or GBK is guessed."""
    admit_far_times: bool | None = None
    """Whether to clean times that are in the future, or far from the turbine's other readings."""

    @field_validator("turbine_pattern", "tag_pattern")
    @classmethod
    def _compiles(cls, pattern: str | None) -> str | None:
        try:
            re.compile(pattern or "")
        except re.error as error:
            raise ValueError(f"{pattern!r} is not a regular expression: {error}") from None
        return pattern

    @field_validator("tag_pattern")
    @classmethod
    def _finds_signals(cls, pattern: str | None) -> str | None:
        if pattern and "signal" not in re.compile(pattern).groupindex:
            raise ValueError(
                "it needs a group named signal, as in '(?P<turbine>WT[0-9]+)[.](?P<signal>.+)'"
            )
        return pattern

    @field_validator("average_to")
    @classmethod
    def _is_a_step(cls, minutes: float | None) -> float | None:
        if minutes and minutes not in _PERIODS_MINUTES:
            raise ValueError(f"it must be one of {', '.join(map(str, _PERIODS_MINUTES))}")
        return minutes

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            "".encode(name or "utf-8")
        except LookupError:
            raise ValueError(f"{name!r} is not an encoding, such as cp1251") from None
        return name
