"""How each turbine stands."""

from collections.abc import Container, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta

import pandas as pd

from windsieve.cleaning.neighbours.candidates import candidates
from windsieve.cleaning.reference import Reference
from windsieve.days import DAY_S, Span, hull, moment
from windsieve.errors import WindsieveError
from windsieve.monitoring.alert import Alert
from windsieve.monitoring.notices import held_aside_notices, is_news, notices
from windsieve.runs.admission import admitted_index
from windsieve.runs.backlog import NO_BACKLOG, Backlog, backlog
from windsieve.runs.drift import DRIFT_DAYS
from windsieve.runs.refits import reference_in_force
from windsieve.store import census
from windsieve.store.daily import cleaned_table
from windsieve.store.journal import Run, latest_run
from windsieve.store.ledger import Delivery, open_ledger
from windsieve.store.readings import load_readings
from windsieve.store.tables import read_table, scan_table
from windsieve.store.workspace import SETTINGS_FILE, Workspace
from windsieve.wording import counted

#: A clock change repeats an hour. More conflicts than this share of a run's rows is a wrong file.
_CONFLICT_SHARE = 0.05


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
    notices: list[Alert] = field(default_factory=list)
    """What lasts, and is told once. Those that are news are among the alerts too."""


def turbine_statuses(
    workspace: Workspace, turbine_ids: Sequence[str], current: Container[str] = ()
) -> list[TurbineStatus]:
    """How each of these turbines stands. A run has just seen that the `current` are not stale."""
    deliveries = open_ledger(workspace).latest_deliveries
    newest = _newest(workspace, deliveries)
    nearby = candidates(workspace.turbines(), workspace.settings)
    statuses = []
    for name in turbine_ids:
        try:
            waiting = NO_BACKLOG
            if name not in current:
                census.verify(workspace, name)
                waiting = backlog(workspace, name, nearby.get(name, ()))
            statuses.append(_status(workspace, name, waiting, deliveries.get(name), newest))
        except WindsieveError as error:  # one damaged file must not hide the other turbines
            statuses.append(TurbineStatus(name, alerts=[Alert("failed", name, str(error))]))
    return statuses


def turbines_held_aside(workspace: Workspace) -> list[Alert]:
    """An alert for each name that is no turbine yet, since all of its readings are held aside."""
    names = sorted(set(workspace.labels()).difference(workspace.turbines(), [""]))
    return [alert for name in names for alert in held_aside_notices(workspace, name)]


def unmapped_codes(workspace: Workspace) -> pd.DataFrame:
    """The logged stops that nothing gives a cause, by code and message, the costliest first."""
    logged = [one for one in workspace.labels() if scan_table(workspace, "status_log", one).paths]
    with suppress(WindsieveError):  # the turbine's own status names the damage
        return read_table(workspace, "unmapped_codes", logged) if logged else pd.DataFrame()
    return pd.DataFrame()


def day_without_readings(workspace: Workspace, turbine_id: str, day: date) -> list[Alert]:
    """An alert if the turbine was in service on `day` and sent no power value."""
    span = Span.of_dates(day, day, workspace.settings.report_timezone)
    in_service = span.overlaps(workspace.settings.service_span(turbine_id))
    if not in_service or load_readings(workspace, turbine_id, span)["power_kw"].notna().any():
        return []
    return [Alert("silent", turbine_id, f"Silent: it has no readings for {day}.")]


def _newest(workspace: Workspace, deliveries: Mapping[str, Delivery]) -> datetime | None:
    """The time of the fleet's latest reading that is not held aside."""
    newest = None
    for name in sorted(deliveries, key=lambda name: deliveries[name].last_timestamp, reverse=True):
        if newest and newest >= deliveries[name].last_timestamp:
            break
        with suppress(WindsieveError):
            if files := admitted_index(workspace, name).files:
                last = moment(hull(file.span for file in files.values()).end - 1)
                newest = max(last, newest or last)
    return newest


def _status(
    workspace: Workspace,
    turbine_id: str,
    waiting: Backlog,
    delivery: Delivery | None,
    newest: datetime | None,
) -> TurbineStatus:
    index, run = admitted_index(workspace, turbine_id), latest_run(workspace, turbine_id)
    published = cleaned_table(workspace, turbine_id).fingerprints()
    status = TurbineStatus(turbine_id, retired=workspace.settings.turbine(turbine_id).retired)
    status.last_reading = moment(index.last_power) if index.last_power else None
    status.last_published_day = moment(max(published) * DAY_S).date() if published else None
    status.stale_days = waiting.stale_days
    stored = reference_in_force(workspace, turbine_id) if index.files else None
    if stored:
        status.reference_version = stored.version
        if not waiting.refit_cause:
            status.rules_only = not stored.reference.has_curve
            status.alerts += _rating_alerts(turbine_id, stored.reference)
    if not (run and run.status == "blocked"):  # if so, the next run redoes nothing
        status.alerts += _stale_alerts(turbine_id, waiting)
    status.notices = list(notices(workspace, turbine_id))
    status.alerts += [one for one in status.notices if is_news(workspace, turbine_id, one, run)]
    if run:
        status.last_run_at, status.last_run_status = run.started_at, run.status
        status.alerts += _run_alerts(workspace, run)
    if not (status.retired and status.retired <= datetime.now(UTC).date()):
        status.alerts += _silence(workspace, status, delivery, newest, run)
    return status


def _rating_alerts(turbine_id: str, reference: Reference) -> Iterator[Alert]:
    if reference.rating_in_doubt:
        message = (
            f"Its power does not fit rated_power_kw. Correct that or power_unit in {SETTINGS_FILE}."
        )
        yield Alert("rating", turbine_id, message)


def _stale_alerts(turbine_id: str, waiting: Backlog) -> Iterator[Alert]:
    if count := waiting.stale_days:
        days = f"{counted(count, 'day')} {'are' if count > 1 else 'is'} stale"
        if waiting.refit_cause:
            days += f", and the reference is to be refitted: {waiting.refit_cause.words}"
        yield Alert("stale", turbine_id, f"{days}. The next run redoes them.")


def _run_alerts(workspace: Workspace, run: Run) -> Iterator[Alert]:
    if run.status in ("failed", "blocked"):
        yield Alert(run.status, run.turbine_id, f"The last run failed: {run.error}")
    elif run.status == "running" and not workspace.is_busy(run.turbine_id):
        yield Alert("interrupted", run.turbine_id, "The last run was killed. Run it again.")
    if run.conflicts > _CONFLICT_SHARE * run.rows:
        yield Alert(
            "conflict",
            run.turbine_id,
            f"Of the time steps from {run.first_day} to {run.last_day}, {run.conflicts:,} have "
            "differing readings; the later stand. If the later file is wrong, `forget` it.",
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
    if run and run.flow == "review":
        run = latest_run(workspace, status.turbine_id, other_than="review")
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
