"""Reading and setting the `reason` and `stage` of rows."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from windsieve.methods.arrays import Floats, Mask
from windsieve.reasons import REASON_TYPE, STAGE_TYPE


def column(rows: pd.DataFrame, name: str) -> Floats:
    """A numeric column, with NaN where it is empty."""
    return rows[name].to_numpy(float)


def time_s(rows: pd.DataFrame) -> Floats:
    """Seconds since 1970, or NaN without timestamps."""
    times = rows["timestamp"].to_numpy("datetime64[s]")
    return np.where(np.isnat(times), np.nan, times.astype(np.int64))


def unflagged(rows: pd.DataFrame) -> Mask:
    """The rows that have no reason."""
    return np.asarray(rows["reason"].cat.codes.to_numpy() < 0)


def has_reason(rows: pd.DataFrame, *reasons: str) -> Mask:
    """The rows that have one of these reasons."""
    chosen = np.zeros(len(REASON_TYPE.categories) + 1, bool)  # no reason is code -1
    chosen[[REASON_TYPE.categories.get_loc(reason) for reason in reasons]] = True
    return np.asarray(chosen[rows["reason"].cat.codes.to_numpy()])


def flag(
    rows: pd.DataFrame, stage: str, found: Mapping[str, Mask], revisable: Mask | None = None
) -> pd.DataFrame:
    """Give each unflagged row the first reason in `found` that holds for it.

    A `revisable` row takes the new reason too, and keeps the stage that first flagged it.
    """
    reasons = rows["reason"].cat.codes.to_numpy().copy()
    stages = rows["stage"].cat.codes.to_numpy().copy()
    fresh = reasons < 0
    open_ = fresh if revisable is None else fresh | revisable
    for reason, mask in reversed(list(found.items())):
        reasons[mask & open_] = REASON_TYPE.categories.get_loc(reason)
    stages[fresh & (reasons >= 0)] = STAGE_TYPE.categories.get_loc(stage)
    return rows.assign(
        reason=pd.Categorical.from_codes(reasons, dtype=REASON_TYPE),
        stage=pd.Categorical.from_codes(stages, dtype=STAGE_TYPE),
    )
