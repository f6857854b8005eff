"""Status logs: what a turbine reported, from when to when."""

import re
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from windsieve.arrays import Floats
from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.readers.cells import Block, as_text, joined
from windsieve.readers.columns.header import Header
from windsieve.readers.columns.names import Name, plain, ranked
from windsieve.readers.columns.numbers import MISSING, NumberFormat, shown_decimal
from windsieve.readers.columns.turbines import named_column, noted_turbine, turbine_codes
from windsieve.readers.errors import NotReadingsError
from windsieve.readers.formats.containers import blamed, parts
from windsieve.readers.formats.header_search import is_furniture
from windsieve.readers.formats.table import Table
from windsieve.readers.time.date_order import choose_order
from windsieve.readers.time.stamps import HOUR, SECOND, Stamps
from windsieve.readers.time.time_columns import TimeColumns, choose_time
from windsieve.readers.time.zones import as_utc, check_zone_letters, choose_zone, readings_of
from windsieve.schema import columns
from windsieve.schema.channels import MEASURED

#: What a status or a category says of a turbine that stands still.
_STOP = re.compile(
    r"\b(stop|fault|error|fail|trip|shut ?down|down\b|downtime|outage|emergency|maintenance|repair"
    r"|stillstand|storung|fehler|wartung|arret|defaut|panne|parad[ao]|averia|fallo|mantenimiento)"
    r"|停机|故障|维护|检修"
)
_NO_STOP = re.compile(r"\b(no|not|kein\w*|warn\w*|info\w*|reset|cleared|ok)\b|无故障")
_YES = re.compile(r"1([.,]0+)?|true|yes|y|x|ja|wahr|oui|vrai|si|verdadero|是")
#: A cell of a yes-or-no column holds no other number than these.
_YES_OR_NO = re.compile(r"\D*|-?[01]([.,]0+)?")
#: Days may come first, as in "1 days 02:00:00", "1.02:00:00" and "1:02:00:00".
_DURATION = r"^(?:(\d+)(?: ?d(?:ays?)?,? ?|[.: ](?=\d+:\d\d:\d\d(?!\d))))?(\d+):(\d\d)(?::(\d\d))?"
_TEXTS = {
    "status": "log_status",
    "code": "code",
    "message": "message",
    "iec_category": "iec_category",
}


def is_status_log(path: Path) -> bool:
    """Whether a file holds a status log and no readings. Only headers are looked at."""
    found = False
    try:
        with blamed(path), closing(parts(path, ReadOptions())) as places:
            for _, open_table in places:
                try:
                    header = open_table().header
                except NotReadingsError:
                    continue
                if not is_log(header) and all(ranked(header.parsed, r) for r in MEASURED):
                    return False
                found |= is_log(header)
    except InputError:
        return False
    return found


def is_log(header: Header) -> bool:
    """Whether these are the columns of events and not of readings."""
    roles = ("start", "end", "duration", "message", "code", "log_status", *MEASURED)
    has = {role for role in roles if ranked(header.parsed, role)}
    lasts = bool(has & {"end", "duration"})
    if "start" not in has or has.issuperset(MEASURED):
        return False
    if "message" in has:
        return lasts or bool(has & {"code", "log_status"})
    return lasts and bool(has & {"code", "log_status"}) and has.isdisjoint(MEASURED)


def read_status_log(path: Path, options: ReadOptions) -> pd.DataFrame:
    """A log's entries, with the columns of `columns.LOG_ENTRY`.

    Of the options only the encoding, zone and date order apply: the rest describe the readings.
    """
    kept = options.model_dump(include={"encoding", "timezone", "day_first", "year_first"})
    options = ReadOptions(**kept)
    logs, seen = [], ""
    with blamed(path):
        for part, open_table in parts(path, options):
            try:
                with blamed(part.member):
                    table = open_table()
                    seen = seen or table.header.listing()
                    if _is_named_log(table.header):
                        logs.append(_entries(table, options))
            except NotReadingsError:
                continue
        if not logs:
            raise InputError(
                "it is no status log, which needs a start time, and an end time, a duration, "
                f"a status or a message. {seen}".strip()
            )
    return pd.concat(logs, ignore_index=True)


def _is_named_log(header: Header) -> bool:
    """A file that the user calls a log may also be a bare list of stops."""
    has = {
        r for r in ("start", "end", "duration", "message", "log_status") if ranked(header.parsed, r)
    }
    readings = all(ranked(header.parsed, role) for role in MEASURED)
    return "start" in has and len(has) > 1 and (not readings or ("message" in has and len(has) > 2))


