"""Each month's steps as a script beside the pages, since a page on disk can load no other file."""

import json
from collections.abc import Mapping
from pathlib import Path

from windsieve.days import Span
from windsieve.digest import digest
from windsieve.reports import series
from windsieve.reports.subject import Subject
from windsieve.store import atomic


def write_row_files(
    folder: Path, subject: Subject, days: Mapping[int, object], stamp: str, kept: Mapping[str, str]
) -> dict[str, str]:
    """Write the months whose published `days` are not as `kept`. Returns each month's stamp."""
    wanted: dict[str, Span] = {}
    if subject.cleaned is not None and subject.reference and days:
        whole = Span.of_days(min(days), max(days)).within(subject.period.span)
        wanted = series.months_of(whole) if whole.start < whole.end else {}
    stamps = {
        month: digest(stamp, [days.get(day) for day in span.days()])
        for month, span in wanted.items()
    }
    stale = [
        span
        for month, span in wanted.items()
        if kept.get(month) != stamps[month] or not (folder / f"{month}.js").exists()
    ]
    written = set()
    if subject.cleaned is not None and subject.reference:
        for month, rows in series.monthly_rows(
            subject.cleaned, subject.reference, stale, series.MONTH_POINTS
        ):
            _write(folder, month, rows)
            written.add(month)
    stamps = {m: one for m, one in stamps.items() if m in written or wanted[m] not in stale}
    _write(folder, series.LIST_OF_MONTHS, list(stamps))
    for path in folder.glob("*.js"):
        if path.stem not in (*stamps, series.LIST_OF_MONTHS):
            atomic.remove(path)
    return stamps


def _write(folder: Path, name: str, content: object) -> None:
    arguments = json.dumps([f"{folder.name}/{name}", content], separators=(",", ":"))
    atomic.write_text(folder / f"{name}.js", f"arrived(...{arguments});\n")
