"""Tables out: CSV, Parquet and Excel. A file appears whole or not at all."""

import itertools
import os
import secrets
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from windsieve.days import EXCEL_DAY_OF_1970
from windsieve.errors import InputError
from windsieve.schema.text import FORMULA

#: Rows are formatted this many at a time, which bounds the memory that their text takes.
SLICE_ROWS = 65_536
#: What Excel holds: rows under a sheet's header, columns, and characters in a cell.
EXCEL_ROWS = 1_048_575
EXCEL_COLUMNS = 16_384
EXCEL_CELL_CHARS = 32_767

_NUMBER = r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"


def check_target(path: Path, suffixes: Sequence[str] = (".csv", ".parquet", ".xlsx")) -> None:
    """Refuse a path that no table can be written to, and make its folder."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file, such as {path / 'cleaned.csv'}.")
    if path.suffix.lower() not in suffixes:
        endings = f"{', '.join(suffixes[:-1])} or {suffixes[-1]}"
        raise InputError(f"{path}: the name must end in {endings}.")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: its folder cannot be made: {error.strerror}.") from None
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"{path}: its folder is read-only. Choose another.")


def write_table(batches: Iterable[pd.DataFrame], path: Path) -> int:
    """Write frames that share their columns and types as one table, and count the rows."""
    check_target(path)
    rows = 0

    def tables() -> Iterator[pa.Table]:
        nonlocal rows
        for batch in batches:
            rows += len(batch)
            yield pa.Table.from_pandas(batch, preserve_index=False)

    with writing(path) as out:
        _WRITERS[path.suffix.lower()](tables(), out)
    return rows


@contextmanager
def writing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` once it is whole."""
    aside = path.with_name(f".{secrets.token_hex(6)}.tmp")
    try:
        with aside.open("xb") as out:
            yield out
        aside.replace(path)
    except OSError as error:
        is_held = sys.platform == "win32" and isinstance(error, PermissionError)
        hint = " If it is open in another program, such as Excel, close it." * is_held
        raise InputError(f"{path} cannot be written: {error.strerror or error}.{hint}") from None
    finally:
        aside.unlink(missing_ok=True)


def _write_parquet(tables: Iterator[pa.Table], out: BinaryIO) -> None:
    import pyarrow.parquet as pq

    first = next(tables)
    # A column of objects that starts empty has no type yet; ours are text.
    schema = pa.schema(
        field.with_type(pa.large_string()) if pa.types.is_null(field.type) else field
        for field in first.schema
    )
    with pq.ParquetWriter(out, schema, compression="zstd") as writer:
        for table in itertools.chain([first], tables):
            writer.write_table(table.cast(schema))


def _write_csv(tables: Iterator[pa.Table], out: BinaryIO) -> None:
    first = next(tables)
    out.write(",".join(_csv_text(pa.array(first.column_names)).to_pylist()).encode() + b"\n")
    for table in itertools.chain([first], tables):
        for batch in table.to_batches(SLICE_ROWS):
            if not len(batch):
                continue
            cells = [_csv_cells(column) for column in batch.columns]
            lines = pc.binary_join_element_wise(*cells, ",", null_handling="replace")
            whole = pc.binary_join(pa.ListArray.from_arrays([0, len(lines)], lines), "\n")
            out.write(whole[0].as_buffer())
            out.write(b"\n")


def _csv_cells(column: pa.Array) -> pa.Array:
    kind = column.type
    if pa.types.is_timestamp(kind):
        times = column.cast(pa.timestamp("us"), safe=False)
        if not (times.cast(pa.int64()).fill_null(0).to_numpy() % 1_000_000).any():
            times = times.cast(pa.timestamp("s"))
        text = pc.binary_replace_slice(times.cast(pa.string()), 10, 11, "T")
        return pc.binary_join_element_wise(text, "Z", "")
    if _is_number(kind) or pa.types.is_boolean(kind) or pa.types.is_date(kind):
        return column.cast(pa.string())
    distinct = _as_text(column).dictionary_encode()
    return _csv_text(distinct.dictionary).take(distinct.indices)


