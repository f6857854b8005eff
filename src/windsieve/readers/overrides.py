"""Reads `overrides.csv`, as an editor or a spreadsheet saves it."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import get_args

from windsieve.config.overrides import COLUMNS, Mark, Override
from windsieve.days import Span
from windsieve.errors import InputError
from windsieve.readers.columns.header import unescaped
from windsieve.readers.errors import NotReadingsError, errors_named
from windsieve.readers.formats.decoding import small_text
from windsieve.readers.formats.delimited import SEPARATORS
from windsieve.readers.time.entered import EnteredTimes
from windsieve.schema.causes import CAUSES, cause_in

#: Each row's cells, by the number of its last line.
_Rows = dict[int, list[str]]

_MARKS: dict[str, Mark] = {mark: mark for mark in get_args(Mark)}
#: Another override, inside a reason that runs over several lines.
_SWALLOWED = re.compile(r"\n.*[,;\t] *(good|bad|cause) *[,;\t]", re.I)


def load_overrides(path: Path, zone: str) -> list[Override]:
    """The overrides in `path`, in order; none if there is no such file."""
    if not path.exists():
        return []
    with errors_named(path):
        content = path.read_bytes()
    return list(overrides_by_line(overrides_text(content, path), path, zone).values())


def overrides_text(content: bytes, path: Path) -> str:
    with errors_named(path):
        try:
            return small_text(content)
        except NotReadingsError:
            raise InputError("it is not text. Save it as 'CSV UTF-8'.") from None


def overrides_by_line(text: str, path: Path, zone: str) -> dict[int, Override]:
    """The overrides in the text of `path`, each under the number of its last line."""
    # A quote in a comment must not swallow the lines after it.
    text = re.sub(r'(?m)^(#([ \t].*)?|(?i:"?sep=.\W*?))$', "", text)
    entries = dict(_entries(_rows(text, path)))
    times = EnteredTimes([time for cells in entries.values() for time in cells[1:3]], zone)
    overrides = {}
    for line, cells in entries.items():
        with _on_line(path, line):
            overrides[line] = _parse(cells, times)
    return overrides


@contextmanager
def _on_line(path: Path, line: int) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise InputError(f"{path}, line {line}: {error}") from None


def _rows(text: str, path: Path) -> _Rows:
    """The rows that are not empty or comments."""
    try:
        rows = _split(text)
    except csv.Error:
        raise InputError(f"{path}: a quote is not closed, or it is no CSV file.") from None
    for line, cells in rows.items():
        # A spreadsheet that expects another separator keeps each old line in its first cell.
        if not any(cells[1:]):
            rows[line] = next(iter(_split(cells[0]).values()), [""])
    filled = {line: cells for line, cells in rows.items() if "".join(cells).strip(",;")}
    return {line: cells for line, cells in filled.items() if not _is_comment(cells)}


def _split(text: str) -> _Rows:
    """The rows, by the separator that sets the most marks apart."""
    tried: list[_Rows] = []
    for separator in SEPARATORS:
        reader = csv.reader(io.StringIO(text), delimiter=separator)
        tried.append(rows := {})
        for row in filter(None, reader):
            rows[reader.line_num] = [cell.strip() for cell in row]
    return max(
        tried,
        key=lambda rows: (sum(map(_has_mark, rows.values())), any(map(_header, rows.values()))),
    )


def _has_mark(cells: list[str]) -> bool:
    return len(cells) > 1 and any(cell.lower() in _MARKS for cell in cells)


def _has_digit(cells: list[str]) -> bool:
    return bool(re.search(r"\d", "".join(cells)))


def _is_comment(cells: list[str]) -> bool:
    """A turbine may be named #1, and a spreadsheet may have moved a comment to another column."""
    first, *others = filter(None, cells)
    is_entry = _has_mark(cells) or _has_digit(others)
    return first.startswith("# ") or (first.startswith("#") and not is_entry)


def _header(cells: list[str]) -> list[int]:
    """If this is a header, where it has the `COLUMNS`. Any others follow, as part of the reason."""
    names = [re.sub(r"[\W_]+", "", cell).casefold() for cell in cells]
    names = ["turbine_id" if name in ("turbine", "turbineid") else name for name in names]
    if not set(names).issuperset(COLUMNS[:-1]):
        in_own_words = cells[0] == COLUMNS[0] or (names[0] == COLUMNS[0] and not _has_digit(cells))
        return list(range(len(COLUMNS))) if in_own_words else []
    places = [names.index(name) for name in COLUMNS if name in names]
    # After the documented four, all cells are the reason, in the order that they are written.
    return places[:4] if places[:4] == [0, 1, 2, 3] else places


def _entries(rows: _Rows) -> Iterator[tuple[int, list[str]]]:
    """Each override's line, and its cells in the order of the `COLUMNS`."""
    first_header = next((line for line, cells in rows.items() if _header(cells)), 0)
    places = list(range(len(COLUMNS)))
    for line, cells in rows.items():
        is_title = line < first_header and sum(map(bool, cells)) < 3 and not _has_mark(cells)
        if header := _header(cells):
            places = header
        elif not is_title:
            yield line, _in_order(cells, places)


def _in_order(cells: list[str], places: list[int]) -> list[str]:
    padded = cells + [""] * (max(len(COLUMNS), max(places) + 1) - len(cells))
    ordered = [padded[place] for place in places]
    ordered += [cell for place, cell in enumerate(padded) if place not in places]
    # A line in the documented order is read so under any header.
    mark = COLUMNS.index("mark")
    documented = padded[mark].lower() in _MARKS and ordered[mark].lower() not in _MARKS
    return padded if documented else ordered


def _parse(cells: list[str], times: EnteredTimes) -> Override:
    turbine_id, start, end, mark, *reason = cells
    if not all((turbine_id, start, end, mark, any(reason))):
        raise ValueError(f"give all of {', '.join(COLUMNS)}")
    if any(_SWALLOWED.search(text) for text in reason):
        raise ValueError("a quote in a reason above is not closed, and takes in this line")
    if mark.lower() not in _MARKS:
        raise ValueError(f"the mark is {mark!r}; it must be good, bad or cause")
    words = ", ".join(filter(None, reason))
    if mark.lower() == "cause" and not cause_in(words):
        raise ValueError(
            f"after the mark cause, the reason must begin with one of {', '.join(CAUSES)}"
        )
    span = Span(times.span(start).start, times.span(end).end)
    if span.start >= span.end:
        raise ValueError(f"the end, {end}, is not after the start, {start}")
    return Override(unescaped(turbine_id), span, _MARKS[mark.lower()], words)
