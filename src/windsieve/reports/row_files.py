"""Each month's steps as a script beside the pages, since a page on disk can load no other file."""

import json
from collections.abc import Mapping
from pathlib import Path

from windsieve.days import Span
from windsieve.digest import digest
from windsieve.reports import series
from windsieve.reports.subject import Subject
from windsieve.store import atomic


def month_stamps(days: Mapping[int, object], span: Span, stamp: str) -> dict[str, str]:
    """For each UTC month of the published `days` in `span`, a digest of them and of `stamp`."""
    whole = Span.of_days(min(days), max(days)).within(span) if days else Span(0, 0)
    months = series.months_of(whole) if whole.start < whole.end else {}
    return {
        month: digest(stamp, [days.get(day) for day in own.days()]) for month, own in months.items()
    }


def write_row_files(
    folder: Path, subject: Subject, stamps: Mapping[str, str], kept: Mapping[str, str]
) -> dict[str, str]:
    """Write the months whose `stamps` are not as `kept`. Returns those of all that have rows."""
    held: set[str] = set()
    if subject.cleaned is not None and subject.reference:
        held = {m for m in stamps if kept.get(m) == stamps[m] and (folder / f"{m}.js").exists()}
        stale = [series.month_span(month) for month in stamps if month not in held]
        for month, rows in series.monthly_rows(
            subject.cleaned, subject.reference, stale, series.MONTH_POINTS
        ):
            _write(folder, month, rows)
            held.add(month)
    stamps = {month: stamp for month, stamp in stamps.items() if month in held}
    _write(folder, series.LIST_OF_MONTHS, list(stamps))
    for path in folder.glob("*.js"):
        if path.stem not in (*stamps, series.LIST_OF_MONTHS):
            atomic.remove(path)
    return stamps


def _write(folder: Path, name: str, content: object) -> None:
    arguments = json.dumps([f"{folder.name}/{name}", content], separators=(",", ":"))
    atomic.write_text(folder / f"{name}.js", f"arrived(...{arguments});\n")
