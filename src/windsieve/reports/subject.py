"""What a turbine's page is made from, whether the rows are in memory or in a workspace."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple, Self

import pandas as pd

from windsieve import engine
from windsieve.cleaning.reference import Reference
from windsieve.days import Span
from windsieve.reports.findings import Found


class Period(NamedTuple):
    """The inclusive days that a report was asked for. An open side follows the data."""

    zone: str
    first: date | None = None
    last: date | None = None

    @classmethod
    def of(cls, zone: str, first: date | None, last: date | None) -> Self:
        """Refuses a start that is after the end."""
        Span.of_dates(first, last, zone)
        return cls(zone, first, last)

    @property
    def span(self) -> Span:
        return Span.of_dates(self.first, self.last, self.zone)


class Expectation(NamedTuple):
    """The result of one data-quality check."""

    suite: str
    expectation: str
    success: bool
    unexpected_rows: int | None
    checked: Span | None
    """The rows that it looked at."""
    failed: Span | None = None
    """From the first row at fault to the last, if that is known."""


@dataclass(frozen=True)
class Subject:
    """One turbine, over one period."""

    turbine_id: str
    period: Period
    cleaned: engine.Relation | None
    """Its rows in the period, with `day` and `report_timezone`. None if there is a `problem`."""
    history: engine.Relation | None = None
    """All of its rows, if the period leaves some out. An event's cause may lie in those."""
    reference: Reference | None = None
    reference_name: str | None = None
    """The version and identity under which a workspace keeps the reference."""
    window: Span | None = None
    """What the reference was fitted on."""
    expectations: tuple[Expectation, ...] = ()
    logged: Span | None = None
    """What its status log covers, if it has one."""
    chart_days: int | None = None
    """The scatter has only this many of the latest days. All else covers the period."""
    problem: str | None = None
    """Why its rows could not be read."""
    neighbours: Sequence[str] = ()
    retired: date | None = None
    found: Found = field(default_factory=Found)


def expectations(results: pd.DataFrame) -> tuple[Expectation, ...]:
    """Rows of the `quality` table, or of a validation."""
    return tuple(
        Expectation(
            suite=row["suite"],
            expectation=row["expectation"],
            success=bool(row["success"]),
            unexpected_rows=None
            if pd.isna(row["unexpected_rows"])
            else int(row["unexpected_rows"]),
            checked=_span(row["first_timestamp"], row["last_timestamp"]),
            failed=_span(row.get("first_failed"), row.get("last_failed")),
        )
        for row in results.to_dict("records")
    )


def log_span(log: engine.Relation) -> Span | None:
    """From a status log's first entry to its last."""
    return _span(*engine.query("report_log", status_log=log).iloc[0])


def _span(first: Any, last: Any) -> Span | None:
    return None if pd.isna(first) else Span(int(first.timestamp()), int(last.timestamp()) + 1)
