"""`windsieve serve`: the deployments, a schedule for each turbine, and the runner."""

import threading
from collections.abc import Callable
from contextvars import copy_context
from datetime import UTC, datetime
from typing import Any

import prefect
from prefect.client.schemas.objects import ConcurrencyLimitConfig
from prefect.deployments.runner import RunnerDeployment
from prefect.exceptions import ObjectNotFound
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from windsieve.days import DAY_S
from windsieve.errors import describe
from windsieve.flows.backfill import backfill
from windsieve.flows.nightly import nightly
from windsieve.store.workspace import Workspace, slug

#: How often new turbines and changed settings are looked for.
_WATCH_S = 15


def serve(workspace: Workspace, say: Callable[[str], None]) -> None:
    """Run the flows as their schedules and the UI ask, until interrupted."""
    stop = threading.Event()
    watcher = threading.Thread(target=copy_context().run, args=(_watch, workspace, stop, say))
    deployments = _nightly(workspace), _deployment(backfill, workspace, concurrency=1)
    _drop_other_schedules(deployments[0])  # `prefect.serve` applies them
    watcher.start()
    try:
        # The deployments' own limits bound the runs; the runner's would starve one of the other.
        prefect.serve(*deployments, print_starting_message=False, query_seconds=5)
    finally:
        stop.set()
        watcher.join()


def _apply_nightly(workspace: Workspace) -> RunnerDeployment:
    deployment = _nightly(workspace)
    deployment.apply()
    _drop_other_schedules(deployment)
    return deployment


def _nightly(workspace: Workspace) -> RunnerDeployment:
    """A schedule for each turbine in service. With no turbine yet, one that reads the inbox."""
    settings = workspace.settings.schedule
    turbines = _in_service(workspace)
    parameters: dict[str, dict[str, Any]] = {
        slug(name): {"turbine": name, "adopt_new_turbines": True} for name in turbines
    } or {"fleet": {}}
    schedules = [
        Cron(settings.cron, timezone=settings.timezone, slug=name, parameters=own)
        for name, own in parameters.items()
    ]
    return _deployment(nightly, workspace, settings.concurrency, schedules=schedules)


def _drop_other_schedules(deployment: RunnerDeployment) -> None:
    """Applying adds and updates schedules, but takes none away."""
    wanted = {schedule.slug for schedule in deployment.schedules or ()}
    with prefect.get_client(sync_client=True) as client:
        try:
            deployed = client.read_deployment_by_name(deployment.full_name)
        except ObjectNotFound:
            return
        for held in deployed.schedules:
            if held.slug not in wanted:
                client.delete_deployment_schedule(deployed.id, held.id)


def _deployment(
    flow: prefect.Flow[..., Any], workspace: Workspace, concurrency: int, **more: Any
) -> RunnerDeployment:
    return RunnerDeployment.from_flow(
        flow,
        name=slug(workspace.root.name).rpartition("-")[0],
        parameters={"workspace": str(workspace.root)},
        concurrency_limit=ConcurrencyLimitConfig(limit=concurrency),
        entrypoint_type=EntrypointType.MODULE_PATH,
        tags=["windsieve"],
        **more,
    )


def _in_service(workspace: Workspace) -> list[str]:
    """A retired turbine keeps its schedule for a week, for its last files."""
    since = datetime.now(UTC).timestamp() - 7 * DAY_S
    return [name for name in workspace.turbines() if workspace.service_span(name).end > since]


def _watch(workspace: Workspace, stop: threading.Event, say: Callable[[str], None]) -> None:
    applied = _in_service(workspace), workspace.settings.schedule
    complaint = None
    while not stop.wait(_WATCH_S):
        try:
            workspace = Workspace.open(workspace.root)
            wanted = _in_service(workspace), workspace.settings.schedule
            if wanted != applied:
                _apply_nightly(workspace)
                applied = wanted
                say(f"Schedules updated: {len(wanted[0])} turbines at {wanted[1].cron!r}.")
            complaint = None
        except Exception as error:  # a typo in the settings must not end the service
            if complaint != describe(error):
                complaint = describe(error)
                say(f"The schedules stay as they were: {complaint}")
