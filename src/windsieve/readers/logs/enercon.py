"""Enercon's status log: changes of state, each with a main status that is 0 while it runs."""

import re

import numpy as np
import pandas as pd

from windsieve.config.reading import ReadOptions
from windsieve.readers.columns.header import Header
from windsieve.readers.formats.table import RawTable
from windsieve.readers.logs import changes
from windsieve.readers.logs.rows import LogRows, roles_of
from windsieve.readers.logs.stops import are_warnings
from windsieve.schema.log_marks import RUNNING, STATE
from windsieve.schema.text import TEXT

_MAIN = r"(main|haupt)[ _-]?stat(us|e)"
_SUB = r"(sub|neben|zusatz|unter|additional)[ _-]?stat(us|e)"
_TEXT = r"stat(us|e)[ _-]?text"
_IN_OPERATION, _LACK_OF_WIND = 0, 2


def recognises(header: Header) -> bool:
    has_statuses = None not in (_column(header, _MAIN), _column(header, _SUB))
    return has_statuses and roles_of(header, "start", "power_kw") == {"start"}


def accepts(header: Header) -> bool:
    return recognises(header)


def entries(table: RawTable, options: ReadOptions) -> pd.DataFrame:
    rows = LogRows.read(table, options, with_ends=not changes.accepts(table.header))
    main, sub = (rows.take(_column(table.header, name)) for name in (_MAIN, _SUB))
    log = rows.log
    log["code"] = main + (":" + sub).fillna("")
    log["status"] = rows.take(None)
    if (text := _column(table.header, _TEXT)) is not None:
        log["message"] = rows.take(text)
    rows.take_texts()
    number = pd.to_numeric(main, errors="coerce").astype(float)
    passing = number.isna() | are_warnings(log)
    log["is_stop"] = ~passing & ~number.isin([_IN_OPERATION, _LACK_OF_WIND])
    marks = np.select([passing, number == _IN_OPERATION], ["", RUNNING], STATE)
    return changes.marked(rows.entries(options), pd.Series(marks, dtype=TEXT))


def _column(header: Header, pattern: str) -> int | None:
    fits = (i for i, name in enumerate(header.names) if re.fullmatch(pattern, name, re.I))
    return next(fits, None)
