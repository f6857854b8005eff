"""Timed rows that wait on disk. They go and come a column at a time, so are never held twice."""

from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from windsieve import engine
from windsieve.arrays import Mask
from windsieve.days import ALWAYS, Span


def write(path: Path, rows: pd.DataFrame) -> None:
    """Replace the file with an Arrow stream for each column, the times first."""
    draft = path.with_suffix(".part")
    with draft.open("wb") as file:
        for name in ["timestamp", *rows.columns.drop("timestamp")]:
            table = engine.to_arrow(rows[[name]])
            with pa.ipc.new_stream(file, table.schema) as writer:
                writer.write_table(table)
    draft.replace(path)


def read(path: Path, span: Span = ALWAYS) -> pd.DataFrame:
    """The rows in `span`."""
    columns = _columns(path)
    times = next(columns)
    inside = span.holds(times.column(0).to_pandas())
    values = {one.column_names[0]: _values(one, inside) for one in chain([times], columns)}
    return pd.DataFrame(values, copy=False)


def _columns(path: Path) -> Iterator[pa.Table]:
    with path.open("rb") as file:
        while file.peek(1):
            yield pa.ipc.open_stream(file).read_all()


def _values(table: pa.Table, wanted: Mask) -> "pd.Series[Any]":
    """The `wanted` rows of its one column. Numbers that are all unknown take no memory."""
    [column] = table.columns
    if column.type == pa.float64() and column.null_count == len(column):
        return pd.Series(np.broadcast_to(np.nan, int(wanted.sum())), copy=False)
    values = engine.to_frame(table).iloc[:, 0]
    return values if wanted.all() else values[wanted].reset_index(drop=True)
