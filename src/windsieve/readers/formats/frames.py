"""A user's DataFrame as a table."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from windsieve.readers.cells import Block
from windsieve.readers.formats.table import RawTable
from windsieve.readers.formats.typed import simplified, typed_header
from windsieve.schema.text import TEXT


def frame_table(frame: pd.DataFrame) -> RawTable:
    """A frame's columns, after the levels of its index. The last may be only a row's number."""
    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    columns: list[tuple[Any, Any]] = [
        (level.name, level)
        for level in levels
        if level.name not in frame.columns
        and (level.name or level is not levels[-1] or not pd.api.types.is_numeric_dtype(level))
    ]
    columns += frame.items()
    header = typed_header([_name(name) for name, _ in columns])
    block = Block(
        [simplified(_array(values)) for _, values in columns], np.arange(1, len(frame) + 1)
    )
    return RawTable(header, lambda: iter([block]), typed=True)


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
        cells = pa.array(values.astype(object).astype(TEXT), from_pandas=True)
    return cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells
