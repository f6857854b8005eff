"""What the overrides, the status log, the modes and the data say of the cause of each row.

`sql/event_causes.sql` weighs these for a whole event.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray

from windsieve.arrays import Indices, Mask
from windsieve.cleaning.flags import as_text, has_reason, text_column, time_s
from windsieve.cleaning.log_causes import cause_in_log
from windsieve.cleaning.modes.stage import mode_causes
from windsieve.cleaning.timeline import around
from windsieve.days import HOUR_S
from windsieve.schema.causes import CAUSE_SOURCES, CAUSES, cause_in
from windsieve.schema.reasons import OPERATION_REASONS
from windsieve.schema.text import TEXT

#: A standstill is put down to ice if iced blades were the last thing seen, at most this long ago.
REACH_S = 6 * HOUR_S

#: The reason codes of an override that name a cause too.
_OVERRIDE_CODES = {"icing": "icing", "storm_shutdown": "storm", "start_stop": "start_stop"}


def stated_causes(rows: pd.DataFrame, healthy_load: Mask) -> dict[str, ExtensionArray]:
    """The columns `_cause` and `_cause_source`. `healthy_load` is the rows that show no ice."""
    overridden = rows["override_note"].where(rows["stage"] == "override")
    if (notes := cause_notes(rows)) is not None:
        overridden = notes.fillna(overridden)
    logged = _codes(cause_in_log, rows["log_message"], rows["log_category"])
    if "mapped_cause" in rows:
        mapped = _codes(str, rows["mapped_cause"])
        logged = np.where(mapped < 0, logged, mapped)
    says = [
        _codes(cause_in_note, overridden),
        logged,
        _codes(str, mode_causes(rows)),
        np.where(_stopped_by_ice(rows, healthy_load), list(CAUSES).index("icing"), -1),
    ]
    given = [say >= 0 for say in says]
    return {
        "_cause": as_text(CAUSES, np.select(given, says, -1)),
        "_cause_source": as_text(CAUSE_SOURCES, np.select(given, list(range(len(says))), -1)),
    }


def cause_notes(rows: pd.DataFrame) -> "pd.Series[str] | None":
    """The words of overrides that only give a cause, if any, on the rows that can have one."""
    if "cause_note" not in rows or rows["cause_note"].isna().all():
        return None
    return text_column(rows, "cause_note").where(has_reason(rows, *OPERATION_REASONS))


def cause_in_note(note: str) -> str | None:
    """The cause that an override's words begin with, after the reason code: `stopped: grid`."""
    code, _, words = note.lower().partition(":")
    return cause_in(words) or _OVERRIDE_CODES.get(code.strip())


def _codes(cause_of: Callable[..., str | None], *texts: "pd.Series[str]") -> Indices:
    """Each row's place in `CAUSES`, or -1. Each distinct text is read once."""
    codes, written = np.full(len(texts[0]), -1), texts[0].notna().to_numpy()
    if written.any():
        member, distinct = pd.MultiIndex.from_arrays(
            [text[written].astype(TEXT).fillna("") for text in texts]
        ).factorize()
        causes = [cause_of(*words) for words in distinct]
        codes[written] = pd.Index(list(CAUSES)).get_indexer(pd.Index(causes))[member]
    return codes


def _stopped_by_ice(rows: pd.DataFrame, healthy_load: Mask) -> Mask:
    """The stops that began with power fading in frost, as in IEA Wind Task 19."""
    iced = has_reason(rows, "icing")
    last_seen = around(iced | healthy_load, time_s(rows))
    return has_reason(rows, "stopped") & iced[last_seen.before] & (last_seen.since_s <= REACH_S)
