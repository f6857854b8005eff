"""One date or one clock reading, as text. No locale is consulted."""

import math
import re
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from windsieve.readers.columns.names import plain

#: The ways to read a date. The last undoes a spreadsheet that swapped day and month wherever the
#: day was 12 or less, and left the other dates as text.
ORDERS = ("day first", "month first", "year first", "day and month swapped by a spreadsheet")
#: The offset of a time whose zone is named by letters that several zones share, such as CST.
UNCLEAR_OFFSET = math.inf

_MONTHS = (
    "jan january januar janner janv janvier ene enero",
    "feb february februar fev fevr fevrier febrero",
    "mar march marz maerz mrz mars marzo",
    "apr april avr avril abr abril",
    "may mai mayo",
    "jun june juni juin junio",
    "jul july juli juil juillet julio",
    "aug august aout ago agosto",
    "sep sept september septembre septiembre",
    "oct october okt oktober octobre octubre",
    "nov november novembre noviembre",
    "dec december dez dezember decembre dic diciembre",
)
MONTHS = {name: number for number, names in enumerate(_MONTHS, 1) for name in names.split()}
_FILLER = re.compile(
    r"t|st|nd|rd|th|de|of|at|um|uhr|[年月日]|(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?"
)
_ZONE_HOURS = {
    **dict.fromkeys(["z", "utc", "gmt", "wet"], 0),
    **dict.fromkeys(["cet", "mez", "bst", "west"], 1),
    **dict.fromkeys(["cest", "mesz", "eet"], 2),
    "eest": 3,
    "jst": 9,
    "kst": 9,
    "aest": 10,
    "aedt": 11,
    "edt": -4,
    "est": -5,
    "cdt": -5,
    "mdt": -6,
    "mst": -7,
    "pdt": -7,
    "pst": -8,
}
_HALF = r"[ap]\.? ?m\b\.?|上午|下午"
_ZONE = r"(?:utc|gmt)? ?[+\-−]\d\d?(?::?\d\d)?(?!\d)|z\b|utc|[a-z]{2,3}[tz]\b"
_CLOCK = re.compile(
    r"(?P<before>上午|下午)? ?(?<!\d)(?P<h>\d\d?):(?P<m>\d\d?)"
    r"(?::(?P<s>\d\d?)(?:[.,:](?P<f>\d+))?)?(?!\d)"
    rf" ?(?P<half>{_HALF})? ?(?P<zone>{_ZONE})?(?: ?uhr|\[[\w/]+\]| utc)?"
)
#: A date followed by a time of day without colons: 00.10, 00/10/00, 00h10, 0010, 0时10分.
_BARE_CLOCK = re.compile(
    r"(\d{8}|\d+[-/._ 年][^\W_]+[-/._ 月]\d+日?)[t _\-/.,日]+"
    r"(\d\d?)(?:[.h\-_/ 时点]?(\d\d?)(?:[.m\-_/ 分]?(\d\d?)(?:[.,]0+)?)?)?"
    rf"[分秒时hms]? ?((?:{_HALF})? ?(?:{_ZONE})?)"
)
#: The same, in a column of its own. With one dot it would be a number.
_MARKED_CLOCK = re.compile(r"(\d\d?)(?:[h/_\-时]|\.(?=\d\d\.))(\d\d)(?:[m/_\-.分](\d\d))?[ms分秒]?")
_NO_DATE = (math.nan,) * len(ORDERS)
_DAY_OF_1970 = date(1970, 1, 1).toordinal()


class TimeOfDay(NamedTuple):
    seconds: float
    """Since midnight; NaN if the text is no clock reading."""
    offset_s: float
    """East of UTC; NaN if none is written."""


@lru_cache(maxsize=8192)
def parse_date(text: str) -> tuple[float, ...]:
    """Days since 1970 in each of the `ORDERS`, NaN where that gives no date."""
    words = re.findall(r"[0-9]+|[^\W\d_]+", plain(text[:60]))
    words = [word for word in words if not _FILLER.fullmatch(word)]
    if len(words) == 1 and len(words[0]) == 8:
        words = [words[0][:4], words[0][4:6], words[0][6:]]
    numbers = [word for word in words if word.isascii() and word.isdigit()]
    months = [MONTHS[word] for word in words if word in MONTHS]
    if len(words) != 3 or len(numbers) + len(months) != 3 or len(months) > 1:
        return _NO_DATE
    if months:
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        return (_days(year, months[0], day),) * len(ORDERS)
    a, b, c = numbers
    if len(a) == 4:
        return (*(_days(a, b, c),) * 3, _days(a, c, b))
    day_first, month_first = _days(c, b, a), _days(c, a, b)
    left_as_text = day_first if int(a) > 12 else month_first if int(b) > 12 else math.nan
    return day_first, month_first, _days(a, b, c), left_as_text


def _days(year: str, month: str | int, day: str) -> float:
    if len(year) not in (2, 4) or len(day) > 2:
        return math.nan
    number = int(year)
    if len(year) == 2:
        number += 1900 if number >= 70 else 2000
    try:
        return date(number, int(month), int(day)).toordinal() - _DAY_OF_1970
    except (ValueError, OverflowError):
        return math.nan


def parse_clock(text: str) -> TimeOfDay:
    """A time of day on the 24-hour or the 12-hour clock. 24:00 is the day's end."""
    text = " ".join(plain(text).split())
    if marked := _MARKED_CLOCK.fullmatch(text):
        text = ":".join(marked.groups("0"))
    found = _CLOCK.fullmatch(text)
    if not found:
        return TimeOfDay(math.nan, math.nan)
    hour, minute, second = (int(found[part] or 0) for part in "hms")
    half = found["before"] or found["half"]
    if half and hour <= 12:
        hour = hour % 12 + 12 * half.startswith(("p", "下"))
    seconds = hour * 3600 + minute * 60 + second + float(f"0.{found['f'] or 0}")
    offset = parse_offset(found["zone"]) if found["zone"] else math.nan
    if minute > 59 or second > 60 or seconds > 86_400 or offset is None:
        return TimeOfDay(math.nan, math.nan)
    return TimeOfDay(seconds, offset)


def parse_offset(text: str) -> float | None:
    """Seconds east of UTC for `+01:00`, `UTC-5` or `CET`; None if no zone lies there."""
    found = re.search(r"([+\-−]) ?(\d\d?):?(\d\d)?$", text)
    if not found:
        return _ZONE_HOURS.get(text, UNCLEAR_OFFSET) * 3600
    hours, minutes = int(found[2]), int(found[3] or 0)
    if hours > 14 or minutes not in (0, 15, 30, 45):
        return None
    return (hours * 3600 + minutes * 60) * (1 if found[1] == "+" else -1)


def split_stamp(text: str) -> tuple[str, str]:
    """The date and the clock reading in a text, wherever each stands."""
    text = " ".join(plain(text[:100]).split())
    if bare := _BARE_CLOCK.fullmatch(text):
        return bare[1], f"{bare[2]}:{bare[3] or 0}:{bare[4] or 0} {bare[5]}"
    if found := _CLOCK.search(text):
        return f"{text[: found.start()]} {text[found.end() :]}", found[0]
    return text, "0:00"
