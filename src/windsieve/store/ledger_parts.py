"""The files that hold the `files` table, so that an ingest need not rewrite or read all of it.

`files.parquet` has the latest entries, and is the only part that changes. Once it is long, its
settled entries move to a sealed part. Where parts have the same `file_id`, the later one counts.
"""

from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from windsieve.arrays import Indices
from windsieve.errors import DamagedFileError
from windsieve.schema.columns import schema
from windsieve.store import atomic, catalogue, parquet

#: The open part is sealed when it has this many settled entries.
SEALED_AT = 2000
#: The columns by which entries are found. Only these are read of the sealed parts.
_INDEXED = (
    *("file_id", "path", "sha256", "size_bytes", "_modified_ns", "kind", "status", "ingested_at"),
    *("rows", "turbines", "first_timestamp", "last_timestamp", "_content", "_unmerged", "_shares"),
    "replaced_by",
)
#: Files, each with its size and its time of change.
_Stamps = tuple[tuple[Path, int, int], ...]


class Parts:
    """The table as it was at one time."""

    def __init__(self, store: Path) -> None:
        # The open part first, so that no entry can be sealed past this reader.
        self._open_rows = _read(open_part := catalogue.files_table(store))
        self._sealed = sealed = catalogue.sealed_files(store)
        sealed_index, self._starts = _sealed_index(_stamps(sealed))
        every = pa.concat_tables([sealed_index, self._open_rows.select(_INDEXED)])
        file_ids, from_end = np.unique(every["file_id"].to_numpy()[::-1], return_index=True)
        if len(file_ids) != file_ids.max(initial=0):
            raise DamagedFileError.that(open_part, "lacks files that were ingested")
        self._places = len(every) - 1 - from_end
        #: One row for each entry, in order of `file_id`.
        self.index: pa.Table = every.take(self._places)

    def rows(self, file_ids: Indices) -> pa.Table:
        """These entries with all of their columns, in order of `file_id`."""
        places = self._places[file_ids - 1]
        numbers = np.searchsorted(self._starts, places, side="right") - 1
        found = [self._open_rows[:0]]
        for number in np.unique(numbers):
            is_open = number == len(self._sealed)
            part = self._open_rows if is_open else _read(self._sealed[number])
            found.append(part.take(places[numbers == number] - self._starts[number]))
        return pa.concat_tables(found).sort_by("file_id")


def current(store: Path) -> Parts:
    """The parts are read again only when one has changed."""
    path = catalogue.files_table(store)
    try:
        content = atomic.read_bytes(path)
    except FileNotFoundError:
        raise DamagedFileError.that(path, "is missing") from None
    return _parts(store, content, _stamps(catalogue.sealed_files(store)))


def amend(store: Path, rows: pa.Table) -> None:
    """Add or replace these entries, in one rename. The caller holds the `ingest` lock."""
    path = catalogue.files_table(store)
    others = _read(path).filter(~pc.field("file_id").isin(rows["file_id"]))
    _write(path, pa.concat_tables([others, rows]).sort_by("file_id"))


def seal(store: Path) -> None:
    """Shorten the open part, if it is long. A kill half-way leaves entries twice, and alike."""
    held, sealed = _read(path := catalogue.files_table(store)), catalogue.sealed_files(store)
    is_settled = pc.list_value_length(pc.field("_unmerged")) == 0
    if len(settled := held.filter(is_settled)) >= SEALED_AT:
        number = int(sealed[-1].stem.rpartition("-")[2]) + 1 if sealed else 1
        _write(store / f"files-{number:06d}.parquet", settled)
        _write(path, held.filter(~is_settled))


def replace_all(store: Path, rows: pa.Table) -> None:
    _write(catalogue.files_table(store), rows)
    for path in catalogue.sealed_files(store):
        atomic.remove(path)


@lru_cache(maxsize=1)
def _parts(store: Path, *_state: object) -> Parts:
    return Parts(store)


@lru_cache(maxsize=1)  # the open part changes several times in a night, and these seldom do
def _sealed_index(stamps: _Stamps) -> tuple[pa.Table, Indices]:
    """The indexed columns of the sealed parts, and the edges of each part in them."""
    parts = [_read(path, _INDEXED) for path, *_ in stamps]
    nothing = schema("files").empty_table().select(_INDEXED)
    return pa.concat_tables([nothing, *parts]), np.cumsum([0, *map(len, parts)])


def _stamps(paths: Sequence[Path]) -> _Stamps:
    return tuple((path, (found := path.stat()).st_size, found.st_mtime_ns) for path in paths)


def _read(path: Path, columns: Sequence[str] | None = None) -> pa.Table:
    fields = schema("files")
    fields = pa.schema(map(fields.field, columns or fields.names))
    return parquet.read([path], fields).cast(fields)


def _write(path: Path, rows: pa.Table) -> None:
    with atomic.replacing(path) as draft:
        parquet.write(draft, rows)
