"""From the times that a table writes to the UTC start of each row's period."""

import re
from collections import Counter
from collections.abc import Iterator
from datetime import UTC, tzinfo

import numpy as np

from windsieve.arrays import Floats, Mask
from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.readers.cells import Block, Ints
from windsieve.readers.columns.header import Header
from windsieve.readers.columns.names import parse
from windsieve.readers.time.date_order import choose_order
from windsieve.readers.time.stamps import DAY, HOUR, SECOND, Stamps
from windsieve.readers.time.time_columns import NOMINAL_DAY_ONE, TimeColumns
from windsieve.readers.time.zones import WallClock, check_zone_letters, choose_zone, clock_change
from windsieve.time_grid import Clock, fit_clock, nearest_slot, slots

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
#: A fleet across North America has fewer offsets than this.
_MOST_OFFSETS = 8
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

        ends = parse(label).meanings & {"start", "end"} == {"end"}
        self.stamped_at = options.stamped_at or ("end" if ends else "start")
        self._period_s = options.period_minutes and round(options.period_minutes * 60)
        self._clocks: dict[str, Clock] = {}

        self._warned_of_clock_change = False
        self._zone: tzinfo | None = None
        self._local_times: WallClock | None = None
        self.zone = "offsets in the file"
        if self._stamps.kind == "epoch":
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
        elif self._zone is None and naive.all():
            self._warn_of_clock_change(local, codes)
        faults = {
            "its date is far from all the others (see --admit-far-times)": stray,
            f"the clocks of {self.zone} skipped that time": np.isnan(times) & np.isfinite(local),
        }
        if self.stamped_at == "end":
            times -= self._periods_s(times, codes, turbines) * SECOND
        return times, faults

    def _warn_of_clock_change(self, local: Floats, codes: Ints) -> None:
        if not self._warned_of_clock_change and (sign := clock_change(local, codes)):
            self._warned_of_clock_change = True
            self.warnings.append(
                f"times were read as UTC, but {sign}, as in local time; if so, give --timezone"
            )

    def _periods_s(self, ends: Floats, codes: Ints, turbines: list[str]) -> Floats:
        """The length of the period that each time ends."""
        lengths = np.full(len(ends), float(self._period_s or 0))
        if self._period_s:
            return lengths
        groups = [
            (turbines[code], rows, _seconds(ends[rows])) for code, rows in _by_turbine(ends, codes)
        ]
        for turbine, _, seconds in groups:
            if clock := _evident_step(seconds):
                self._clocks[turbine] = clock
        if groups and not self._clocks:
            raise InputError(
                "its times mark the ends of periods, and there are too few to tell how long a "
                "period is. Give --period-minutes."
            )
        for turbine, rows, seconds in groups:
            clock = self._clocks.get(turbine) or next(iter(self._clocks.values()))
            lengths[rows] = clock.step_s
            if np.ptp(seconds) < _MOST_SLOTS * min(clock.step_s, 60):
                starts, steps = slots(seconds, clock, int(seconds.min()), int(seconds.max()))
                lengths[rows] = steps[np.maximum(nearest_slot(seconds, starts) - 1, 0)]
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
    """Refuse ranges such as 10:00-10:30, which parse as a different offset in each row."""
    west = offset_s[offset_s < 0][:_CLOCK_ROWS]
    if len(np.unique(west)) > _MOST_OFFSETS:
        raise InputError(
            f'"{name}" holds ranges, such as 10:00-10:30. Export it with one time in each row.'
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
