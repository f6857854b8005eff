"""A turbine's tables, as one Parquet file for each UTC year with a footer that describes it."""

import json
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from windsieve import engine
from windsieve.days import ALWAYS, Span, year_of
from windsieve.errors import WindsieveError
from windsieve.store import atomic, catalogue
from windsieve.store.workspace import Workspace

Footer = dict[str, Any]

#: The time by which each stored table is cut to a span.
TIME_COLUMN = {
    "readings": "timestamp",
    "cleaned": "timestamp",
    "status_log": "start",
    "quality": "checked_at",
    "runs": "started_at",
}


@cache
def schema(table: str) -> pa.Schema:
    return engine.query_arrow(f"schema_{table}").schema


def conform(rows: pd.DataFrame, table: str) -> pa.Table:
    """`rows` with exactly the table's columns and types. Those that it lacks are null."""
    fields = schema(table)
    given = engine.to_arrow(rows[[name for name in fields.names if name in rows]])
    columns = [
        given[field.name].cast(field.type)
        if field.name in rows and given[field.name].null_count < len(rows)
        else pa.nulls(len(rows), field.type)
        for field in fields
    ]
    return pa.table(columns, schema=fields)


class Partitions:
    """The files of one table and turbine. Whoever writes holds the turbine's lock."""

    def __init__(self, workspace: Workspace, table: str, turbine_id: str) -> None:
        self._folder = workspace.turbine_folder(turbine_id) / table
        self._empty = catalogue.empty_file(workspace.store, table)

    def years(self) -> list[int]:
        return sorted(int(file.stem) for file in self._folder.glob(catalogue.YEAR_FILES))

    def paths(self, span: Span = ALWAYS) -> list[Path]:
        """The files that may hold rows of `span`."""
        years = self.years()
        if span != ALWAYS:
            days = span.days()
            years = [y for y in years if days and year_of(days[0]) <= y <= year_of(days[-1])]
        return [self._path(year) for year in years]

    def scan_year(self, year: int) -> engine.Parquet:
        return engine.Parquet([self._path(year) if self._path(year).exists() else self._empty])

    def footer(self, year: int) -> Footer:
        try:
            with self._path(year).open("rb") as file:
                footer: Footer = json.loads(pq.read_metadata(file).metadata[b"windsieve"])
        except FileNotFoundError:
            return {}
        except (pa.ArrowException, KeyError, TypeError) as error:
            raise WindsieveError(
                f"{self._path(year)} is damaged ({error}). Restore it from a backup, or delete it "
                "and run `windsieve ingest --reread` and `windsieve backfill`."
            ) from None
        return footer

    def footers(self) -> dict[int, Footer]:
        return {year: self.footer(year) for year in self.years()}

    def write(
        self,
        year: int,
        statement: str,
        parameters: engine.Parameters | None,
        footer: Footer,
        /,
        **tables: engine.Table,
    ) -> None:
        """Replace the year's file with the result of a SQL file."""
        with atomic.replacing(self._path(year)) as draft:
            engine.write_parquet(draft, statement, parameters, footer, **tables)

    def remove(self, year: int) -> None:
        self._path(year).unlink(missing_ok=True)

    def _path(self, year: int) -> Path:
        return self._folder / f"{year:04d}.parquet"
