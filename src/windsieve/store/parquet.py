"""The store's Parquet files as Arrow tables.

Repeated text stays a dictionary all the way, which makes a year four times as quick to write or to
read as through a query.
"""

import json
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from windsieve import engine
from windsieve.days import ALWAYS, Span

_FOOTER_KEY = b"windsieve"
_DICTIONARY = pa.dictionary(pa.int32(), pa.string())
#: A query reads row groups side by side. A year at ten minutes is one.
_ROW_GROUP = 2**17
#: Wide rows are written, and read, in parts of at most this size.
_PART_BYTES, _PART_VALUES = 2**25, 3_000_000
#: The columns by which queries skip files and row groups.
_SKIPPED_BY = ("turbine_id", "timestamp", "day", "file_id")
#: These columns rise in even steps, so their differences are stored.
_COUNTING = ("timestamp", "line", "row_in_file")
#: These columns have few distinct values, so they are stored as dictionaries.
_REPEATING = ("day", "file_id", "step_s")


def write(path: Path, rows: pa.Table, footer: Mapping[str, Any] | None = None) -> None:
    """Write `rows`, with `footer` as JSON in the file's metadata."""
    write_parts(path, rows.schema, [rows], lambda: footer or {})


def write_parts(
    path: Path,
    fields: pa.Schema,
    parts: Iterable[pa.Table],
    footer: Callable[[], Mapping[str, Any]],
) -> None:
    """Write the `parts` as they come, and then ask for the `footer`.

    A dictionary is stored as the text that it is, so readers see one schema in every file.
    """
    with pq.ParquetWriter(
        path,
        fields,
        store_schema=False,
        write_page_checksum=True,
        use_dictionary=[
            *(f.name for f in fields if _is_text(f.type) or f.name in _REPEATING),
            *(f"{f.name}.key_value.key" for f in fields if pa.types.is_map(f.type)),
        ],
        column_encoding={name: "DELTA_BINARY_PACKED" for name in _COUNTING if name in fields.names},
        write_statistics=[name for name in _SKIPPED_BY if name in fields.names],
    ) as file:
        for rows in joined(parts):
            groups = max(math.ceil(rows.nbytes / _PART_BYTES), 1)
            file.write_table(rows, min(max(math.ceil(len(rows) / groups), 1), _ROW_GROUP))
        file.add_key_value_metadata({_FOOTER_KEY: json.dumps(footer())})


def joined(parts: Iterable[pa.Table]) -> Iterator[pa.Table]:
    """The parts, with small ones put together."""
    waiting, size = [], 0
    for part in filter(len, parts):
        waiting.append(part)
        if (size := size + part.nbytes) >= _PART_BYTES / 2:
            yield pa.concat_tables(waiting)
            waiting, size = [], 0
    if waiting:
        yield pa.concat_tables(waiting)


def footer_of(metadata: pq.FileMetaData) -> dict[str, Any]:
    """The footer that `write` was given."""
    footer: dict[str, Any] = json.loads(footer_json(metadata))
    return footer


def footer_json(metadata: pq.FileMetaData) -> bytes:
    return bytes(metadata.metadata[_FOOTER_KEY])


@contextmanager
def opened(path: Path) -> Iterator[pq.ParquetFile]:
    """The file as it is now, whatever replaces it meanwhile. Text is read as dictionaries."""
    with engine.blaming_damage([path]), pa.OSFile(str(path)) as source:
        metadata = pq.read_metadata(source)
        texts = [field.name for field in metadata.schema.to_arrow_schema() if _is_text(field.type)]
        yield pq.ParquetFile(
            source,
            metadata=metadata,
            read_dictionary=texts,
            pre_buffer=False,
            page_checksum_verification=True,
        )


def read(paths: Sequence[Path], columns: pa.Schema, span: Span = ALWAYS) -> pa.Table:
    """These columns of the files, one after another. One that a file lacks is empty there.

    Some rows whose `timestamp` is outside `span` are left out.
    """
    found = [part for path in paths for part in read_parts(path, columns, span)]
    return pa.concat_tables(found) if found else as_read(columns).empty_table()


def read_parts(path: Path, columns: pa.Schema, span: Span = ALWAYS) -> Iterator[pa.Table]:
    """Like `read`, a part at a time."""
    columns = as_read(columns)
    with opened(path) as file:
        for number in range(file.num_row_groups):
            group = file.metadata.row_group(number)
            if span != ALWAYS and not _may_hold(group, span):
                continue
            # Older releases wrote a wide year as one group.
            count = _PART_VALUES * group.num_rows // max(_values_in(group), 1)
            for rows in file.iter_batches(
                max(count, 1), [number], columns.names, use_threads=False
            ):
                held = set(rows.column_names)
                arrays = [
                    rows[one.name] if one.name in held else pa.nulls(len(rows), one.type)
                    for one in columns
                ]
                yield pa.table(arrays, schema=columns)


def rows_in_memory(paths: Iterable[Path], values: int) -> int:
    """How many rows of the widest of these files hold about so many values."""
    counts = [values]
    for path in paths:
        with opened(path) as file:
            groups = map(file.metadata.row_group, range(file.num_row_groups))
            counts += [values * one.num_rows // _values_in(one) for one in groups if one.num_rows]
    return min(counts)


def _values_in(group: pq.RowGroupMetaData) -> int:
    return sum(group.column(at).num_values for at in range(group.num_columns))


def _may_hold(group: pq.RowGroupMetaData, span: Span) -> bool:
    columns = map(group.column, range(group.num_columns))
    times = next((one.statistics for one in columns if one.path_in_schema == "timestamp"), None)
    if times is None or not times.has_min_max:
        return True
    return span.overlaps(Span(int(times.min.timestamp()) - 1, int(times.max.timestamp()) + 1))


def with_dictionaries(rows: pa.Table, columns: pa.Schema) -> pa.Table:
    """`rows` in the types that `read` gives, so that the two can be joined."""
    return rows.cast(as_read(columns))


def as_read(columns: pa.Schema) -> pa.Schema:
    """With text as dictionaries."""
    return pa.schema(
        field.with_type(_DICTIONARY) if _is_text(field.type) else field for field in columns
    )


def _is_text(kind: pa.DataType) -> bool:
    return bool(pa.types.is_string(kind) or pa.types.is_dictionary(kind))
