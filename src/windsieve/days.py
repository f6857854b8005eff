"""Spans of time, and the calendar days that users name them by."""

from calendar import monthrange
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple, Self
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from windsieve.errors import InputError

HOUR_S, DAY_S = 3600, 86400
#: Excel counts time in days, and this is its number for 1 January 1970.
EXCEL_DAY_OF_1970 = 25_569
_EARLIEST_S, _LATEST_S = -(2**35), 2**37  # before and after any reading


class Span(NamedTuple):
    """From `start` up to, but without, `end`: whole seconds since 1970, UTC."""

    start: int = _EARLIEST_S
    end: int = _LATEST_S

    @classmethod
    def of_dates(cls, first: date | None, last: date | None, zone: str) -> Self:
        """The inclusive days `first` to `last` in `zone`. None leaves that side open."""
        if first and last and first > last:
            raise InputError(f"the start, {first}, is after the end, {last}")
        return cls(
            _midnight(first, zone) if first else _EARLIEST_S,
            _midnight(last + timedelta(days=1), zone) if last and last < date.max else _LATEST_S,
        )

    @classmethod
    def of_month(cls, day: date, zone: str) -> Self:
        """The month that has `day`."""
        last = monthrange(day.year, day.month)[1]
        return cls.of_dates(day.replace(day=1), day.replace(day=last), zone)

    @classmethod
    def of_days(cls, first: int, last: int) -> Self:
        """The inclusive UTC days, counted from 1970."""
        return cls(first * DAY_S, (last + 1) * DAY_S)

    def widened(self, seconds: int) -> "Span":
        return Span(self.start - seconds, self.end + seconds)

    def within(self, other: "Span") -> "Span":
        return Span(max(self.start, other.start), min(self.end, other.end))

    def overlaps(self, other: "Span") -> bool:
        return max(self.start, other.start) < min(self.end, other.end)

    def holds(self, times: "pd.Series[pd.Timestamp]") -> NDArray[np.bool_]:
        seconds = epoch_seconds(times)
        return (seconds >= self.start) & (seconds < self.end)

    def days(self) -> range:
        """The UTC days that it touches."""
        return range(self.start // DAY_S, (self.end - 1) // DAY_S + 1)


ALWAYS = Span()


def hull(spans: Iterable[Span]) -> Span:
    """The shortest span that holds all of `spans`; an empty one if there are none."""
    spans = list(spans)
    starts, ends = [span.start for span in spans], [span.end for span in spans]
    return Span(min(starts, default=0), max(ends, default=0))


def epoch_seconds(times: "pd.Series[pd.Timestamp]") -> NDArray[np.int64]:
    """Whole seconds since 1970."""
    return times.to_numpy("datetime64[us]").view(np.int64) // 1_000_000


def with_days(rows: pd.DataFrame, zone: str) -> pd.DataFrame:
    """Add the day that each row is accounted to, so that no query depends on a client's zone."""
    local = rows["timestamp"].dt.tz_convert(zone).dt.tz_localize(None)
    return rows.assign(day=local.dt.floor("D"), report_timezone=zone)


def moment(seconds: int) -> datetime:
    """The inverse of `epoch_seconds`, for one value."""
    return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=seconds)


def year_of(day: int) -> int:
    """The year of a UTC day counted from 1970."""
    return moment(day * DAY_S).year


def _midnight(day: date, zone: str) -> int:
    return int(datetime.combine(day, time(), ZoneInfo(zone)).timestamp())
