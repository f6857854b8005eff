"""Reads `overrides.csv`."""

import csv
import io
import re
from datetime import date, datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from windsieve.config.overrides import COLUMNS, Override
from windsieve.days import Span
from windsieve.errors import InputError

#: Another override, inside a reason that runs over several lines.
_SWALLOWED = re.compile(r"\n.*[,;] *(good|bad) *[,;]", re.I)


def load_overrides(path: Path, zone: str) -> list[Override]:
    """The overrides in `path`, in order; none if there is no such file."""
    if not path.exists():
        return []
    try:
        text = path.read_text(encoding="utf-8-sig")
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8. Save it as 'CSV UTF-8'.") from None
    separator = ";" if "turbine_id;" in text else ","
    overrides = []
    # A quote in a comment must not swallow the lines after it.
    lines = csv.reader(io.StringIO(re.sub(r"(?m)^#([ \t].*)?$", "", text)), delimiter=separator)
    for line in lines:
        cells = [cell.strip() for cell in line]
        if not any(cells) or cells[0].startswith("# ") or cells[0] == COLUMNS[0]:
            continue
        try:
            overrides.append(_parse(cells, zone))
        except ValueError as error:
            raise InputError(f"{path}, line {lines.line_num}: {error}") from None
    return overrides


def _parse(cells: list[str], zone: str) -> Override:
    if len(cells) < len(COLUMNS) or not all(cells[: len(COLUMNS)]):
        raise ValueError(f"give all of {', '.join(COLUMNS)}")
    turbine_id, start, end, mark, *reason = cells
    if any(_SWALLOWED.search(text) for text in reason):
        raise ValueError("a quote in a reason above is not closed, and takes in this line")
    if mark.lower() not in ("good", "bad"):
        raise ValueError(f"the mark is {mark!r}; it must be good or bad")
    span = Span(_span_of(start, zone).start, _span_of(end, zone).end)
    if span.start >= span.end:
        raise ValueError(f"the end, {end}, is not after the start, {start}")
    return Override(turbine_id, span, mark.lower() == "good", ", ".join(filter(None, reason)))


def _span_of(text: str, zone: str) -> Span:
    """A whole day, or an instant."""
    try:
        if ":" not in text:
            day = date.fromisoformat(text)
            return Span.of_dates(day, day, zone)
        time = datetime.fromisoformat(text)
    except ValueError:
        raise ValueError(f"{text!r} is not like 2024-03-01 or 2024-03-01 06:00") from None
    seconds = int(time.replace(tzinfo=time.tzinfo or ZoneInfo(zone)).timestamp())
    return Span(seconds, seconds)
