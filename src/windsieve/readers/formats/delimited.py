"""Text tables: CSV, TSV and columns between spaces."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.csv

from windsieve.config.reading import ReadOptions
from windsieve.readers import limits
from windsieve.readers.cells import Block, LineProblem, ProblemKind, text_block, tidy
from windsieve.readers.columns.header import Header
from windsieve.readers.errors import NotReadingsError
from windsieve.readers.formats import last_line
from windsieve.readers.formats.content import Content, Opener, Parts
from windsieve.readers.formats.decoding import CELL_LINES, check_is_text, chunks, guess_encoding
from windsieve.readers.formats.header_search import (
    best_candidate,
    is_not_data,
    no_header,
    read_header,
)
from windsieve.readers.formats.table import BLOCK_CELLS, RawTable

_HEAD_BYTES = 1 << 16
SEPARATORS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar"}
#: Patterns for a cell in a table that is separated by spaces: one word; a date with its time of
#: day; words with single spaces between them.
_SPACED = (r'"[^"]*"|\S+', r'"[^"]*"|\S+(?: \d\d?:\d\d\S*(?: [AP]M)?)?', r"\S+(?: \S+)*")
#: If over this share of the first rows is short, the file leaves out empty cells at a row's end.
_SHORT_SHARE = 0.2


def recognises(first_bytes: bytes) -> bool:
    """Text has no first bytes of its own, so anything may be text."""
    return True


def parts(content: Content, first_bytes: bytes) -> Parts:
    yield content.part.within("text"), partial(_text_table, content.open, content.options)


def _text_table(opener: Opener, options: ReadOptions) -> RawTable:
    """Work out a text file's encoding, separator and header from its first lines."""
    with opener() as file:
        encoding = options.encoding or guess_encoding(file)
    lines = _first_lines(opener, encoding)
    if not options.encoding:
        check_is_text(lines)
    if re.match(r'\s*(<[?!a-zA-Z]|\[?\s*\{\s*("|$)|\[\s*$|%PDF)', lines[0] if lines else ""):
        raise NotReadingsError("it is HTML, XML, JSON or PDF. Export it as CSV, Excel or Parquet.")
    tried = []
    for separator in [mark for mark in SEPARATORS if any(mark in line for line in lines)] + [
        *_SPACED
    ]:
        rows = _head_rows(lines, separator)
        found = best_candidate(rows, options)
        if found and (separator in SEPARATORS or _is_even(rows[found.position :])):
            tried.append((found, rows, separator))
            if found.fits_data and found.score > 2:
                break
    if not tried:
        raise no_header([[line.strip()] for line in lines])
    # Prefer a real separator that reveals the sought names, since spaces also cut names apart.
    found, rows, separator = max(
        tried, key=lambda t: (t[2] in SEPARATORS and t[0].score > 2, *t[0][:2])
    )
    header = read_header(rows, found)
    widths = [len(row) for row in rows[header.data_line - 1 :] if len(row) > 1]
    short = sum(width < len(header.names) for width in widths)
    ragged = separator in SEPARATORS and short > max(2, _SHORT_SHARE * len(widths))
    splitter = _Splitter(separator, len(header.names), ragged)

    def blocks() -> Iterator[Block]:
        with opener() as file:
            yield from splitter.blocks(chunks(file, encoding), header)

    return RawTable(header, blocks, encoding, SEPARATORS.get(separator, "spaces"))


def _is_even(rows: list[list[str]]) -> bool:
    """Whether most rows have as many cells as the first."""
    filled = [row for row in rows if any(row)]
    return 2 * sum(len(row) == len(filled[0]) for row in filled[1:]) >= len(filled)


def _first_lines(opener: Opener, encoding: str) -> list[str]:
    lines: list[str] = []
    size = 0
    with opener() as file:
        for chunk in chunks(file, encoding, _HEAD_BYTES):
            lines += chunk.decode().removesuffix("\n").split("\n")
            size += len(chunk)
            if len(lines) >= limits.HEADER_LINES or size > 4 * limits.LINE_BYTES:
                break
    return lines[: limits.HEADER_LINES]


def _head_rows(lines: list[str], separator: str) -> list[list[str]]:
    """A row for each line. A record of several lines is followed by empty rows."""
    rows: list[list[str]] = []
    for index, cells in _records(lines, separator, None):
        rows += [[""]] * (index - len(rows))
        rows.append([cell.strip() for cell in cells or lines[index].split(separator)] or [""])
    return rows


