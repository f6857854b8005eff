"""From the times that a table writes to the UTC start of each row's period."""

import re
from collections import Counter
from collections.abc import Iterator
from datetime import UTC, timezone, tzinfo

import numpy as np

from windsieve.arrays import Floats, Mask
from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.readers.cells import Block, Ints
from windsieve.readers.columns.header import Header
from windsieve.readers.time.date_order import choose_order
from windsieve.readers.time.ranges import MOST_OFFSETS, zone_after
from windsieve.readers.time.stamps import DAY, HOUR, SECOND, Stamps
from windsieve.readers.time.stated import stated_edge
from windsieve.readers.time.time_columns import NOMINAL_DAY_ONE, TimeColumns
from windsieve.readers.time.zones import WallClock, check_zone_letters, choose_zone, clock_change
from windsieve.time_grid import Clock, fit_clock, periods

#: A few times this far from all others are stray. It is under a year, to catch a mistyped year.
STRAY_DAYS = 300
#: A cluster of more distinct times than this is judged later, by all of the turbine's days.
STRAY_TIMES = 36
#: A changing step is looked for on a grid of at most this many slots.
_MOST_SLOTS = 5_000_000
#: The step is found from this many of a turbine's first rows.
_STEP_ROWS = 1000
#: This many rows are checked for times that lack AM and PM or the time of day, or are ranges.
_CLOCK_ROWS = 5000
#: As in "Date (dd/mm/yyyy)" or "Datum [TT.MM.JJJJ]".
_ORDER_IN_NAME = re.compile(r"(?<![a-z/.-])(?:((?:dd|tt|jj)[/.-]mm)|mm[/.-]dd)[/.-][yja]{2}", re.I)


