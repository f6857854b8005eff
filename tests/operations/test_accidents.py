"""Accidents that befall Prefect's side of a workspace, with real processes on loopback."""

import shutil
import sqlite3
import ssl
from contextlib import closing, suppress

import httpx
import psutil
import pytest

from tests.operations.asking import ask, is_up, runs_of
from tests.operations.endpoints import endpoint, private_certificate
from tests.operations.fleet import prepared, with_schedule
from tests.operations.processes import (
    NO_SERVER,
    family_of,
    finish,
    free_port,
    in_background,
    kill_family,
    press_ctrl_c,
    start,
    wait_for,
)
from tests.workspaces import assert_same_rows, catch_up, edit_settings, ingest
from windsieve.deployments import server

pytestmark = pytest.mark.drill


def is_cleaning(workspace):
    """Whether a turbine's run has begun. Asking its lock could get in the run's way."""
    return any(workspace.store.glob("turbines/t*/runs/2*.parquet"))


def test_a_night_goes_on_without_its_damaged_prefect_db(tmp_path, expected):
    workspace = prepared(tmp_path)
    with server._started(workspace.store / "prefect", 0, "temporary"):
        pass
    path = workspace.store / "prefect" / "prefect.db"
    for journal in path.parent.glob("prefect.db-*"):
        journal.unlink()
    path.write_bytes(b"not a database" * 999)
    output = finish(start("windsieve", "nightly", "-w", tmp_path, env=NO_SERVER))
    assert f"Warning: {path} is damaged" in output
    assert len(list(workspace.store.glob("damaged/*/prefect/prefect.db"))) == 1
    assert_same_rows(workspace, expected)


def test_a_server_keeps_its_database_in_a_folder_of_any_name(tmp_path):
    home = tmp_path / "farm?2024 #1 %41" / "prefect"
    with server._started(home, 0, "temporary") as url:
        assert ask(url, "flows") == []
    assert list(tmp_path.rglob("*.db")) == [home / "prefect.db"]
    assert list(tmp_path.iterdir()) == [home.parent]


@pytest.mark.parametrize("when", ["before", "as the server starts", "in the run"])
def test_a_disk_that_is_too_full_for_prefect(small_disk, tmp_path_factory, expected, when):
    workspace, ballast = prepared(small_disk / "w"), small_disk / "ballast"
    log = tmp_path_factory.mktemp("log") / "nightly.log"

    def fill():
        with suppress(OSError):
            ballast.write_bytes(bytes(shutil.disk_usage(small_disk).total))

    if when == "before":
        fill()
    with in_background(log, "windsieve", "nightly", "-w", workspace.root, env=NO_SERVER) as night:
        if when != "before":
            sign = "prefect/server.log" if when == "as the server starts" else "running/*"
            wait_for(lambda: any(workspace.store.glob(sign)), pause_s=0.02)
            fill()
        assert night.wait(600) == 1
    assert "No space left" in log.read_text()
    assert "Traceback" not in log.read_text()
    ballast.unlink()
    finish(start("windsieve", "nightly", "-w", workspace.root, env=NO_SERVER))
    assert_same_rows(workspace, expected)


def has_workers(process):
    with suppress(psutil.Error):
        return any("spawn_main" in " ".join(one.cmdline()) for one in family_of(process))


@pytest.mark.parametrize(("workers", "as_dask_starts"), [(1, False), (2, True), (2, False)])
def test_ctrl_c_in_a_run(tmp_path, expected, prefect_url, workers, as_dask_starts):
    workspace, log = prepared(tmp_path / "w"), tmp_path / "backfill.log"
    command = "windsieve", "backfill", "-w", workspace.root, "--workers", workers
    with in_background(log, *command) as run:
        wait_for(
            lambda: has_workers(run) if as_dask_starts else is_cleaning(workspace), pause_s=0.05
        )
        press_ctrl_c(run)
    assert run.returncode == 130
    assert "Traceback" not in log.read_text()
    assert log.read_text().endswith("Interrupted. Run the command again to finish.\n")
    catch_up(workspace)
    assert_same_rows(workspace, expected)


