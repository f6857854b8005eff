"""A log with one row for each entry, with its end or duration: Greenbyte's, Vestas's, Siemens's."""

import pandas as pd

from windsieve.config.reading import ReadOptions
from windsieve.readers.columns.header import Header
from windsieve.readers.formats.table import RawTable
from windsieve.readers.logs.rows import LogRows, roles_of, with_mark
from windsieve.readers.logs.stops import are_stops, is_list_of_alarms, is_list_of_stops, stop_flags
from windsieve.schema.channels import MEASURED
from windsieve.schema.log_marks import BARE


def recognises(header: Header) -> bool:
    """Whether the names are those of events, and not of readings."""
    has = roles_of(header, "start", "end", "duration", "message", "code", "log_status", *MEASURED)
    if "start" not in has or has.isdisjoint({"end", "duration"}) or has.issuperset(MEASURED):
        return False
    return "message" in has or (bool(has & {"code", "log_status"}) and has.isdisjoint(MEASURED))


def accepts(header: Header) -> bool:
    """A file that the user calls a log may also be a bare list of stops."""
    has = roles_of(header, "start", "end", "duration", "message", *MEASURED)
    lasts = "start" in has and not has.isdisjoint({"end", "duration"})
    return lasts and ("message" in has or not has.issuperset(MEASURED))


def entries(table: RawTable, options: ReadOptions) -> pd.DataFrame:
    rows = LogRows.read(table, options, with_ends=True)
    flags = stop_flags(rows)
    taken = rows.take_texts()
    log = rows.log
    if flags is None and is_list_of_alarms(rows, taken.get("code")):
        log["is_stop"], log["status"] = False, with_mark(BARE, log["status"])
    else:
        log["is_stop"] = are_stops(log) | is_list_of_stops(rows) if flags is None else flags
    return rows.entries(options)