class TimeReader:
    """Reads a table's times, block after block."""

    def __init__(
        self, columns: TimeColumns, header: Header, sample: Block, options: ReadOptions
    ) -> None:
        self.columns, self._admit_far_times = columns, options.admit_far_times
        self.name = " + ".join(header.names[i] or "(unnamed)" for i in columns.parts.values())
        self._sample, self._stamps = sample, columns.read(sample)
        cells = sample.cells[columns.first]
        label = header.labels[columns.first]
        if options.day_first is None and (written := _ORDER_IN_NAME.search(label)):
            options = options.model_copy(update={"day_first": bool(written[1])})
        self._order, self.date_order, self.warnings = choose_order(self._stamps, options, cells)
        local = self._stamps.read(self._order)
        _check_offsets(self.name, self._stamps.offset_s)
        self._sample_times = local[np.isfinite(local)]

        label = " ".join(header.labels[index] for index in columns.parts.values())
        self._edge = options.stamped_at or stated_edge(header.notes, label) or "start"
        if columns.ranges is not None:
            self._edge, label = "start", f"{label} {zone_after(sample.cells[columns.ranges])}"
            if options.stamped_at == "end":
                self.warnings.append("its times are ranges, so --stamped-at end was not used")
        if self._edge == "middle":
            self.warnings.append("its times mark the middle of each period, and were moved back")
        self.stamped_at = "end" if self._edge == "end" else "start"
        self._period_s = options.period_minutes and round(options.period_minutes * 60)
        self._clocks: dict[str, Clock] = {}

        self._warned_of_clock_change = self._is_zone_stated = False
        self._zone: tzinfo | None = None
        self._local_times: WallClock | None = None
        self.zone = "offsets in the file"
        if self._stamps.kind == "epoch" and not options.ignore_offsets:
            self.zone = "UTC"
        elif (np.isfinite(local) & ~np.isfinite(self._stamps.offset_s)).any():
            self._set_zone(header, label, options)
        if columns.counts_days and not options.day_one:
            self.warnings.append(
                f"it has day numbers and no dates, so day 1 was set to {NOMINAL_DAY_ONE}; "
                "--day-one gives the true date"
            )

    def _set_zone(self, header: Header, label: str, options: ReadOptions) -> None:
        self._zone, warnings = choose_zone(header, label, options)
        self.warnings += warnings
        self._is_zone_stated = bool(self._zone) and str(self._zone) != options.timezone
        self.zone = str(self._zone) if self._zone else "no zone, so UTC"
        check_zone_letters(self._zone, self._stamps.offset_s)
        if self._zone is None and np.isfinite(self._stamps.offset_s).any():
            self.warnings.append("some times have no offset and were read as UTC; see --timezone")
        if self._zone not in (None, UTC):
            steps = np.diff(self._sample_times)
            newest_first = np.count_nonzero(steps < 0) > 2 * np.count_nonzero(steps > 0)
            self._local_times = WallClock(
                self._zone or UTC, bool(newest_first), self.stamped_at == "end"
            )

    def written(self, block: Block) -> tuple[Floats, Floats]:
        """Each row's time as written, and its offset in seconds."""
        stamps: Stamps = self._stamps if block is self._sample else self.columns.read(block)
        return stamps.read(self._order), stamps.offset_s

    def starts(
        self, local: Floats, offset_s: Floats, codes: Ints, turbines: list[str]
    ) -> tuple[Floats, dict[str, Mask]]:
        """The start of each period in UTC, and the rows that have none, by cause."""
        stray = _strays(local, self._sample_times) & (not self._admit_far_times)
        local = np.where(stray, np.nan, local)
        naive = ~np.isfinite(offset_s)
        times = local - np.where(naive, 0, offset_s) * SECOND
        if self._local_times and naive.any():
            times[naive] = self._local_times.to_utc(local[naive], codes[naive], turbines)
        self._warn_of_clock_change(local, offset_s, codes)
        faults = {
            "its date is far from all the others (see --admit-far-times)": stray,
            f"the clocks of {self.zone} skipped that time": np.isnan(times) & np.isfinite(local),
        }
        if self._edge == "end":
            times -= self._periods_s(times, codes, turbines, backwards=True) * SECOND
        elif self._edge == "middle":
            times -= self.periods_s(times, codes, turbines) * SECOND / 2
        return times, faults

    def periods_s(self, starts: Floats, codes: Ints, turbines: list[str]) -> Floats:
        """The length of the period that begins at each UTC time, as the time grid will have it."""
        return self._periods_s(starts, codes, turbines, backwards=False)

    def _warn_of_clock_change(self, local: Floats, offset_s: Floats, codes: Ints) -> None:
        """Times that are read at one offset all year should not skip or repeat an hour."""
        offsets = offset_s[np.isfinite(local)]
        naive = ~np.isfinite(offsets)
        fixed = self._is_zone_stated and isinstance(self._zone, timezone)
        if naive.all() and self._zone is None:
            claim, remedy = "times were read as UTC", "--timezone"
        elif (naive.all() and fixed) or (not naive.any() and (offsets == offsets[:1]).all()):
            claim, remedy = "its times claim one offset", "--ignore-offsets with --timezone"
        else:
            return
        if not self._warned_of_clock_change and (sign := clock_change(local, codes)):
            self._warned_of_clock_change = True
            self.warnings.append(f"{claim}, but {sign}, as in local time; if so, give {remedy}")

    def _periods_s(
        self, times: Floats, codes: Ints, turbines: list[str], *, backwards: bool
    ) -> Floats:
        """The length of the period that each time begins, or read `backwards`, ends."""
        lengths = np.full(len(times), float(self._period_s or 0))
        if self._period_s:
            return lengths
        groups = [
            (turbines[code], rows, _seconds(times[rows]))
            for code, rows in _by_turbine(times, codes)
        ]
        for turbine, _, seconds in groups:
            if clock := _evident_step(seconds):
                self._clocks[turbine] = clock
        if groups and not self._clocks:
            marks = "mark the ends of periods, and there " if backwards else ""
            raise InputError(
                f"its times {marks}are too few to tell how long a period is. Give --period-minutes."
            )
        sign = -1 if backwards else 1
        for turbine, rows, seconds in groups:
            step_s, offset_s = self._clocks.get(turbine) or next(iter(self._clocks.values()))
            lengths[rows] = step_s
            if np.ptp(seconds) < _MOST_SLOTS * min(step_s, 60):
                lengths[rows] = periods(sign * seconds, Clock(step_s, sign * offset_s % step_s))
        return lengths


