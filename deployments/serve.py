"""`windsieve serve`: the deployments, a schedule for each turbine or farm, and the runner."""

import signal
import threading
from collections.abc import Callable
from contextlib import suppress
from contextvars import copy_context
from datetime import UTC, datetime, timedelta
from typing import Any

import prefect
from prefect.client.schemas.objects import ConcurrencyLimitConfig
from prefect.deployments.runner import RunnerDeployment
from prefect.exceptions import ObjectNotFound
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from windsieve.days import DAY_S
from windsieve.deployments import recovery, server
from windsieve.deployments.names import deployment_name
from windsieve.errors import describe
from windsieve.flows.backfill import backfill
from windsieve.flows.dead_runs import crash_dead_runs
from windsieve.flows.interrupts import interrupts_go_to
from windsieve.flows.nightly import night_name, nightly
from windsieve.reports import refresh_reports
from windsieve.runs.pacing import is_owed, paced
from windsieve.store.workspace import Workspace, slug

#: How often new turbines, changed settings, upcoming runs and dead ones are looked for.
_WATCH_S = 15


def serve(workspace: Workspace, say: Callable[[str], None]) -> None:
    """Run the flows as their schedules and the UI ask, until interrupted."""
    name = _deploy(workspace, say)
    stop = threading.Event()
    watcher = threading.Thread(target=copy_context().run, args=(_watch, workspace, name, stop, say))
    watcher.start()
    try:
        # On SIGTERM the runner cancels its runs in order.
        with interrupts_go_to(lambda: signal.raise_signal(signal.SIGTERM)):
            # The deployments' limits bound the runs; the runner's would starve one of the other.
            prefect.serve(
                _nightly(workspace, name),
                _backfill(workspace, name),
                print_starting_message=False,
                query_seconds=5,
                prefetch_seconds=0,  # a run that started early would not count as its night's
            )
    finally:
        stop.set()
        watcher.join()


def _deploy(workspace: Workspace, say: Callable[[str], None]) -> str:
    """Apply both deployments, and recover from however they were left. Returns their name."""
    with prefect.get_client(sync_client=True) as client:
        name = deployment_name(client, workspace, own_server=server.is_own(workspace))
        say(f"The deployments are nightly/{name} and backfill/{name}.")
        wanted = _nightly(workspace, name), _backfill(workspace, name)
        for deployment in wanted:
            deployment.apply()
        deployed = [client.read_deployment_by_name(one.full_name) for one in wanted]
        recovery.recover(client, workspace, deployed, _in_service(workspace), say)
    _drop_other_schedules(wanted[0])  # last, since that deletes the overdue runs too
    return name


def _nightly(workspace: Workspace, name: str) -> RunnerDeployment:
    settings, parameters = workspace.settings.schedule, _scheduled(workspace)
    schedules = [
        Cron(settings.cron, timezone=settings.timezone, slug=whose, parameters=own)
        for whose, own in parameters.items()
    ]
    return _deployment(nightly, workspace, name, settings.concurrency, schedules=schedules)


def _scheduled(workspace: Workspace) -> dict[str, dict[str, Any]]:
    """The parameters for each turbine or farm in service. With none yet, one reads the inbox."""
    each, turbine_ids = workspace.settings.schedule.each, _in_service(workspace)
    names = turbine_ids if each == "turbine" else workspace.settings.farms(turbine_ids)
    prefix = "" if each == "turbine" else "farm-"
    return {prefix + slug(name): {each: name, "adopt_new_turbines": True} for name in names} or {
        "fleet": {}
    }


def _backfill(workspace: Workspace, name: str) -> RunnerDeployment:
    return _deployment(backfill, workspace, name, concurrency=1)


def _drop_other_schedules(deployment: RunnerDeployment) -> None:
    """Applying adds and updates schedules, but takes none away."""
    wanted = {schedule.slug for schedule in deployment.schedules or ()}
    with prefect.get_client(sync_client=True) as client:
        deployed = client.read_deployment_by_name(deployment.full_name)
        for held in deployed.schedules:
            if held.slug not in wanted:
                client.delete_deployment_schedule(deployed.id, held.id)


def _deployment(
    flow: prefect.Flow[..., Any], workspace: Workspace, name: str, concurrency: int, **more: Any
) -> RunnerDeployment:
    return RunnerDeployment.from_flow(
        flow,
        name=name,
        parameters={"workspace": str(workspace.root)},
        concurrency_limit=ConcurrencyLimitConfig(limit=concurrency),
        entrypoint_type=EntrypointType.MODULE_PATH,
        tags=["windsieve"],
        **more,
    )


def _in_service(workspace: Workspace) -> list[str]:
    """A retired turbine keeps its schedule for a week, for its last files."""
    since = datetime.now(UTC).timestamp() - 7 * DAY_S
    return [
        name for name in workspace.turbines() if workspace.settings.service_span(name).end > since
    ]


def _name_upcoming_runs(name: str) -> None:
    """Prefect gives a scheduled run a random name, which stands until the run starts."""
    with prefect.get_client(sync_client=True) as client:
        deployed = client.read_deployment_by_name(f"nightly/{name}")
        for run in recovery.runs_of(client, deployed, recovery.SCHEDULED):
            if run.auto_scheduled and run.expected_start_time:
                day = run.expected_start_time.astimezone(UTC).date()
                wanted = night_name(run.parameters, day)
                if run.name != wanted:
                    with suppress(ObjectNotFound):
                        client.set_flow_run_name(run.id, wanted)


def _write_owed_reports(workspace: Workspace) -> None:
    """The night's last run cannot know that it is the last, so this takes its turn too."""
    if is_owed(workspace, "reports") and not any(workspace.store.glob("running/*")):
        with paced(workspace, "reports", datetime.now(UTC) - timedelta(days=1)) as is_due:
            if is_due:
                refresh_reports(workspace)


def _watch(
    workspace: Workspace, name: str, stop: threading.Event, say: Callable[[str], None]
) -> None:
    applied = _scheduled(workspace), workspace.settings.schedule
    complaint = None
    while not stop.wait(_WATCH_S):
        try:
            crash_dead_runs(workspace)
            _name_upcoming_runs(name)
            workspace = Workspace.open(workspace.root)
            wanted = _scheduled(workspace), workspace.settings.schedule
            if wanted != applied:
                deployment = _nightly(workspace, name)
                deployment.apply()
                _drop_other_schedules(deployment)
                applied = wanted
                say(f"Schedules updated: {len(wanted[0])} {wanted[1].each}s at {wanted[1].cron!r}.")
            _write_owed_reports(workspace)
            complaint = None
        except Exception as error:  # a typo in the settings must not end the service
            if complaint != describe(error):
                complaint = describe(error)
                say(f"The schedules stay as they were: {complaint}")
