"""All that a statement says."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any
from zoneinfo import ZoneInfo

import pandas as pd

from windsieve.cleaning.neighbours.candidates import candidates
from windsieve.config.accounts import Contract
from windsieve.days import Span
from windsieve.errors import InputError
from windsieve.findings.finding import Finding
from windsieve.readers.description import listed
from windsieve.reports import formats
from windsieve.reports.findings import Found
from windsieve.runs.backlog import backlog
from windsieve.runs.closing import Move, MovedMonth, moved_months, moves
from windsieve.store.closed_months import read_closings
from windsieve.store.daily import cleaned_table
from windsieve.store.findings import read_findings
from windsieve.store.tables import read_table
from windsieve.store.workspace import Workspace

#: A month is incomplete if a turbine has sound readings for less than this share of it.
COMPLETE_SHARE = 0.99
COSTLIEST = 10


@dataclass(frozen=True)
class Closed:
    """When the month was closed, and what has moved since."""

    at: datetime
    farm: list[Move]
    turbines: list[MovedMonth]


@dataclass(frozen=True)
class Statement:
    title: str
    month: date
    zone: str
    contract: Contract | None
    incomplete: list[str]
    """A sentence for each way in which the month is."""
    closed: Closed | None
    farm: dict[Any, Any]
    """The month's row of `farm_monthly`, with `understated_kwh`."""
    turbines: pd.DataFrame
    """A row of `monthly` for each turbine in service, empty for one without rows."""
    losses: pd.DataFrame
    events: pd.DataFrame
    """The costliest, cut to the month, each with its `note`."""
    findings: list[Finding]
    """Those that are open, and hold in the month."""
    other_findings: int
    """How many more are open."""
    trend: pd.DataFrame
    """A row of `farm_monthly` for each of twelve months, empty for one without rows."""

    def losses_by(self, key: str) -> pd.DataFrame:
        """The dearest first."""
        sums = self.losses.drop(columns="month").groupby(key).sum(numeric_only=True, min_count=1)
        return sums.sort_values(["lost_energy_kwh", "hours_stopped"], ascending=False).reset_index()


def draw_up(workspace: Workspace, month: date, farm: str) -> Statement:
    """From the published rows as they stand."""
    zone, names = workspace.settings.report_timezone, workspace.farms()[farm]
    span = Span.of_month(month, zone)
    accounts = read_table(workspace, "month_accounts", names)
    months = accounts[accounts["turbine_id"] == ""].set_index("month")
    if month not in months.index:
        raise InputError(no_rows_words(month, list(months.index)))
    turbines = accounts[accounts["month"] == month]
    turbines = turbines.set_index("turbine_id").reindex(_in_service(workspace, names, span))
    year = pd.date_range(end=month, periods=12, freq="MS").date
    held = [one for one in read_findings(workspace, ["", *names]) if one.farm == farm]
    findings = Found.of(held, span).open
    return Statement(
        title=farm or workspace.root.name,
        month=month,
        zone=zone,
        contract=workspace.settings.contract,
        incomplete=list(incomplete(workspace, month, names, turbines.reset_index())),
        closed=_closed(workspace, month, names, months.loc[month].to_dict()),
        farm=months.loc[month].to_dict(),
        turbines=turbines.reset_index(),
        losses=read_table(workspace, "losses", names, span),
        events=_costliest(workspace, names, span),
        findings=findings,
        other_findings=len(Found.of(held).open) - len(findings),
        trend=months.reindex(year).rename_axis("month").reset_index(),
    )


def no_rows_words(month: date, months: Sequence[date]) -> str:
    held = "Run `windsieve backfill`."
    if months:
        held = f"Its rows reach from {min(months):%Y-%m} to {max(months):%Y-%m}."
    return f"the farm has no cleaned rows in {month:%Y-%m}. {held}"


def incomplete(
    workspace: Workspace, month: date, names: Sequence[str], monthly: pd.DataFrame
) -> Iterator[str]:
    """`monthly` has the month's rows for these turbines of one farm."""
    span = Span.of_month(month, workspace.settings.report_timezone)
    coverage = monthly.set_index("turbine_id")["coverage"]
    coverage = coverage.reindex(_in_service(workspace, names, span))
    if absent := list(coverage.index[coverage.isna()]):
        yield f"There are no rows of {listed(absent)}, so no figure includes them."
    if len(short := coverage[coverage < COMPLETE_SHARE].sort_values(kind="stable")):
        shares = [f"{name} {formats.percent(share)}" for name, share in short.items()]
        yield f"Sound readings cover only a part of its hours: {listed(shares)}."
    nearby = candidates(names, workspace.settings)
    if stale := [name for name in names if backlog(workspace, name, nearby[name]).stale_days]:
        yield f"The next run redoes some days of {listed(stale)}, which may change the figures."


def _in_service(workspace: Workspace, names: Sequence[str], span: Span) -> list[str]:
    """A turbine enters service with its first cleaned day. One that has none is awaited."""

    def has_begun(name: str) -> bool:
        return min(cleaned_table(workspace, name).fingerprints(), default=0) <= span.days()[-1]

    return [
        one
        for one in names
        if workspace.settings.service_span(one).overlaps(span) and has_begun(one)
    ]


def _closed(
    workspace: Workspace, month: date, names: Sequence[str], live: dict[Any, Any]
) -> Closed | None:
    closings = [one for name in names if (one := read_closings(workspace, name).get(month))]
    if not closings:
        return None
    last = max(closings, key=lambda one: one.closed_at)
    moved = [
        one for name in names for one in moved_months(workspace, name, 0) if one.month == month
    ]
    at = last.closed_at.astimezone(ZoneInfo(workspace.settings.report_timezone))
    return Closed(at, moves(last.farm, live, 0), moved)


def _costliest(workspace: Workspace, names: Sequence[str], span: Span) -> pd.DataFrame:
    events = read_table(workspace, "events", names, span).query("lost_energy_kwh > 0")
    events = events.nlargest(COSTLIEST, "lost_energy_kwh")
    rows = read_table(workspace, "cleaned", sorted(set(events["turbine_id"])), span)
    said = rows[rows["flagged"].astype(bool)].groupby("event_id")

    def note(event_id: str, cause_source: str, log_message: str | None) -> str:
        own = said.get_group(event_id)
        modes = own["mode"].dropna().tolist() if cause_source == "mode" else []
        began = not event_id.endswith(f"{own['timestamp'].min():%Y%m%dT%H%M%SZ}")
        notes = [
            "Began in an earlier month" if began else None,
            *own["override_note"].dropna(),
            *modes,
            log_message,
        ]
        return "; ".join(dict.fromkeys(one for one in notes if isinstance(one, str)))

    notes = map(note, events["event_id"], events["cause_source"], events["log_message"])
    zone = workspace.settings.report_timezone
    return events.assign(note=list(notes), start=events["start"].dt.tz_convert(zone))
