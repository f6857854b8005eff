"""What `serve` puts right as it starts, after a kill, a power cut or a night away."""

from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, datetime
from typing import Any
from zoneinfo import ZoneInfo

from cronsim import CronSim
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.actions import GlobalConcurrencyLimitUpdate
from prefect.client.schemas.filters import FlowRunFilter
from prefect.client.schemas.objects import FlowRun
from prefect.client.schemas.responses import DeploymentResponse
from prefect.client.schemas.sorting import FlowRunSort

from windsieve.errors import WindsieveError
from windsieve.flows import dead_runs
from windsieve.store.journal import latest_run
from windsieve.store.workspace import Workspace

SCHEDULED = {"type": {"any_": ["SCHEDULED"]}}
_CATCH_UP = "catch-up"


def runs_of(
    client: SyncPrefectClient, deployment: DeploymentResponse, state: dict[str, Any]
) -> list[FlowRun]:
    """All of a deployment's runs in these states. The server gives a page at a time."""
    wanted = FlowRunFilter.model_validate(
        {"deployment_id": {"any_": [deployment.id]}, "state": state}
    )
    runs: list[FlowRun] = []
    while page := client.read_flow_runs(
        flow_run_filter=wanted, sort=FlowRunSort.ID_DESC, offset=len(runs)
    ):
        runs += page
    return runs


def recover(
    client: SyncPrefectClient,
    workspace: Workspace,
    deployments: Sequence[DeploymentResponse],
    turbine_ids: Sequence[str],
    say: Callable[[str], None],
) -> None:
    """The first of `deployments` is `nightly`. No runner may be serving them yet."""
    dead = dead_runs.crash_dead_runs(workspace)
    for deployment in deployments:
        dead += _free_slots(client, workspace, deployment)
    for run in dead:
        say(f"The run {run.name} was cut short.")
    nightly = deployments[0]
    was_cut_short = any(run.flow_id == nightly.flow_id for run in dead)
    # One run redoes every stale day, so it stands in for all those that are overdue.
    overdue = list(_overdue(client, nightly))
    if was_cut_short or overdue or _missed_a_night(workspace, turbine_ids, nightly.created):
        client.create_flow_run_from_deployment(nightly.id, name="nightly fleet", tags=[_CATCH_UP])
        say("A night was missed. One run for the whole fleet catches up now.")
    for run in overdue:
        client.delete_flow_run(run.id)


def _free_slots(
    client: SyncPrefectClient, workspace: Workspace, deployment: DeploymentResponse
) -> list[FlowRun]:
    """Crash the runs that died before they could leave a mark, and return them.

    A server forgets its leases when it stops, but not that their slots are taken.
    """
    unfinished = runs_of(client, deployment, dead_runs.UNFINISHED)
    dead = [run for run in unfinished if not dead_runs.is_alive(workspace, run.id)]
    for run in dead:
        dead_runs.crash(client, workspace, run)
    if limit := deployment.global_concurrency_limit:
        client.update_global_concurrency_limit(
            limit.name, GlobalConcurrencyLimitUpdate(active_slots=0)
        )
    return dead


def _overdue(client: SyncPrefectClient, nightly: DeploymentResponse) -> Iterator[FlowRun]:
    """The runs that should have started, but for those that a person asked for."""
    for run in runs_of(client, nightly, SCHEDULED):
        is_due = run.expected_start_time and run.expected_start_time <= datetime.now(UTC)
        if is_due and (run.auto_scheduled or _CATCH_UP in run.tags):
            yield run


def _missed_a_night(
    workspace: Workspace, turbine_ids: Sequence[str], deployed_at: datetime | None
) -> bool:
    """Prefect deletes upcoming runs when `serve` stops, so this asks the workspace instead."""
    schedule = workspace.settings.schedule
    now = datetime.now(ZoneInfo(schedule.timezone))
    due = next(CronSim(schedule.cron, now, reverse=True))
    try:
        runs = [latest_run(workspace, name) for name in turbine_ids]
    except WindsieveError:  # the run will name the damage
        return True
    was_deployed = deployed_at is not None and deployed_at < due
    return any(
        not run.succeeded or run.started_at < due if run else was_deployed for run in runs or [None]
    )