def usual_step_s(times: Floats, codes: Ints) -> int | None:
    """The step of the first few turbines, if their times show one."""
    clocks = (
        _evident_step(_seconds(times[rows[:_STEP_ROWS]]))
        for _, rows in _by_turbine(times, codes, 5)
    )
    steps = Counter(clock.step_s for clock in clocks if clock)
    return steps.most_common(1)[0][0] if steps else None


def check_clock(name: str, local: Floats, codes: Ints) -> None:
    """Refuse times that have lost their AM and PM, or the whole time of day."""
    known = np.flatnonzero(np.isfinite(local))[:_CLOCK_ROWS]
    local, codes = local[known], codes[known]
    clocks = local.astype(np.int64) % int(DAY)
    hours = set(np.unique(clocks // HOUR).tolist())
    twelve = hours <= set(range(1, 13)) and len(hours) > 10
    twelve |= hours == set(range(12)) and bool(np.ptp(local) > 2 * DAY)
    if not twelve and (clocks.any() or len(local) < 12):
        return
    repeats = len(local) / np.unique(np.stack([local, codes]), axis=1).shape[1]
    if twelve and repeats > 1.3:
        raise InputError(
            f'"{name}" is on a 12-hour clock without AM or PM, so each time occurs twice a day. '
            "Export it with a 24-hour clock, or give --time-col none to clean it without times."
        )
    if not twelve and repeats > 4:
        raise InputError(
            f'"{name}" holds dates without the time of day. Name both columns, as in '
            '--time-col "Date+Time", or give --time-col none to clean it without times.'
        )


def _check_offsets(name: str, offset_s: Floats) -> None:
    """Refuse ranges among plain times, which parse as a different offset in each row."""
    west = offset_s[offset_s < 0][:_CLOCK_ROWS]
    if len(np.unique(west)) > MOST_OFFSETS:
        raise InputError(
            f'"{name}" mixes times and ranges, such as 10:00-10:30. Export it in one form.'
        )


def _by_turbine(times: Floats, codes: Ints, most: int | None = None) -> Iterator[tuple[int, Ints]]:
    rows = np.flatnonzero(np.isfinite(times))
    rows = rows[np.argsort(codes[rows], kind="stable")]
    for group in np.split(rows, np.flatnonzero(np.diff(codes[rows])) + 1)[:most]:
        if len(group):
            yield int(codes[group[0]]), group


def _seconds(times: Floats) -> Ints:
    return np.rint(times / SECOND).astype(np.int64)


def _evident_step(seconds: Ints) -> Clock | None:
    """The step and phase of some times, or None if no two of them are about one step apart."""
    clock = fit_clock(seconds)
    intervals = np.diff(np.sort(seconds))
    return clock if (np.abs(intervals - clock.step_s) <= 0.2 * clock.step_s).any() else None


def _strays(local: Floats, sample_times: Floats) -> Mask:
    """The times in small, distant clusters, judged with `sample_times` from the whole table."""
    times = np.sort(np.concatenate([local[np.isfinite(local)], sample_times]), kind="stable")
    steps = np.diff(times)
    if not (steps > STRAY_DAYS * DAY).any():
        return np.zeros(len(local), bool)
    times = np.unique(times)
    clusters = np.split(times, np.flatnonzero(np.diff(times) > STRAY_DAYS * DAY) + 1)
    main = max(reversed(clusters), key=len)
    stray = [len(cluster) <= min(STRAY_TIMES, len(main) / 2) for cluster in clusters]
    which = np.searchsorted([cluster[0] for cluster in clusters], local, side="right") - 1
    found: Mask = np.array(stray)[which] & np.isfinite(local)
    return found