def test_ctrl_c_under_serve(tmp_path, prefect_url):
    workspace, log = with_schedule(prepared(tmp_path / "halted"), "* * * * *"), tmp_path / "log"
    with in_background(log, "windsieve", "serve", "-w", workspace.root) as serve:
        wait_for(lambda: is_cleaning(workspace), pause_s=0.05)
        press_ctrl_c(serve)
    assert serve.returncode == 0
    assert "Traceback" not in log.read_text()
    assert {run["state_type"] for run in runs_of(prefect_url, "halted")} == {"CANCELLED"}


def test_serve_recovers_from_kill_9_behind_a_proxy_and_prunes_old_runs(tmp_path, expected):
    workspace, port = with_schedule(prepared(tmp_path / "w"), "* * * * *"), free_port()
    url, log = f"http://127.0.0.1:{port}/api", tmp_path / "serve.log"
    command = "windsieve", "serve", "-w", workspace.root, "--port", port
    ingest(workspace)

    def runs(*states):
        return ask(url, "flow_runs", flow_runs={"state": {"type": {"any_": states}}})

    with endpoint() as hook, endpoint(502) as proxy:
        edit_settings(workspace, "[alerts]\n", f'[alerts]\nwebhook_url = "{hook.url}"\n')
        env = NO_SERVER | {"http_proxy": proxy.url, "ALL_PROXY": proxy.url, "NO_PROXY": "a.test"}
        with in_background(log, *command, env=env) as serve:
            wait_for(lambda: is_cleaning(workspace), pause_s=0.05)
            dead = {run["id"] for run in runs("RUNNING")}
            old = {"flow_id": runs("RUNNING")[0]["flow_id"], "state": {"type": "COMPLETED"}}
            old_id = httpx.post(f"{url}/flow_runs/", json=old).json()["id"]
            kill_family(serve)
        path = workspace.store / "prefect" / "prefect.db"
        with closing(sqlite3.connect(path)) as database, database:
            database.execute("UPDATE flow_run SET end_time = '2020-01-01' WHERE id = ?", [old_id])

        with in_background(log, *command, env=env) as serve:
            wait_for(lambda: is_up(url))
            wait_for(lambda: any("catch-up" in run["tags"] for run in runs("COMPLETED")))
            wait_for(lambda: any(run["auto_scheduled"] for run in runs("COMPLETED")))
            assert dead <= {run["id"] for run in runs("CRASHED")}
            assert old_id not in {run["id"] for run in runs("COMPLETED")}
            assert any(run["name"].startswith("nightly T1 ") for run in runs("SCHEDULED"))
            press_ctrl_c(serve)
    assert "Traceback" not in log.read_text()
    assert [alert["kind"] for body in hook.bodies for alert in body["alerts"]] == ["crashed"] * 2
    assert proxy.paths == []
    assert_same_rows(workspace, expected)


def test_a_server_with_a_private_ca_and_a_password(tmp_path, expected):
    workspace, certificate, port = (
        prepared(tmp_path / "w"),
        private_certificate(tmp_path),
        free_port(),
    )
    url, trusting = f"https://127.0.0.1:{port}/api", ssl.create_default_context(cafile=certificate)
    command = ["uvicorn", "--factory", "prefect.server.api.server:create_app", "--port", port]
    command += ["--ssl-certfile", certificate, "--ssl-keyfile", certificate.with_suffix(".key")]
    own = {"PREFECT_HOME": str(tmp_path / "home"), "PREFECT_SERVER_API_AUTH_STRING": "me:s3cret"}
    env = {"PREFECT_API_URL": url}

    def backfill(exit_code):
        run = start("windsieve", "backfill", "-w", workspace.root, "--workers", 2, env=env)
        output = finish(run, exit_code)
        assert "Traceback" not in output
        return output

    with in_background(tmp_path / "server.log", *command, env=NO_SERVER | own):
        wait_for(lambda: is_up(url, verify=trusting))
        assert "set SSL_CERT_FILE" in backfill(1)
        env["SSL_CERT_FILE"] = str(certificate)
        assert "Set PREFECT_API_AUTH_STRING" in backfill(1)
        env["PREFECT_API_AUTH_STRING"] = "me:s3cret"
        backfill(0)
    assert_same_rows(workspace, expected)
