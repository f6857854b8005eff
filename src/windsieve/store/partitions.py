"""A turbine's tables, as one Parquet file for each UTC year with a footer that describes it."""

import fnmatch
import json
import os
from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from windsieve import engine
from windsieve.days import ALWAYS, Span, year_of
from windsieve.errors import DamagedFileError
from windsieve.schema.columns import schema
from windsieve.store import atomic, catalogue, parquet

if TYPE_CHECKING:
    from windsieve.store.workspace import Workspace

Footer = dict[str, Any]
_Key = TypeVar("_Key")
_Value = TypeVar("_Value")


def conform(rows: pd.DataFrame, table: str, **same: object) -> pa.Table:
    """`rows` with exactly the table's columns and types, but codes and labels as dictionaries.

    A column in `same` has that one value in every row. Those that neither gives are null.
    """
    columns = {}
    for field in schema(table):
        if field.name in same:
            columns[field.name] = _repeated(pa.array([same[field.name]], field.type), len(rows))
        elif field.name in rows:
            # Left to infer a struct, Arrow may put its fields in another order.
            is_nested = pa.types.is_list(field.type) and rows[field.name].dtype == object
            values = pa.array(rows[field.name], field.type if is_nested else None, from_pandas=True)
            columns[field.name] = _typed(values, field.type)
        else:
            columns[field.name] = pa.nulls(len(rows), field.type)
    return pa.table(columns)


def _repeated(value: pa.Array, count: int) -> pa.Array:
    if value.type == pa.string():
        return pa.DictionaryArray.from_arrays(np.zeros(count, np.int8), value, safe=False)
    return pa.repeat(value[0], count)


def _typed(values: pa.Array, kind: pa.DataType) -> pa.Array:
    if values.null_count == len(values):
        return pa.nulls(len(values), kind)
    if pa.types.is_dictionary(values.type):
        return values.cast(pa.dictionary(values.type.index_type, kind))
    return values.cast(kind)


class Partitions:
    """The files of one table and turbine. Whoever writes holds the turbine's lock."""

    def __init__(self, workspace: "Workspace", table: str, turbine_id: str) -> None:
        self.schema = schema(table)
        self._folder = workspace.turbine_folder(turbine_id) / table

    def years(self) -> list[int]:
        try:
            names = fnmatch.filter(os.listdir(self._folder), catalogue.YEAR_FILES)  # noqa: PTH208
        except (FileNotFoundError, NotADirectoryError):
            return []
        return sorted(int(name[:4]) for name in names)

    def paths(self, span: Span = ALWAYS) -> list[Path]:
        """The files that may hold rows of `span`."""
        years = self.years()
        if span != ALWAYS:
            days = span.days()
            years = [y for y in years if days and year_of(days[0]) <= y <= year_of(days[-1])]
        return [self.path(year) for year in years]

    def read_year(self, year: int, columns: Collection[str] | None = None) -> pa.Table:
        """The year's rows. Unlike a query, this checks them against the file's checksums."""
        paths = [self.path(year)] if self.path(year).exists() else []
        return parquet.read(paths, self._only(columns or self.schema.names))

    def parts(self, year: int) -> Iterator[pa.Table]:
        """`read_year`, in parts of bounded size."""
        if self.path(year).exists():
            yield from parquet.read_parts(self.path(year), self.schema)

    def footer(self, year: int) -> Footer:
        return self.parsed_footer(year, json.loads)

    def parsed_footer(
        self, year: int, parse: Callable[[bytes], dict[_Key, _Value]]
    ) -> dict[_Key, _Value]:
        """What `parse` makes of the footer's JSON. It is empty for a year that has no file."""
        path = self.path(year)
        try:
            with engine.blaming_damage([path]), pa.OSFile(str(path)) as file:
                return parse(parquet.footer_json(pq.read_metadata(file)))
        except FileNotFoundError:
            return {}
        except (KeyError, TypeError, ValueError) as error:
            raise DamagedFileError.of(path, error) from None

    def footers(self) -> dict[int, Footer]:
        return {year: self.footer(year) for year in self.years()}

    def is_readable(self, year: int) -> bool:
        """A sound footer does not show that the rows are."""
        try:
            self.footer(year)
            deque(self.parts(year), maxlen=0)
        except DamagedFileError:
            return False
        return True

    def read(self, span: Span, columns: Collection[str]) -> pa.Table:
        """These columns of the files that may hold rows of `span`."""
        return parquet.read(self.paths(span), self._only(columns), span)

    def read_parts(self, span: Span, columns: Collection[str]) -> Iterator[pa.Table]:
        """`read`, in parts of bounded size."""
        for path in self.paths(span):
            yield from parquet.read_parts(path, self._only(columns), span)

    def write(self, year: int, rows: pa.Table, footer: Footer) -> None:
        """Replace the year's file."""
        with atomic.replacing(self.path(year)) as draft:
            parquet.write(draft, rows, footer)

    def write_parts(
        self, year: int, parts: Iterable[pa.Table], footer: Callable[[], Footer]
    ) -> None:
        """Replace the year's file, which the `parts` may come from."""
        with atomic.replacing(self.path(year)) as draft:
            parquet.write_parts(draft, parquet.as_read(self.schema), parts, footer)

    def remove(self, year: int) -> None:
        atomic.remove(self.path(year))

    def path(self, year: int) -> Path:
        return self._folder / f"{year:04d}.parquet"

    def _only(self, columns: Collection[str]) -> pa.Schema:
        return pa.schema(field for field in self.schema if field.name in columns)
