"""Where neighbours revise a published row, the single-turbine result is kept beside it."""

import threading
from collections.abc import Collection, Hashable
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from windsieve.days import Span
from windsieve.schema.columns import schema
from windsieve.store import parquet
from windsieve.store.cleaned import Fingerprint, between, to_frame
from windsieve.store.partitions import Partitions
from windsieve.store.workspace import Workspace

#: What the neighbours may change, besides what is derived from these.
_REVISED = (
    "reason",
    "stage",
    "wind_speed_clean_ms",
    "power_clean_kw",
    "correction",
    "power_sound",
    "down",
)
#: Holds the shared columns of a turbine and its candidates, for four years at ten minutes.
_RECENT_BYTES = 90_000_000

_recent: dict[Hashable, pa.Table] = {}
_recent_lock = threading.Lock()


def remembering(alone: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """`rows`, with the single-turbine result beside each one that differs from it."""
    before, after = alone[list(_REVISED)], rows[list(_REVISED)]
    revised = ((before != after) & (before.notna() | after.notna())).any(axis=1)
    # Empty where nothing was revised, to save space. Truth values take none.
    kept = {name: one if one.dtype == bool else one.where(revised) for name, one in before.items()}
    return rows.assign(_revised=revised, **{f"_{name}": one for name, one in kept.items()})


def load_alone(workspace: Workspace, turbine_id: str, span: Span) -> pd.DataFrame:
    """The published rows in `span`, with any revision undone."""
    names = schema("cleaned").names
    rows = Partitions(workspace, "cleaned", turbine_id).read(span, names)
    return to_frame(_undone(between(rows, span), [n for n in names if not n.startswith("_")]))


def load_shared(
    workspace: Workspace, turbine_id: str, span: Span, columns: tuple[str, ...], *, keep: bool
) -> pd.DataFrame:
    """Some columns of `load_alone`. With `keep` their years stay in memory for the next to ask."""
    paths = Partitions(workspace, "cleaned", turbine_id).sources(span)
    years = (_shared_year(path, columns, keep) for path in paths)
    return to_frame(pa.concat_tables(between(rows, span) for rows in years))


def _shared_year(path: Path, columns: tuple[str, ...], keep: bool) -> pa.Table:
    with parquet.opened(path) as file:
        days = parquet.footer_of(file.metadata).get("days", {})
        key = (path, columns, *(Fingerprint(*marks).own for marks in days.values()))
        with _recent_lock:
            rows = _recent.pop(key, None)
        if rows is None:
            hidden = ["_revised", *(f"_{name}" for name in _REVISED if name in columns)]
            rows = _undone(file.read([*columns, *hidden], use_threads=False), columns)
    if keep:
        _keep(key, rows)
    return rows


def _keep(key: Hashable, rows: pa.Table) -> None:
    with _recent_lock:
        _recent[key] = rows
        while sum(held.get_total_buffer_size() for held in _recent.values()) > _RECENT_BYTES:
            del _recent[next(iter(_recent))]


def _undone(rows: pa.Table, columns: Collection[str]) -> pa.Table:
    revised, alone = rows["_revised"], {name: rows[name] for name in columns}
    if pc.any(revised).as_py():
        for name in alone.keys() & _REVISED:
            alone[name] = _either(revised, rows[f"_{name}"], rows[name])
    return pa.table(alone)


def _either(first: pa.ChunkedArray, one: pa.ChunkedArray, other: pa.ChunkedArray) -> pa.Array:
    """`one` where `first` holds, else `other`."""
    if not pa.types.is_dictionary(one.type):
        return pc.if_else(first, one, other)
    both = pa.chunked_array(one.chunks + other.chunks, one.type).combine_chunks()
    codes = pc.if_else(first.combine_chunks(), both.indices[: len(one)], both.indices[len(one) :])
    return pa.DictionaryArray.from_arrays(codes, both.dictionary, safe=False)
