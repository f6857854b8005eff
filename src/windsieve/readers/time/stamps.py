"""A column of times, parsed in every order of day, month and year.

Times are microseconds since 1970 in floats, which hold them exactly and have NaN for none.
"""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from windsieve.arrays import Floats
from windsieve.days import EXCEL_DAY_OF_1970
from windsieve.readers.cells import Ints, as_text, blank, is_text, mask
from windsieve.readers.columns.numbers import NumberFormat
from windsieve.readers.time.dates import ORDERS, parse_clock, parse_date, parse_offset, split_stamp

SECOND = 1e6
HOUR = 3600 * SECOND
DAY = 24 * HOUR

#: A number is taken for an Excel serial or an epoch only if that puts it in 1980 to 2099.
_NUMERIC_DAYS = (3_652, 47_482)
#: Nothing outside 1900 to 2199 is a time.
_POSSIBLE_DAYS = (-25_567, 84_006)


@dataclass(frozen=True)
class Stamps:
    """Times as written."""

    local: Floats
    """A row for each of the `ORDERS`, or a single row where they all agree."""
    offset_s: Floats
    kind: str = "year first"
    """The form that the times are written in, such as "epoch"."""

    def read(self, order: int) -> Floats:
        times: Floats = self.local[min(order, len(self.local) - 1)]
        possible = (times >= _POSSIBLE_DAYS[0] * DAY) & (times < _POSSIBLE_DAYS[1] * DAY)
        return np.where(possible, times, np.nan)

    def readable(self) -> Floats:
        """The times in whichever order gives one."""
        times: Floats = np.fmax.reduce(self.local[:3])
        return times


def parse_stamps(cells: pa.Array) -> Stamps:
    """Timestamps, text, Excel serials or epochs."""
    if pa.types.is_timestamp(cells.type):
        zone = cells.type.tz
        return _from_typed(cells, "typed", _written_offset_s(zone) if zone else np.nan)
    if not is_text(cells):
        return _from_numbers(NumberFormat().parse(cells).values)
    for kind in (pa.timestamp("us"), pa.timestamp("us", "UTC")):
        try:
            cells.slice(0, 20).cast(kind)  # a cast is slow to fail on many cells
            typed = cells.cast(kind)
            return _from_typed(
                typed, "year first", _written_offsets_s(cells) if kind.tz else np.nan
            )
        except pa.ArrowInvalid:
            continue
    numeric = pc.invert(pc.match_substring(cells, ":"))
    if numeric.true_count:
        numeric = pc.match_substring_regex(cells, r"^\d+([.,]\d+)?([eE]\+?\d+)?$")
    stamps = _from_text(blank(cells, numeric))
    if numeric.true_count:
        rows = mask(numeric)
        numbers = _from_numbers(NumberFormat().parse(cells.filter(rows)).values)
        stamps.local[:, rows], stamps.offset_s[rows] = numbers.local, numbers.offset_s
        if rows.mean() > 0.5:
            return Stamps(stamps.local, stamps.offset_s, numbers.kind)
    return stamps


def parse_clocks(cells: pa.Array) -> tuple[Floats, Floats]:
    """A column of times of day, and their offsets in seconds."""
    distinct = as_text(cells).fill_null("").dictionary_encode()
    clocks = [parse_clock(text) for text in distinct.dictionary.to_pylist()]
    seconds, offsets = np.array(clocks, float).reshape(-1, 2)[distinct.indices.to_numpy()].T
    return np.rint(seconds * SECOND), offsets


def from_fields(year: Floats, month: Floats, day: Floats) -> Floats:
    """The midnights of dates given as numbers, NaN where there is no such date."""
    sound = (year >= 1900) & (year < 2200) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(sound, (year - 1970) * 12 + month - 1, 0).astype(np.int64)
    first, after = ((months + n).astype("M8[M]").astype("M8[D]").astype(float) for n in (0, 1))
    return np.where(sound & (day <= after - first), (first + day - 1) * DAY, np.nan)


def _from_typed(cells: pa.Array, kind: str, offset_s: Floats | float) -> Stamps:
    micros = cells.cast(pa.timestamp("us", cells.type.tz), safe=False).cast(pa.int64())
    local = micros.to_numpy(zero_copy_only=False) + np.nan_to_num(offset_s) * SECOND
    return Stamps(local[None], np.full(len(cells), offset_s), kind)


