"""The days on which an expectation is not met, so that a failure can outlast its run."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from windsieve.days import DAY_S, epoch_seconds

#: A day's first and last time at fault, and how many rows that is.
Fault = dict[str, int]


def unexpected_days(
    times: "pd.Series[pd.Timestamp]", unexpected: Sequence[int], mostly: float
) -> list[Fault]:
    """The days on which under `mostly` of the rows are as expected. Rows are given by position."""
    if not unexpected or times.hasnans:
        return []
    seconds = pd.Series(epoch_seconds(times))
    wrong = seconds.iloc[list(unexpected)]
    days = wrong.groupby(wrong // DAY_S).agg(start_s="min", end_s="max", rows="size")
    allowed = (1 - mostly) * (seconds // DAY_S).value_counts()[days.index]
    return _records(days.assign(end_s=days["end_s"] + 1)[days["rows"] > allowed])


def incomplete_days(
    times: "pd.Series[pd.Timestamp]", due: "pd.Series[pd.Timestamp]", step_s: int, mostly: float
) -> list[Fault]:
    """The days, as far as times are `due`, on which under `mostly` of the steps have one."""
    seconds = np.unique(epoch_seconds(times.dropna()))
    extent = np.r_[seconds, epoch_seconds(due.dropna())]
    if not len(extent):
        return []
    first, last = extent.min(), extent.max()
    days = np.arange(first // DAY_S, last // DAY_S + 1)
    start, end = (np.clip(DAY_S * day, first, last + 1) for day in (days, days + 1))
    steps = (end - start) // step_s
    absent = steps - np.bincount(seconds // DAY_S - days[0], minlength=len(days))
    found = pd.DataFrame({"start_s": start, "end_s": end, "rows": absent})
    return _records(found[absent > (1 - mostly) * steps])


def _records(days: pd.DataFrame) -> list[Fault]:
    return [dict(zip(days.columns, map(int, day), strict=True)) for day in days.to_numpy()]
