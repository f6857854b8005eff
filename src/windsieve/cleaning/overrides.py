"""The overrides stage: the spans that an operator has marked as good or bad."""

import pandas as pd

from windsieve.cleaning.flags import column
from windsieve.cleaning.inputs import Inputs
from windsieve.cleaning.soundness import within
from windsieve.schema.reasons import REASONS
from windsieve.schema.text import TEXT


def apply_overrides(rows: pd.DataFrame, inputs: Inputs) -> pd.DataFrame:
    """Clear or set the flags in each span. An absent or impossible value cannot be made good."""
    reference, overrides = inputs.reference, inputs.overrides
    if not overrides:
        return rows
    reason, stage = rows["reason"].copy(), rows["stage"].copy()
    note, cause_note = (pd.Series(None, index=rows.index, dtype=TEXT) for _ in range(2))
    has_values = rows["stage"] != "checks"
    possible = within(column(rows, "power_kw"), reference.power_limits_kw)
    possible &= within(column(rows, "wind_speed_ms"), reference.wind_limits_ms)
    for override in overrides:
        inside = override.span.holds(rows["timestamp"])
        # It is kept apart until the last stage, since a note keeps the others from judging a row.
        cause_note[inside] = f"cause: {override.reason}" if override.mark == "cause" else None
        if override.mark == "cause":
            continue
        marked = has_values & inside
        if override.good:
            marked &= possible
            reason[marked], stage[marked] = None, None
        else:
            code = override.reason.partition(":")[0].strip().lower()
            reason[marked], stage[marked] = "manual", "override"
            reason[marked & possible] = code if code in REASONS else "manual"
        note[marked] = override.reason
    return rows.assign(reason=reason, stage=stage, override_note=note, cause_note=cause_note)
