"""Tables whose columns have types: Parquet files and DataFrames."""

import re
from collections.abc import Iterator
from typing import IO, Any

import numpy as np
import pandas as pd
import pyarrow as pa

from windsieve.readers.cells import Block, tidy
from windsieve.readers.columns.header import Header, check_width
from windsieve.readers.formats.table import BLOCK_CELLS, Table


def parquet_table(file: IO[bytes]) -> Table:
    import pyarrow.parquet as pq

    parquet = pq.ParquetFile(file, buffer_size=1 << 16, pre_buffer=False)
    header = _header([re.sub(r"^__index_level_\d+__$", "", n) for n in parquet.schema_arrow.names])

    def blocks() -> Iterator[Block]:
        line = 1
        rows = BLOCK_CELLS // max(len(header.names), 8)
        for batch in parquet.iter_batches(rows, use_threads=False):
            yield Block([_plain(c) for c in batch.columns], np.arange(line, line + len(batch)))
            line += len(batch)

    return Table(header, blocks, typed=True)


def frame_table(frame: pd.DataFrame) -> Table:
    """A frame's columns, after the levels of its index that have a name or hold times."""
    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    columns: list[tuple[Any, Any]] = [
        (level.name, level)
        for level in levels
        if level.name not in frame.columns
        and (level.name or not pd.api.types.is_numeric_dtype(level))
    ]
    columns += frame.items()
    header = _header([_name(name) for name, _ in columns])
    block = Block([_plain(_array(values)) for _, values in columns], np.arange(1, len(frame) + 1))
    return Table(header, lambda: iter([block]), typed=True)


def _header(names: list[str]) -> Header:
    check_width(names)
    return Header(names, names)


def _name(label: object) -> str:
    parts = label if isinstance(label, tuple) else (label,)
    return " ".join(str(part) for part in parts if part is not None).strip()


def _array(values: "pd.Series[Any] | pd.Index[Any]") -> pa.Array:
    if isinstance(values.dtype, pd.PeriodDtype):
        values = pd.PeriodIndex(values).to_timestamp()
    try:
        if values.dtype == object and pd.api.types.infer_dtype(values).startswith("datetime"):
            raise TypeError  # Arrow would take naive times among aware ones for UTC
        cells = pa.array(values, from_pandas=True)
    except (pa.ArrowException, TypeError, OverflowError):
        cells = pa.array(values.astype(object).astype("str"), from_pandas=True)
    return cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells


def _plain(cells: pa.Array) -> pa.Array:
    """Numbers, booleans and timestamps stay as they are. All else becomes text."""
    if pa.types.is_dictionary(cells.type):
        cells = cells.dictionary_decode()
    kind = cells.type
    if pa.types.is_decimal(kind):
        return cells.cast(pa.string()).cast(pa.float64())
    kept = (pa.types.is_floating, pa.types.is_integer, pa.types.is_boolean, pa.types.is_timestamp)
    if any(test(kind) for test in kept):
        return cells
    if pa.types.is_duration(kind):
        seconds = cells.cast(pa.duration("s"), safe=False).cast(pa.int64()).to_pylist()
        clocks = [
            None if s is None else f"{s // 3600}:{s // 60 % 60:02}:{s % 60:02}" for s in seconds
        ]
        return pa.array(clocks, pa.string())
    try:
        return tidy(cells.cast(pa.string()))
    except pa.ArrowException:
        return pa.array([v if v is None else str(v) for v in cells.to_pylist()], pa.string())
