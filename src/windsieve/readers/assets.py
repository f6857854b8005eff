"""Reads an asset table: a row for each turbine, with its farm, rating and position."""

import csv
import hashlib
import io
import re
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice, zip_longest
from pathlib import Path
from typing import Any

from windsieve.config.fleet import Turbine
from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.readers import limits
from windsieve.readers.budget import Allowance
from windsieve.readers.columns import asset_values
from windsieve.readers.columns.asset_columns import LENGTH_UNITS, Column, asset_columns, is_unit
from windsieve.readers.columns.header import Header, unescaped
from windsieve.readers.columns.numbers import MISSING
from windsieve.readers.errors import NotReadingsError, errors_named
from windsieve.readers.formats.containers import file_parts
from windsieve.readers.formats.decoding import small_text
from windsieve.readers.formats.delimited import SEPARATORS
from windsieve.readers.formats.table import RawTable

#: Each row's cells, by the number of its line.
_Rows = dict[int, list[str]]

_TEXTS = ("farm", "model", "manufacturer")
_LENGTHS = ("easting_m", "northing_m", "hub_height_m")
_ANGLES = ("latitude", "longitude")
_NO_TURBINE = re.compile(r"(sub|grand )?totals?:?|summe|gesamt|合计|# .*", re.I)


def read_assets(path: Path, encoding: str | None = None) -> dict[str, Turbine]:
    """Each turbine's row. `encoding` is that of text which is not Unicode, if it is known."""
    if not path.exists():
        raise InputError(f"{path}: there is no such asset table. Correct `assets` or --assets.")
    with errors_named(path):
        content = path.read_bytes() if path.is_file() else b""
        return dict(_turbines(path, encoding, hashlib.sha256(content).digest()))


@lru_cache(maxsize=1)
def _turbines(path: Path, encoding: str | None, _version: bytes) -> dict[str, Turbine]:
    """Each turbine's run reads the settings anew, so an unchanged table is parsed only once."""
    tables = [_Table.of(rows) for rows in _ways_to_read(path, encoding) if rows]
    if not tables:
        raise InputError("it holds no table. It needs a header, such as turbine,rated_power_kw.")
    best = max(table.fit for table in tables)
    turbines: dict[str, Turbine] = {}
    lines: dict[str, int] = {}
    for table in (table for table in tables if table.fit == best):
        for line, name, turbine in table.turbines():
            first = lines.setdefault(name, line)
            _check_alike(name, turbines.setdefault(name, turbine), turbine, first, line)
    if not turbines:
        raise InputError("it has a header and no turbines.")
    return turbines


def _check_alike(name: str, first: Turbine, second: Turbine, *lines: int) -> None:
    if first is second:
        return
    if differing := [field for field, value in first if value != getattr(second, field)]:
        remedy = "Give each turbine an id of its own" if "farm" in differing else "Keep one"
        raise InputError(
            f"{name!r} is on lines {lines[0]} and {lines[1]}, which differ in "
            f"{' and '.join(differing)}. {remedy}."
        )


def _ways_to_read(path: Path, encoding: str | None) -> Iterator[_Rows]:
    """The rows of each sheet, or of a text by each separator.

    The search for a header of readings looks for numbers under it, and this table may have none.
    So plain text is split here, and the rows that it passed over in other files are put back.
    """
    with closing(file_parts(path, ReadOptions(encoding=encoding))) as parts:
        for part, open_table in parts:
            with suppress(NotReadingsError):
                if part.containers == ("text",):
                    yield from _splits(_text(path.read_bytes(), encoding))
                else:
                    yield _all_rows(open_table(), Allowance.of_rows(path.stat().st_size))


def _text(data: bytes, encoding: str | None) -> str:
    is_unicode = b"\0" in data or data.decode(errors="ignore").encode() == data
    if encoding and not is_unicode:
        data = data.decode(encoding, "replace").encode()
    return small_text(data)


def _splits(text: str) -> Iterator[_Rows]:
    for separator in [mark for mark in SEPARATORS if mark in text] or [" "]:
        spaced = separator != "\t"
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=spaced)
        with suppress(csv.Error):
            numbered = [(reader.line_num, row) for row in reader if any(row)]
            yield {line: [cell.strip() for cell in row] for line, row in numbered}


def _all_rows(table: RawTable, allowance: Allowance) -> _Rows:
    rows = dict(enumerate(table.header.rows, 1)) or {0: table.header.names}
    for block in table.blocks():
        allowance.spend(len(block))
        rows.update((int(line), block.row(index)) for index, line in enumerate(block.lines))
    return {line: row for line, row in rows.items() if any(row)}


