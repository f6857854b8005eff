"""What Parquet files and DataFrames share: columns that have types."""

import pyarrow as pa

from windsieve.readers.cells import tidy
from windsieve.readers.columns.header import Header, check_width


def typed_header(names: list[str]) -> Header:
    check_width(names)
    return Header(names, names)


def simplified(cells: pa.Array) -> pa.Array:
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
