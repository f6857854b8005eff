"""Where a fleet's turbines run: one after another in this process, or on Dask."""

import logging
import os
import secrets
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from multiprocessing import resource_tracker
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from prefect import task
from prefect.artifacts import create_progress_artifact, update_progress_artifact
from prefect.cache_policies import NO_CACHE
from prefect.context import SettingsContext, get_settings_context
from prefect.runtime import task_run

from windsieve import engine
from windsieve.errors import InputError, WindsieveError, describe
from windsieve.flows.interrupts import interrupts_go_to
from windsieve.progress import listener
from windsieve.store.workspace import Workspace
from windsieve.tasks.connection import check_server

if TYPE_CHECKING:
    from distributed import Client
    from prefect_dask import DaskTaskRunner

Work = Callable[..., str | None]
_CONNECT_TIMEOUT_S = 30
#: Prefect hears of progress no more often than this.
_PROGRESS_S = 5
#: Handing Dask a task takes a tenth of a second, so a task is given up to this many turbines.
_LARGEST_BATCH = 6
_LOCAL_CLUSTER = {
    "host": "127.0.0.1",
    "dashboard_address": None,
    "worker_dashboard_address": None,
    "threads_per_worker": 1,
    "memory_limit": None,
    "silence_logs": logging.ERROR,
}
_LOCAL_CONFIG = {
    # With no dashboard nobody sees these measurements, which interrupt a worker 150 times a second.
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "1s",
    # Leave the allocator at its defaults. Dask's own setting doubles the time spent on arrays.
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None,
}


class Job(NamedTuple):
    turbine_id: str
    parameters: dict[str, Any]


class Outcome(NamedTuple):
    summary: str | None = None
    failure: str | None = None


class Executor:
    """Runs each job here."""

    def run(self, label: str, work: Work, jobs: Sequence[Job]) -> dict[str, str]:
        """Do every job, show the progress, and return why each turbine that failed did."""
        failures = {}
        bar: Any = create_progress_artifact(0, description=label) if len(jobs) > 1 else None
        listener().advance(label, 0, len(jobs))
        shown_at = time.monotonic()
        for done, (job, outcome) in enumerate(self._outcomes(work, jobs), start=1):
            if outcome.failure is not None:
                failures[job.turbine_id] = outcome.failure
            elif outcome.summary:
                listener().say(outcome.summary)
            listener().advance(label, done, len(jobs))
            if bar and (done == len(jobs) or time.monotonic() - shown_at > _PROGRESS_S):
                update_progress_artifact(bar, 100 * done / len(jobs))
                shown_at = time.monotonic()
        return failures

    def _outcomes(self, work: Work, jobs: Sequence[Job]) -> Iterator[tuple[Job, Outcome]]:
        for job in jobs:
            yield job, _attempt(work, job)


class _DaskExecutor(Executor):
    def __init__(self, runner: "DaskTaskRunner") -> None:
        self._runner = runner

    def _outcomes(self, work: Work, jobs: Sequence[Job]) -> Iterator[tuple[Job, Outcome]]:
        client: Client = self._runner.client
        threads = max(sum(client.nthreads().values()), 1)
        groups = list(batches(jobs, threads))
        futures = [self._runner.submit(_on_worker, {"work": work, "jobs": one}) for one in groups]
        for group, future in zip(groups, futures, strict=True):
            try:
                outcomes: list[Outcome] = future.result()
            except Exception as error:  # the worker itself was lost
                outcomes = [Outcome(failure=describe(error))] * len(group)
            yield from zip(group, outcomes, strict=True)


