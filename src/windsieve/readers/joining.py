"""Signals that come in different rows, joined on turbine and time."""

from typing import Any

import numpy as np
import pandas as pd

from windsieve.arrays import Mask
from windsieve.days import epoch_seconds
from windsieve.readers.cells import Ints
from windsieve.schema.channels import CHANNELS, MEASURED
from windsieve.schema.columns import PROVENANCE
from windsieve.time_grid import fit_clock

#: A table with neither wind nor power may have its own clock. Its values reach this far.
_REACH = pd.Timedelta(minutes=5)
_NOT_CHANNELS = ("turbine_id", "timestamp", *MEASURED, *PROVENANCE, "other_channels")


def join_signals(rows: pd.DataFrame, split: Mask) -> pd.DataFrame:
    """One row in the place of the last of each turbine's and time's `split` rows.

    Each signal has its latest value. A row with neither wind nor power fills in the rows near it.
    It stays only on a tick of their clock, since elsewhere it would shorten the step.
    """
    if not split.any():
        return rows
    split = split & rows["timestamp"].notna().to_numpy()
    rows = rows.reset_index(drop=True)
    moments = pd.Series(_moments(rows))
    pieces = rows[split].groupby(moments[split], sort=False)
    whole, others = pieces.last(), rows[~split]
    if "other_channels" in rows:
        whole["other_channels"] = _merged_maps(rows["other_channels"][split], moments, whole.index)
    whole["timestamp"] = pieces["timestamp"].min()

    if "problem" in rows:  # a later line may have mended it
        whole.loc[whole[list(MEASURED)].notna().all(axis=1), ["problem", "raw_line"]] = None

    channels = [str(name) for name in rows if name not in _NOT_CHANNELS]
    spare = whole[list(MEASURED)].isna().all(axis=1)
    if spare.any():
        on_clock = _keep_clock(whole[spare], rows[rows[list(MEASURED)].notna().any(axis=1)])
        spare &= whole.index.isin(moments[~split]) | ~on_clock.reindex(whole.index, fill_value=True)
    last = rows.index.to_series()[split].groupby(moments[split], sort=False).max()
    kept = whole[~spare].set_axis(pd.Index(last[~spare]))
    joined = pd.concat([others, kept[rows.columns]]).sort_index().reset_index(drop=True)
    for name in channels:
        if len(given := whole[spare & whole[name].notna()]):
            joined[name] = joined[name].fillna(_nearest(given, name, joined))
    return joined


def _keep_clock(rows: pd.DataFrame, measured: pd.DataFrame) -> "pd.Series[bool]":
    """Which of `rows` lie on the ticks of their turbine's `measured` rows, if it has any."""
    keeps = pd.Series(True, rows.index)
    for turbine, own in measured.dropna(subset="timestamp").groupby(_turbines(measured)):
        step_s, offset_s = fit_clock(epoch_seconds(own["timestamp"]))
        times = rows["timestamp"][_turbines(rows) == turbine]
        late_s = (epoch_seconds(times) - offset_s) % step_s
        keeps[times.index] = np.minimum(late_s, step_s - late_s) < min(30, step_s / 4)
    return keeps


def _turbines(rows: pd.DataFrame) -> "pd.Series[str]":
    return rows["turbine_id"] if "turbine_id" in rows else pd.Series("", rows.index)


def _nearest(given: pd.DataFrame, name: str, rows: pd.DataFrame) -> "pd.Series[Any]":
    """For each of `rows` that has a time, the nearest value of its turbine within reach."""
    by = [key for key in ("turbine_id",) if key in rows]
    asked = rows[[*by, "timestamp"]].dropna().sort_values("timestamp")
    found = pd.merge_asof(
        asked,
        given[[*by, "timestamp", name]].sort_values("timestamp"),
        on="timestamp",
        by=by or None,
        direction="nearest",
        tolerance=_REACH,
    )
    return found[name].set_axis(asked.index)


def _moments(rows: pd.DataFrame) -> Ints:
    """A number for each turbine and time.

    Loggers stamp one period's signals a few seconds apart. So the times around a whole minute are
    one, unless a signal was read at several of them.
    """
    turbines, times = _turbines(rows), rows["timestamp"]
    minutes = times.groupby([turbines, times.dt.round("min")], dropna=False).ngroup()
    fast = np.zeros(len(rows), bool)
    for name in rows.columns.intersection([*MEASURED, *CHANNELS]):
        read_at = times.where(rows[name].notna()).groupby(minutes)
        fast |= (read_at.transform("min") < read_at.transform("max")).to_numpy()
    return np.asarray(times.groupby([minutes, times.where(fast)], dropna=False).ngroup(), np.int64)


def _merged_maps(
    maps: "pd.Series[Any]", moments: "pd.Series[int]", order: "pd.Index[int]"
) -> "pd.Series[Any]":
    """The stored channels that have no column of their own, from all rows of each moment."""
    merged: dict[int, dict[str, str]] = {}
    maps = maps.dropna()
    for moment, entries in zip(moments[maps.index], maps, strict=True):
        merged.setdefault(moment, {}).update(entries)
    items = [list(merged[moment].items()) if moment in merged else None for moment in order]
    return pd.Series(items, order, maps.dtype)
