"""Finds or starts the Prefect server that a command's flows report to."""

import os
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import httpx
from filelock import Timeout
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker
from prefect.settings import (
    PREFECT_API_URL,
    get_current_settings,
    temporary_settings,
)

from windsieve import children
from windsieve.deployments import database
from windsieve.errors import InputError, WindsieveError
from windsieve.store import atomic
from windsieve.store.workspace import Workspace
from windsieve.tasks.connection import check_server, shown_url
from windsieve.tasks.http_errors import causes, explain

_STARTUP_S = 300
_DRAIN_S = 60
_SHUTDOWN_S = 15
#: By default the server commits each state of each task in a transaction of its own.
_BATCHES = {
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_BATCH_SIZE": "200",
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_FLUSH_INTERVAL": "2",
    "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_BATCH_SIZE": "200",
}
#: The types of block matter only to the UI. A memo would tell its server that they are there.
_NO_BLOCKS = {
    "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
    "PREFECT_SERVER_MEMOIZE_BLOCK_AUTO_REGISTRATION": "false",
}
#: Runs that ended over 90 days ago go, with their logs and artifacts.
_PRUNING = {"PREFECT_SERVER_SERVICES_DB_VACUUM_ENABLED": "events,flow_runs"}
_TUNING = {
    "full": _BATCHES | _PRUNING,
    "temporary": _BATCHES | _NO_BLOCKS,
}


@contextmanager
def for_one_command(workspace: Workspace, meanwhile: Callable[[], object]) -> Iterator[str]:
    """The configured server, else that of `windsieve serve`, else a temporary one.

    `meanwhile` is called while a temporary server starts.
    """
    with ExitStack() as stack:
        url = configured_url() or _served_url(workspace)
        if url is None:
            home = workspace.store / "prefect"
            try:  # with the workspace's database, the run shows later in `windsieve serve`
                stack.enter_context(workspace.lock("prefect", timeout_s=0))
            except Timeout:
                home = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="windsieve-")))
            url = stack.enter_context(_started(home, 0, "temporary", meanwhile))
        yield stack.enter_context(_using(url))


@contextmanager
def for_serving(workspace: Workspace, port: int) -> Iterator[str]:
    """The configured server, or else one with its UI on loopback and its state in the workspace."""
    with ExitStack() as stack:
        try:
            stack.enter_context(workspace.lock("serve", timeout_s=1))
        except Timeout:
            raise InputError(f"`windsieve serve` is already running for {workspace.root}") from None
        url = configured_url()
        _address_file(workspace).unlink(missing_ok=True)
        if url is None:
            stack.enter_context(workspace.lock("prefect"))
            url = stack.enter_context(_started(workspace.store / "prefect", port, "full"))
            atomic.write_text(_address_file(workspace), url)
            stack.callback(_address_file(workspace).unlink)
        yield stack.enter_context(_using(url))


def configured_url() -> str | None:
    """The server that the user has set."""
    return get_current_settings().api.url or None


def is_own(workspace: Workspace) -> bool:
    """Whether the server in use keeps its state in this workspace."""
    return _served_url(workspace) == configured_url()


def _address_file(workspace: Workspace) -> Path:
    return workspace.store / "prefect" / "address"


def _served_url(workspace: Workspace) -> str | None:
    path = _address_file(workspace)
    return path.read_text("utf-8") if workspace.is_held("serve") and path.exists() else None


@contextmanager
def _using(url: str) -> Iterator[str]:
    with temporary_settings({PREFECT_API_URL: url}):
        check_server()
        try:
            yield url
        except Exception as error:
            if not any(isinstance(cause, httpx.HTTPError) for cause in causes(error)):
                raise
            raise WindsieveError(
                f"the Prefect server at {shown_url()} failed: {explain(error)} "
                "What was published stays, and the next run does the rest."
            ) from error
        finally:  # logs and task runs go in the background, and would outlive a server of ours
            APILogWorker.drain_all(timeout=_DRAIN_S)
            EventsWorker.drain_all(timeout=_DRAIN_S)


@contextmanager
def _started(
    home: Path, port: int, kind: str, meanwhile: Callable[[], object] | None = None
) -> Iterator[str]:
    settings = database.prepare(home)
    if full := database.lack_of_space(home):
        raise WindsieveError(full)
    log = home / "server.log"
    with log.open("wb") as errors:
        # Ctrl-C stops the flows first, so that they can report it.
        process = children.start(
            "windsieve.deployments.server_process",
            str(port),
            kind,
            stderr=errors,
            env=_TUNING[kind] | os.environ | settings | {"PYTHONIOENCODING": "utf-8"},
        )
    try:
        if meanwhile:
            meanwhile()
        url = _await_health(process, log)
        database.note_migrated(home)
        yield url
    except Exception as error:
        # The server answers only 500, whatever is wrong with its database.
        if full := database.lack_of_space(home):
            raise WindsieveError(full) from error
        raise
    finally:
        try:
            process.communicate(timeout=_SHUTDOWN_S)
        except subprocess.TimeoutExpired:
            process.kill()
            process.communicate()


def _await_health(process: "subprocess.Popen[bytes]", log: Path) -> str:
    port = process.stdout.readline().decode().strip() if process.stdout else ""
    url = f"http://127.0.0.1:{port}/api"
    try:
        # The port is bound already, so this waits until the server is up or gone.
        if port and httpx.get(f"{url}/health", timeout=_STARTUP_S, trust_env=False).is_success:
            return url
    except httpx.HTTPError:
        pass
    time.sleep(0.5)
    last_words = log.read_text("utf-8", errors="replace").strip().rpartition("\n")[2]
    raise WindsieveError(
        f"the Prefect server did not start: {last_words or 'it gave no reason.'}\nSee {log}. "
        f"If its database is the cause, move {log.parent} away: it holds no readings."
    )
