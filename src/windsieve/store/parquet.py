"""The store's Parquet files as Arrow tables.

Repeated text stays a dictionary all the way, which makes a year four times as quick to write or to
read as through a query.
"""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from windsieve import engine

_FOOTER_KEY = b"windsieve"
_DICTIONARY = pa.dictionary(pa.int32(), pa.string())
#: A query reads row groups side by side. A year at ten minutes is one.
_ROW_GROUP = 2**17
#: The columns by which queries skip files and row groups.
_SKIPPED_BY = ("turbine_id", "timestamp", "day", "file_id")
#: These columns rise in even steps, so their differences are stored.
_COUNTING = ("timestamp", "line", "row_in_file")
#: These columns have few distinct values, so they are stored as dictionaries.
_REPEATING = ("day", "file_id", "step_s")


def write(path: Path, rows: pa.Table, footer: Mapping[str, Any] | None = None) -> None:
    """Write `rows`, with `footer` as JSON in the file's metadata.

    A dictionary is stored as the text that it is, so readers see one schema in every file.
    """
    fields = rows.schema
    with pq.ParquetWriter(
        path,
        fields,
        store_schema=False,
        write_page_checksum=True,
        use_dictionary=[f.name for f in fields if _is_text(f.type) or f.name in _REPEATING],
        column_encoding={name: "DELTA_BINARY_PACKED" for name in _COUNTING if name in fields.names},
        write_statistics=[name for name in _SKIPPED_BY if name in fields.names],
    ) as file:
        file.write_table(rows, _ROW_GROUP)
        file.add_key_value_metadata({_FOOTER_KEY: json.dumps(footer or {})})


def footer_of(metadata: pq.FileMetaData) -> dict[str, Any]:
    """The footer that `write` was given."""
    footer: dict[str, Any] = json.loads(metadata.metadata[_FOOTER_KEY])
    return footer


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


def read(paths: Sequence[Path], columns: pa.Schema) -> pa.Table:
    """These columns of the files, one after another. One that a file lacks is empty there."""
    columns = pa.schema(
        field.with_type(_DICTIONARY) if _is_text(field.type) else field for field in columns
    )
    parts = [columns.empty_table()]
    for path in paths:
        with opened(path) as file:
            rows = file.read(columns.names, use_threads=False)
            count = file.metadata.num_rows
        arrays = [
            rows[field.name] if field.name in rows.column_names else pa.nulls(count, field.type)
            for field in columns
        ]
        parts.append(pa.table(arrays, schema=columns))
    return pa.concat_tables(parts)


def _is_text(kind: pa.DataType) -> bool:
    return bool(pa.types.is_string(kind) or pa.types.is_dictionary(kind))
