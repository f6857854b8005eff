"""Finds or starts the Prefect server that a command's flows report to."""

import os
import shutil
import subprocess
import sys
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

from windsieve.errors import InputError, WindsieveError
from windsieve.store import atomic
from windsieve.store.workspace import Workspace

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
_TUNING = {
    "full": _BATCHES,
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
        if url is None:
            _address_file(workspace).unlink(missing_ok=True)
            stack.enter_context(workspace.lock("prefect"))
            url = stack.enter_context(_started(workspace.store / "prefect", port, "full"))
            atomic.write_text(_address_file(workspace), url)
            stack.callback(_address_file(workspace).unlink)
        yield stack.enter_context(_using(url))


def configured_url() -> str | None:
    """The server that the user has set, once it has answered."""
    url = get_current_settings().api.url or None
    if url:
        try:
            httpx.get(f"{url.rstrip('/')}/health", timeout=30)
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            raise WindsieveError(
                f"the Prefect server at {url} does not answer ({error}). "
                "Start it, or unset PREFECT_API_URL."
            ) from None
    return url


def _address_file(workspace: Workspace) -> Path:
    return workspace.store / "prefect" / "address"


def _served_url(workspace: Workspace) -> str | None:
    path = _address_file(workspace)
    return path.read_text() if workspace.is_held("serve") and path.exists() else None


@contextmanager
def _using(url: str) -> Iterator[str]:
    with temporary_settings({PREFECT_API_URL: url}):
        try:
            yield url
        finally:  # logs and task runs go in the background, and would outlive a server of ours
            APILogWorker.drain_all(timeout=_DRAIN_S)
            EventsWorker.drain_all(timeout=_DRAIN_S)


@contextmanager
def _started(
    home: Path, port: int, kind: str, meanwhile: Callable[[], object] | None = None
) -> Iterator[str]:
    # A database whose first migration was cut short never opens again.
    if not (home / "migrated").exists():
        shutil.rmtree(home, ignore_errors=True)
    home.mkdir(parents=True, exist_ok=True)
    command = [sys.executable, "-P", "-m", "windsieve.deployments.server_process", str(port), kind]
    log = home / "server.log"
    with log.open("wb") as errors:
        process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=errors,
            env=_TUNING[kind] | os.environ | _environment(home),
            start_new_session=True,  # Ctrl-C stops the flows first, so that they can report it
        )
    try:
        if meanwhile:
            meanwhile()
        url = _await_health(process, log)
        (home / "migrated").touch()
        yield url
    finally:
        try:
            process.communicate(timeout=_SHUTDOWN_S)
        except subprocess.TimeoutExpired:
            process.kill()
            process.communicate()


def _environment(home: Path) -> dict[str, str]:
    return {"PREFECT_HOME": str(home), "PREFECT_SERVER_DATABASE_TIMEOUT": "60"}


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
    last_words = log.read_text(errors="replace").strip().rpartition("\n")[2]
    raise WindsieveError(
        f"the Prefect server did not start: {last_words or 'is the disk full?'}\nSee {log}."
    )