def _entries(table: Table, options: ReadOptions) -> pd.DataFrame:
    header, names = table.header, dict(table.header.parsed)
    nothing = Block([pa.array([], pa.string())] * len(names), np.empty(0, np.int64))
    blocks = list(table.blocks()) or [nothing]
    block = joined(blocks)
    start, end = _times(header, names, block, options)
    faults = {line: cause for each in blocks for line, cause in each.faults.items()}
    keep = np.isfinite(start)
    for row in np.flatnonzero(~keep | np.isin(block.lines, list(faults))).tolist():
        cells, line = block.row(row), int(block.lines[row])
        if keep[row] or (sum(map(bool, cells)) > 1 and not is_furniture(header, cells)):
            cause = faults.get(line, "its start time cannot be read")
            raise InputError(f"line {line}: {cause}. Correct or delete that line.")

    turbines = [noted_turbine(header.notes) or ""] * len(block)
    if (index := named_column(header, names, options)) is not None:
        codes, ids = turbine_codes(block.cells[index])
        turbines = [ids[code] for code in codes]
    log = pd.DataFrame({"turbine_id": pd.array(turbines, dtype="str")})
    for name, times in (("start", start), ("end", end)):
        log[name] = as_utc(times)
    flags = _flags(names, block)
    for name in ("iec_category", "code", "status", "message"):
        fits = ranked(names, _TEXTS[name])
        cells = block.cells[fits[0][1]] if fits else pa.nulls(len(block), pa.string())
        log[name] = pd.array(as_text(cells).to_pylist(), dtype="str")
        names.pop(fits[0][1] if fits else -1, None)
    log["is_stop"] = np.array(_stops(log, flags, header), bool)
    return log.loc[keep, list(columns.LOG_ENTRY)]


def _times(
    header: Header, names: dict[int, Name], block: Block, options: ReadOptions
) -> tuple[Floats, Floats]:
    """The start and end of each entry in UTC. Their columns are taken out of `names`."""
    found: list[TimeColumns] = []
    for role in ("start", "end"):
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
    local, naive = stamps.read(order), ~np.isfinite(stamps.offset_s)
    times = local - np.where(naive, 0, stamps.offset_s) * SECOND
    zone, _ = choose_zone(header, header.labels[time.first], options)
    check_zone_letters(zone, stamps.offset_s)
    if zone is None:
        return times, times
    skipped = readings_of(local + HOUR, zone)[0]  # a clock that was not put forward in time
    earlier, later = (np.where(np.isnan(t), skipped, t) for t in readings_of(local, zone))
    return np.where(naive, earlier, times), np.where(naive, later, times)


def _durations(header: Header, names: dict[int, Name], block: Block) -> Floats:
    """Durations written as a clock reading, or as numbers under a name that gives their unit."""
    for index, name in names.items():
        words = {word.text for word in name.words}
        if "duration" not in name.meanings:
            continue
        text = pd.Series(as_text(block.cells[index]).to_pylist(), dtype="str")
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


def _flags(names: dict[int, Name], block: Block) -> list[bool] | None:
    """What a column such as is_stop says of each entry. A "Downtime" of 2:30 is no such column."""
    for index, name in names.items():
        if name.meanings - {"plain"} == {"stop"}:
            texts = [plain(text or "") for text in as_text(block.cells[index]).to_pylist()]
            if all(map(_YES_OR_NO.fullmatch, texts)):
                return [bool(_YES.fullmatch(text)) for text in texts]
    return None


def _stops(log: pd.DataFrame, flags: list[bool] | None, header: Header) -> list[bool]:
    """By a column of yes and no, else by the status, else by the category or the message."""
    if flags is not None:
        return flags
    texts = log[["status", "iec_category", "message"]].fillna("").map(plain)
    worded = texts["status"].str.contains(r"[^\W\d]") & ~texts["status"].isin(MISSING)
    said = texts["status"].where(worded, texts["iec_category"] + " " + texts["message"])
    about_stops = any("stop" in name.meanings for name in header.parsed.values())
    if not worded.any() and (about_stops or not said.str.strip().any()):
        return [True] * len(log)
    return [bool(_STOP.search(text)) and not _NO_STOP.search(text) for text in said]
