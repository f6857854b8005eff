"""The first stage: one turbine's readings become one row for each time step."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from windsieve import engine
from windsieve.columns import CHANNELS, MEASURED, NUMERIC_CHANNELS
from windsieve.days import Span, epoch_seconds
from windsieve.errors import InputError
from windsieve.methods.clock import Clock, nearest_slot, slots
from windsieve.reasons import REASON_TYPE, STAGE_TYPE

#: Forty years at one minute. More than this comes from a wrong date, not from a logger.
MAX_STEPS = 21_000_000
_REASONS = list(REASON_TYPE.categories)


class Checked(NamedTuple):
    """The grid, and how the readings map to it."""

    rows: pd.DataFrame
    """One row for each step, in time order. Without times, one for each reading."""
    slot: NDArray[np.intp]
    """For each reading, its row."""
    stands: NDArray[np.bool_]
    """For each reading, whether it is the one that its row holds."""
    conflicts: pd.DataFrame
    """The `timestamp` of each step whose readings differ."""


def check(readings: pd.DataFrame, clock: Clock | None, span: Span | None = None) -> Checked:
    """Collapse duplicates, and flag gaps and missing values.

    With a `clock`, every reading has a time, and the grid covers them or the wider `span`.
    """
    count = len(readings)
    if clock is None:
        slot = np.arange(count)
        starts = np.full(count, np.iinfo(np.int64).min)  # NaT
        lengths = np.full(count, np.nan)
    else:
        times = epoch_seconds(readings["timestamp"])
        start, end = (span.start, span.end - 1) if span else (int(times.min()), int(times.max()))
        _refuse_endless_grid(start, end, clock)
        starts, steps = slots(times, clock, start, end)
        slot, lengths = nearest_slot(times, starts), steps.astype(float)

    carried = [name for name in (*MEASURED, *CHANNELS, "other_channels") if name in readings]
    values = readings[carried].reset_index(drop=True)
    keys = values[list(MEASURED)].assign(
        slot=slot, position=np.arange(count), other_values=_other_values(values, slot)
    )
    standing = engine.query("checks", readings=keys)

    position = np.full(len(starts), -1)
    position[standing["slot"]] = standing["position"]
    reason = np.where(position < 0, _REASONS.index("gap"), -1)
    reason[standing["slot"][standing["missing"]]] = _REASONS.index("missing")
    stage = np.where(reason < 0, -1, list(STAGE_TYPE.categories).index("checks"))
    rows = values.reindex(position).reset_index(drop=True)
    rows = rows.assign(
        **{name: np.nan for name in NUMERIC_CHANNELS if name not in rows},
        timestamp=pd.DatetimeIndex(
            starts.astype("datetime64[s]").astype("datetime64[us]"), tz="UTC"
        ),
        step_s=lengths,
        reason=pd.Categorical.from_codes(reason, dtype=REASON_TYPE),
        stage=pd.Categorical.from_codes(stage, dtype=STAGE_TYPE),
        logged_stop=False,
    )
    stands = position[slot] == np.arange(count)
    conflicts = rows[["timestamp"]].take(standing["slot"][standing["conflict"]].to_numpy())
    return Checked(rows, slot, stands, conflicts)


def _other_values(values: pd.DataFrame, slot: NDArray[np.intp]) -> NDArray[np.uint64]:
    """A digest of the known channels, for the readings that share a slot."""
    digest = np.zeros(len(values), np.uint64)
    shared = np.bincount(slot)[slot] > 1
    channels = [name for name in NUMERIC_CHANNELS if name in values]
    if channels and shared.any():
        digest[shared] = pd.util.hash_pandas_object(values.loc[shared, channels], index=False)
    return digest


def _refuse_endless_grid(start: int, end: int, clock: Clock) -> None:
    if (end - start) // clock.step_s > MAX_STEPS:
        first, last = (np.datetime64(moment, "s") for moment in (start, end))
        raise InputError(
            f"readings from {first} to {last} at a step of {clock.step_s} s make more than "
            f"{MAX_STEPS:,} rows. Look for a wrong date, or clean the years one at a time."
        )
