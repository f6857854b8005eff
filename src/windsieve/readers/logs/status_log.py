"""Status logs: what a turbine reported, from when to when."""

import warnings
from collections.abc import Generator
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import Protocol

import numpy as np
import pandas as pd

from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.readers.budget import Allowance
from windsieve.readers.cells import Block
from windsieve.readers.columns.header import Header
from windsieve.readers.columns.turbines import named_column
from windsieve.readers.errors import NotReadingsError, errors_named
from windsieve.readers.formats import last_line
from windsieve.readers.formats.containers import file_parts
from windsieve.readers.formats.content import Part
from windsieve.readers.formats.header_search import is_not_data
from windsieve.readers.formats.table import RawTable
from windsieve.readers.logs import changes, enercon, periods
from windsieve.readers.logs.entry_turbines import member_turbine
from windsieve.readers.logs.rows import roles_of
from windsieve.schema.channels import MEASURED
from windsieve.schema.text import TEXT

#: The options that apply to a log.
_OPTIONS = {"encoding", "timezone", "ignore_offsets", "day_first", "year_first"}
_OPTIONS |= {"turbine_col", "turbine_id", "turbine_pattern"}


class LogLayout(Protocol):
    """A module with these three functions."""

    def recognises(self, header: Header) -> bool:
        """Whether the names alone show that a table is such a log, and holds no readings."""

    def accepts(self, header: Header) -> bool:
        """Whether a table can be read in this layout, once the user has said that it is a log."""

    def entries(self, table: RawTable, options: ReadOptions) -> pd.DataFrame:
        """The table's entries, with the columns of `columns.LOG_ENTRY`."""


#: The first layout that accepts a table reads it, so a vendor's comes before the general ones.
LAYOUTS: tuple[LogLayout, ...] = (enercon, changes, periods)


def is_log(header: Header) -> bool:
    """Whether these are the columns of a status log, in any layout."""
    return any(layout.recognises(header) for layout in LAYOUTS)


def is_status_log(path: Path) -> bool:
    """Whether a file holds a status log and no readings. Only headers are looked at."""
    found = False
    try:
        with errors_named(path), closing(_tables(path, ReadOptions())) as tables:
            for _, table in tables:
                measured = roles_of(table.header, *MEASURED)
                if measured == set(MEASURED) or (measured and not is_log(table.header)):
                    return False
                found |= is_log(table.header)
    except InputError:
        return False
    return found


def read_status_log(path: Path, options: ReadOptions) -> pd.DataFrame:
    """A log's entries, with the columns of `columns.LOG_ENTRY`.

    The options that describe only readings are passed over. Of a zip or workbook that also holds
    readings, only the tables that are surely logs are read. A last line that is cut short is left
    out, with a `UserWarning`.
    """
    options, logs, seen = _for_logs(options), [], ""
    with errors_named(path):
        rows = Allowance.of_rows(path.stat().st_size)
        headers = [table.header for _, table in _tables(path, options, beside_others=True)]
        wary = any(map(_is_surely_log, headers)) and any(map(_has_measurements, headers))
        for part, table in _tables(path, options):
            seen = seen or table.header.listing()
            layout = _layout(table.header)
            if layout and (not wary or _is_surely_log(table.header)):
                logs.append(_entries(path, part, table, layout, options, rows))
        if not logs:
            raise InputError(
                "it is no status log, which needs a start time, and an end time, a duration, "
                f"a status, a code or a message. {seen}".strip()
            )
    return pd.concat(logs, ignore_index=True)


def logs_beside_readings(path: Path, options: ReadOptions) -> pd.DataFrame | None:
    """The entries of the members or sheets that are surely logs, if a file of readings has any.

    Nobody asked for them, so one that cannot be read is left out, with a `UserWarning`.
    """
    options, logs = _for_logs(options), []
    # What is wrong with the file as a whole is for the reader of its readings to say.
    with suppress(InputError), errors_named(path):
        rows = Allowance.of_rows(path.stat().st_size)
        for part, table in _tables(path, options, beside_others=True):
            if _is_surely_log(table.header) and (layout := _layout(table.header)):
                try:
                    logs.append(_entries(path, part, table, layout, options, rows))
                except InputError as error:
                    warnings.warn(f"a status log is left out: {path}: {error}", stacklevel=1)
    return pd.concat(logs, ignore_index=True) if logs else None


def _for_logs(options: ReadOptions) -> ReadOptions:
    return ReadOptions(**options.model_dump(include=_OPTIONS))


def _layout(header: Header) -> LogLayout | None:
    return next((layout for layout in LAYOUTS if layout.accepts(header)), None)


def _has_measurements(header: Header) -> bool:
    return bool(roles_of(header, *MEASURED)) and not _is_surely_log(header)


def _is_surely_log(header: Header) -> bool:
    """A log may note the wind of each entry, but a table with power may be half of the readings."""
    return is_log(header) and not roles_of(header, "power_kw")


def _tables(
    path: Path, options: ReadOptions, *, beside_others: bool = False
) -> Generator[tuple[Part, RawTable]]:
    """A file's tables. With `beside_others`, a file's only table is not even opened."""
    for part, open_table in file_parts(path, options):
        if part.files or len(part.sheets) > 1 or not beside_others:
            with suppress(NotReadingsError), errors_named(part.member):
                yield part, open_table()


def _entries(
    path: Path,
    part: Part,
    table: RawTable,
    layout: LogLayout,
    options: ReadOptions,
    rows: Allowance,
) -> pd.DataFrame:
    with errors_named(part.member):
        table, doubts = _whole_lines(table, rows)
        log = layout.entries(table, options)
    for doubt in doubts:
        warnings.warn(f"{path / (part.member or '')}: {doubt}", stacklevel=1)
    if (log["turbine_id"] == "").all() and (named := member_turbine(part, options)):
        log["turbine_id"] = pd.Series(named, log.index, TEXT)
    return log


def _whole_lines(table: RawTable, rows: Allowance) -> tuple[RawTable, list[str]]:
    """The table without a last line that is cut short, and any warning about that line."""
    blocks: list[Block] = []
    for block in table.blocks():
        rows.spend(len(block))
        blocks.append(block)
    if not blocks:
        return table, []
    turbine_col = named_column(table.header, table.header.parsed, ReadOptions())
    last = last_line.with_keys_judged(blocks.pop(), turbine_col, (), None)
    keep = np.arange(len(last)) < len(last) - last_line.is_cut(last)
    is_entry = len(last) and not is_not_data(table.header, last.row(len(last) - 1))
    doubts = last_line.warnings_of(last, "is left out") if is_entry else []
    return replace(table, blocks=lambda: iter([*blocks, last.only(keep)])), doubts
