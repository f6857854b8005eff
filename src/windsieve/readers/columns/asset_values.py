"""The numbers of an asset table, in kW, metres and degrees."""

import math
import re
from collections.abc import Mapping
from functools import lru_cache

import pyarrow as pa

from windsieve.errors import InputError
from windsieve.readers.columns.asset_columns import LENGTH_UNITS, POWER_UNITS, Column
from windsieve.readers.columns.numbers import NumberFormat, shown_decimal

#: A column's cells that are not empty, and their values, by the number of their line.
Cells = Mapping[int, str]
Values = dict[int, float]

#: A rating with no unit is in MW up to the first, and in W from the second.
_MOST_MW, _LEAST_W = 20, 100_000
#: A column that claims more than this has the wrong unit.
_MOST_KW = 1_000_000
_ANGLE = re.compile(
    r"([NSEW]?)\s*([-+\u2212]?[\d.,]+(?:e-\d+)?)\s*"
    r"(?:[°º]\s*(?:([\d.,]+)\s*['\u2032\u2019]\s*"
    r"(?:([\d.,]+)\s*(?:[\"\u2033\u201d]|'')?)?)?)?\s*([NSEW]?)",
    re.I,
)


def decimal_mark(*columns: Cells) -> str | None:
    """The one that these cells prove, if any."""
    return shown_decimal(pa.array([one for cells in columns for one in cells.values()], "string"))


@lru_cache(maxsize=256)
def _own_mark(number: str) -> str | None:
    return decimal_mark({0: number})


def ratings_kw(column: Column, cells: Cells, decimal: str | None) -> Values:
    """Ratings by the unit in the cell, or in the column's name, or else by their size."""
    values, guessed = {}, {}
    for line, text in cells.items():
        number, unit = _with_unit(text, column, POWER_UNITS)
        # 2,050 kW and 2,050 MW are both meant as 2050 kW.
        is_comma_decimal = ("," in number) == (unit == "mw")
        mark = _own_mark(number) or (decimal if unit != "mw" else None)
        value = _number(number, mark or ("," if is_comma_decimal else "."), column, line, text)
        if not unit:
            unit = "mw" if value <= _MOST_MW else "kw" if value < _LEAST_W else "w"
            guessed[unit] = text
        values[line] = round(value * POWER_UNITS[unit], 6)
        if not 0 < values[line] < _MOST_KW:
            raise _wrong(column, line, text, f"is no rating: that would be {values[line]:,.0f} kW")
    if len(guessed) > 1:
        raise InputError(
            f'"{column.name}" holds {" and ".join(guessed.values())}, which seem to differ in '
            'unit. Use one, and name it, as in "Rated power (kW)".'
        )
    return values


def metres(column: Column, cells: Cells, decimal: str | None) -> Values:
    values, mark = {}, decimal_mark(cells) or decimal
    for line, text in cells.items():
        number, unit = _with_unit(text, column, LENGTH_UNITS)
        values[line] = _number(number, mark or ".", column, line, text) * LENGTH_UNITS[unit or "m"]
    return values


def degrees(column: Column, cells: Cells) -> Values:
    """From -5.58, 5,58 W or 5°34'48"W."""
    values = {}
    for line, text in cells.items():
        if not (found := _ANGLE.fullmatch(text)):
            raise _wrong(column, line, text, "is not an angle, such as 48.4569")
        parts = [(part or "0").replace(",", ".") for part in found.group(2, 3, 4)]
        whole, minutes, seconds = (_number(part, ".", column, line, text) for part in parts)
        size = abs(whole) + minutes / 60 + seconds / 3600
        is_reversed = (found[1] or found[5]).upper() in ("S", "W")
        values[line] = -size if is_reversed else math.copysign(size, whole)
    return values


def _with_unit(text: str, column: Column, units: Mapping[str, float]) -> tuple[str, str]:
    if found := re.fullmatch(rf"(.*\d)\s*({'|'.join(units)})", text, re.I):
        return found[1], found[2].lower()
    return text, column.unit if column.unit in units else ""


def _number(number: str, decimal: str, column: Column, line: int, text: str) -> float:
    value = NumberFormat(decimal).parse_one(number)
    if value is None or not math.isfinite(value):
        raise _wrong(column, line, text, "is not a number. Correct it, or leave it empty")
    return value


def _wrong(column: Column, line: int, text: str, why: str) -> InputError:
    return InputError(f'line {line}: {text[:60]!r} in "{column.name}" {why}.')
