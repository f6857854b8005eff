"""Which entries of a log are stops, warnings or returns to running."""

import re
from collections.abc import Callable
from functools import cache

import numpy as np
import pandas as pd

from windsieve.arrays import Mask
from windsieve.readers.cells import as_text
from windsieve.readers.columns.names import ColumnName, plain
from windsieve.readers.columns.numbers import MISSING
from windsieve.readers.logs.rows import LogRows

#: What a status or a category says of a turbine that stands still.
_STOP = re.compile(
    r"\b(stop|fault|error|fail|trip|shut ?down|down\b|downtime|outage|emergency|maintenance|repair"
    r"|stillstand|storung|fehler|wartung|arret|defaut|panne|parad[ao]|averia|fallo|mantenimiento)"
    r"|停机|故障|维护|检修|停止|정지|고장"
)
#: These say so as a status, though not within a message.
_STOP_STATUS = re.compile(r"\b(alarm[ae]?|service|paused?|pausa|standstill)\b|^off$")
_WARNING = re.compile(
    r"\b(warn\w*|info\w*|notice|hinweis|avertissement|aviso|advertencia)\b|警告|告警|提示|경고"
)
_NO_STOP = re.compile(rf"\b(no|not|kein\w*|reset|cleared|ok)\b|无故障|{_WARNING.pattern}")
#: A whole text that says that the turbine runs or is free to. "Pump running" does not.
_RUNS = (
    r"run|running|operation|operational|operating|production|producing|generating|ok|okay|normal"
    r"|online|ready|available|start|starting|started|startup|restart|on$|grid connected"
    r"|no (faults?|errors?|alarms?)|betrieb|normalbetrieb|(betriebs)?bereit|startet|lauft"
    r"|produktion|fehlerfrei|marche|fonctionnement|en service|marcha|produccion|operacion"
    r"|funcionamiento|(风机|机组)?(正常|运行|发电|并网|启动|運転|発電|无故障)+中?"
    r"|(정상|운전|발전)+중?"
)
_FILLER = (
    r"the|wind|turbine|wtg|wec|wea|anlage|eolienne|aerogenerador|system|status|state|mode|is|in"
    r"|im|en|to|back|up|power|full|partial|load|automatic|normally|resumed|\d+"
)
_RUNNING = re.compile(rf"(({_FILLER}) )*({_RUNS})( ({_RUNS}|{_FILLER}))*")
#: What a column of stop categories says of an entry that stops nothing.
_NO_CATEGORY = re.compile(r"none|normal|running|")
_YES = re.compile(r"1([.,]0+)?|true|yes|y|x|ja|wahr|oui|vrai|si|verdadero|是")
#: A cell of a yes-or-no column holds no other number than these.
_YES_OR_NO = re.compile(r"\D*|-?[01]([.,]0+)?")


def stop_flags(rows: LogRows) -> Mask | None:
    """What a column such as is_stop or stop_cat says. A "Downtime" of 2:30 is no such column."""
    for index, name in rows.names.items():
        meanings = name.meanings - {"plain"}
        if meanings not in ({"stop"}, {"stop", "category"}):
            continue
        texts = [plain(text or "") for text in as_text(rows.block.cells[index]).to_pylist()]
        if "category" in meanings:
            if any(map(_is_worded, texts)):
                return np.array(list(map(_is_stop_category, texts)), bool)
        elif all(map(_YES_OR_NO.fullmatch, texts)):
            return np.array([bool(_YES.fullmatch(text)) for text in texts], bool)
    return None


def is_list_of_stops(rows: LogRows) -> bool:
    """Whether entries with no status are all stops: by the header, or as bare periods."""
    return _lacks_status(rows) and (_is_about_stops(rows) or _lacks_words(rows))


def is_list_of_alarms(rows: LogRows, code: ColumnName | None) -> bool:
    """Whether it has only codes of alarms or events, most of which leave a turbine running."""
    if not code or "event" not in code.meanings or _STOP.search(_words(code.text)):
        return False
    return _lacks_status(rows) and _lacks_words(rows) and not _is_about_stops(rows)


def are_stops(log: pd.DataFrame) -> Mask:
    """Whether each entry is a stop: by its status, else its category and message."""

    def is_stop(status: str, rest: str) -> bool:
        stands = _STOP.search(status or rest) or _STOP_STATUS.search(status)
        return bool(stands) and not _NO_STOP.search(status or rest)

    return _each(log, is_stop)


def are_warnings(log: pd.DataFrame) -> Mask:
    """The entries that leave the turbine's state as it was."""
    return _each(log, lambda status, rest: bool(_WARNING.search(status) or _WARNING.match(rest)))


def are_running(log: pd.DataFrame) -> Mask:
    """The entries that say that the turbine runs. Without words, that is code 0."""
    said = _each(
        log.assign(iec_category=None),
        lambda status, message: bool(_RUNNING.fullmatch(status) or _RUNNING.fullmatch(message)),
    )
    is_zero = log["code"].fillna(log["status"]).str.fullmatch(r"0+( ?[:.] ?0+)?", na=False)
    return said | (is_zero.to_numpy(bool) & ~_each(log, lambda *texts: any(texts)))


def _each(log: pd.DataFrame, test: Callable[[str, str], bool]) -> Mask:
    """Apply `test` to each entry's status, if it is in words, and to its category and message."""

    @cache
    def passes(status: str, category: str, message: str) -> bool:
        return test(_words(status) * _is_worded(plain(status)), _words(f"{category} {message}"))

    texts = log[["status", "iec_category", "message"]].fillna("").to_numpy().tolist()
    return np.array([passes(*cells) for cells in texts], bool)


def _words(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", plain(text)))


def _is_worded(text: str) -> bool:
    return bool(re.search(r"[^\W\d]", text)) and text not in MISSING


def _is_stop_category(text: str) -> bool:
    words = _words(text)
    stops_nothing = _NO_CATEGORY.fullmatch(words) or _NO_STOP.search(words) or "curtail" in words
    return _is_worded(text) and not stops_nothing


def _lacks_status(rows: LogRows) -> bool:
    return not _each(rows.log, lambda status, _: bool(status)).any()


def _lacks_words(rows: LogRows) -> bool:
    return not _each(rows.log, lambda _, rest: bool(rest)).any()


def _is_about_stops(rows: LogRows) -> bool:
    return any("stop" in name.meanings for name in rows.header.parsed.values())
