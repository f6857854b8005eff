"""The nightly flow."""

import datetime
from functools import partial
from typing import Any

from prefect import State, flow
from prefect.runtime import deployment, flow_run

from windsieve.config.reading import ReadOptions
from windsieve.errors import TurbinesFailedError
from windsieve.flows.dead_runs import showing_life
from windsieve.flows.executors import Executor
from windsieve.flows.fleet import choose_turbines, clean_fleet, outcome
from windsieve.flows.turbine import run_name
from windsieve.store.workspace import Workspace
from windsieve.tasks.alerts import alert_on_failure
from windsieve.tasks.ingest import read_files
from windsieve.tasks.summary import summarise_night


def _name() -> str:
    given = flow_run.parameters
    subject = f"nightly {given.get('turbine') or 'fleet'}"
    return run_name(subject, given.get("date"), given.get("date"))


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
) -> State[Any]:
    """Fetch and ingest, then clean every stale day. Returns why any file or source failed.

    Args:
        workspace: The workspace's folder.
        turbine: Only this turbine.
        date: Only this day.
        adopt_new_turbines: Also clean turbines that this run is the first to see, and that
            therefore have no schedule yet.
        allow_changes: Publish what the guard would hold back.
    """
    opened = Workspace.open(workspace)
    with showing_life(opened):
        # A night's scheduled runs, one for each turbine, are due at one time and share a fetch.
        due_at = flow_run.scheduled_start_time if deployment.id else None
        receipt = read_files(opened, [], ReadOptions(), due_at=due_at)
        turbine_ids = choose_turbines(opened, turbine)
        if adopt_new_turbines:
            turbine_ids = sorted({*turbine_ids, *receipt.new_turbines})
        # With `return_state`, a summary that fails is logged, and does not fail the night.
        summarise = partial(summarise_night, opened, turbine_ids, return_state=True)
        try:
            clean_fleet(
                opened,
                turbine_ids,
                receipt,
                Executor(),
                day=date,
                start=date,
                end=date,
                allow_changes=allow_changes,
            )
        except TurbinesFailedError:
            summarise()
            raise
        summarise()
    return outcome(receipt)
