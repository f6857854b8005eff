"""Parquet files."""

import re
from collections.abc import Iterator
from functools import partial
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from windsieve.readers.budget import Allowance, Meter
from windsieve.readers.cells import Block
from windsieve.readers.formats.content import Content, Parts
from windsieve.readers.formats.table import BLOCK_CELLS, RawTable
from windsieve.readers.formats.typed import simplified, typed_header

#: A value counts as unpacking to this, which is the least that it takes as text.
_VALUE_BYTES = 2


def recognises(first_bytes: bytes) -> bool:
    return first_bytes.startswith(b"PAR1")


def parts(content: Content, first_bytes: bytes) -> Parts:
    with content.seekable() as file:
        yield content.part.within("Parquet"), partial(_parquet_table, file, content.unpacked_bytes)


def _parquet_table(file: IO[bytes], unpacked_bytes: Allowance) -> RawTable:
    import pyarrow.parquet as pq

    metadata = pq.read_metadata(file)
    for group in map(metadata.row_group, range(metadata.num_row_groups)):
        for column in map(group.column, range(group.num_columns)):
            unpacked_bytes.spend(
                max(column.total_uncompressed_size, _VALUE_BYTES * column.num_values)
            )
    # A text that many rows repeat is stored once, so it is counted before it is repeated.
    plain = set(metadata.schema.to_arrow_schema().names)
    texts = [c.path for c in metadata.schema if c.physical_type == "BYTE_ARRAY" and c.path in plain]
    parquet = pq.ParquetFile(
        file, metadata=metadata, read_dictionary=texts, buffer_size=1 << 16, pre_buffer=False
    )
    header = typed_header(
        [re.sub(r"^__index_level_\d+__$", "", n) for n in parquet.schema_arrow.names]
    )
    meter = Meter(unpacked_bytes)

    def blocks() -> Iterator[Block]:
        line, text_bytes = 1, 0
        rows = BLOCK_CELLS // max(len(header.names), 8)
        for batch in parquet.iter_batches(rows, use_threads=False):
            text_bytes += sum(map(_text_bytes, batch.columns))
            meter.reach(text_bytes)
            yield Block([simplified(c) for c in batch.columns], np.arange(line, line + len(batch)))
            line += len(batch)

    return RawTable(header, blocks, typed=True)


def _text_bytes(cells: pa.Array) -> int:
    """The size of a dictionary's texts, once each row has its own."""
    kinds = (pa.string(), pa.large_string(), pa.binary(), pa.large_binary())
    if not pa.types.is_dictionary(cells.type) or cells.type.value_type not in kinds:
        return 0
    return int(pc.sum(pc.binary_length(cells.dictionary).take(cells.indices)).as_py() or 0)
