"""A column of measurements: its number format, its unit and its codes for "no value"."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from windsieve.arrays import Floats, Mask
from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.readers.cells import Block
from windsieve.readers.columns import air
from windsieve.readers.columns.names import ColumnName, parse
from windsieve.readers.columns.numbers import (
    NumberFormat,
    Numbers,
    doubtful_comma,
    shown_decimal,
    unit_in_cells,
)
from windsieve.readers.columns.units import ENERGY, FREEZING_POINTS, RELATIVE, STORED_UNITS, factors

#: Loggers' codes for "no value" that no channel measures. -99 is not one: it is a real power.
SENTINELS = (-99.99, -999, -999.9, -999.99, -999.25, -9999, -9999.9, -9999.99, -99999, -999999)
#: Codes for "no value" that could also be the real power of a large turbine or a farm.
HIGH_SENTINELS = (999, 999.9, 999.99, 9999, 9999.9, 9999.99, 32767, -32767, -32768, 65535, 99999)
#: Codes for "no value" in wind speed and air temperature. Other channels can measure them.
_LOW_SENTINELS = (-99, -99.9, 99.9, 99.99)
#: A value above this is a number type's maximum, such as 3.4e38, written for "no value".
_OVERFLOW = 1e30


@dataclass(frozen=True)
class NumericColumn:
    """How to read one column as one role."""

    index: int
    role: str
    format: NumberFormat
    unit: str
    stated: bool
    """Whether the unit was given or written, and not assumed."""
    given: bool
    """Whether it was given as an option."""
    negated: bool = False

    @property
    def is_share_of_rating(self) -> bool:
        return self.unit in RELATIVE and STORED_UNITS[self.role] == "kW"

    def read(self, block: Block, rated_kw: Floats, period_h: Floats | float = 1) -> Numbers:
        """Values in the standard unit, given each row's rating, or NaN, and its period."""
        values, unreadable = self.format.parse(block.cells[self.index])
        stored = STORED_UNITS[self.role]
        scale: Floats | float = (
            ENERGY[self.unit] / period_h if self.unit in ENERGY else factors(self.role)[self.unit]
        )
        if self.is_share_of_rating:
            scale = scale * rated_kw
        codes = is_among(values, SENTINELS) | (np.abs(values) > _OVERFLOW)
        from_watts = (self.unit, stored) == ("W", "kW")
        if from_watts or self.unit == "Wh":
            # An idle turbine can really draw 999 W or 9999 W.
            codes &= values != np.clip(values, -10_000, 0).round()
        high = is_among(values, HIGH_SENTINELS)
        if stored == "kW":
            high &= np.abs(values * scale) > 2 * rated_kw
        elif self.role == "pressure_hpa":
            high &= values * scale != np.clip(values * scale, *air.AIR_HPA)
        elif self.role in ("wind_speed_ms", "temperature_c"):
            high |= is_among(values, _LOW_SENTINELS)
        values[codes | high] = np.nan
        if stored == "C" and self.unit in FREEZING_POINTS:
            values -= FREEZING_POINTS[self.unit]
        if self.negated:
            values = 0 - values  # unlike a minus sign, this gives no -0.0
        # Dividing gives 380.05 kW for 380,050 W, where multiplying leaves a rounding error.
        return Numbers(values / 1000 if from_watts else values * scale, unreadable)


def is_among(values: Floats, codes: tuple[float, ...]) -> Mask:
    """Where values equal a code, even if they were once stored as 32-bit floats."""
    found = np.zeros(len(values), bool)
    low = max((code for code in codes if code < 0), default=-math.inf) + 1e-3
    high = min((code for code in codes if code > 0), default=math.inf) - 1e-3
    rows = np.flatnonzero((values <= low) | (values >= high))
    single = np.array(codes, np.float32).astype(float)
    found[rows] = np.isin(values[rows], np.concatenate([codes, single]))
    return found


class ColumnFormats:
    """Works out each column's number format from a sample of its table."""

    def __init__(self, sample: Block, options: ReadOptions, winds: list[int]) -> None:
        self._cells, self._options, self._winds = sample.cells, options, winds

    def of(self, index: int) -> NumberFormat:
        cells = self._cells[index]
        decimal = self._options.decimal or shown_decimal(cells, index in self._winds)
        return NumberFormat(decimal or self.decimal or ".", self._options.missing_values)

    def values(self, index: int) -> Floats:
        """A column's sample, without the sentinels."""
        values = self._with_unit(index).parse(self._cells[index]).values
        return np.where(is_among(values, SENTINELS), np.nan, values)

    def is_numeric(self, index: int) -> bool:
        """Whether at least half of the cells that say anything are numbers."""
        values, unreadable = self._with_unit(index).parse(self._cells[index])
        return bool(np.isfinite(values).sum() >= unreadable.sum())

    @cached_property
    def decimal(self) -> str | None:
        """The table's decimal mark, for the columns that do not show their own."""
        shown = (shown_decimal(self._cells[i], i in self._winds) for i in self._winds_first())
        return self._options.decimal or next(filter(None, shown), None)

    def _winds_first(self) -> list[int]:
        return self._winds + [i for i in range(len(self._cells)) if i not in self._winds]

    def _with_unit(self, index: int) -> NumberFormat:
        plain, unit = self.of(index), unit_in_cells(self._cells[index])
        known = unit and parse(unit).units
        return NumberFormat(plain.decimal, plain.missing, unit) if known else plain

    def column(
        self, index: int, role: str, name: ColumnName, given: str | None = None
    ) -> NumericColumn | None:
        """How to read a column as a role, or None if its values cannot be that channel's."""
        form, cells = self._with_unit(index), self._cells[index]
        self._check_decimal(name, cells)
        units = factors(role) | (ENERGY if role == "power_kw" else {})
        written = parse(form.unit).unit(units) or name.unit(units)
        unit: str | None = given or written or next(iter(units))
        stated = bool(given or written)
        if role == "pressure_hpa" and len(values := self.measured(index)):
            unit = air.pressure_unit(values, written)
        elif role == "temperature_c" and not stated and len(values := self.measured(index)):
            unit = air.temperature_unit(values)
        return NumericColumn(index, role, form, unit, stated, bool(given)) if unit else None

    def measured(self, index: int) -> Floats:
        """Those of a column's sampled values that are not zero or any code for "no value"."""
        values = self.values(index)
        codes = is_among(values, HIGH_SENTINELS + _LOW_SENTINELS)
        return np.extract(np.isfinite(values) & (values != 0) & ~codes, values)

    def _check_decimal(self, name: ColumnName, cells: pa.Array) -> None:
        if self.decimal is None and (example := doubtful_comma(cells)):
            raise InputError(
                f'"{example}" in "{name.text}" has either a decimal comma or a thousands comma, '
                'and no other number in the file settles it. Give --decimal "," or --decimal ".".'
            )
