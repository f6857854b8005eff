"""Finding the header among a sheet's or a text file's first rows."""

import re
from collections import Counter
from typing import NamedTuple

from windsieve.config.reading import ReadOptions
from windsieve.readers import limits
from windsieve.readers.columns.header import Header, as_note, check_width, unescaped
from windsieve.readers.columns.names import parse, penalty
from windsieve.readers.columns.numbers import MISSING
from windsieve.readers.errors import EmptyError, NotReadingsError

Rows = list[list[str]]

#: Units, statistics and rulers take up at most this many rows under the names.
_ROWS_UNDER = 3
#: The search stops once a good header has this many rows of data under it.
_ROWS_TO_SETTLE = 8
#: What a row scores as a header for naming each of these roles.
_ROLE_SCORES = {
    "wind_speed_ms": 2,
    "power_kw": 2,
    "start": 1,
    "end": 1,
    "message": 1,
    "turbine_id": 1,
}
#: How rows that sum up the others begin.
_SUMMARY = re.compile(
    r"(grand |sub)?(totals?|totale|totaux|sum|summe|gesamt\w*|somme|suma|average|avg|mean|mittel\w*"
    r"|durchschnitt|moyenne|promedio|media|min(imum)?|max(imum)?|count|std\w*)\b"
    r"|合计|总计|平均|最[大小]",
    re.I,
)
#: A number, a time of day (but not an offset such as +01:00), or a date.
_VALUE = re.compile(
    r"[-+−(]?[.,]?\d[\d\s.,:/'+\-TZeE]*\)?$|.*(?<![+\-−\d])\d\d?:\d\d|\d+[-/. 年]\w+[-/. 月]\d"
)


class Candidate(NamedTuple):
    """A row that may be the header. Of two candidates, the greater tuple is the likelier."""

    fits_data: bool
    """Whether rows of data of its width follow it."""
    score: int
    """How many of the sought columns it names, weighted by `_ROLE_SCORES`."""
    width: int
    position: int


def best_candidate(rows: Rows, options: ReadOptions) -> Candidate | None:
    """The row that names the most of what is sought, and has data of its width under it."""
    given = {options.time_col, options.wind_col, options.power_col, options.turbine_col}
    sought = {name.strip().casefold() for name in given if name}
    filled = [index for index, row in enumerate(rows) if any(row)]
    best, data_rows = None, 0
    for place, index in enumerate(filled):
        row = rows[index]
        if _is_data(row) and not sought.intersection(cell.casefold() for cell in row):
            data_rows += 1
            if best and best.fits_data and best.score > 2 and data_rows >= _ROWS_TO_SETTLE:
                break
        elif sum(map(bool, row)) > 1:
            under = [rows[i] for i in filled[place + 1 : place + 2 + 2 * _ROWS_UNDER]]
            fits = any(_is_data(r) and _width(r) <= len(row) + 1 <= len(r) + 1 for r in under)
            candidate = Candidate(fits, _score(row, sought), sum(map(bool, row)), index)
            # A later row wins only if it is strictly better.
            if not best or candidate[:3] > best[:3]:
                best, data_rows = candidate, 0
    return best


def read_header(rows: Rows, candidate: Candidate | None) -> Header:
    """The header at a candidate row, with the rows above and under it that belong to it."""
    if candidate is None:
        raise no_header(rows)
    at = candidate.position
    check_width(rows[at])
    end = _end_of_header(rows, at)
    names = [re.sub(r"^#+\s*(?=\D)|^#+$", "", rows[at][0]), *rows[at][1:]]
    names = _aligned([unescaped(" ".join(name.split())) for name in names], rows[end:])
    under = [
        _padded(row, len(names)) for row in rows[at + 1 : end] if re.search(r"\w", "".join(row))
    ]
    hints = [" ".join(filter(None, (row[index] for row in under))) for index in range(len(names))]
    above = _padded(rows[at - 1] if at else [], len(names))
    names, hints = _with_turbine_row(names, hints, above)
    labels = [f"{name} ({hint})" if hint else name for name, hint in zip(names, hints, strict=True)]
    notes = [as_note(row) for row in rows[:at] if any(row)]
    return Header(names, labels, notes, rows[:end], at + 1, end + 1)


def no_header(rows: Rows) -> NotReadingsError:
    if not any(map(any, rows)):
        return EmptyError("it is empty.")
    return NotReadingsError(
        f"no row of column names was found in its first {limits.HEADER_LINES} lines. "
        "It needs a header, such as timestamp,wind_speed,power."
    )


def may_not_be_data(header: Header, cell: str) -> bool:
    """A quick test of a row's first cell. Only rows that pass it need `is_not_data`."""
    repeated = any(cell == next(filter(None, row), None) for row in header.rows)
    return repeated or cell[0] in "#/-=_*+`" or bool(_SUMMARY.match(cell))


