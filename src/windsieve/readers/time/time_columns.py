"""Which columns hold the time: one, a date and a clock, a day number and a clock, or fields."""

import re
from dataclasses import dataclass
from datetime import date
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from windsieve.arrays import Floats
from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.readers.cells import Block, as_text, is_text, spread_cells
from windsieve.readers.columns.header import Header
from windsieve.readers.columns.names import ColumnName, ranked
from windsieve.readers.columns.numbers import NumberFormat
from windsieve.readers.time.ranges import holds_ranges, range_starts
from windsieve.readers.time.stamps import (
    DAY,
    HOUR,
    SECOND,
    Stamps,
    from_fields,
    parse_clocks,
    parse_stamps,
)

#: Day numbers say nothing of the date, so without `day_one` they count from here.
NOMINAL_DAY_ONE = date(2000, 1, 1)
#: This many cells, from all over a column, tell what kind of thing it holds.
_SAMPLE_ROWS = 60
_FIELDS = ("year", "month", "day", "hour", "minute", "second")
#: All that the name of a column of ranges may mean, as "MTU (CET/CEST)" does.
_OF_RANGES = {"plain", "period", "utc", "local", "hour", "minute"}
_YEAR_AND_CLOCK = r"(19|20)\d\d.*\d:\d\d"
_Kind = Literal["stamp", "date", "clock", "empty", "other"]


@dataclass(frozen=True)
class TimeColumns:
    """The index of the column for each part of the time: stamp, date, clock, or a field."""

    parts: dict[str, int]
    day_one: date | None = None
    clock_scale: float | None = None
    """The unit of a time of day that is a number: `DAY`, `HOUR`, or None for hhmm."""
    ranges: int | None = None
    """The column whose cells run from a period's start to its end."""
    ignore_offsets: bool = False

    @property
    def first(self) -> int:
        return next(iter(self.parts.values()))

    @property
    def counts_days(self) -> bool:
        return "day" in self.parts and "year" not in self.parts

    def read(self, block: Block) -> Stamps:
        stamps = self._written(block)
        if self.ignore_offsets:
            return Stamps(stamps.local, np.full(len(block), np.nan), stamps.kind)
        return stamps

    def _cells(self, block: Block, part: str) -> pa.Array:
        cells = block.cells[self.parts[part]]
        if self.parts[part] == self.ranges:
            return range_starts(cells)
        return _local_times(cells) if self.ignore_offsets or part == "date" else cells

    def _written(self, block: Block) -> Stamps:
        if "stamp" in self.parts:
            return parse_stamps(self._cells(block, "stamp"))
        fields = {
            part: NumberFormat().parse(block.cells[index]).values
            for part, index in self.parts.items()
            if part in _FIELDS
        }
        offsets = np.full(len(block), np.nan)
        if "clock" in self.parts:
            clock, offsets = _clocks(self._cells(block, "clock"), self.clock_scale)
        else:
            scales = {"hour": HOUR, "minute": 60 * SECOND, "second": SECOND}
            clock = sum(
                (fields[p] * scales[p] for p in scales if p in fields), np.zeros(len(block))
            )
            clock[(clock < 0) | (clock > DAY)] = np.nan
        if "date" in self.parts:
            dates = parse_stamps(self._cells(block, "date"))
            return Stamps(np.floor(dates.local / DAY) * DAY + clock, offsets, dates.kind)
        kind = "day number" if self.counts_days else "separate fields"
        return Stamps((self._midnights(fields) + clock)[None], offsets, kind)

    def _midnights(self, fields: dict[str, Floats]) -> Floats:
        if "month" in fields:
            return from_fields(fields["year"], fields["month"], fields["day"])
        start: Floats | float = ((self.day_one or NOMINAL_DAY_ONE) - date(1970, 1, 1)).days * DAY
        if "year" in fields:
            start = from_fields(fields["year"], *np.ones((2, len(fields["year"]))))
        return start + (fields["day"] - 1) * DAY


def choose_time(
    header: Header,
    names: dict[int, ColumnName],
    sample: Block,
    options: ReadOptions,
    role: str = "timestamp",
) -> TimeColumns | None:
    """The columns that hold the time, or None if the table has no time."""
    order = [index for _, index in ranked(names, role)]
    if options.stamped_at == "end":
        order.sort(key=lambda index: "start" in names[index].meanings)
    given = _given(header, options.time_col)
    if options.time_col and not given:
        return None
    finder = _TimeColumnFinder(sample, names, options)
    if role == "timestamp":
        order += [index for index in finder.unnamed_ranges() if index not in order]
    found = finder.assemble(given + [index for index in order if index not in given], given)
    if found or role != "timestamp":
        return found
    # No column is named as a full time, so look for dates in columns with other names.
    unnamed = [i for i in names if names[i].meanings <= {"plain", "local"} and finder.dated(i)]
    clocks = [index for index in given or order if finder.kind(index) == "clock"]
    found = finder.assemble(unnamed + clocks, given) if clocks else None
    if found and "clock" in found.parts:
        return found
    for index in given or [index for index in order if _surely_time(names[index])]:
        if finder.kind(index) != "empty":
            raise InputError(
                _unusable(header.names[index], sample.cells[index], finder.kind(index))
            )
    found = finder.assemble(unnamed + finder.advancing(), [])
    for index in [] if found else [*order, *unnamed]:
        if finder.dated(index) and re.search(_YEAR_AND_CLOCK, finder.example(index)):
            raise InputError(_unusable(header.names[index], sample.cells[index], "other"))
    return found


