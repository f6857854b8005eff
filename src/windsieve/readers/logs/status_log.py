"""Status logs: what a turbine reported, from when to when."""

import warnings
from contextlib import closing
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
from windsieve.readers.columns.names import ranked
from windsieve.readers.columns.turbines import named_column
from windsieve.readers.errors import NotReadingsError, errors_named
from windsieve.readers.formats import last_line
from windsieve.readers.formats.containers import file_parts
from windsieve.readers.formats.header_search import is_not_data
from windsieve.readers.formats.table import RawTable
from windsieve.readers.logs import periods
from windsieve.schema.channels import MEASURED


class LogLayout(Protocol):
    """A module with these three functions."""

    def recognises(self, header: Header) -> bool:
        """Whether the names alone show that a table is such a log, and holds no readings."""

    def accepts(self, header: Header) -> bool:
        """Whether a table can be read in this layout, once the user has said that it is a log."""

    def entries(self, table: RawTable, options: ReadOptions) -> pd.DataFrame:
        """The table's entries, with the columns of `columns.LOG_ENTRY`."""


#: The first layout that accepts a table reads it. `periods` accepts the most, so it is last.
LAYOUTS: tuple[LogLayout, ...] = (periods,)


def is_log(header: Header) -> bool:
    """Whether these are the columns of a status log, in any layout."""
    return any(layout.recognises(header) for layout in LAYOUTS)


def is_status_log(path: Path) -> bool:
    """Whether a file holds a status log and no readings. Only headers are looked at."""
    found = False
    try:
        with errors_named(path), closing(file_parts(path, ReadOptions())) as places:
            for _, open_table in places:
                try:
                    header = open_table().header
                except NotReadingsError:
                    continue
                if not is_log(header) and all(ranked(header.parsed, r) for r in MEASURED):
                    return False
                found |= is_log(header)
    except InputError:
        return False
    return found


def read_status_log(path: Path, options: ReadOptions) -> pd.DataFrame:
    """A log's entries, with the columns of `columns.LOG_ENTRY`.

    Of the options only the encoding, zone and date order apply: the rest describe the readings.
    A last line that is cut short is left out, with a `UserWarning`.
    """
    kept = options.model_dump(include={"encoding", "timezone", "day_first", "year_first"})
    options = ReadOptions(**kept)
    logs, seen = [], ""
    with errors_named(path):
        rows = Allowance.of_rows(path.stat().st_size)
        for part, open_table in file_parts(path, options):
            try:
                with errors_named(part.member):
                    table = open_table()
                    seen = seen or table.header.listing()
                    layouts = [each for each in LAYOUTS if each.accepts(table.header)]
                    if layouts:
                        table, doubts = _whole_lines(table, options, rows)
                        logs.append(layouts[0].entries(table, options))
                        for doubt in doubts:
                            warnings.warn(f"{path / (part.member or '')}: {doubt}", stacklevel=1)
            except NotReadingsError:
                continue
        if not logs:
            raise InputError(
                "it is no status log, which needs a start time, and an end time, a duration, "
                f"a status or a message. {seen}".strip()
            )
    return pd.concat(logs, ignore_index=True)


def _whole_lines(
    table: RawTable, options: ReadOptions, rows: Allowance
) -> tuple[RawTable, list[str]]:
    """The table without a last line that is cut short, and any warning about that line."""
    blocks: list[Block] = []
    for block in table.blocks():
        rows.spend(len(block))
        blocks.append(block)
    if not blocks:
        return table, []
    turbine_col = named_column(table.header, table.header.parsed, options)
    last = last_line.with_keys_judged(blocks.pop(), turbine_col, (), None)
    keep = np.arange(len(last)) < len(last) - last_line.is_cut(last)
    is_entry = len(last) and not is_not_data(table.header, last.row(len(last) - 1))
    doubts = last_line.warnings_of(last, "is left out") if is_entry else []
    return replace(table, blocks=lambda: iter([*blocks, last.only(keep)])), doubts
