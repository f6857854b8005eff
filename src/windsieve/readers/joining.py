"""Signals that come in different rows, joined on turbine and time."""

from typing import Any

import numpy as np
import pandas as pd

from windsieve.arrays import Mask
from windsieve.readers.cells import Ints
from windsieve.schema.channels import CHANNELS, MEASURED
from windsieve.schema.columns import PROVENANCE


def join_signals(rows: pd.DataFrame, split: Mask) -> pd.DataFrame:
    """One row in the place of the last of each turbine's and time's `split` rows.

    Each signal has its latest value. A row with neither wind nor power only fills in the others.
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

    spare = whole[list(MEASURED)].isna().all(axis=1) & whole.index.isin(moments[~split])
    if spare.any():
        given = whole[spare].reindex(moments[~split]).set_axis(others.index)
        filled = [name for name in rows if name not in (*PROVENANCE, "other_channels")]
        others = others.assign(**{str(name): others[name].fillna(given[name]) for name in filled})
    last = rows.index.to_series()[split].groupby(moments[split], sort=False).max()
    whole = whole[~spare].set_axis(pd.Index(last[~spare]))
    return pd.concat([others, whole[rows.columns]]).sort_index().reset_index(drop=True)


def _moments(rows: pd.DataFrame) -> Ints:
    """A number for each turbine and time.

    Loggers stamp one period's signals a few seconds apart. So the times around a whole minute are
    one, unless a signal was read at several of them.
    """
    turbines = rows.get("turbine_id", pd.Series("", rows.index))
    times = rows["timestamp"]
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
