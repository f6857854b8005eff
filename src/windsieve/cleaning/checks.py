"""The first stage: one turbine's readings become one row for each time step."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from windsieve import engine
from windsieve.arrays import Seconds
from windsieve.cleaning.changes import with_true_sensors
from windsieve.cleaning.flags import column, with_columns
from windsieve.cleaning.inputs import Inputs
from windsieve.cleaning.status_log import mark_logged
from windsieve.days import Span, epoch_seconds
from windsieve.errors import InputError
from windsieve.schema.channels import CHANNELS, MEASURED, NUMERIC_CHANNELS, SENTINELS
from windsieve.schema.columns import LOGGED_STOPS, NOTES
from windsieve.schema.reasons import REASON_TYPE, STAGE_TYPE
from windsieve.schema.text import TEXT
from windsieve.time_grid import Clock, count_slots, nearest_slot, slots

#: Forty years at one minute. More than this comes from a wrong date, not from a logger.
MAX_STEPS = 21_000_000
_REASONS = list(REASON_TYPE.categories)


def apply_checks(readings: pd.DataFrame, inputs: Inputs) -> pd.DataFrame:
    """Put the readings on the time grid, with the declared changes and what the status log says."""
    rows = check(readings, inputs.reference.clock, inputs.span)
    rows = with_true_sensors(rows, inputs.reference.declared)
    return mark_logged(rows, inputs.log, inputs.reference)


def check(readings: pd.DataFrame, clock: Clock | None, span: Span | None = None) -> pd.DataFrame:
    """Collapse duplicates, flag gaps and missing values, and blank impossible channel values.

    With a `clock`, every reading has a time, and there is a row for each step from the first to
    the last, or in the wider `span`. Without one, there is a row for each reading. The column
    `reading` gives the position of the reading that a row holds, or -1 for a gap, and `conflict`
    whether the step's readings differ.
    """
    count = len(readings)
    if clock is None:
        slot = np.arange(count)
        starts = np.full(count, np.iinfo(np.int64).min)  # NaT
        lengths = np.full(count, np.nan)
    else:
        times = epoch_seconds(readings["timestamp"])
        start, end = (span.start, span.end - 1) if span else (int(times.min()), int(times.max()))
        _refuse_endless_grid(times, clock, start, end)
        starts, steps = slots(times, clock, start, end)
        slot, lengths = nearest_slot(times, starts), steps.astype(float)

    stands, missing, conflict = _run_checks(readings, slot)
    position = np.full(len(starts), -1)
    position[slot[stands]] = np.flatnonzero(stands)
    reason = np.where(position < 0, _REASONS.index("gap"), -1)
    reason[slot[stands & missing]] = _REASONS.index("missing")
    stage = np.where(reason < 0, -1, list(STAGE_TYPE.categories).index("checks"))
    carried = [name for name in (*MEASURED, *CHANNELS, "other_channels") if name in readings]
    readings = without_impossible(readings)
    stamps = pd.DatetimeIndex(starts.view("datetime64[s]").astype("datetime64[us]"), tz="UTC")
    columns: dict[str, Any] = {
        **dict.fromkeys(
            (*NUMERIC_CHANNELS, "wind_direction_clean_deg"), np.broadcast_to(np.nan, len(starts))
        ),
        **{name: readings[name].array.take(position, allow_fill=True) for name in carried},
        "timestamp": stamps,
        "step_s": lengths,
        "reason": pd.Categorical.from_codes(reason, dtype=REASON_TYPE, validate=False),
        "stage": pd.Categorical.from_codes(stage, dtype=STAGE_TYPE, validate=False),
        "reading": position,
        "conflict": np.append(conflict, False)[position],
        "logged_stop": np.zeros(len(starts), bool),
        "log_disagrees": np.zeros(len(starts), bool),
        **dict.fromkeys(
            (*NOTES, "mode"),
            pd.array(pa.nulls(len(starts), pa.large_string()), TEXT),
        ),
        "_logged_stops": pd.arrays.ArrowExtensionArray(pa.nulls(len(starts), LOGGED_STOPS)),
    }
    return pd.DataFrame(columns, copy=False)


def without_impossible(readings: pd.DataFrame) -> pd.DataFrame:
    """Blank what an optional channel cannot have measured. The rules judge wind and power."""
    blanked = {}
    for name in readings.columns.intersection(list(NUMERIC_CHANNELS)):
        values, (least, most) = column(readings, name), CHANNELS[name].possible
        impossible = (values < least) | (values > most) | np.isin(values, SENTINELS)
        if impossible.any():
            blanked[name] = np.where(impossible, np.nan, values)
    return with_columns(readings, **blanked)


def _run_checks(readings: pd.DataFrame, slot: NDArray[np.intp]) -> tuple[NDArray[np.bool_], ...]:
    """For each reading: whether it stands, lacks a value, and differs from another in its step."""
    in_slot = np.bincount(slot)[slot]
    other_values = np.zeros(len(slot), np.uint64)
    channels = [name for name in NUMERIC_CHANNELS if name in readings]
    if channels and (in_slot > 1).any():
        rivals = readings.loc[in_slot > 1, channels]
        other_values[in_slot > 1] = pd.util.hash_pandas_object(rivals, index=False)
    keys = {name: pa.array(readings[name], from_pandas=True) for name in MEASURED} | {
        "slot": slot,
        "position": np.arange(len(slot)),
        "readings_in_slot": in_slot,
        "other_values": other_values,
    }
    found = engine.query_arrays("checks", {}, pa.table(keys))
    duplicate, missing, conflict = marks = np.zeros((3, len(slot)), bool)
    for mark, name in zip(marks, ("duplicate", "missing", "conflict"), strict=True):
        mark[found["position"]] = found[name]
    return ~duplicate, missing, conflict


def _refuse_endless_grid(times: Seconds, clock: Clock, start: int, end: int) -> None:
    most = (end - start) // clock.step_s
    if most > MAX_STEPS and count_slots(times, clock, start, end) > MAX_STEPS:
        first, last = (np.datetime64(moment, "s") for moment in (start, end))
        raise InputError(
            f"readings from {first} to {last} at a step of {clock.step_s} s make more than "
            f"{MAX_STEPS:,} rows. Look for a wrong date, or clean the years one at a time."
        )
