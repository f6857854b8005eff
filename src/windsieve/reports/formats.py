"""Numbers and times as the pages print them. What is unknown is a dash, never a zero."""

from datetime import date, datetime

import pandas as pd

from windsieve.wording import counted

UNKNOWN = "–"

#: Not `%b`, which follows the machine's locale.
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def number(value: float | None, decimals: int = 0) -> str:
    if value is None or pd.isna(value):
        return UNKNOWN
    return f"{value:z,.{decimals}f}".replace("-", "−")


def mwh(energy_kwh: float | None, decimals: int = 1) -> str:
    """Megawatt-hours, without the unit. A small loss does not round to nothing."""
    if energy_kwh is None:
        return UNKNOWN
    least = 10.0**-decimals
    if 0 < energy_kwh / 1000 < least / 2:
        return f"<{least:.{decimals}f}"
    return number(energy_kwh / 1000, decimals)


def percent(share: float | None) -> str:
    """Only all is 100%, and only none is 0%."""
    if share is None or pd.isna(share):
        return UNKNOWN
    if 0 < share < 0.0005:
        return "<0.1%"
    if 0.9995 <= share < 1 - 1e-9:
        return ">99.9%"
    return f"{number(100 * share, 1)}%"


def rows(count: int) -> str:
    return counted(count, "row")


def score(value: float) -> str:
    """E_rmse, which one impossible reading can make any size."""
    return ">99" if value > 99 else number(value, 3)


def duration(hours: float) -> str:
    return f"{number(hours * 60)} min" if hours < 1 else f"{number(hours, 1)} h"


def month(value: date) -> str:
    return f"{_MONTHS[value.month - 1]} {value.year}"


def day(value: date | None) -> str:
    return f"{value.day} {month(value)}" if value else UNKNOWN


def minute(value: datetime) -> str:
    return f"{value:%Y-%m-%d %H:%M}"


def rank(value: float | None) -> str:
    """The full value, for a table to sort by. Empty when unknown."""
    return "" if value is None or pd.isna(value) else f"{value:.12g}"


FILTERS = {
    format_.__name__: format_
    for format_ in (number, mwh, percent, rows, score, duration, month, day, minute, rank)
}
