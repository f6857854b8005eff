"""One table in Prefect for each night of a fleet. Every run fills in its own turbines."""

import json
from collections.abc import Sequence
from datetime import date
from typing import Any
from zoneinfo import ZoneInfo

from prefect import get_client, get_run_logger
from prefect.artifacts import create_table_artifact
from prefect.client.schemas.actions import ArtifactUpdate
from prefect.client.schemas.filters import ArtifactFilter, ArtifactFilterKey
from prefect.client.schemas.sorting import ArtifactSort
from prefect.runtime import flow_run

from windsieve.errors import WindsieveError
from windsieve.ingest import inbox
from windsieve.monitoring.status import TurbineStatus
from windsieve.store.journal import latest_run
from windsieve.store.workspace import Workspace, slug
from windsieve.tasks.policy import step
from windsieve.wording import counted

_Row = dict[str, Any]
_NOT_RUN = {
    "result": "not run",
    "attention": "",
    "cleaned to": "",
    "days": 0,
    "rows": 0,
    "flagged": 0,
    "lost kWh": 0,
    "why": "",
}


def summary_key(workspace: Workspace) -> str:
    """The key under which Prefect lists a workspace's nights. The hash is of its whole path."""
    words = slug(workspace.root.name).rpartition("-")[0]
    return f"fleet-{words}-{slug(str(workspace.root)).rpartition('-')[2]}"


@step("Summary of the night")
def summarise_night(workspace: Workspace, statuses: Sequence[TurbineStatus]) -> None:
    """A night is the day on which a run was due, so runs that wait past midnight stay in it."""
    zone = ZoneInfo(workspace.settings.schedule.timezone)
    title = _title(flow_run.scheduled_start_time.astimezone(zone).date())
    key, fleet = summary_key(workspace), workspace.turbines()
    with workspace.lock("summary"), get_client(sync_client=True) as client:
        nights = client.read_artifacts(
            artifact_filter=ArtifactFilter(key=ArtifactFilterKey(any_=[key])),
            sort=ArtifactSort.CREATED_DESC,
            limit=3,  # a run can be so late that the next night has begun
        )
        held = next((one for one in nights if (one.description or "").startswith(title)), None)
        rows = {name: {"turbine": name} | _NOT_RUN for name in fleet}
        rows |= {row["turbine"]: row for row in (json.loads(str(held.data)) if held else ())}
        for status in statuses:
            rows[status.turbine_id] |= _news(workspace, status, rows[status.turbine_id])
        table = sorted(rows.values(), key=lambda row: (not row["attention"], row["turbine"]))
        description = f"{title}: {_totals(table)}"
        if refused := len(inbox.refusals(workspace)):
            description += f" Refused files in the inbox: {refused:,}."
        if held:
            update = ArtifactUpdate(data=json.dumps(table), description=description)
            client.update_artifact(held.id, update)
        elif table:
            create_table_artifact(table, key=key, description=description)
    get_run_logger().info("%s See the artifact %s.", description, key)


def _title(night: date) -> str:
    return f"Night of {night}"


def _news(workspace: Workspace, status: TurbineStatus, so_far: _Row) -> _Row:
    """What changes in a turbine's row. A second run with nothing to do keeps the figures."""
    news: _Row = {
        "cleaned to": str(status.last_published_day or ""),
        "attention": ", ".join(alert.kind for alert in status.alerts),
        "why": " ".join(alert.message for alert in status.alerts),
    }
    try:
        run = latest_run(workspace, status.turbine_id)
    except WindsieveError:
        return news | {"result": "failed"}
    if run is None or (run.status == "up_to_date" and so_far["result"] == "published"):
        return news
    news["result"] = run.status.replace("_", " ")
    if run.status == "published":
        news |= {"days": run.days, "rows": run.rows, "flagged": run.flagged_rows}
        news["lost kWh"] = round(run.lost_energy_kwh)
    return news


def _totals(table: Sequence[_Row]) -> str:
    def total(column: str) -> str:
        return f"{sum(row[column] for row in table):,}"

    done = sum(row["result"] != _NOT_RUN["result"] for row in table)
    troubled = sum(bool(row["attention"]) for row in table)
    return (
        f"{done:,} of {counted(len(table), 'turbine')} run, {troubled:,} in need of attention. "
        f"{total('flagged')} of {total('rows')} rows flagged, and {total('lost kWh')} kWh lost."
    )