@dataclass(frozen=True)
class _Table:
    names: list[str]
    columns: dict[str, list[Column]]
    rows: _Rows

    @classmethod
    def of(cls, rows: _Rows) -> "_Table":
        """The rows under the one that names the most, which a row of units may follow."""
        head = islice(rows, limits.HEADER_LINES)
        at = max(head, key=lambda line: (len(asset_columns(rows[line])), len(rows[line]) > 1))
        names, under = rows[at], {line: row for line, row in rows.items() if line > at}
        if under and all(map(is_unit, under[min(under)])):
            pairs = zip_longest(names, under.pop(min(under)), fillvalue="")
            names = [f"{name} {unit}".strip() for name, unit in pairs]
        kept = {
            line: row
            for line, row in under.items()
            if row != rows[at] and not _NO_TURBINE.fullmatch(next(filter(None, row), "total"))
        }
        return cls(names, asset_columns(names), kept)

    @property
    def fit(self) -> tuple[bool, int, bool]:
        """The greater, the likelier that this is the asset table."""
        return {"id"} < self.columns.keys(), len(self.columns), len(self.names) > 1

    def turbines(self) -> Iterator[tuple[int, str, Turbine]]:
        """Each row's line, id and values."""
        self._check_shape()
        ids, values = self._cells("id"), self._values()
        for line in self.rows:
            own = {name: column[line] for name, column in values.items() if line in column}
            if [own.get(name) for name in _ANGLES] == [0, 0]:  # as databases write "unknown"
                del own["latitude"], own["longitude"]
            if line in ids:
                yield line, ids[line], Turbine.parse(own, f"line {line}")
            elif own:
                raise InputError(f'line {line} has no id in "{self._column("id").name}".')

    def _check_shape(self) -> None:
        listing = Header(self.names, self.names).listing()
        if "id" not in self.columns:
            raise InputError(f'no column holds the turbines\' ids. Name it "turbine". {listing}')
        if len(self.columns) == 1:
            raise InputError(
                "no column holds a farm, rating, position, hub height or model. Use names such as "
                f"farm, rated_power_kw, latitude and longitude. {listing}"
            )
        holds_a_row = re.compile(rf"\n(?:[^,;\t|\n]*[,;\t|]){{{len(self.names) - 1}}}")
        for line, row in self.rows.items():
            if any(row[len(self.names) :]):
                raise InputError(
                    f"line {line} has more cells than the header. Put quotes around a cell that "
                    "holds the separator."
                )
            if any(map(holds_a_row.search, row)):
                raise InputError(f"a quote is not closed, and takes in the lines up to {line}.")

    def _values(self) -> dict[str, dict[int, Any]]:
        """For each setting, its value on each line that has one."""
        cells = {role: self._cells(role) for role in self.columns}
        numeric = cells.keys() - {"id", *_TEXTS}
        decimal = asset_values.decimal_mark(*(cells[role] for role in numeric))
        values: dict[str, dict[int, Any]] = {role: cells[role] for role in _TEXTS if role in cells}
        for role, setting in ({role: role for role in cells} | self._axes(decimal)).items():
            column = self._column(role)
            if setting == "rated_power_kw":
                values[setting] = asset_values.ratings_kw(column, cells[role], decimal)
            elif setting in _LENGTHS:
                values[setting] = asset_values.metres(column, cells[role], decimal)
            elif setting in _ANGLES:
                values[setting] = asset_values.degrees(column, cells[role])
        return values

    def _axes(self, decimal: str | None) -> dict[str, str]:
        """What x and y stand for, if they are the only position. Maps write degrees there too."""
        if not {"x", "y"} <= self.columns.keys() or self.columns.keys() & {"latitude", "easting_m"}:
            return {}
        x, y = (asset_values.metres(self._column(one), self._cells(one), decimal) for one in "xy")
        sizes = [*x.values(), *y.values()]
        in_degrees = (
            self._column("x").unit not in LENGTH_UNITS
            and all(abs(size) <= 180 for size in sizes)
            and any(size != round(size) for size in sizes)
        )
        return dict(zip("xy", _ANGLES[::-1] if in_degrees else _LENGTHS[:2], strict=True))

    def _column(self, role: str) -> Column:
        return self.columns[role][0]

    def _cells(self, role: str) -> dict[int, str]:
        """The cells that hold something. Two columns for one role must agree, or differ in unit."""
        first, *others = self.columns[role]
        cells = self._filled(first)
        for other in others:
            same_unit = not (first.unit and other.unit) or first.unit == other.unit
            if same_unit and self._filled(other) != cells:
                raise InputError(
                    f'"{first.name}" and "{other.name}" could both hold the {role}, and they '
                    "differ. Rename or remove one."
                )
        return cells

    def _filled(self, column: Column) -> dict[int, str]:
        cells = {line: "".join(row[column.place :][:1]) for line, row in self.rows.items()}
        return {
            line: unescaped(cell)
            for line, cell in cells.items()
            if cell and cell.casefold() not in MISSING
        }
