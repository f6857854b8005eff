"""A turbine's events, and what its status log says of them."""

from typing import Any, NamedTuple

import pandas as pd
import pyarrow as pa

from windsieve.days import Span, epoch_seconds
from windsieve.reports.palette import NUMBERED
from windsieve.schema.text import TEXT

_LOG_COLUMNS = ("log_message", "log_category")
_UNCATEGORISED = "Logged, with no category"
_UNEXPLAINED = "Not in the log"
_OUTSIDE = "Before or after the log"


class Listing(NamedTuple):
    """How many events there are, and what they can be filtered by."""

    total: int
    reasons: list[str]
    causes: list[str]


class LogComparison(NamedTuple):
    """The operation events, set against the status log."""

    unexplained: int
    unexplained_kwh: float
    categories: list[dict[str, Any]]
    """Events, hours and lost energy for each IEC category, and for what has none."""


def listing(events: pd.DataFrame) -> Listing:
    return Listing(len(events), *(sorted(events[n].dropna().unique()) for n in ("reason", "cause")))


def as_columns(events: pd.DataFrame, logged: Span | None) -> dict[str, list[Any]]:
    """Every event, for `templates/events.js`."""
    operation = events["category"] == "operation"
    table = events[["cause", "cause_source", *(_LOG_COLUMNS if logged else ())]].assign(
        start=epoch_seconds(events["start"]),
        end=epoch_seconds(events["end"]),
        reason=pd.Index(NUMBERED).get_indexer(pd.Index(events["reason"])) + 1,
        hours=events["hours"].round(4),
        cap_kw=events["cap_kw"].round(),
        lost_energy_kwh=events["lost_energy_kwh"].where(operation).round(2),
        farm_wide=events["farm_wide"].astype(int),
    )
    if logged:
        table["unexplained"] = (operation & _unexplained(events, logged)).astype(int)
    return {name: pa.array(table[name], from_pandas=True).to_pylist() for name in table.columns}


def against_log(events: pd.DataFrame, logged: Span) -> LogComparison:
    events = events[events["category"] == "operation"]
    unexplained = _unexplained(events, logged)
    category = events["log_category"].astype(TEXT).fillna("").replace("", _UNCATEGORISED)
    category = category.mask(events["log_message"].isna(), _OUTSIDE).mask(unexplained, _UNEXPLAINED)
    sums = events.groupby(category).agg(
        events=("hours", "size"), hours=("hours", "sum"), lost=("lost_energy_kwh", "sum")
    )
    categories = [
        {"category": name, "events": count, "hours": hours, "lost_energy_kwh": lost}
        for name, count, hours, lost in sums.sort_values("lost", ascending=False).itertuples()
    ]
    lost_kwh = float(events["lost_energy_kwh"][unexplained].sum())
    return LogComparison(int(unexplained.sum()), lost_kwh, categories)


def _unexplained(events: pd.DataFrame, logged: Span) -> "pd.Series[bool]":
    """A log cannot be blamed for what happened before its first entry or after its last."""
    covered = (epoch_seconds(events["end"]) > logged.start) & (
        epoch_seconds(events["start"]) < logged.end
    )
    return events["log_message"].isna() & covered