def _given(header: Header, wanted: str | None) -> list[int]:
    if not wanted:
        return []
    try:
        return [header.find(wanted, "--time-col")]
    except InputError:
        if wanted.casefold() == "none":
            return []
        if "+" not in wanted:
            raise
    return [header.find(name.strip(), "--time-col") for name in wanted.split("+")]


def _is_end(name: ColumnName) -> bool:
    return name.meanings & {"start", "end"} == {"end"}


def _surely_time(name: ColumnName) -> bool:
    """A "time" among unknown words may be a duration. A date or a stamp is not."""
    dated = "stamp" in name.meanings or {"date", "time"} <= name.meanings
    return dated or (not name.unknown and bool(name.meanings & {"time", "date"}))


def _unusable(name: str, cells: pa.Array, kind: _Kind) -> str:
    example = str(cells.drop_null()[0].as_py())[:40]
    cause = "no dates that can be read"
    if re.fullmatch(r"\d\d:\d\d[.,]\d", example):
        cause = "only minutes and seconds, as when a spreadsheet has saved it"
    elif kind == "clock" and ":" in example:
        cause = "only times of day"
    return (
        f'the time column "{name}" holds {cause} ("{example}"). Export it again with full dates, '
        "name another column with --time-col, or give --time-col none to clean it without times."
    )


class _TimeColumnFinder:
    """Judges from a sample what each column holds, and combines columns into whole times."""

    def __init__(self, sample: Block, names: dict[int, ColumnName], options: ReadOptions) -> None:
        self._sample, self._names, self._options = sample, names, options
        self._kinds: dict[int, _Kind] = {}
        self._ranges: dict[int, bool] = {}

    def assemble(self, order: list[int], given: list[int]) -> TimeColumns | None:
        """The first way to make whole times of these columns that uses all of `given`."""
        for parts in self._combinations(order, given):
            if set(given) <= set(parts.values()):
                scale = self._clock_scale(parts["clock"]) if "clock" in parts else None
                ranges = next(filter(self._holds_ranges, parts.values()), None)
                options = self._options
                return TimeColumns(
                    parts, options.day_one, scale, ranges, bool(options.ignore_offsets)
                )
        return None

    def unnamed_ranges(self) -> list[int]:
        """The columns of ranges that differ from row to row, under names such as MTU."""
        return [
            index
            for index, name in self._names.items()
            if name.meanings <= _OF_RANGES
            and self._holds_ranges(index)
            and (len(self._sample) == 1 or not self._is_constant(index))
        ]

    def example(self, index: int) -> str:
        """A column's first value, unless it is one that can be read as a time."""
        return str(self._cells(index)[0]) if self.kind(index) == "other" else ""

    def _holds_ranges(self, index: int) -> bool:
        if index not in self._ranges:
            self._ranges[index] = holds_ranges(self._sample.cells[index])
        return self._ranges[index]

    def _combinations(self, order: list[int], given: list[int]) -> list[dict[str, int]]:
        stamps, dates, clocks = (
            [index for index in order if self.kind(index, index in given) == kind]
            for kind in ("stamp", "date", "clock")
        )
        fields = {
            part: index
            for part in _FIELDS
            for index, name in self._names.items()
            if self._is_field(name, part)
        }
        if "hour" in fields and self.kind(fields["hour"]) == "clock":
            clocks.append(fields.pop("hour"))
        if "day" in fields and self.dated(fields["day"]):
            dates.append(fields.pop("day"))
        clock = {part: fields[part] for part in _FIELDS[3:] if "hour" in fields and part in fields}
        clock = {"clock": clocks[0]} if clocks else clock
        if len(self._sample) == 1 and not clock:  # a single date may be a time at midnight
            whole = [index for index in dates if self._names[index].meanings & {"time", "stamp"}]
            stamps = sorted(stamps + whole, key=order.index)
        combinations = [{"stamp": index} for index in stamps]
        if dates and clock and (len(given) > 1 or self._completes(dates[0], clock)):
            leads = not stamps or (
                order[0] in (dates[0], *clock.values()) and self._is_constant(stamps[0])
            )
            combinations.insert(0 if leads else len(combinations), {"date": dates[0], **clock})
        if "day" in fields and clock and ("year" in fields or "month" not in fields):
            combinations.append(
                {part: fields[part] for part in _FIELDS[:3] if part in fields} | clock
            )
        return combinations + [{"stamp": index} for index in dates]

    def _completes(self, date: int, clock: dict[str, int]) -> bool:
        """Whether a clock completes a date. Times that all fall on midnight may need none."""
        if "clock" not in clock:
            return True
        one, other = self._names[date], self._names[clock["clock"]]
        if _is_end(one) != _is_end(other):
            return False
        whole = one.meanings & {"time", "stamp"} and not self._holds_ranges(clock["clock"])
        return not whole or (not other.unknown and self._is_written(clock["clock"]))

    def _is_written(self, index: int) -> bool:
        """Whether a column holds clock readings with colons, and not numbers."""
        return bool(pc.match_substring_regex(as_text(self._cells(index)), r":|\d[h/]\d").true_count)

    def advancing(self) -> list[int]:
        """The columns, such as real_time, that are named as a time and whose dates vary."""
        return [
            index
            for index, name in self._names.items()
            if name.meanings & {"time", "date", "stamp"}
            and "decoy" not in name.meanings
            and self.dated(index)
            and not self._is_constant(index)
        ]

    def _is_constant(self, index: int) -> bool:
        """Whether a column holds one time throughout, such as that of the export."""
        return bool(pc.count_distinct(self._cells(index)).as_py() == 1)

    @staticmethod
    def _is_field(name: ColumnName, part: str) -> bool:
        spelled = {"minute": ("min", "mm"), "second": ("sec",), "day": ("tag",)}.get(part, ())
        rest = name.meanings - {"plain", "id", "utc", "local"}
        of_year = part == "day" and rest == {"day", "year"}
        return name.text.casefold() in spelled or (not name.unknown and (rest == {part} or of_year))

    def dated(self, index: int) -> bool:
        """Whether a column holds timestamps or written dates, and not bare numbers."""
        cells = self._sample.cells[index]
        if is_text(cells):
            first = cells.slice(0, _SAMPLE_ROWS).drop_null().slice(0, 3).to_pylist()
            return any(re.search(r"\d[-/. 年]\w+[-/. 月]\d", text) for text in first)
        return bool(pa.types.is_timestamp(cells.type))

    def kind(self, index: int, given: bool = False) -> _Kind:
        if index not in self._kinds:
            name = self._names[index]
            hinted = "date" in name.meanings or name.meanings in ({"period"}, {"utc"})
            numbers = given or hinted or _surely_time(name)
            self._kinds[index] = _kind(self._cells(index), numbers)
        return self._kinds[index]

    def _cells(self, index: int) -> pa.Array:
        cells = spread_cells(self._sample.cells[index].drop_null(), _SAMPLE_ROWS)
        return range_starts(cells) if self._holds_ranges(index) else cells

    def _clock_scale(self, index: int) -> float | None:
        cells = self._sample.cells[index].drop_null()
        if self._is_written(index):
            return DAY
        top = np.fmax.reduce(NumberFormat().parse(cells).values, initial=0)
        return DAY if top <= 1 else HOUR if top <= 24 and self._is_hours(cells) else None

    @staticmethod
    def _is_hours(cells: pa.Array) -> bool:
        return not (is_text(cells) and pc.match_substring_regex(cells, r"^0\d\d").true_count)


