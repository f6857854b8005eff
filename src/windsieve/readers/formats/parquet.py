"""Parquet files."""

import re
from collections.abc import Iterator
from functools import partial
from typing import IO

import numpy as np

from windsieve.readers.cells import Block
from windsieve.readers.formats.content import Content, Parts
from windsieve.readers.formats.table import BLOCK_CELLS, RawTable
from windsieve.readers.formats.typed import simplified, typed_header


def recognises(first_bytes: bytes) -> bool:
    return first_bytes.startswith(b"PAR1")


def parts(content: Content, first_bytes: bytes) -> Parts:
    with content.seekable() as file:
        yield content.part.within("Parquet"), partial(_parquet_table, file)


def _parquet_table(file: IO[bytes]) -> RawTable:
    import pyarrow.parquet as pq

    parquet = pq.ParquetFile(file, buffer_size=1 << 16, pre_buffer=False)
    header = typed_header(
        [re.sub(r"^__index_level_\d+__$", "", n) for n in parquet.schema_arrow.names]
    )

    def blocks() -> Iterator[Block]:
        line = 1
        rows = BLOCK_CELLS // max(len(header.names), 8)
        for batch in parquet.iter_batches(rows, use_threads=False):
            yield Block([simplified(c) for c in batch.columns], np.arange(line, line + len(batch)))
            line += len(batch)

    return RawTable(header, blocks, typed=True)
