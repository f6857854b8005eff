"""Workbooks for people to read: small sheets with headings and number formats."""

import math
import textwrap
from collections.abc import Iterable, Sequence
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import xlsxwriter

from windsieve.export.writers import EXCEL_CELL_CHARS, write_text_cell, writing

#: The least and the most characters that a column is wide. Longer text wraps.
_WIDTHS = (15, 80)
_LINE_POINTS = 15


class Cell(NamedTuple):
    value: object
    """Text, a number, a day or a time. Anything else, and NaN, leaves it empty."""
    number_format: str | None = None
    is_bold: bool = False


class Sheet(NamedTuple):
    title: str
    headings: Sequence[str]
    rows: Iterable[Sequence[Cell]]


def write_workbook(sheets: Iterable[Sheet], path: Path) -> None:
    with writing(path) as out, xlsxwriter.Workbook(out, {"in_memory": True}) as book:

        @cache
        def style(**properties: object) -> Any:
            return book.add_format({"valign": "top", "indent": 1, "text_wrap": True} | properties)

        for title, headings, rows in sheets:
            sheet, cells = book.add_worksheet(title), [list(map(Cell, headings)), *rows]
            widths = [_width(cells[1:], column) for column in range(len(headings))]
            for column, width in enumerate(widths):
                sheet.set_column(column, column, width)
            for number, row in enumerate(cells):
                heading = {} if number else {"bottom": 1}
                # Not every spreadsheet makes room for wrapped text by itself.
                sheet.set_row(number, _LINE_POINTS * max(map(_lines, row, widths), default=1))
                for column, (value, number_format, is_bold) in enumerate(row):
                    is_right = number_format and widths[column] < _WIDTHS[1]
                    own = style(
                        num_format=number_format or "General",
                        align="right" if is_right else "left",
                        bold=is_bold or not number,
                        **heading,
                    )
                    _write(sheet, number, column, value, own)
            sheet.freeze_panes(1, 1)
            sheet.set_landscape()
            sheet.fit_to_pages(1, 0)


def _width(rows: Sequence[Sequence[Cell]], column: int) -> int:
    values = [row[column].value for row in rows if column < len(row)]
    longest = max((len(str(one)) for one in values if isinstance(one, str | date)), default=0)
    return min(max(longest + 4, _WIDTHS[0]), _WIDTHS[1])


def _lines(cell: Cell, width: int) -> int:
    return len(textwrap.wrap(cell.value, width - 3) or [""]) if isinstance(cell.value, str) else 1


def _write(sheet: Any, row: int, column: int, value: object, style: Any) -> None:
    if isinstance(value, str) and value:
        write_text_cell(sheet, row, column, value[:EXCEL_CELL_CHARS], style)
    elif isinstance(value, date):
        sheet.write_datetime(row, column, value, style)
    elif isinstance(value, int | float) and math.isfinite(value):
        sheet.write_number(row, column, value, style)
