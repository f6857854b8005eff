"""What an operator would try before trusting a fleet to it, with real processes on loopback."""

import os
import shutil
import signal
import time

import duckdb
import httpx
import numpy as np
import psutil
import pytest

from tests.operations.endpoints import endpoint
from tests.operations.fleet import prepared
from tests.operations.processes import NO_SERVER, finish, free_port, start, wait_for
from tests.workspaces import (
    TABLES,
    assert_same_rows,
    catch_up,
    cli,
    edit_settings,
    one,
    sql,
)

pytestmark = pytest.mark.drill


def assert_tables_open(workspace):
    for table in TABLES:
        sql(workspace, f"FROM {table}")
    assert not workspace.is_busy()


def test_eight_nightly_runs_at_once_beside_an_analyst(tmp_path):
    workspace, alone = prepared(tmp_path / "w", 7), prepared(tmp_path / "alone", 7)
    catch_up(alone)
    with duckdb.connect(workspace.warehouse, read_only=True) as analyst:
        runs = [
            start("windsieve", "nightly", "-w", workspace.root, "--turbine", f"T{n}", env=NO_SERVER)
            for n in (1, 1, 2, 3, 4, 5, 6, 7)
        ]
        for run in runs:
            finish(run)
        assert analyst.execute("SELECT count(*) FROM cleaned").fetchone() == (7 * 60 * 144,)
    assert_same_rows(workspace, alone)


def test_kill_9_at_twenty_moments(tmp_path, expected, prefect_url):
    """The moments go by the files written, so the machine's pace cannot move them."""

    def files_in(workspace):
        return sum(len(files) for _, _, files in os.walk(workspace.root))

    whole = prepared(tmp_path / "whole")
    first = files_in(whole) + 1
    finish(start("windsieve", "nightly", "-w", whole.root))
    seen = set()
    for moment, files in enumerate(np.linspace(first, files_in(whole), 20)):
        workspace = prepared(tmp_path / str(moment))
        process = start("windsieve", "nightly", "-w", workspace.root)
        while files_in(workspace) < files:
            assert process.poll() is None
            time.sleep(0.001)
        process.kill()
        process.communicate()
        assert_tables_open(workspace)
        seen.add(tuple(one(workspace, f"SELECT count(*) FROM {table}") for table in TABLES))
        assert cli("nightly", "-w", workspace.root).exit_code == 0
        assert_same_rows(workspace, expected)
        assert cli("status", "-w", workspace.root).exit_code == 0
    assert len(seen) >= 5, "the kills should have met the run in many states"


@pytest.mark.parametrize("free_kb", [0, 300, 1200, 1800, 2600])
def test_a_full_disk(small_disk, expected, prefect_url, free_kb):
    workspace, ballast = prepared(small_disk / "w"), small_disk / "ballast"
    ballast.write_bytes(bytes(shutil.disk_usage(small_disk).free - 1024 * free_kb))
    output = finish(start("windsieve", "nightly", "-w", workspace.root), exit_code=1)
    assert "No space left" in output
    assert "Traceback" not in output
    assert_tables_open(workspace)
    ballast.unlink()
    assert cli("nightly", "-w", workspace.root).exit_code == 0
    assert_same_rows(workspace, expected)


@pytest.mark.parametrize("command", ["nightly", "backfill"])
def test_local_dask_gives_the_same_rows_and_asks_no_proxy(tmp_path, expected, command):
    workspace = prepared(tmp_path)
    with endpoint(502) as proxy:
        env = NO_SERVER | {"HTTP_PROXY": proxy.url, "all_proxy": proxy.url, "no_proxy": "a.test"}
        finish(start("windsieve", command, "-w", tmp_path, "--workers", 2, env=env))
    assert proxy.paths == []
    assert_same_rows(workspace, expected)


@pytest.mark.parametrize("command", ["nightly", "backfill"])
def test_an_existing_dask_cluster_gives_the_same_rows(tmp_path, expected, prefect_url, command):
    from distributed import LocalCluster

    workspace = prepared(tmp_path)
    with LocalCluster(host="127.0.0.1", dashboard_address=None, n_workers=1) as cluster:
        address = cluster.scheduler_address
        finish(start("windsieve", command, "-w", tmp_path, "--dask-address", address))
    assert_same_rows(workspace, expected)


def test_serve_fires_its_schedules_and_leaves_nothing_running(tmp_path, expected):
    workspace = edit_settings(
        prepared(tmp_path / "w"), '# cron = "0 2 * * *"', 'cron = "* * * * *"'
    )
    port = free_port()
    with (tmp_path / "serve.log").open("w") as log:
        serve = start(
            "windsieve", "serve", "-w", workspace.root, "--port", port, env=NO_SERVER, stdout=log
        )
    try:
        wait_for((workspace.reports / "index.html").exists)

        def runs_of_single_turbines():
            runs = httpx.post(f"http://127.0.0.1:{port}/api/flow_runs/filter", json={}).json()
            done = [run["name"] for run in runs if run["state_type"] == "COMPLETED"]
            return all(any(name.startswith(f"nightly T{n} ") for name in done) for n in (1, 2))

        wait_for(runs_of_single_turbines)
        family = psutil.Process(serve.pid).children(recursive=True)
        listening = [
            connection.laddr.ip
            for process in family
            for connection in process.net_connections()
            if connection.status == "LISTEN"
        ]
    finally:
        serve.send_signal(signal.SIGINT)
        serve.wait(120)
    assert set(listening) == {"127.0.0.1"}
    assert serve.returncode == 0
    assert not [one for one in psutil.wait_procs(family, 10)[1] if one.status() != "zombie"]
    assert_same_rows(workspace, expected)
