"""Declared changes of clock, anemometer and vane, taken out of the readings."""

from collections.abc import Iterable
from itertools import pairwise
from math import prod

import numpy as np
import pandas as pd

from windsieve.arrays import Floats
from windsieve.cleaning.flags import column, with_columns
from windsieve.config.declarations import Change, Declared
from windsieve.days import epoch_seconds
from windsieve.schema.channels import MEASURED


def clock_reach_s(declared: Declared) -> int:
    """No reading's time is moved by more than this."""
    return max(abs(_ahead_s(changes)) for _, changes in declared.pieces("clock"))


def in_true_time(readings: pd.DataFrame, declared: Declared) -> pd.DataFrame:
    """The readings with their clock put right.

    A clock that is put back logs some times twice. The first such reading is from before the
    change, and one that differs from it is from after.
    """
    if not declared.changes_of("clock"):
        return readings
    logged_s = epoch_seconds(readings["timestamp"])
    values = pd.util.hash_pandas_object(readings[list(MEASURED)], index=False)
    repeats = (values != values.groupby(logged_s).transform("first")).to_numpy()
    pieces = [(span.start, _ahead_s(changes)) for span, changes in declared.pieces("clock")]
    ahead_s = np.full(len(readings), pieces[0][1])
    for (_, before_s), (edge_s, after_s) in pairwise(pieces):
        later = (logged_s >= edge_s + after_s) & (repeats | (logged_s >= edge_s + before_s))
        ahead_s[later] = after_s
    return readings.assign(timestamp=readings["timestamp"] - ahead_s.astype("timedelta64[s]"))


def with_true_sensors(rows: pd.DataFrame, declared: Declared) -> pd.DataFrame:
    """Checked rows as the later stages are to see them. `as_measured` undoes the wind's part."""
    direction = true_direction_deg(rows, declared, "wind_direction_deg")
    rows = with_columns(rows, wind_direction_clean_deg=direction)
    if not declared.changes_of("anemometer"):
        return rows
    return with_columns(
        rows,
        measured_wind_ms=column(rows, "wind_speed_ms"),
        wind_speed_ms=true_wind_ms(rows, declared),
    )


def as_measured(rows: pd.DataFrame, declared: Declared) -> pd.DataFrame:
    """The rows with the anemometer's own reading back in `wind_speed_ms`."""
    if not declared.changes_of("anemometer"):
        return rows
    return with_columns(rows, wind_speed_ms=column(rows, "measured_wind_ms"))


def true_wind_ms(rows: pd.DataFrame, declared: Declared) -> Floats:
    """The measured wind without the anemometer's declared error."""
    gain = prod(1 + size for size in _sizes(rows, declared, "anemometer"))
    return column(rows, "wind_speed_ms") / gain


def true_direction_deg(rows: pd.DataFrame, declared: Declared, name: str) -> Floats:
    """A column of directions without the vane's declared error."""
    direction = column(rows, name) - sum(_sizes(rows, declared, "vane"))
    # The remainder of NaN is very slow to take, and many turbines log no direction.
    return np.mod(direction, 360, out=direction, where=~np.isnan(direction))


def _ahead_s(changes: Iterable[Change]) -> int:
    return round(60 * sum(one.size or 0 for one in changes))


def _sizes(rows: pd.DataFrame, declared: Declared, kind: str) -> list[Floats]:
    """For each change of this kind, its size in the rows that it applies to, and else zero."""
    return [
        np.where(one.span().holds(rows["timestamp"]), one.size or 0.0, 0.0)
        for one in declared.changes_of(kind)
    ]
