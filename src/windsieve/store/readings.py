"""A turbine's merged readings, and what their footers say without reading a row."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from windsieve import engine
from windsieve.arrays import Mask
from windsieve.days import ALWAYS, Span
from windsieve.readers.joining import join_signals
from windsieve.schema.channels import CHANNELS, MEASURED
from windsieve.store import parquet
from windsieve.store.partitions import Footer, Partitions
from windsieve.store.workspace import Workspace

EVERY_FILE = 2**62
_VALUES_AT_ONCE = 6_000_000
_OPTIONAL = (*CHANNELS, "other_channels")
#: The columns that cleaning reads.
CLEANABLE = ("timestamp", *MEASURED, *_OPTIONAL)
#: Those that a fit reads.
FITTED_ON = CLEANABLE[:-1]
WIND_AND_POWER = ("timestamp", *MEASURED)
#: The order that settles which duplicate stands.
_ORDER = ("file_id", "row_in_file")


class SourceFile(NamedTuple):
    """One file's share of a turbine's readings."""

    content: str
    span: Span


class ReadingsIndex(NamedTuple):
    """What is held of the readings that have a time."""

    files: dict[int, SourceFile]
    days: dict[int, str]
    """A digest of each UTC day's readings."""
    last_power: int | None
    """The time of the latest reading that has a power value."""
    years: Collection[int]
    """Those that have a partition."""
    believed: Span = ALWAYS
    """Readings outside this span are held aside, and are in none of the above but `years`."""


def readings_index(workspace: Workspace, turbine_id: str) -> ReadingsIndex:
    footers = Partitions(workspace, "readings", turbine_id).footers()
    footers.pop(0, None)
    files: dict[int, SourceFile] = {}
    days: dict[int, str] = {}
    for footer in footers.values():
        for key, file in footer.get("files", {}).items():
            start = files[int(key)].span.start if int(key) in files else file["first"]
            files[int(key)] = SourceFile(file["content"], Span(start, file["last"] + 1))
        days |= {int(day): content for day, content in footer.get("days", {}).items()}
    latest = [footer["last_power"] for footer in footers.values() if footer.get("last_power")]
    return ReadingsIndex(files, days, max(latest, default=None), footers.keys())


def load_readings(
    workspace: Workspace,
    turbine_id: str,
    span: Span,
    last_file_id: int = EVERY_FILE,
    *,
    columns: Sequence[str] = CLEANABLE,
) -> pd.DataFrame:
    """The readings in `span`, in order of ingest and then of line, with split signals joined.

    As in a file's own frame, an optional channel that has no values may have no column.
    """
    partitions = Partitions(workspace, "readings", turbine_id)
    rows = _without_empty_channels(partitions, span, (*columns, *_ORDER))
    ranks: dict[int, int] = {}
    split: set[int] = set()
    for path in partitions.paths(span):
        footer = partitions.footer(int(path.stem))
        ranks |= ranks_in(footer)
        split |= split_in(footer)
    wanted = span.holds(rows["timestamp"].to_pandas()) & (
        rows["file_id"].to_numpy() <= last_file_id
    )
    rows = _in_ingest_order(rows, ranks, wanted)
    readings = engine.to_frame(rows.drop_columns(list(_ORDER)))
    return join_signals(readings, np.isin(rows["file_id"].to_numpy(), list(split)))


def rows_at_once(workspace: Workspace, turbine_id: str) -> int:
    """How many of the turbine's readings can be cleaned together, for how wide they are."""
    paths = Partitions(workspace, "readings", turbine_id).paths()
    return parquet.rows_in_memory(paths, _VALUES_AT_ONCE)


def load_times(workspace: Workspace, turbine_id: str, years: Sequence[int]) -> pd.DataFrame:
    """The time, measurements and file of every reading in these partitions, at least one."""
    partitions, columns = (
        Partitions(workspace, "readings", turbine_id),
        ("timestamp", *MEASURED, "file_id", "file"),
    )
    return engine.to_frame(pa.concat_tables(partitions.read_year(year, columns) for year in years))


def ranks_in(footer: Footer) -> dict[int, int]:
    """For each file that has grown, the file in whose place it stands."""
    return {int(key): one["rank"] for key, one in footer.get("files", {}).items() if "rank" in one}


def split_in(footer: Footer) -> set[int]:
    """The files whose rows may hold only some of the signals."""
    return {int(key) for key, one in footer.get("files", {}).items() if "split" in one}


def _without_empty_channels(partitions: Partitions, span: Span, columns: Sequence[str]) -> pa.Table:
    """The rows that may lie in `span`. An empty column would take as much memory as a full one."""
    optional = [name for name in columns if name in _OPTIONAL]
    parts = [
        part.drop_columns([name for name in optional if part[name].null_count == len(part)])
        for part in partitions.read_parts(span, columns)
    ]
    if not parts:
        return partitions.read(span, columns)
    return pa.concat_tables(parts, promote_options="default")


def _in_ingest_order(rows: pa.Table, ranks: Mapping[int, int], wanted: Mask) -> pa.Table:
    """The `wanted` rows, by file and then by line. Those that lie so already are not copied."""
    file_ids, places = (rows[name].to_numpy() for name in _ORDER)
    if ranks:
        file_ids = pd.Series(file_ids).replace(dict(ranks)).to_numpy()
    order = file_ids * (places.max(initial=0) + 1) + places
    chosen = np.flatnonzero(wanted)
    chosen = chosen[np.argsort(order[chosen], kind="stable")]
    unbroken = len(chosen) and (np.diff(chosen) == 1).all()
    return rows.slice(chosen[0], len(chosen)) if unbroken else rows.take(chosen)