def batches(jobs: Sequence[Job], threads: int) -> Iterator[Sequence[Job]]:
    """The jobs in batches that shrink towards the end, so that the workers finish together."""
    while jobs:
        size = min(max(len(jobs) // (2 * threads), 1), _LARGEST_BATCH)
        yield jobs[:size]
        jobs = jobs[size:]


@contextmanager
def executor_for(
    workspace: Workspace, workers: int, dask_address: str | None
) -> Iterator[Executor]:
    """A local Dask cluster of `workers`, the one at `dask_address`, or no Dask at all."""
    if workers <= 1 and not dask_address:
        yield Executor()
        return
    import dask.config
    from prefect_dask import DaskTaskRunner

    if dask_address:
        _check_cluster(workspace, dask_address)
        with DaskTaskRunner(address=dask_address) as runner:
            yield _DaskExecutor(runner)
        return
    cluster = _LOCAL_CLUSTER | {"n_workers": workers}
    with dask.config.set(_LOCAL_CONFIG), DaskTaskRunner(cluster_kwargs=cluster) as runner:
        _load_meanwhile(_start_cluster(runner))
        yield _DaskExecutor(runner)


def _start_cluster(runner: "DaskTaskRunner") -> "Client":
    """A cluster that is half started cannot be closed, so Ctrl-C waits until it is up."""
    if os.name == "posix":
        resource_tracker.ensure_running()  # started later, it would unblock Ctrl-C for the workers
    interrupted = threading.Event()
    with interrupts_go_to(interrupted.set):
        client: Client = runner.client
    if interrupted.is_set():
        raise KeyboardInterrupt
    return client


def _load_meanwhile(client: "Client") -> None:
    """Have each worker import its libraries while the files are read. Jobs queue behind that."""
    from distributed import fire_and_forget

    client.run(_ignore_interrupts)
    workers = client.nthreads()
    threads = max((os.cpu_count() or 1) // len(workers), 1)
    for worker in workers:
        fire_and_forget(client.submit(_prepare_worker, threads, workers=[worker], pure=False))


def _ignore_interrupts() -> None:
    """Leave Ctrl-C to the command, which then stops its workers quietly."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _prepare_worker(query_threads: int) -> None:
    """Import what a turbine's flow needs, and keep its queries to their share of the cores."""
    import_module("windsieve.flows.fleet")
    import_module("windsieve.quality")
    engine.use_threads(query_threads)


def _batch_name() -> str:
    work, jobs = (task_run.parameters[name] for name in ("work", "jobs"))
    turbines = " to ".join(dict.fromkeys(job.turbine_id for job in (jobs[0], jobs[-1])))
    return f"{turbines} on Dask: {work.name}"


@task(name="On Dask", task_run_name=_batch_name, cache_policy=NO_CACHE)
def _on_worker(work: Work, jobs: Sequence[Job]) -> list[Outcome]:
    return [_attempt(work, job) for job in jobs]


def _attempt(work: Work, job: Job) -> Outcome:
    try:
        return Outcome(summary=work(turbine_id=job.turbine_id, **job.parameters))
    except Exception as error:
        return Outcome(failure=describe(error))


def _check_cluster(workspace: Workspace, address: str) -> None:
    """Workers write the tables themselves, so each must see this workspace and its locks."""
    from distributed import Client

    name = f"probe-{secrets.token_hex(8)}"
    try:
        with workspace.lock(name), Client(address, timeout=_CONNECT_TIMEOUT_S) as client:
            faults = client.run(_probe, workspace.root, name, dict(get_settings_context()))
    except (OSError, ValueError, ImportError) as error:
        raise InputError(f"--dask-address {address} cannot be used: {describe(error)}") from None
    finally:
        (workspace.store / "locks" / f"{name}.lock").unlink(missing_ok=True)
    if not faults:
        raise InputError(f"the Dask cluster at {address} has no workers")
    if wrong := [f"Dask worker {worker} {fault}" for worker, fault in faults.items() if fault]:
        raise InputError("\n".join(wrong))


def _probe(root: Path, lock: str, settings: dict[str, Any]) -> str | None:
    workspace = Workspace(root)
    if not (workspace.store / "locks" / f"{lock}.lock").exists():
        return f"does not see {root}. Mount the workspace there at the same path."
    if not workspace.is_held(lock):
        return f"does not share file locks on {root}. Use a file system that does, such as NFSv4."
    try:
        with SettingsContext(**settings):
            check_server()
    except WindsieveError as error:
        return f"needs a Prefect server that it can reach, in PREFECT_API_URL. There, {error}"
    return None