def is_not_data(header: Header, row: list[str]) -> bool:
    """Whether a row with no time is a comment, a ruler, a total or the header over again."""
    first = next(filter(None, row), "")
    marked = first.startswith(("#", "//")) and first.casefold() not in MISSING
    if marked and (first.startswith("# ") or not any(_VALUE.match(cell[:60]) for cell in row)):
        return True
    filled, text = [cell for cell in row if cell], "".join(row)
    ruler = re.fullmatch(r"[-=_*+` ]{3,}", text) and len(text) > 2 * len(filled)
    if ruler or _SUMMARY.match(first):
        return True
    return any(filled == [cell for cell in known if cell] for known in header.rows)


def _is_data(row: list[str]) -> bool:
    cells = [cell for cell in row[:50] if cell]
    values = [cell for cell in cells if _VALUE.match(cell[:60])]
    if row[0].startswith("#") and len(values) < 2:
        return False
    return 4 * len(values) > len(cells) or any(":" in cell for cell in values)


def _width(row: list[str]) -> int:
    return max((index + 1 for index, cell in enumerate(row) if cell), default=0)


def _score(row: list[str], sought: set[str]) -> int:
    names = [parse(cell) for cell in row]
    # A unit alone is no name.
    worded = [name for name in names if name.meanings - {"plain", "mean"}]
    return 2 * len(sought.intersection(cell.casefold() for cell in row)) + sum(
        weight
        for role, weight in _ROLE_SCORES.items()
        if any(penalty(name, role) is not None for name in worded)
    )


def _end_of_header(rows: Rows, at: int) -> int:
    """Where the rows under the names end. A bad first line of data is not one of them."""
    end, names = at + 1, rows[at]
    for index in range(at + 1, min(at + 1 + _ROWS_UNDER, len(rows))):
        row = rows[index]
        if not any(row) or (row[0].startswith("#") and len(row) < _width(names)):
            continue
        worded = [cell for cell in row if re.search(r"\w", cell)]
        if any(_VALUE.match(cell[:60]) or cell.casefold() in MISSING for cell in worded):
            break
        known = sum(len(name.unknown) < len(name.words) for name in map(parse, worded))
        names_turbines = _repeats(names) or "" in names[1 : _width(row)]
        if len(row) < _width(names) or not (names_turbines or 3 * known >= len(worded)):
            break
        end = index + 1
    return end


def _repeats(names: list[str]) -> int:
    return sum(map(bool, names)) - len(set(filter(None, names)))


def _aligned(names: list[str], data: Rows) -> list[str]:
    """The names, cut or padded to the number of cells that most rows of data have."""
    rows = [row for row in data if any(row)]
    if not rows:
        return names
    usual = Counter(map(len, rows)).most_common(1)[0][0]
    rows = [row for row in rows if len(row) == usual]
    if _width(names) <= usual < len(names):
        return names[:usual]
    if usual == len(names) + 1 and all(row[-1] for row in rows):
        counted = all(row[0].isdigit() for row in rows) and len({r[0] for r in rows}) == len(rows)
        if counted and len(rows) > 2 and int(rows[-1][0]) - int(rows[0][0]) == len(rows) - 1:
            return ["", *names]  # R gives its row numbers no name
    if usual > len(names) and not any(any(row[len(names) :]) for row in rows):
        return _padded(names, usual)
    return names


def _with_turbine_row(
    names: list[str], hints: list[str], above: list[str]
) -> tuple[list[str], list[str]]:
    """Make repeated or merged names distinct with the turbines in the row above or under."""
    several = sum(map(bool, above)) > 1
    if several:  # the time's name often stands in the upper row alone
        names = [
            upper if not name and penalty(parse(upper), "timestamp") is not None else name
            for name, upper in zip(names, above, strict=True)
        ]
    counts = Counter(filter(None, names))
    measured = [n for n in counts if counts[n] > 1 and penalty(parse(n), "power_kw") is not None]
    if several and measured:
        first = min(index for index, name in enumerate(names) if counts[name] > 1)
        parts = zip(_filled_rightwards(above)[first:], names[first:], strict=True)
        grouped = names[:first] + [f"{group} {name}".strip() for group, name in parts]
        if _repeats(grouped) < _repeats(names):
            return grouped, hints
    spans = any(hint and not name for name, hint in zip(names[1:], hints[1:], strict=True))
    if (_repeats(names) or spans) and any(hints):
        parts = zip(_filled_rightwards(names), hints, strict=True)
        return [f"{name} {hint}".strip() for name, hint in parts], [""] * len(names)
    return names, hints


def _filled_rightwards(cells: list[str]) -> list[str]:
    """A merged cell's text, in each column that it spans."""
    carried: list[str] = []
    for cell in cells:
        carried.append(cell or (carried[-1] if carried else ""))
    return carried


def _padded(row: list[str], width: int) -> list[str]:
    return row[:width] + [""] * (width - len(row))
