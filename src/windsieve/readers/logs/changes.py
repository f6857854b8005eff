"""A log with no ends: each row is a new state, or an alarm that comes or goes.

The entries are marked as `log_marks` says, and `cleaning.log_ends` gives them their ends.
"""

import numpy as np
import pandas as pd

from windsieve.config.reading import ReadOptions
from windsieve.readers.columns.header import Header
from windsieve.readers.columns.names import ColumnName, plain, ranked
from windsieve.readers.formats.table import RawTable
from windsieve.readers.logs.rows import LogRows, roles_of, with_mark
from windsieve.readers.logs.stops import are_running, are_stops, are_warnings, stop_flags
from windsieve.schema.channels import MEASURED
from windsieve.schema.log_marks import CLEARED, RAISED, RUNNING, STATE
from windsieve.schema.text import TEXT

_COMES = """on come comes came coming in + set raise raised active activated alm start begin
    appeared occurred kommt kommen gekommen k ein aktiv apparition debut actif activa inicio
    发生 产生 触发 발생 発生"""
_GOES = """off go goes gone went going out - reset clear cleared inactive deactivated rtn end
    disappeared resolved geht gehen gegangen g aus inaktiv disparition fin inactif inactiva
    恢复 消除 复位 해제 복구 復帰 復旧"""
_ACKNOWLEDGED = "ack acked acknowledge acknowledged quittiert q acquittement 确认"
_EDGES = (
    dict.fromkeys(_COMES.split(), RAISED)
    | dict.fromkeys(_GOES.split(), CLEARED)
    | dict.fromkeys(_ACKNOWLEDGED.split(), "")
)
#: These count only under a name such as "Active" or "On/Off".
_BITS = {"1": RAISED, "true": RAISED, "yes": RAISED, "0": CLEARED, "false": CLEARED, "no": CLEARED}


def recognises(header: Header) -> bool:
    has = roles_of(header, "message", "code", "log_status", *MEASURED)
    worded = "message" in has and bool(has & {"code", "log_status"})
    return worded and not has.issuperset(MEASURED) and accepts(header)


def accepts(header: Header) -> bool:
    has = roles_of(header, "start", "duration", "message", "code", "log_status", *MEASURED)
    if "start" not in has or "duration" in has or _has_end(header):
        return False
    if has.issuperset(MEASURED):
        return "message" in has and "log_status" in has
    return bool(has & {"message", "code", "log_status"})


def entries(table: RawTable, options: ReadOptions) -> pd.DataFrame:
    rows = LogRows.read(table, options, with_ends=False)
    flags, edges = stop_flags(rows), _take_edges(rows)
    rows.take_texts()
    log = rows.log
    log["is_stop"] = are_stops(log) if flags is None else flags
    if edges is not None:
        log["is_stop"] &= edges == RAISED
        return marked(rows.entries(options), edges, log["code"].fillna(log["message"]))
    running = are_running(log) & (True if flags is None else ~flags)
    marks = np.select([running, are_warnings(log) & ~log["is_stop"]], [RUNNING, ""], STATE)
    log["is_stop"] &= ~running
    if log["message"].isna().all():
        log["message"] = log["status"].where(log["status"].str.contains(r"[^\W\d]", na=False))
    return marked(rows.entries(options), pd.Series(marks, dtype=TEXT))


def marked(
    log: pd.DataFrame, marks: "pd.Series[str]", alarms: "pd.Series[str] | None" = None
) -> pd.DataFrame:
    """The log with each mark before its status. Of changes at one moment, only the last has one.

    Only the file's order says which was last, and some files have the newest entry first.
    """
    changes = log[["turbine_id", "start"]].assign(alarm=alarms)[marks != ""]
    steps = changes.groupby("turbine_id")["start"].diff().dt.total_seconds()
    passed = changes.duplicated(keep="first" if np.sign(steps).sum() < 0 else "last")
    has_mark = (~passed).reindex(log.index, fill_value=False)
    return log.assign(status=with_mark(marks, log["status"]).where(has_mark, log["status"]))


def _has_end(header: Header) -> bool:
    """Beside a plain "Time", a "Stop" or a "To state" is not when the entry ended."""
    ends = [header.parsed[index].meanings for _, index in ranked(header.parsed, "end")]
    starts = [header.parsed[index].meanings for _, index in ranked(header.parsed, "start")]
    begins = any("start" in name and "status" not in name for name in starts)
    return any(
        name & {"time", "date", "stamp"} or ("status" not in name and ("end" in name or begins))
        for name in ends
    )


def _take_edges(rows: LogRows) -> "pd.Series[str] | None":
    """Whether each row raises or clears its alarm, if a column says so."""
    for index, name in rows.names.items():
        known = _EDGES | (_BITS if _is_switch(name) else {})
        values = rows.values(index)
        others = {other: rows.names[other] for other in rows.names if other != index}
        has_alarm = ranked(others, "code") or ranked(others, "message")
        if has_alarm and values <= known.keys() and _are_edges(name, values, known):
            said = rows.take(index).fillna("").map(plain)
            return said.map(known).fillna("").astype(TEXT)
    return None


def _are_edges(name: ColumnName, values: set[str], known: dict[str, str]) -> bool:
    """Both kinds show it. A quiet night's one kind needs a fitting name, as "-" fills any gap."""
    kinds = {known[value] for value in values} - {""}
    is_named = _is_switch(name) or bool(name.meanings & {"status", "kind", "event"})
    return len(kinds) == 2 or (bool(kinds) and values != {"-"} and is_named)


def _is_switch(name: ColumnName) -> bool:
    words = {word.text for word in name.words}
    if words & {"on", "come", "kommt", "kommen", "k", "set", "active", "aktiv", "raised"}:
        return not name.meanings & {"power", "status"}
    return False
