"""The backfill flow."""

import json
from datetime import date
from pathlib import Path
from typing import Any

from prefect import State, flow
from prefect.runtime import flow_run

from windsieve.config.reading import ReadOptions
from windsieve.days import Span
from windsieve.flows.dead_runs import showing_life
from windsieve.flows.executors import executor_for
from windsieve.flows.fleet import Request, choose_turbines, clean_fleet, outcome
from windsieve.flows.turbine import run_name
from windsieve.store.workspace import Workspace
from windsieve.tasks.alerts import alert_on_failure
from windsieve.tasks.ingest import read_files


def _name() -> str:
    given = flow_run.parameters
    subject = f"backfill {given.get('turbine') or 'fleet'}"
    return run_name(subject, given.get("start"), given.get("end"))


@flow(
    name="backfill",
    flow_run_name=_name,
    persist_result=False,
    on_failure=[alert_on_failure],
    on_crashed=[alert_on_failure],
)
def backfill(
    workspace: str,
    paths: list[str] | None = None,
    turbine: str | None = None,
    start: date | None = None,
    end: date | None = None,
    refit: bool = False,
    workers: int = 1,
    dask_address: str | None = None,
    status_log: str | None = None,
    reading: dict[str, object] | None = None,
    allow_changes: bool = False,
    path_list: str | None = None,
) -> State[Any]:
    """Ingest archives, then clean a range's stale days. Returns why any file or source failed.

    Args:
        workspace: The workspace's folder.
        paths: Files or folders to ingest. By default the sources and the inbox.
        turbine: Only this turbine.
        start: The first day. Databases are asked again from it.
        end: The last day.
        refit: Fit new references first.
        workers: Clean this many turbines at once, on a local Dask cluster.
        dask_address: Clean on this Dask cluster.
        status_log: A status log that goes with the files.
        reading: Reading settings for these files, such as {"timezone": "Europe/Paris"}.
        allow_changes: Publish what the guard would hold back.
        path_list: A JSON file that lists more paths. Prefect refuses thousands as a parameter.
    """
    opened = Workspace.open(workspace)
    # Refuses a range that runs backwards, before any file is read.
    Span.of_dates(start, end, opened.settings.report_timezone)
    options = ReadOptions.parse(reading or {}, "reading")
    listed = json.loads(Path(path_list).read_bytes()) if path_list else []
    with showing_life(opened), executor_for(opened, workers, dask_address) as executor:
        receipt = read_files(opened, [*(paths or ()), *listed], options, status_log, start)
        asked = Request(choose_turbines(opened, turbine), start, end, refit, allow_changes)
        clean_fleet(opened, asked, receipt, executor)
    return outcome(receipt)
