"""The nightly flow."""

import datetime
from collections.abc import Mapping
from typing import Any

from prefect import State, flow
from prefect.runtime import deployment, flow_run

from windsieve.config.reading import ReadOptions
from windsieve.flows.dead_runs import showing_life
from windsieve.flows.executors import executor_for
from windsieve.flows.fleet import Request, choose_turbines, clean_fleet, outcome
from windsieve.flows.turbine import run_name
from windsieve.ingest import inbox
from windsieve.runs.pacing import forget_pace, paced
from windsieve.sources import Gathered, attempts
from windsieve.store.workspace import Workspace
from windsieve.tasks.alerts import alert_on_failure
from windsieve.tasks.ingest import read_files


def night_name(given: Mapping[str, Any], day: datetime.date | None) -> str:
    """The name of a run with these parameters."""
    return run_name(f"nightly {given.get('turbine') or given.get('farm') or 'fleet'}", day, day)


def _name() -> str:
    return night_name(flow_run.parameters, flow_run.parameters.get("date"))


@flow(
    name="nightly",
    flow_run_name=_name,
    persist_result=False,
    on_failure=[alert_on_failure],
    on_crashed=[alert_on_failure],
)
def nightly(
    workspace: str,
    turbine: str | None = None,
    date: datetime.date | None = None,
    adopt_new_turbines: bool = False,
    allow_changes: bool = False,
    farm: str | None = None,
    workers: int = 1,
    dask_address: str | None = None,
) -> State[Any]:
    """Fetch and ingest, then clean every stale day. Returns why any file or source failed.

    Args:
        workspace: The workspace's folder.
        turbine: Only this turbine.
        date: Only this day.
        adopt_new_turbines: Also clean turbines that this run is the first to see, and that
            therefore have no schedule yet.
        allow_changes: Publish what the guard would hold back.
        farm: Only this farm's turbines.
        workers: Clean this many turbines at once, on a local Dask cluster.
        dask_address: Clean on this Dask cluster.
    """
    opened = Workspace.open(workspace)
    # A night's scheduled runs are due at one time, and share a fetch.
    due_at = flow_run.scheduled_start_time if deployment.id else None
    # They share more under `serve`, which writes the fleet page if the last of them does not.
    is_one_of_many = adopt_new_turbines and (turbine, farm) != (None, None)
    shared_since = due_at if is_one_of_many and opened.is_held("serve") else None
    with showing_life(opened), executor_for(opened, workers, dask_address) as executor:
        receipt = _receive(opened, due_at, shared_since)
        turbine_ids = choose_turbines(opened, turbine, farm)
        if adopt_new_turbines:
            turbine_ids = sorted({*turbine_ids, *receipt.new_turbines})
        asked = Request(turbine_ids, date, date, allow_changes=allow_changes)
        clean_fleet(opened, asked, receipt, executor, is_night=True, shared_since=shared_since)
    return outcome(receipt)


def _receive(
    workspace: Workspace, due_at: datetime.datetime | None, shared_since: datetime.datetime | None
) -> Gathered:
    """Fetch and ingest, unless another run has only just looked and found nothing."""
    with paced(workspace, "inbox", shared_since) as is_due:
        if not is_due:
            return Gathered(
                refused=inbox.refusals(workspace), unfetched=attempts.failures(workspace)
            )
        receipt = read_files(workspace, [], ReadOptions(), due_at=due_at)
    if receipt.taken:
        forget_pace(workspace, "inbox")
    return receipt
