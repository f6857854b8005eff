"""How to read a file. What is left out is inferred where that is safe."""

import re
from datetime import date
from typing import Literal

from pydantic import Field, field_validator

from windsieve.config.base import Model, TimeZone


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
    year_first: bool | None = None
    """Whether 24/01/02 is the second of January 2024."""
    day_one: date | None = None
    """The date of day 1, in a file that numbers its days."""
    period_minutes: float | None = Field(default=None, gt=0, le=1440)
    """The period that a time ends, for files too short to show it. Used with `stamped_at`."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, for a file whose numbers could all be read either way."""
    encoding: str | None = None
    """The encoding of text. Without it, UTF-8, UTF-16, UTF-32, cp1252 or GBK is guessed."""
    admit_far_times: bool | None = None
    """Whether to clean times that are in the future, or far from the turbine's other readings."""

    @field_validator("turbine_pattern")
    @classmethod
    def _compiles(cls, pattern: str | None) -> str | None:
        try:
            re.compile(pattern or "")
        except re.error as error:
            raise ValueError(f"{pattern!r} is not a regular expression: {error}") from None
        return pattern

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            "".encode(name or "utf-8")
        except LookupError:
            raise ValueError(f"{name!r} is not an encoding, such as cp1251") from None
        return name