def _kind(cells: pa.Array, numbers: bool) -> _Kind:
    """What a column holds. Plain numbers count as times only where `numbers` allows."""
    values, unreadable = NumberFormat().parse(cells)
    count = np.count_nonzero(unreadable | np.isfinite(values))
    if not count:
        return "empty"
    numeric = unreadable.sum() < count / 2
    if numeric and not numbers:
        return "other"
    times = parse_stamps(_local_times(cells)).readable()
    times = times[np.isfinite(times)]
    if len(times) >= (0.8 if numeric else 0.5) * count:
        if (times < -25_000 * DAY).all():
            return "clock"  # Excel and Access put a bare time of day on a date in 1899
        return "stamp" if (times % DAY).any() else "date"
    if numeric:
        return "clock" if (np.nan_to_num(values) <= 2400).all() else "other"
    return "clock" if np.isfinite(parse_clocks(cells)[0]).sum() >= count / 2 else "other"


def _local_times(cells: pa.Array) -> pa.Array:
    """Times with a zone as that zone's clock shows them."""
    zoned = pa.types.is_timestamp(cells.type) and cells.type.tz
    # Older versions of Arrow know no zone such as +01:00.
    return pa.array(cells.to_pandas().dt.tz_localize(None)) if zoned else cells


def _clocks(cells: pa.Array, scale: float | None) -> tuple[Floats, Floats]:
    """Times of day that are written out, set on a dummy date, or numbers."""
    text = pc.replace_substring_regex(as_text(cells), r"^(1899|1900)-\d\d-\d\d[ T]", "")
    clock, offsets = parse_clocks(text)
    odd = np.isnan(clock)
    values = NumberFormat().parse(text.filter(odd)).values
    if scale:
        values = np.rint(values * scale / SECOND) * SECOND
    else:
        values = np.where(values % 100 < 60, values // 100 * HOUR + values % 100 * 60 * SECOND, -1)
    clock[odd] = np.where((values >= 0) & (values <= DAY), values, np.nan)
    return clock, offsets
