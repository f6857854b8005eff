"""What needs attention, for the top of the fleet page."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime
from typing import NamedTuple

from windsieve.monitoring.alert import Alert
from windsieve.reports import formats
from windsieve.reports.summary import Summary

#: Runs go turbine by turbine, so one may be this far behind the others and not be silent.
_DAYS_BEHIND = 1


class LastRun(NamedTuple):
    """A turbine's latest run."""

    at: datetime
    outcome: str
    succeeded: bool
    error: str | None = None


def silent_days(summary: Summary, fleets_last: date | None) -> int:
    """For how many of the fleet's last days a turbine in service has no data."""
    last = summary.last_day_with_data or summary.first_day
    if not (last and fleets_last):
        return 0
    days = (min(fleets_last, summary.retired or fleets_last) - last).days
    return days if days > _DAYS_BEHIND else 0


def alerts_of(
    summaries: Sequence[Summary], runs: Mapping[str, LastRun], fleets_last: date | None
) -> Iterator[Alert]:
    for one in summaries:
        name, run = one.turbine_id, runs.get(one.turbine_id)
        if run and run.error:
            yield Alert("failed", name, f"Its last run failed: {run.error}")
        if days := silent_days(one, fleets_last):
            since = formats.day(one.last_day_with_data or one.first_day)
            yield Alert("silent", name, f"Silent for the last {days:,} days, since {since}.")
        if one.unreadable:
            yield Alert("failed", name, "Its rows could not be read. Its page says why.")
        if fleets_last and not (one.totals.rows or one.unreadable or one.retired):
            yield Alert("silent", name, "Silent: it has no data for these days.")
        if one.rating_doubt:
            yield Alert("rating", name, one.rating_doubt)