def _split(line: str, separator: str) -> list[str] | None:
    """A record's cells, or None if a quote is left open."""
    if separator not in SEPARATORS:
        return [cell.strip('"') for cell in re.findall(separator, re.sub(r"^#\s+", "#", line))]
    if '"' not in line:
        return line.split(separator)
    try:
        cells = next(csv.reader([line + "\n"], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return None
    return None if cells[-1].endswith("\n") else cells


def _records(
    lines: list[str], separator: str, width: int | None
) -> Iterator[tuple[int, list[str] | None]]:
    """Each record's first line and cells. A stray quote spoils only its own line."""
    index = 0
    while index < len(lines):
        cells, used = _split(lines[index], separator), 1
        if cells is None:
            cells, used = _continued(lines[index : index + CELL_LINES], separator, width)
        yield index, cells
        index += used


def _continued(lines: list[str], separator: str, width: int | None) -> tuple[list[str] | None, int]:
    """The cells of a record whose quoted cell spans lines, and how many lines it takes."""
    marks = width - 1 if width else max(line.count(separator) for line in lines)
    closing = (used for used, line in enumerate(lines[1:], 2) if line.count('"') % 2)
    used = next(closing, 1)
    if sum(line.count(separator) >= marks for line in lines[:used]) > 1:
        return None, 1  # these are rows of their own
    cells = _split("\n".join(lines[:used]), separator)
    return (cells, used) if cells and width in (None, len(cells)) else (None, 1)


@dataclass(frozen=True)
class _Splitter:
    separator: str
    width: int
    ragged: bool

    def blocks(self, pieces: Iterator[bytes], header: Header) -> Iterator[Block]:
        line = 1
        for chunk in pieces:
            is_ended = chunk.endswith(b"\n")
            chunk += b"" if is_ended else b"\n"
            if line < header.data_line:
                *above, chunk = chunk.split(b"\n", header.data_line - line)
                line += len(above)
            count = int(np.count_nonzero(np.frombuffer(chunk, np.uint8) == ord("\n")))
            regular = self._regular(chunk, line, count)
            for block in [regular] if regular else self._line_by_line(chunk, line):
                block = replace(block, source=chunk, first_line=line)
                is_open = not is_ended and block.lines[-1] == line + count - 1
                yield self._judged(block, header) if is_open else block
            line += count

    def _judged(self, block: Block, header: Header) -> Block:
        """The file's last block, whose last line has no line break."""
        text = block.source[block.source.rfind(b"\n", 0, -1) + 1 : -1].decode()
        cells = _split(text, self.separator)
        fields = len(cells or text.rpartition('"')[0].split(self.separator))
        is_closed = text.endswith('"') and text.count('"') % 2 == 0
        judged = last_line.judged(block, fields, is_closed)
        # A comment or a total is known by its cells, so it keeps them all.
        is_data = not is_not_data(header, block.row(len(block) - 1))
        return judged if is_data else replace(judged, cells=block.cells)

    def _regular(self, chunk: bytes, line: int, count: int) -> Block | None:
        """Parse with Arrow, which is fast. None unless each line of the chunk is one whole row."""
        if self.separator not in SEPARATORS or count * self.width > len(chunk):
            return None
        if b'"' in chunk and (f'{self.separator} "'.encode() in chunk or chunk.count(b'"') % 2):
            return None
        names = [str(index) for index in range(self.width)]
        try:
            table = pyarrow.csv.read_csv(
                pa.BufferReader(chunk),
                pyarrow.csv.ReadOptions(
                    column_names=names, use_threads=False, block_size=len(chunk) + 1
                ),
                pyarrow.csv.ParseOptions(delimiter=self.separator, ignore_empty_lines=False),
                pyarrow.csv.ConvertOptions(
                    column_types=dict.fromkeys(names, pa.string()), check_utf8=False
                ),
            )
        except pa.ArrowInvalid:
            return None
        if len(table) != count:
            return None
        cells = [tidy(column.combine_chunks()) for column in table.columns]
        filled = np.ones(count, bool)
        if all(column.null_count for column in cells):
            filled = np.any([c.is_valid().to_numpy(zero_copy_only=False) for c in cells], axis=0)
        block = Block(cells, np.arange(line, line + count))
        return block if filled.all() else block.take(np.flatnonzero(filled))

    def _line_by_line(self, chunk: bytes, first_line: int) -> Iterator[Block]:
        lines = chunk.decode().split("\n")[:-1]
        rows: list[list[str]] = []
        numbers: list[int] = []
        faults: dict[int, LineProblem] = {}
        for index, cells in _records(lines, self.separator, self.width):
            if cells is not None and not "".join(cells).strip():
                continue
            # Short lines are padded, so a chunk can hold far more cells than bytes.
            if len(rows) * self.width > len(chunk) + BLOCK_CELLS:
                yield replace(text_block(rows, numbers), faults=faults)
                rows, numbers, faults = [], [], {}
            if cells is None or len(cells) != self.width:
                cells, fault = self._fitted(cells, lines[index])
                if fault:
                    faults[first_line + index] = fault
            rows.append(cells)
            numbers.append(first_line + index)
        if rows:
            yield replace(text_block(rows, numbers), faults=faults)

    def _fitted(self, cells: list[str] | None, line: str) -> tuple[list[str], LineProblem | None]:
        """The cells cut or padded to the header's width, and what was wrong with the line."""
        fault = None
        if cells is None:
            cells = line.partition('"')[0].split(self.separator)
            fault = LineProblem(ProblemKind.OPEN_QUOTE, "a quote is not closed")
        elif "".join(cells[self.width :]).strip() or (len(cells) < self.width and not self.ragged):
            text = f"{len(cells)} fields where the header has {self.width}"
            fault = LineProblem(ProblemKind.FIELD_COUNT, text)
            if 1 < len(cells) < self.width:
                cells = cells[:-1]  # it may have been cut short
        return cells[: self.width] + [""] * (self.width - len(cells)), fault
