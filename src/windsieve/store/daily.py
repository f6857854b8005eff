"""The tables that are replaced a day at a time: `screened` and `cleaned`.

Each day's fingerprint is kept in the footer of the file that holds its rows, so one rename
replaces both. Days are UTC days, counted from 1970.
"""

import json
from collections import defaultdict, deque
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from functools import lru_cache, partial
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa

from windsieve import engine
from windsieve.days import ALWAYS, Span, year_of
from windsieve.schema.reasons import CORRECTION_TYPE, REASON_TYPE, STAGE_TYPE
from windsieve.store import parquet
from windsieve.store.partitions import Partitions
from windsieve.store.workspace import Workspace

_CODES = {"reason": REASON_TYPE, "stage": STAGE_TYPE, "correction": CORRECTION_TYPE}
_Fingerprint = TypeVar("_Fingerprint")


class ScreenedDay(NamedTuple):
    """The fingerprint of a screened day."""

    inputs: str
    """A digest of all that its rows were made from."""
    rows: str
    """A digest of the rows' values."""
    reference_id: str
    has_readings: bool


class PublishedDay(NamedTuple):
    """The fingerprint of a published day: two digests of what its rows were made from."""

    own: str
    neighbours: str = ""
    """Empty for a turbine without neighbours."""


class DailyTable(Generic[_Fingerprint]):
    """One turbine's rows, in order of time. Whoever writes holds the turbine's lock."""

    def __init__(self, partitions: Partitions, fingerprint: Callable[..., _Fingerprint]) -> None:
        self._partitions, self._fingerprint = partitions, fingerprint

    def fingerprints(self) -> dict[int, _Fingerprint]:
        """That of each day that is held."""
        parse = partial(_days_in, self._fingerprint)
        days: dict[int, _Fingerprint] = {}
        for year in self._partitions.years():
            days |= self._partitions.parsed_footer(year, parse)
        return days

    def load(self, span: Span, columns: Collection[str] | None = None) -> pd.DataFrame:
        """The rows in `span`: their time and these columns, or all. Codes are categories."""
        names = {"timestamp", *(columns or self._partitions.schema.names)}
        rows = engine.to_frame(_between(self._partitions.read(span, names), span))
        codes = {name: kind for name, kind in _CODES.items() if name in rows}
        return rows.assign(
            **{name: rows[name].cat.set_categories(kind.categories) for name, kind in codes.items()}
        )

    def replace(self, rows: pa.Table, days: Mapping[int, _Fingerprint | None]) -> None:
        """Replace `days` with their `rows`, a year at a time. A day with no fingerprint goes."""
        by_year = defaultdict(list)
        for day in days:
            by_year[year_of(day)].append(day)
        for year, replaced in by_year.items():
            held = self._partitions.footer(year).get("days", {})
            kept = {day: mark for day, mark in held.items() if int(day) not in days}
            footer = {"days": kept | {str(day): days[day] for day in replaced if days[day]}}
            fresh = _between(rows, Span.of_days(min(replaced), max(replaced)))
            if not footer["days"]:
                self._partitions.remove(year)
            elif not kept:
                self._partitions.write(year, fresh, footer)
            else:
                fresh = parquet.with_dictionaries(fresh, self._partitions.schema)
                parts = _spliced(self._partitions.parts(year), fresh, replaced)
                self._partitions.write_parts(year, parts, footer.copy)

    def remove(self, days: Collection[int]) -> None:
        """Take these days out."""
        self.replace(self._partitions.schema.empty_table(), dict.fromkeys(days))


def screened_table(workspace: Workspace, turbine_id: str) -> DailyTable[ScreenedDay]:
    """The turbine's rows with the flags that it gets alone. It is a cache."""
    return DailyTable(Partitions(workspace, "screened", turbine_id), ScreenedDay)


def cleaned_table(workspace: Workspace, turbine_id: str) -> DailyTable[PublishedDay]:
    """The turbine's published rows."""
    return DailyTable(Partitions(workspace, "cleaned", turbine_id), PublishedDay)


@lru_cache(maxsize=128)  # a run asks for its own years many times, and for each neighbour's
def _days_in(fingerprint: Callable[..., Any], footer: bytes) -> dict[int, Any]:
    days = json.loads(footer).get("days", {})
    return {int(day): fingerprint(*parts) for day, parts in days.items()}


def _spliced(
    held: Iterable[pa.Table], fresh: pa.Table, days: Collection[int]
) -> Iterator[pa.Table]:
    """The `held` parts, with the rows of these days from `fresh`. No row is copied."""
    ordered = np.array(sorted(days))
    runs = np.split(ordered, np.flatnonzero(np.diff(ordered) > 1) + 1)
    spans = deque(Span.of_days(int(run[0]), int(run[-1])) for run in runs)
    kept_from = ALWAYS.start
    for part in held:
        while spans and len(_between(part, Span(start=spans[0].start))):
            span = spans.popleft()
            yield _between(part, Span(kept_from, span.start))
            yield _between(fresh, span)
            kept_from = span.end
        yield _between(part, Span(start=kept_from))
    yield from (_between(fresh, span) for span in spans)


def _between(rows: pa.Table, span: Span) -> pa.Table:
    times = rows["timestamp"].to_numpy()
    start, end = np.searchsorted(times, np.array(span, "datetime64[s]").astype(times.dtype))
    return rows.slice(start, max(end - start, 0))