def _written_offsets_s(cells: pa.Array) -> Floats:
    """The offsets that ISO times end in, which Arrow applies and then forgets."""
    tails = pc.utf8_slice_codeunits(cells.fill_null(""), -6).dictionary_encode()
    offsets = np.array([_written_offset_s(tail) for tail in tails.dictionary.to_pylist()], float)
    return np.asarray(offsets[tails.indices.to_numpy()])


def _written_offset_s(text: str) -> float:
    return (parse_offset(text) or 0.0) if re.search(r"[+-]\d\d(:?\d\d)?$", text) else 0.0


def _from_numbers(values: Floats) -> Stamps:
    """Excel serials, epochs or digits such as 202403131410, told apart by their magnitude."""
    values = np.where(np.abs(values) < 1e19, values, np.nan)
    forms = {"Excel serial": np.rint((values - EXCEL_DAY_OF_1970) * 86_400) * SECOND}
    forms["year first"] = np.fmax.reduce([_compact(values * 10**n) for n in (0, 2, 6)])
    epochs = [np.rint(values * scale) for scale in (1e6, 1e3, 1, 1e-3)]
    forms["epoch"] = np.fmax.reduce([_plausible(times) for times in epochs])
    # YYMMDDhhmm looks like an epoch, so it is taken only if many values all fit it.
    short = _compact(values * 100 + 2e13)
    if len(np.unique(values)) > 12 and np.array_equal(np.isnan(short), np.isnan(values)):
        return Stamps(short[None], np.full(len(values), np.nan))
    forms = {kind: _plausible(times) for kind, times in forms.items()}
    kind = max(forms, key=lambda kind: np.isfinite(forms[kind]).sum())
    return Stamps(forms[kind][None], np.full(len(values), 0.0 if kind == "epoch" else np.nan), kind)


def _plausible(times: Floats) -> Floats:
    low, high = _NUMERIC_DAYS
    return np.where((times >= low * DAY) & (times < high * DAY), times, np.nan)


def _compact(values: Floats) -> Floats:
    """Times written as YYYYMMDDhhmmss."""
    month, day, hour, minute, second = (values // 10**n % 100 for n in (8, 6, 4, 2, 0))
    clock = hour * 3600 + minute * 60 + second
    sound = (minute < 60) & (second < 60) & (clock <= 86_400)
    return np.where(sound, from_fields(values // 1e10, month, day) + clock * SECOND, np.nan)


def _from_text(cells: pa.Array) -> Stamps:
    """A year has few dates and few clock readings, so each distinct one is parsed once."""
    cells = cells.fill_null("")
    stamps = _from_pieces(*_cut_before_clock(cells))
    odd = np.flatnonzero(np.isnan(stamps.readable()) & mask(pc.not_equal(cells, "")))
    if len(odd):
        distinct = cells.take(odd).dictionary_encode()
        pieces = zip(*map(split_stamp, distinct.dictionary.to_pylist()), strict=True)
        again = _from_pieces(*(pa.array(piece).take(distinct.indices) for piece in pieces))
        stamps.local[:, odd], stamps.offset_s[odd] = again.local, again.offset_s
    return stamps


def _from_pieces(dates: pa.Array, clocks: pa.Array) -> Stamps:
    distinct = dates.dictionary_encode()
    days = np.array([parse_date(text) for text in distinct.dictionary.to_pylist()], float)
    clock, offsets = parse_clocks(clocks)
    midnights = (days.reshape(-1, len(ORDERS)).T * DAY).take(distinct.indices.to_numpy(), axis=1)
    return Stamps(midnights + clock, offsets.copy(), "text")


def _cut_before_clock(cells: pa.Array) -> tuple[pa.Array, pa.Array]:
    """Cut each cell before the digits that precede its first colon, without copying its bytes."""
    _, offsets, data = cells.buffers()
    if not len(cells) or not data or not data.size:
        return cells, cells
    edges = np.frombuffer(offsets, np.int32)[cells.offset : cells.offset + len(cells) + 1]
    colon = pc.find_substring(cells, ":").to_numpy()
    cut = np.where(colon < 0, edges[1:], edges[:-1] + colon)
    for _ in range(2):
        byte = np.frombuffer(data, np.uint8)[np.maximum(cut - 1, 0)]
        cut -= (colon > 0) & (cut > edges[:-1]) & (byte >= ord("0")) & (byte <= ord("9"))
    both = np.empty(2 * len(cells) + 1, np.int32)
    both[0::2], both[1::2] = edges, cut
    pieces = pa.StringArray.from_buffers(2 * len(cells), pa.py_buffer(both), data)
    rows: Ints = np.arange(0, len(pieces), 2)
    return pieces.take(rows), pieces.take(rows + 1)
