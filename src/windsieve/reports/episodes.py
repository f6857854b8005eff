"""A turbine's events, and what its status log says of them."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import pandas as pd

from windsieve.days import Span, epoch_seconds
from windsieve.reports.charts import wall_clock_s
from windsieve.schema.text import TEXT

#: A year can hold thousands of one-row events. A page lists this many of each category.
LISTED = 150

_UNCATEGORISED = "Logged, with no category"
_UNEXPLAINED = "Not in the log"
_OUTSIDE = "Before or after the log"


class Listing(NamedTuple):
    """The weightiest of some events, and the count and loss of them all."""

    rows: list[dict[Hashable, Any]]
    events: int
    lost_energy_kwh: float


class LogComparison(NamedTuple):
    """The operation events, set against the status log."""

    unexplained: Listing
    categories: list[dict[str, Any]]
    """Events, hours and lost energy for each IEC category, and for what has none."""


def listing(events: pd.DataFrame, zone: str) -> Listing:
    """The costliest operation events, then the longest faults of measurement."""
    ranked = events.sort_values(
        ["category", "lost_energy_kwh", "hours", "start"], ascending=[False, False, False, True]
    )
    listed = ranked.groupby("category").head(LISTED)
    listed = listed.assign(
        start=listed["start"].dt.tz_convert(zone),
        start_s=wall_clock_s(listed["start"], zone),
        end_s=wall_clock_s(listed["end"], zone),
    ).fillna({"log_message": "", "log_category": ""})
    return Listing(listed.to_dict("records"), len(events), float(events["lost_energy_kwh"].sum()))


def against_log(events: pd.DataFrame, logged: Span, zone: str) -> LogComparison:
    """A log cannot be blamed for what happened before its first entry or after its last."""
    events = events[events["category"] == "operation"]
    silent = events["log_message"].isna()
    covered = (epoch_seconds(events["end"]) > logged.start) & (
        epoch_seconds(events["start"]) < logged.end
    )
    category = events["log_category"].astype(TEXT).fillna("").replace("", _UNCATEGORISED)
    category = category.mask(silent, _OUTSIDE).mask(silent & covered, _UNEXPLAINED)
    sums = events.groupby(category).agg(
        events=("hours", "size"), hours=("hours", "sum"), lost=("lost_energy_kwh", "sum")
    )
    categories = [
        {"category": name, "events": count, "hours": hours, "lost_energy_kwh": lost}
        for name, count, hours, lost in sums.sort_values("lost", ascending=False).itertuples()
    ]
    return LogComparison(listing(events[silent & covered], zone), categories)
