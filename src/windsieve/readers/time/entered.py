"""The few days and times that a person enters in a file.

Unlike a column of readings they have no sequence to show the order of day and month, and none may
be passed over as a typing error.
"""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

from windsieve.days import DAY_S, Span, moment
from windsieve.readers.time.dates import ORDERS, parse_clock, parse_date, split_stamp

#: No locale puts the month first between dots.
_DOTTED = re.compile(r"(?<![\d.])\d\d?\. ?\d\d?\. ?\d\d")


class EnteredTimes:
    """Reads each of `texts`. A date such as 13/03/2024 settles the order for the others."""

    def __init__(self, texts: Iterable[str], zone: str) -> None:
        self._zone = zone
        possible = [set(_days_by_order(text)) for text in texts if not _iso(text)]
        self._orders = set(ORDERS).intersection(*filter(None, possible))

    def span(self, text: str) -> Span:
        """A whole day, or an instant. Raises `ValueError` with the cause."""
        time = _iso(text) or self._written(text)
        if not isinstance(time, datetime):
            return Span.of_dates(time, time, self._zone)
        seconds = int(time.replace(tzinfo=time.tzinfo or ZoneInfo(self._zone)).timestamp())
        return Span(seconds, seconds)

    def _written(self, text: str) -> date | datetime:
        clock_text = split_stamp(text)[1]
        seconds, offset_s = parse_clock(clock_text)
        if math.isnan(seconds) or math.isinf(offset_s) or not _days_by_order(text):
            raise ValueError(f"{text!r} is not like 2024-03-01 or 2024-03-01 06:00")
        midnight = moment(self._day(text) * DAY_S)
        if clock_text == "0:00" and ":" not in text:
            return midnight.date()
        zone = None if math.isnan(offset_s) else timezone(timedelta(seconds=offset_s))
        return (midnight + timedelta(seconds=seconds)).replace(tzinfo=zone)

    def _day(self, text: str) -> int:
        days = _days_by_order(text)
        days = {order: day for order, day in days.items() if order in self._orders} or days
        first, *others = sorted(set(days.values()))
        if others:
            meanings = " or ".join(f"{moment(day * DAY_S):%Y-%m-%d}" for day in (first, *others))
            raise ValueError(
                f"{text!r} can be read {' or '.join(days)}, and no other date in the file "
                f"settles it. Write it as {meanings}."
            )
        return first


def _iso(text: str) -> date | datetime | None:
    with suppress(ValueError):
        return datetime.fromisoformat(text) if ":" in text else date.fromisoformat(text)
    return None


def _days_by_order(text: str) -> dict[str, int]:
    """Days since 1970, for each order in which the text holds a date."""
    written = split_stamp(text)[0]
    days = dict(zip(ORDERS[:3], parse_date(written), strict=False))
    if _DOTTED.search(written):
        days = dict.fromkeys(days, days["day first"])
    return {order: int(day) for order, day in days.items() if not math.isnan(day)}