def _csv_text(text: pa.Array) -> pa.Array:
    """Text as CSV cells. An apostrophe keeps a spreadsheet from running it as a formula."""
    formula = pc.and_not(
        pc.match_substring_regex(text, FORMULA), pc.match_substring_regex(text, _NUMBER)
    )
    text = pc.if_else(formula, pc.binary_join_element_wise("'", text, ""), text)
    quoted = pc.binary_join_element_wise('"', pc.replace_substring(text, '"', '""'), '"', "")
    # Semicolons and tabs split cells in many locales' spreadsheets.
    return pc.if_else(pc.match_substring_regex(text, '[",;\t\r\n]'), quoted, text)


def _write_excel(tables: Iterator[pa.Table], out: BinaryIO) -> None:
    import xlsxwriter

    first = next(tables)
    if first.num_columns > EXCEL_COLUMNS:
        raise InputError(f"Excel holds {EXCEL_COLUMNS:,} columns. Write .csv or .parquet.")
    with xlsxwriter.Workbook(out, {"constant_memory": True, "use_zip64": True}) as book:
        sheet, row = _add_sheet(book, first.schema), 0
        for table in itertools.chain([first], tables):
            for batch in table.to_batches(SLICE_ROWS):
                for values in zip(*map(_excel_values, batch.columns), strict=True):
                    if row == EXCEL_ROWS:
                        sheet, row = _add_sheet(book, first.schema), 0
                    row += 1
                    _write_row(sheet, row, values)


def _add_sheet(book: Any, schema: pa.Schema) -> Any:
    sheet = book.add_worksheet()
    time = book.add_format({"num_format": 'yyyy-mm-dd"T"hh:mm:ss"Z"'})
    day = book.add_format({"num_format": "yyyy-mm-dd"})
    for index, field in enumerate(schema):
        if pa.types.is_timestamp(field.type):
            sheet.set_column(index, index, 21, time)
        else:
            style = day if pa.types.is_date(field.type) else None
            sheet.set_column(index, index, max(12, min(len(field.name) + 2, 40)), style)
    _write_row(sheet, 0, schema.names)
    sheet.freeze_panes(1, 0)
    return sheet


def _write_row(sheet: Any, row: int, values: Iterable[object]) -> None:
    for column, value in enumerate(values):
        if isinstance(value, float):
            sheet.write_number(row, column, value)
        elif isinstance(value, bool):
            sheet.write_boolean(row, column, value)
        elif isinstance(value, str) and value:
            write_text_cell(sheet, row, column, value)


def write_text_cell(sheet: Any, row: int, column: int, text: str, *style: Any) -> None:
    """It is never a formula, a link or markup."""
    # xlsxwriter would copy text of this shape into the sheet as it is.
    if text.startswith("<r>") and text.endswith("</r>"):
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], *style)
    else:
        sheet.write_string(row, column, text, *style)


def _excel_values(column: pa.Array) -> list[object]:
    kind = column.type
    if pa.types.is_timestamp(kind) or pa.types.is_date(kind):
        micros = column.cast(pa.timestamp("us"), safe=False).cast(pa.int64())
        column = pa.array(micros.to_numpy(zero_copy_only=False) / 86_400e6 + EXCEL_DAY_OF_1970)
    if _is_number(column.type):
        numbers = column.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
        column = pa.array(numbers, mask=~np.isfinite(numbers))
    elif not pa.types.is_boolean(kind):
        column = _as_text(column)
        if (pc.max(pc.utf8_length(column)).as_py() or 0) > EXCEL_CELL_CHARS:
            raise InputError(
                f"An Excel cell holds {EXCEL_CELL_CHARS:,} characters, and some text is longer. "
                "Write .csv or .parquet."
            )
    values: list[object] = column.to_pylist()
    return values


def _is_number(kind: pa.DataType) -> bool:
    return bool(
        pa.types.is_floating(kind) or pa.types.is_integer(kind) or pa.types.is_decimal(kind)
    )


def _as_text(column: pa.Array) -> pa.Array:
    if pa.types.is_nested(column.type):
        return pa.array([v if v is None else str(v) for v in column.to_pylist()], pa.string())
    return column.cast(pa.string())


_WRITERS: dict[str, Callable[[Iterator[pa.Table], BinaryIO], None]] = {
    ".csv": _write_csv,
    ".parquet": _write_parquet,
    ".xlsx": _write_excel,
}
