"""Spreadsheets, as tables of text. One column can mix numbers, dates and words."""

import itertools
import re
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, time, timedelta
from functools import partial
from typing import IO

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook

from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.readers import limits
from windsieve.readers.budget import Allowance
from windsieve.readers.cells import Block, text_block
from windsieve.readers.columns.header import Header
from windsieve.readers.columns.names import ranked
from windsieve.readers.errors import EmptyError
from windsieve.readers.formats.content import Content, Parts
from windsieve.readers.formats.header_search import best_candidate, read_header
from windsieve.readers.formats.table import BLOCK_CELLS, RawTable

Numbered = Iterator[tuple[int, list[str]]]

_KEYS = ("turbine_id", "label", "timestamp")


def recognises(first_bytes: bytes) -> bool:
    """Whether it is an old .xls workbook. Newer ones are found by `zip_archive`."""
    return first_bytes.startswith(b"\xd0\xcf\x11\xe0")


def parts(content: Content, first_bytes: bytes) -> Parts:
    with content.seekable() as file:
        yield from workbook_parts(content, file)


def workbook_parts(content: Content, file: IO[bytes]) -> Parts:
    """One part for each sheet."""
    with _open_workbook(file, content.unpacked_bytes) as book:
        part = replace(content.part.within("Excel"), sheets=tuple(book.sheet_names))
        for name in part.sheets:
            yield replace(part, sheet=name), partial(_sheet_table, book, name, content.options)


def _open_workbook(file: IO[bytes], unpacked_bytes: Allowance) -> CalamineWorkbook:
    if zipfile.is_zipfile(file):
        _check_extent(file, unpacked_bytes)
    file.seek(0)
    try:
        return CalamineWorkbook.from_filelike(file)
    except CalamineError as error:
        raise InputError(
            f"the workbook cannot be opened ({error}). Save it again, without a password."
        ) from None


def _sheet_table(book: CalamineWorkbook, name: str, options: ReadOptions) -> RawTable:
    try:
        sheet = book.get_sheet_by_name(name)
    except CalamineError as error:
        raise InputError(f"the sheet is damaged ({error}). Save the workbook again.") from None
    if sheet.start is None:
        raise EmptyError("it is empty.")
    head = list(itertools.islice(_rows(sheet), limits.HEADER_LINES))
    header = read_header(head, best_candidate(head, options))

    def blocks() -> Iterator[Block]:
        rows = itertools.islice(enumerate(_rows(sheet), 1), header.data_line - 1, None)
        filled = ((line, row) for line, row in _unmerged(rows, sheet, header) if any(row))
        while batch := list(itertools.islice(filled, BLOCK_CELLS // 4 // len(header.names))):
            yield text_block([row for _, row in batch], [line for line, _ in batch])

    return RawTable(header, blocks)


def _unmerged(rows: Numbered, sheet: CalamineSheet, header: Header) -> Numbered:
    """Repeat a merged turbine or date in each row that it spans. Measurements are not repeated."""
    keys = {index for role in _KEYS for _, index in ranked(header.parsed, role)}
    left = sheet.start[1] if sheet.start else 0
    last_lines = {
        (top + 1, column - left): bottom + 1
        for (top, column), (bottom, _) in sheet.merged_cell_ranges or ()
    }
    keys &= {column for _, column in last_lines}
    spanning = dict.fromkeys(keys, (0, ""))
    for line, row in rows:
        for column in keys if any(row) else ():
            if (line, column) in last_lines:
                spanning[column] = last_lines[line, column], row[column]
            elif line <= spanning[column][0]:
                row[column] = spanning[column][1]
        yield line, row


def _rows(sheet: CalamineSheet) -> Iterator[list[str]]:
    return ([_text(cell) for cell in row] for row in sheet.iter_rows())


def _text(cell: object) -> str:
    if isinstance(cell, str):
        return cell.strip()
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0")
        # A fourth decimal keeps 1.234 from being taken for thousands among decimal commas.
        return text + "0" if text[-4:-3] == "." else text
    if isinstance(cell, time):
        cell = timedelta(0, cell.second, cell.microsecond, 0, cell.minute, cell.hour)
    # Excel keeps times as fractions of a day, which drift off the whole second.
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(cell, datetime) and cell.year < datetime.max.year:
        return (cell + timedelta(milliseconds=500)).isoformat(" ", "seconds")
    return str(cell)


def _check_extent(file: IO[bytes], unpacked_bytes: Allowance) -> None:
    """One stray cell in a far corner makes a sheet billions of cells large."""
    with zipfile.ZipFile(file) as archive:
        for name in archive.namelist():
            if not name.startswith("xl/worksheets/") or not name.endswith(".xml"):
                continue
            with archive.open(name) as sheet:
                letters, height = _far_corner(sheet)
            width = sum((char - 64) * 26**i for i, char in enumerate(letters[::-1]))
            if width * height > limits.SHEET_CELLS:
                raise InputError(
                    f"a sheet reaches to cell {letters.decode()}{height}, which makes "
                    f"over {limits.SHEET_CELLS:,} cells. Delete the unused rows and columns, "
                    "or save it as CSV."
                )
            unpacked_bytes.spend(width * height)


def _far_corner(sheet: IO[bytes]) -> tuple[bytes, int]:
    """A sheet's last column and row. A program that streams its rows does not state them."""
    data = sheet.read(4096)
    if stated := re.search(rb'dimension ref="\w+:([A-Z]+)(\d+)"', data):
        return stated[1], int(stated[2])
    columns, height, before = {b"A"}, 0, b""
    while data:
        columns.update(re.findall(rb' r="([A-Z]{1,3})\d', before + data))
        height = max([height, *map(int, re.findall(rb'row r="(\d{1,9})"', before + data))])
        before, data = data[-32:], sheet.read(1 << 20)
    return max(columns, key=lambda letters: (len(letters), letters)), height
