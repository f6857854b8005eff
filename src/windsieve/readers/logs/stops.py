"""Which entries of a log are stops."""

import re

import pandas as pd

from windsieve.readers.cells import Block, as_text
from windsieve.readers.columns.header import Header
from windsieve.readers.columns.names import ColumnName, plain
from windsieve.readers.columns.numbers import MISSING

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


def stop_flags(names: dict[int, ColumnName], block: Block) -> list[bool] | None:
    """What a column such as is_stop says of each entry. A "Downtime" of 2:30 is no such column."""
    for index, name in names.items():
        if name.meanings - {"plain"} == {"stop"}:
            texts = [plain(text or "") for text in as_text(block.cells[index]).to_pylist()]
            if all(map(_YES_OR_NO.fullmatch, texts)):
                return [bool(_YES.fullmatch(text)) for text in texts]
    return None


def are_stops(log: pd.DataFrame, flags: list[bool] | None, header: Header) -> list[bool]:
    """Whether each entry is a stop: by `flags`, else its status, else its category and message."""
    if flags is not None:
        return flags
    said, any_status = [], False
    for cells in log[["status", "iec_category", "message"]].fillna("").to_numpy().tolist():
        status, category, message = map(plain, cells)
        is_worded = bool(re.search(r"[^\W\d]", status)) and status not in MISSING
        said.append(status if is_worded else f"{category} {message}")
        any_status |= is_worded
    about_stops = any("stop" in name.meanings for name in header.parsed.values())
    if not any_status and (about_stops or not "".join(said).strip()):
        return [True] * len(log)
    return [bool(_STOP.search(text)) and not _NO_STOP.search(text) for text in said]
