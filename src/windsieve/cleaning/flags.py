"""Reading and setting the `reason` and `stage` of rows."""

from collections.abc import Iterable, Mapping
from typing import Any, cast

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray
from pandas.api.extensions import ExtensionArray

from windsieve.arrays import Floats, Mask
from windsieve.days import epoch_seconds
from windsieve.schema.reasons import REASON_TYPE, STAGE_TYPE
from windsieve.schema.text import TEXT

_REASON_CODES = {reason: code for code, reason in enumerate(REASON_TYPE.categories)}


def column(rows: pd.DataFrame, name: str) -> Floats:
    """A numeric column, with NaN where it is empty."""
    return rows[name].to_numpy(float)


def time_s(rows: pd.DataFrame) -> Floats:
    """Seconds since 1970, or NaN without timestamps."""
    times = rows["timestamp"]
    seconds = epoch_seconds(times).astype(float)
    seconds[np.asarray(times.array.isna())] = np.nan
    return seconds


def unflagged(rows: pd.DataFrame) -> Mask:
    """The rows that have no reason."""
    return np.asarray(_codes(rows, "reason") < 0)


def has_reason(rows: pd.DataFrame, *reasons: str) -> Mask:
    """The rows that have one of these reasons."""
    codes, found = _codes(rows, "reason"), np.zeros(len(rows), bool)
    for reason in reasons:
        found |= codes == _REASON_CODES[reason]
    return found


def flag(
    rows: pd.DataFrame, stage: str, found: Mapping[str, Mask], revisable: Mask | None = None
) -> pd.DataFrame:
    """Give each unflagged row the first reason in `found` that holds for it.

    A `revisable` row takes the new reason too, and keeps the stage that first flagged it.
    """
    reasons = _codes(rows, "reason").copy()
    stages = _codes(rows, "stage").copy()
    fresh = reasons < 0
    open_ = fresh if revisable is None else fresh | revisable
    for reason, mask in reversed(list(found.items())):
        reasons[mask & open_] = _REASON_CODES[reason]
    stages[fresh & (reasons >= 0)] = list(STAGE_TYPE.categories).index(stage)
    return with_columns(
        rows,
        reason=pd.Categorical.from_codes(reasons, dtype=REASON_TYPE, validate=False),
        stage=pd.Categorical.from_codes(stages, dtype=STAGE_TYPE, validate=False),
    )


def with_columns(rows: pd.DataFrame, **columns: Any) -> pd.DataFrame:
    """`rows.assign` for new arrays, which it would copy and insert one at a time."""
    added = {name: columns.pop(name) for name in list(columns) if name not in rows}
    rows = rows.assign(
        **{name: pd.Series(values, rows.index, copy=False) for name, values in columns.items()}
    )
    return pd.concat([rows, pd.DataFrame(added, rows.index, copy=False)], axis=1) if added else rows


def as_text(words: Iterable[str], codes: NDArray[np.signedinteger[Any]]) -> ExtensionArray:
    """The word at each code, and nothing at -1, without a Python string for each row."""
    taken = pa.array(words, pa.large_string()).take(pa.array(codes, mask=codes < 0))
    text: ExtensionArray = pd.array(taken, TEXT)
    return text


def text_column(rows: pd.DataFrame, name: str) -> "pd.Series[str]":
    """A column as plain text. One of categories, as the store gives, is slow with `astype`."""
    values = rows[name]
    if not isinstance(values.dtype, pd.CategoricalDtype):
        return values.astype(TEXT)
    return pd.Series(as_text(list(values.cat.categories), _codes(rows, name)), rows.index)


def _codes(rows: pd.DataFrame, name: str) -> NDArray[np.int8]:
    return np.asarray(cast("pd.Categorical[str]", rows[name].array).codes)
