"""When each entry of a log starts and ends."""

import numpy as np
import pandas as pd
import pyarrow as pa

from windsieve.arrays import Floats
from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.readers.cells import Block, as_text
from windsieve.readers.columns.header import Header
from windsieve.readers.columns.names import ColumnName
from windsieve.readers.columns.numbers import NumberFormat, shown_decimal
from windsieve.readers.time.date_order import choose_order
from windsieve.readers.time.stamps import HOUR, SECOND, Stamps
from windsieve.readers.time.time_columns import TimeColumns, choose_time
from windsieve.readers.time.zones import check_zone_letters, choose_zone, utc_candidates
from windsieve.schema.text import TEXT

#: Days may come first, as in "1 days 02:00:00", "1.02:00:00" and "1:02:00:00".
_DURATION = r"^(?:(\d+)(?: ?d(?:ays?)?,? ?|[.: ](?=\d+:\d\d:\d\d(?!\d))))?(\d+):(\d\d)(?::(\d\d))?"


def entry_times(
    header: Header,
    names: dict[int, ColumnName],
    block: Block,
    options: ReadOptions,
    with_ends: bool,
) -> tuple[Floats, Floats]:
    """The start and end of each entry in UTC. Their columns are taken out of `names`."""
    found: list[TimeColumns] = []
    for role in ("start", "end") if with_ends else ("start",):
        if time := choose_time(header, names, block, options, role):
            found.append(time)
            for index in time.parts.values():
                del names[index]
        elif role == "start":
            if len(block):
                raise InputError(f"no start time can be read in it. {header.listing()}")
            return np.empty(0), np.empty(0)
    stamps = [time.read(block) for time in found]
    rows = max(len(each.local) for each in stamps)
    local = np.hstack([np.broadcast_to(each.local, (rows, len(block))) for each in stamps])
    both = Stamps(local, np.concatenate([each.offset_s for each in stamps]))
    cells = pa.concat_arrays([as_text(block.cells[time.first]) for time in found])
    earlier, later = _in_utc(both, choose_order(both, options, cells)[0], header, found[0], options)
    start = earlier[: len(block)]
    if len(found) == 1:
        return start, start + _durations(header, names, block)
    end = np.where(earlier[len(block) :] < start, later[len(block) :], earlier[len(block) :])
    return start, np.where(end >= start, end, np.nan)  # an open entry may end in 1900


def _in_utc(
    stamps: Stamps, order: int, header: Header, time: TimeColumns, options: ReadOptions
) -> tuple[Floats, Floats]:
    """The earlier and the later UTC time that each can mean. They differ in autumn's hour."""
    if options.ignore_offsets:
        stamps = Stamps(stamps.local, np.full(len(stamps.offset_s), np.nan))
    local, naive = stamps.read(order), ~np.isfinite(stamps.offset_s)
    times = local - np.where(naive, 0, stamps.offset_s) * SECOND
    zone, _ = choose_zone(header, header.labels[time.first], options)
    check_zone_letters(zone, stamps.offset_s)
    if zone is None:
        return times, times
    # A time in spring's skipped hour comes from a clock that was put forward late.
    skipped = utc_candidates(local + HOUR, zone)[0]
    earlier, later = (np.where(np.isnan(t), skipped, t) for t in utc_candidates(local, zone))
    return np.where(naive, earlier, times), np.where(naive, later, times)


def _durations(header: Header, names: dict[int, ColumnName], block: Block) -> Floats:
    """Durations written as a clock reading, or as numbers under a name that gives their unit."""
    for index, name in names.items():
        words = {word.text for word in name.words}
        if "duration" not in name.meanings:
            continue
        text = pd.Series(as_text(block.cells[index]).to_pylist(), dtype=TEXT)
        clock = text.str.extract(_DURATION).astype(float).fillna({0: 0, 3: 0})
        seconds = clock.to_numpy() @ [86_400.0, 3600.0, 60.0, 1.0]
        decimal = shown_decimal(block.cells[index]) or "."
        numbers = NumberFormat(decimal).parse(block.cells[index]).values
        units = {"s sec second seconds": 1, "min mins minute minutes": 60, "h hr hour hours": 3600}
        scale = next((size for unit, size in units.items() if words & set(unit.split())), None)
        if scale is None and np.isfinite(numbers).any():
            raise InputError(
                f'"{header.names[index]}" names no unit. Rename it to end in (s), (min) or (h).'
            )
        return np.rint(np.where(np.isnan(seconds), numbers * (scale or 1), seconds) * SECOND)
    return np.full(len(block), np.nan)
