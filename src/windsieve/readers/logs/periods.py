"""A log with one row for each entry: a start, and an end, a duration, a status or a message."""

import numpy as np
import pandas as pd
import pyarrow as pa

from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.readers.cells import Block, as_text, joined
from windsieve.readers.columns.header import Header
from windsieve.readers.columns.names import ranked
from windsieve.readers.columns.turbines import named_column, noted_turbine, turbine_codes
from windsieve.readers.formats.header_search import is_not_data
from windsieve.readers.formats.table import RawTable
from windsieve.readers.logs.entry_times import entry_times
from windsieve.readers.logs.stops import are_stops, stop_flags
from windsieve.readers.time.zones import as_utc
from windsieve.schema import columns
from windsieve.schema.channels import MEASURED
from windsieve.schema.text import TEXT

_TEXTS = {
    "status": "log_status",
    "code": "code",
    "message": "message",
    "iec_category": "iec_category",
}


def recognises(header: Header) -> bool:
    """Whether the names are those of events, and not of readings."""
    roles = ("start", "end", "duration", "message", "code", "log_status", *MEASURED)
    has = {role for role in roles if ranked(header.parsed, role)}
    lasts = bool(has & {"end", "duration"})
    if "start" not in has or has.issuperset(MEASURED):
        return False
    if "message" in has:
        return lasts or bool(has & {"code", "log_status"})
    return lasts and bool(has & {"code", "log_status"}) and has.isdisjoint(MEASURED)


def accepts(header: Header) -> bool:
    """A file that the user calls a log may also be a bare list of stops."""
    has = {
        r for r in ("start", "end", "duration", "message", "log_status") if ranked(header.parsed, r)
    }
    readings = all(ranked(header.parsed, role) for role in MEASURED)
    return "start" in has and len(has) > 1 and (not readings or ("message" in has and len(has) > 2))


def entries(table: RawTable, options: ReadOptions) -> pd.DataFrame:
    header, names = table.header, dict(table.header.parsed)
    nothing = Block([pa.array([], pa.string())] * len(names), np.empty(0, np.int64))
    blocks = list(table.blocks()) or [nothing]
    block = joined(blocks)
    start, end = entry_times(header, names, block, options)
    faults = {line: cause for each in blocks for line, cause in each.faults.items()}
    keep = np.isfinite(start)
    for row in np.flatnonzero(~keep | np.isin(block.lines, list(faults))).tolist():
        cells, line = block.row(row), int(block.lines[row])
        if keep[row] or (sum(map(bool, cells)) > 1 and not is_not_data(header, cells)):
            cause = faults[line].text if line in faults else "its start time cannot be read"
            raise InputError(f"line {line}: {cause}. Correct or delete that line.")

    turbines = [noted_turbine(header.notes) or ""] * len(block)
    if (index := named_column(header, names, options)) is not None:
        codes, ids = turbine_codes(block.cells[index])
        turbines = [ids[code] for code in codes]
    log = pd.DataFrame({"turbine_id": pd.array(turbines, dtype=TEXT)})
    for name, times in (("start", start), ("end", end)):
        log[name] = as_utc(times)
    flags = stop_flags(names, block)
    for name in ("iec_category", "code", "status", "message"):
        fits = ranked(names, _TEXTS[name])
        cells = block.cells[fits[0][1]] if fits else pa.nulls(len(block), pa.string())
        log[name] = pd.array(as_text(cells).to_pylist(), dtype=TEXT)
        names.pop(fits[0][1] if fits else -1, None)
    log["is_stop"] = np.array(are_stops(log, flags, header), bool)
    return log.loc[keep, list(columns.LOG_ENTRY)]
