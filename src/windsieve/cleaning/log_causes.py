"""What an entry of a status log means: by the user's word, its category or its message."""

import re
from collections.abc import Mapping

import pandas as pd

from windsieve.cleaning.log_ends import marks_of, with_ends
from windsieve.config.accounts import NO_CAUSE
from windsieve.schema.log_marks import BARE, RAISED, STATE
from windsieve.schema.text import TEXT

#: The information categories of IEC 61400-26-1 that name a cause by themselves.
_CATEGORIES = {
    "fault": "forced",
    "maintenance": "maintenance|corrective",
    "grid": "electrical",
    "standby": "standby",
}
#: Words in a log's message. The first that matches counts, so "ice sensor fault" is a fault.
_MESSAGES = {
    "maintenance": r"maintenance|(?<!out of )service\b(?! brake)|repair|inspection",
    "grid": r"grid(?!.side)|mains\b",
    "fault": "(?<!no )(fault|error|failure|defect)",
    "icing": r"ice\b|iced|icing",
    "storm": r"storm|high wind|cut.?out|max(imum|\.)? wind",
    "wildlife": r"bats?\b|birds?\b|wildlife",
    "shadow": "shadow|flicker",
    "noise": r"(noise|sound)(?! (in|from)\b)",
    "sector": "sector",
    "temperature": "(ambient|outdoor|outside) temp",
    "standby": "untwist|(auto)?unwind|battery test|lubricat",
    "requested": "request|remote stop|park master|curtail",
}
#: The categories that leave room for a message to say more.
_BROAD_CATEGORIES = {"requested": "requested", "other": "environmental|majeure|suspended"}
#: A vendor's own categories, such as fault_pt.
_OWN_CATEGORIES = {"grid": "grid", "fault": _MESSAGES["fault"], "maintenance": "repair"}
#: The causes that make a stop of a bare code. The others may only hold the power down.
_STOPPING = ("fault", "maintenance", "grid", "standby", "storm", "wildlife", "shadow")


def with_mapped_causes(log: pd.DataFrame, causes: Mapping[str, str]) -> pd.DataFrame:
    """A turbine's log with its ends, and with `mapped_cause` from the setting `log_causes`.

    A code or a whole message goes before a pattern. Of patterns, the first counts. An entry that
    the setting drops still ends the one before it.
    """
    log = with_ends(log)
    mapped = pd.Series(None, log.index, TEXT)
    texts = [log[name].astype(TEXT).str.strip().str.lower() for name in ("code", "message")]
    for key in sorted(causes, key=lambda key: "*" in key):
        pattern = ".*".join(map(re.escape, key.strip().lower().split("*")))
        matches = [text.isin(_matching(pattern, text)) for text in texts]
        mapped = mapped.mask(mapped.isna() & (matches[0] | matches[1]), causes[key])
    is_stop = log["is_stop"] | (mapped.isin(_STOPPING) & bare_codes(log))
    return log.assign(mapped_cause=mapped, is_stop=is_stop)[~mapped.isin([NO_CAUSE])]


def bare_codes(log: pd.DataFrame) -> "pd.Series[bool]":
    """The alarms and states that have no words to say whether they stop the turbine."""
    worded = log["status"].astype(TEXT).str.contains(r":.*[^\W\d]", na=False)
    worded |= log[["message", "iec_category"]].notna().any(axis=1)
    return marks_of(log).isin([BARE, RAISED, STATE]) & ~worded & ~log["is_stop"]


def _matching(pattern: str, texts: "pd.Series[str]") -> list[str]:
    return [text for text in texts.dropna().unique() if re.fullmatch(pattern, text, re.DOTALL)]


def cause_in_log(message: str, category: str) -> str | None:
    """The cause that an entry's IEC category names, or else the English words of its message."""
    tables = ((_CATEGORIES, category), (_MESSAGES, message), (_BROAD_CATEGORIES, category))
    for patterns, text in (*tables, (_OWN_CATEGORIES, category)):
        for cause, pattern in patterns.items():
            if re.search(rf"(?<![a-z])({pattern})", text.lower()):
                return cause
    return None
