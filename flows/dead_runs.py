"""Finds the runs whose process has died, which Prefect would show as running for ever."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from uuid import UUID

from prefect import get_client
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.filters import FlowRunFilter, TaskRunFilter
from prefect.client.schemas.objects import FlowRun
from prefect.exceptions import ObjectNotFound
from prefect.runtime import flow_run
from prefect.states import Crashed

from windsieve.store.workspace import Workspace
from windsieve.tasks.alerts import alert_about_run

UNFINISHED = {"type": {"any_": ["PENDING", "RUNNING", "CANCELLING"]}}
_CAUSE = "Its process was killed, or the machine stopped. The next run redoes its work."


@contextmanager
def showing_life(workspace: Workspace) -> Iterator[None]:
    """Mark the current run in `store/running/`, under a lock that ends with its process."""
    crash_dead_runs(workspace)
    run_id = UUID(flow_run.id)
    marker = workspace.store / "running" / str(run_id)
    try:
        with workspace.lock(_lock(run_id)):
            marker.parent.mkdir(exist_ok=True)
            marker.touch()
            try:
                yield
            finally:
                marker.unlink(missing_ok=True)
    finally:
        _remove_lock(workspace, run_id)


def is_alive(workspace: Workspace, run_id: UUID) -> bool:
    marked = (workspace.store / "running" / str(run_id)).exists()
    return marked and workspace.is_held(_lock(run_id))


def crash_dead_runs(workspace: Workspace) -> list[FlowRun]:
    """Crash the runs that left their mark behind, and return them."""
    crashed = []
    for marker in workspace.store.glob("running/????????-????-????-????-????????????"):
        run_id = UUID(marker.name)
        with workspace.lock("dead-runs"):
            if workspace.is_held(_lock(run_id)):
                continue
            if marker.exists():  # else the run has only just ended, and ended well
                # A run that is not found reported to another server.
                with get_client(sync_client=True) as client, suppress(ObjectNotFound):
                    run = client.read_flow_run(run_id)
                    crash(client, workspace, run)
                    crashed.append(run)
                marker.unlink()
            _remove_lock(workspace, run_id)
    return crashed


def crash(client: SyncPrefectClient, workspace: Workspace, run: FlowRun) -> None:
    """End a dead run with its subflows and tasks, and alert, unless a runner has done so."""
    _crash_parts(client, run.id)
    if run.state and not run.state.is_final():
        client.set_flow_run_state(run.id, Crashed(message=_CAUSE), force=True)
        alert_about_run(workspace, run, "crashed", _CAUSE)


def _crash_parts(client: SyncPrefectClient, run_id: UUID) -> None:
    subflows = {"parent_flow_run_id": {"any_": [run_id]}, "state": UNFINISHED}
    for subflow in client.read_flow_runs(flow_run_filter=FlowRunFilter.model_validate(subflows)):
        _crash_parts(client, subflow.id)
        client.set_flow_run_state(subflow.id, Crashed(message=_CAUSE), force=True)
    tasks = {"flow_run_id": {"any_": [run_id]}, "state": UNFINISHED}
    for task in client.read_task_runs(task_run_filter=TaskRunFilter.model_validate(tasks)):
        client.set_task_run_state(task.id, Crashed(message=_CAUSE), force=True)


def _lock(run_id: UUID) -> str:
    return f"run-{run_id}"


def _remove_lock(workspace: Workspace, run_id: UUID) -> None:
    with suppress(OSError):
        (workspace.store / "locks" / f"{_lock(run_id)}.lock").unlink()
