"""From a wall clock to UTC, through both of the year's clock changes."""

import re
from collections import Counter, defaultdict
from datetime import tzinfo
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from windsieve.arrays import Floats, Mask
from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.readers.cells import Ints
from windsieve.readers.columns.header import Header
from windsieve.readers.time.stamps import DAY, HOUR, SECOND
from windsieve.readers.time.stated import offset_among, zone_of, zone_text

_ZONE_COLUMN = re.compile(r"(utc|gmt|tz|time ?zone)[ _]?offset.*|time[ _]?zone|tz|zeitzone", re.I)
#: Clocks change on Sunday nights in these months, before this hour.
_CHANGE_MONTHS = (3, 4, 9, 10, 11)
_CHANGE_HOURS = 5


def choose_zone(
    header: Header, label: str, options: ReadOptions
) -> tuple[tzinfo | None, list[str]]:
    """The zone of times without an offset: the one that the file states, else the option's."""
    given = ZoneInfo(options.timezone) if options.timezone else None
    if options.ignore_offsets:
        return given, []
    text, letters = zone_text(header.notes, label)
    text = text or (None if given else letters)
    if text is None:
        unused = [] if given else filter(_ZONE_COLUMN.fullmatch, header.names)
        return given, [f'"{name}" was not applied to the times; see --timezone' for name in unused]
    stated = zone_of(text)
    if stated and given and str(stated) != str(given):
        return stated, [
            f"the file says that its times are in {stated}, so {given} was not used; "
            "if the file is wrong, give --ignore-offsets"
        ]
    if stated or given:
        return stated or given, []
    if fixed := offset_among(text):
        return fixed, [
            f'its time zone, "{text[:60]}", was read as {fixed} all year; '
            "if the clock keeps summer time, give --timezone"
        ]
    raise InputError(f'its time zone, "{text[:60]}", is not clear. Give --timezone.')


def check_zone_letters(zone: tzinfo | None, offset_s: Floats) -> None:
    """Refuse times that end in letters such as CST, unless a zone says which is meant."""
    if zone is None and np.isinf(offset_s).any():
        raise InputError(
            "its times name their zone by letters that are not clear. Give --timezone."
        )


def utc_candidates(local: Floats, zone: tzinfo) -> tuple[Floats, Floats]:
    """The earlier and the later UTC time that each can mean. NaN if the clock skipped it."""
    index = as_utc(local).tz_localize(None)
    one, other = (
        as_floats(index.tz_localize(zone, np.full(len(index), summer), "NaT").tz_convert(None))
        for summer in (True, False)
    )
    return np.minimum(one, other), np.maximum(one, other)


def as_utc(times: Floats) -> pd.DatetimeIndex:
    micros = np.where(np.isnan(times), np.iinfo(np.int64).min, times).astype(np.int64)
    return pd.DatetimeIndex(micros, dtype="datetime64[us, UTC]", copy=False)


def as_floats(times: "pd.DatetimeIndex | pd.Series[pd.Timestamp]") -> Floats:
    values = times.to_numpy("M8[us]")
    return np.where(np.isnat(values), np.nan, values.view(np.int64))


class WallClock:
    """Converts a table's local times, block after block, and tells autumn's two passes apart."""

    def __init__(self, zone: tzinfo, newest_first: bool, stamped_at_end: bool) -> None:
        self._zone, self._newest_first, self._at_end = zone, newest_first, stamped_at_end
        self._seen: dict[tuple[str, float], list[float]] = defaultdict(list)

    def to_utc(self, local: Floats, codes: Ints, turbines: list[str]) -> Floats:
        times, later = utc_candidates(local, self._zone)
        if self._at_end:  # a period may end at the very moment that the clock jumps
            skipped = np.isnan(times)
            times[skipped] = utc_candidates(local[skipped] - SECOND, self._zone)[0] + SECOND
        nights = defaultdict(list)
        for row in np.flatnonzero(later > times):
            nights[turbines[codes[row]], local[row] // DAY].append(row)
        for night, rows in nights.items():
            seen = self._seen[night]
            seen += (-local[rows] if self._newest_first else local[rows]).tolist()
            second = _second_pass(seen)[-len(rows) :] != self._newest_first
            times[rows] = np.where(second, later[rows], times[rows])
        return times


def _second_pass(times: list[float]) -> Mask:
    """Which readings of a repeated hour, in the file's order, belong to its second pass."""
    steps = np.diff(times)
    back = np.flatnonzero(steps < 0)
    if len(back) == 1:
        return np.arange(len(times)) > int(back[0])
    # The rows were sorted or shuffled, so take the later of two equal times as the second pass.
    counts: Counter[float] = Counter()
    second = []
    for time in times:
        second.append(counts[time] > 0)
        counts[time] += 1
    return np.array(second)


def clock_change(local: Floats, codes: Ints) -> str | None:
    """A day on which times skip or repeat just one hour, as a wall clock does."""
    days = np.floor(local / DAY)
    rows = np.flatnonzero(local - days * DAY < _CHANGE_HOURS * HOUR)
    rows = rows[days[rows].astype(np.int64) % 7 == 3]  # 1970 began on a Thursday
    for day in np.unique(days[rows]):
        sunday = np.datetime64(int(day), "D")
        if sunday.item().month not in _CHANGE_MONTHS:
            continue
        night = rows[days[rows] == day]
        times = local[night[codes[night] == codes[night[0]]]]
        if len(set(np.diff(times).tolist())) < 2:
            continue
        times, counts = np.unique(times, return_counts=True)
        if len(times) < 4:
            continue
        steps = np.diff(times)
        step = np.median(steps)
        gaps = np.flatnonzero(steps > 1.5 * step)
        if len(gaps) == 1 and steps[gaps[0]] == HOUR + step and times[gaps[0] + 1] % HOUR <= step:
            return f"an hour is skipped on {sunday}"
        twice = times[counts > 1]
        if len(twice) * step == HOUR and twice[-1] - twice[0] < HOUR:
            return f"an hour is repeated on {sunday}"
    return None
