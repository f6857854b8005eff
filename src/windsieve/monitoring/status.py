"""How each turbine stands, and what needs an operator."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from typing import NamedTuple

from windsieve.days import DAY_S, Span, moment
from windsieve.errors import WindsieveError
from windsieve.ingest import inbox
from windsieve.ingest.staged_read import is_outdated
from windsieve.runs import staleness
from windsieve.runs.drift import DRIFT_DAYS
from windsieve.runs.references import current_reference, refit_cause
from windsieve.store import cleaned
from windsieve.store.journal import Run, latest_runs
from windsieve.store.ledger import Delivery, latest_deliveries, read_entries
from windsieve.store.readings import ReadingsIndex, load_readings, readings_index
from windsieve.store.workspace import SETTINGS_FILE, Workspace

#: A clock change repeats an hour. More conflicts than this share of a run's rows is a wrong file.
_CONFLICT_SHARE = 0.05


class Alert(NamedTuple):
    """One thing that needs attention."""

    kind: str
    """One of those in docs/fleet.md."""
    turbine_id: str | None
    message: str

    def __str__(self) -> str:
        return f"{self.turbine_id}: {self.message}" if self.turbine_id else self.message


@dataclass
class TurbineStatus:
    turbine_id: str
    last_reading: datetime | None = None
    last_published_day: date | None = None
    stale_days: int = 0
    reference_version: int | None = None
    rules_only: bool = False
    retired: date | None = None
    last_run_at: datetime | None = None
    last_run_status: str | None = None
    alerts: list[Alert] = field(default_factory=list)


def turbine_statuses(workspace: Workspace, turbine_ids: Sequence[str]) -> list[TurbineStatus]:
    deliveries = latest_deliveries(workspace)
    newest = max((delivery.last_timestamp for delivery in deliveries.values()), default=None)
    statuses = []
    for name in turbine_ids:
        try:
            statuses.append(_status(workspace, name, deliveries.get(name), newest))
        except WindsieveError as error:  # one damaged file must not hide the other turbines
            statuses.append(TurbineStatus(name, alerts=[Alert("failed", name, str(error))]))
    return statuses


def workspace_alerts(workspace: Workspace) -> list[Alert]:
    """What is wrong with the files, rather than with a turbine."""
    alerts = [Alert("refused", None, why) for why in inbox.refusals(workspace).values()]
    entries = read_entries(workspace)
    active = [entry for entry in entries if entry.active]
    if outdated := [entry.name for entry in active if is_outdated(workspace.settings, entry)]:
        files = outdated[0] + (f" and {len(outdated) - 1:,} more" if outdated[1:] else "")
        message = f"The settings for reading {files} have changed. Run `ingest --reread`."
        alerts.append(Alert("reread", None, message))
    if any(entry.unmerged for entry in entries) and not workspace.is_busy():
        alerts.append(Alert("unmerged", None, "An ingest was cut short. The next run finishes it."))
    known = {"*", "", *workspace.turbines(), *workspace.settings.aliases()}
    named = {one.turbine_id: "overrides.csv" for one in workspace.overrides}
    named |= {name: one.name for one in active if one.kind == "status_log" for name in one.turbines}
    for name in sorted(named.keys() - known):
        message = (
            f"{named[name]} names {name!r}, which is no turbine here. Correct it, or add an alias."
        )
        alerts.append(Alert("unknown", None, message))
    return alerts


def day_without_readings(workspace: Workspace, turbine_id: str, day: date) -> list[Alert]:
    """An alert if the turbine was in service on `day` and sent no power value."""
    span = Span.of_dates(day, day, workspace.settings.report_timezone)
    in_service = span.overlaps(workspace.service_span(turbine_id))
    if not in_service or load_readings(workspace, turbine_id, span)["power_kw"].notna().any():
        return []
    return [Alert("silent", turbine_id, f"Silent: it has no readings for {day}.")]


def _status(
    workspace: Workspace, turbine_id: str, delivery: Delivery | None, newest: datetime | None
) -> TurbineStatus:
    held, runs = readings_index(workspace, turbine_id), latest_runs(workspace, turbine_id)
    published = cleaned.fingerprints(workspace, turbine_id)
    status = TurbineStatus(turbine_id, retired=workspace.settings.turbine(turbine_id).retired)
    status.last_reading = moment(held.last_power) if held.last_power else None
    status.last_published_day = moment(max(published) * DAY_S).date() if published else None
    why = _find_stale_days(workspace, status, held, len(published))
    if status.stale_days:
        days = f"{status.stale_days:,} day{'s are' if status.stale_days > 1 else ' is'} stale"
        status.alerts.append(Alert("stale", turbine_id, f"{days}{why}. The next run redoes them."))
    if run := runs.get("turbine"):
        status.last_run_at, status.last_run_status = run.started_at, run.status
    status.alerts += _run_alerts(workspace, list(runs.values()))
    if not (status.retired and status.retired <= datetime.now(UTC).date()):
        status.alerts += _silence(workspace, status, delivery, newest, run)
    return status


def _find_stale_days(
    workspace: Workspace, status: TurbineStatus, held: ReadingsIndex, published_days: int
) -> str:
    """Count them into `status`, and say why if it is the reference."""
    stored = current_reference(workspace, status.turbine_id)
    if not held.files or stored is None:
        status.stale_days = max(published_days, len(held.days))
        return ""
    status.reference_version = stored.version
    if cause := refit_cause(workspace, status.turbine_id, stored, held):
        status.stale_days = max(published_days, len(held.days))
        return f", and the reference is to be refitted: {cause}"
    status.rules_only = not stored.reference.has_curve
    if stored.reference.rating_in_doubt:
        message = (
            f"Its power does not fit rated_power_kw. Correct that or power_unit in {SETTINGS_FILE}."
        )
        status.alerts.append(Alert("rating", status.turbine_id, message))
    plan = staleness.plan(workspace, status.turbine_id, held, stored)
    status.stale_days = len(plan.stale) + len(plan.obsolete)
    return ""


def _run_alerts(workspace: Workspace, runs: list[Run]) -> Iterator[Alert]:
    for run in runs:
        if run.status in ("failed", "blocked"):
            yield Alert(run.status, run.turbine_id, f"The last run failed: {run.error}")
        elif run.status == "running" and not workspace.is_busy(run.turbine_id):
            yield Alert("interrupted", run.turbine_id, "The last run was killed. Run it again.")
        if run.conflicts > _CONFLICT_SHARE * run.rows:
            yield Alert(
                "conflict",
                run.turbine_id,
                f"{run.conflicts:,} time steps from {run.first_day} to {run.last_day} have "
                "differing readings; the later stand. If that file is wrong, `forget` it.",
            )
        if run.drift_share and abs(run.drift_share) > workspace.settings.alerts.drift_share:
            yield Alert(
                "drift",
                run.turbine_id,
                f"Power has drifted {run.drift_share:+.0%} from the reference over the last "
                f"{DRIFT_DAYS} days. If the turbine has changed for good, run `backfill --refit`.",
            )


def _silence(
    workspace: Workspace,
    status: TurbineStatus,
    delivery: Delivery | None,
    newest: datetime | None,
    run: Run | None,
) -> Iterator[Alert]:
    """Archives are old, so the clock counts only where nightly runs are waiting for files."""
    limit, last = timedelta(hours=workspace.settings.alerts.silent_hours), status.last_reading
    awaited = run is not None and run.flow == "nightly"
    if last is None:
        if newest and not status.stale_days:
            message = "Silent: it has no power readings at all. Is it named as in the files?"
            yield Alert("silent", status.turbine_id, message)
    elif newest and newest - last >= limit:
        message = (
            f"Silent since {last:%Y-%m-%d %H:%M} UTC, while the fleet's files reach "
            f"{newest:%Y-%m-%d}. If it is out of service, set `retired`."
        )
        yield Alert("silent", status.turbine_id, message)
    elif awaited and delivery and datetime.now(UTC) - delivery.ingested_at >= limit:
        message = f"Silent: no file has come since {delivery.ingested_at:%Y-%m-%d %H:%M} UTC."
        yield Alert("silent", status.turbine_id, message)
