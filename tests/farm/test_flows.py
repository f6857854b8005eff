"""Flows from Python, in a caller's process that they must leave as it was."""

import os
import signal
import subprocess
import sys
import threading
import time

import psutil
import pytest

import windsieve
from tests.workspaces import assert_same_rows, filled, new_workspace, save, scada

CALLER = """
import asyncio, logging, os, signal, sys, warnings
import windsieve

def state():
    root, handlers = logging.getLogger(), [signal.getsignal(one) for one in signal.Signals]
    return dict(os.environ), handlers, root.level, root.handlers[:], sys.stdout.errors

async def main():
    farm = windsieve.open(sys.argv[1])
    before = state()
    await asyncio.to_thread(farm.backfill, sys.argv[2], turbine_id="\\u0141ebcz 1")
    (farm.folder / "inbox" / "notes.csv").write_text("a,b\\n1,2\\n")
    try:
        farm.nightly()
    except windsieve.InputError as error:
        print("raised", error)
    print(farm.status()["last_run_status"][0])
    assert state() == before and "prefect" not in sys.modules

asyncio.run(main())
"""


def test_flows_run_under_an_event_loop_and_in_a_thread(prefect_url, tmp_path):
    workspace, rows = new_workspace(tmp_path / "farm"), scada(5)
    path = save(rows.drop(columns="turbine_id"), tmp_path / "a.csv")
    ended = subprocess.run(
        [sys.executable, "-c", CALLER, workspace.root, path],
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        capture_output=True,
        encoding="cp1252",
    )
    assert (ended.returncode, ended.stderr) == (0, "")
    assert "\\u0141ebcz 1: 720 rows" in ended.stdout
    assert "raised inbox/notes.csv" in ended.stdout
    assert_same_rows(workspace, filled(tmp_path / "other", rows.assign(turbine_id="Łebcz 1")))


@pytest.mark.drill
def test_a_flows_error_is_raised_in_the_caller(prefect_url, tmp_path):
    farm = windsieve.open(new_workspace(tmp_path).root)
    with pytest.raises(windsieve.InputError, match="has no turbine 'T9'"):
        farm.nightly("T9")


def _once_running(workspace, action):
    def wait():
        while not any(workspace.store.glob("turbines/[!_]*/readings/*.parquet")):
            time.sleep(0.05)
        action()

    threading.Thread(target=wait, daemon=True).start()


def _flow_processes():
    return [one for one in psutil.Process().children(True) if "flow_process" in str(one.cmdline())]


@pytest.mark.drill
@pytest.mark.parametrize("accident", ["interrupt", "kill"])
def test_a_run_that_is_cut_short_leaves_nothing_behind(prefect_url, tmp_path, accident):
    workspace, rows = new_workspace(tmp_path / "farm"), scada(40, 3)
    save(rows, workspace.inbox / "archive.csv")
    farm = windsieve.open(workspace.root)
    action, error = {
        "interrupt": (lambda: os.kill(os.getpid(), signal.SIGINT), KeyboardInterrupt),
        "kill": (lambda: _flow_processes()[0].kill(), windsieve.WindsieveError),
    }[accident]
    _once_running(workspace, action)
    with pytest.raises(error):
        farm.backfill()
    assert not _flow_processes()
    assert not workspace.is_busy()
    assert farm.table("cleaned")["turbine_id"].nunique() < 3
    farm.backfill()
    assert_same_rows(workspace, filled(tmp_path / "other", rows))


@pytest.mark.drill
def test_a_run_and_its_server_end_with_a_caller_that_is_killed(tmp_path):
    workspace, started = new_workspace(tmp_path), []
    save(scada(40, 3), workspace.inbox / "archive.csv")
    caller = psutil.Popen(
        [sys.executable, "-c", "import windsieve; windsieve.open().backfill()"],
        cwd=tmp_path,
        env=os.environ | {"PREFECT_API_URL": ""},
    )
    _once_running(workspace, lambda: (started.extend(caller.children(True)), caller.kill()))
    caller.wait()
    assert len(started) >= 2
    _, left = psutil.wait_procs(started, timeout=60)
    assert all(one.status() == psutil.STATUS_ZOMBIE for one in left)
    assert windsieve.open(tmp_path).table("cleaned")["turbine_id"].nunique() < 3
