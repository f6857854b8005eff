"""What `serve` does on a real Prefect server, short of running its runner."""

import asyncio
import shutil
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import httpx
import pytest
from prefect import get_client

from tests.operations.asking import deployment, runs_of, set_state
from tests.operations.endpoints import endpoint
from tests.workspaces import (
    add_settings,
    edit_settings,
    filled,
    ingest,
    new_workspace,
    one,
    save,
    scada,
)
from windsieve.deployments import serve
from windsieve.deployments.names import deployment_name
from windsieve.flows.dead_runs import crash_dead_runs
from windsieve.flows.nightly import nightly
from windsieve.store.journal import erase_run, latest_run, record_run
from windsieve.store.workspace import Workspace, slug

pytestmark = pytest.mark.usefixtures("prefect_url")


def deploy(workspace):
    return serve._deploy(workspace, print)


def slugs(url, name):
    return sorted(schedule["slug"] for schedule in deployment(url, name)["schedules"])


def new_run(url, name, /, *states, **fields):
    at = f"{url}/deployments/{deployment(url, name)['id']}/create_flow_run"
    run_id = httpx.post(at, json=fields).raise_for_status().json()["id"]
    assert [set_state(url, run_id, state) for state in states] == list(states)
    return run_id


def state_of(url, run_id, kind="flow_runs"):
    return httpx.get(f"{url}/{kind}/{run_id}").json()["state_type"]


def catch_ups(url, name):
    return [run["parameters"] for run in runs_of(url, name) if "catch-up" in run["tags"]]


def test_schedules_follow_the_turbines(tmp_path, prefect_url):
    workspace = new_workspace(tmp_path)
    assert slugs(prefect_url, deploy(workspace)) == ["fleet"]
    ingest(workspace, save(scada(1, turbines=2), tmp_path / "a.csv"))
    assert slugs(prefect_url, deploy(workspace)) == [slug("T1"), slug("T2")]
    workspace = add_settings(workspace, "[turbines.T1]\nretired = 2024-01-01")
    assert slugs(prefect_url, deploy(workspace)) == [slug("T2")]


def test_serve_starts_without_the_schedules_that_are_no_longer_wanted(
    tmp_path, prefect_url, monkeypatch
):
    workspace = new_workspace(tmp_path)
    name = deploy(workspace)
    ingest(workspace, save(scada(1), tmp_path / "a.csv"))
    monkeypatch.setattr("prefect.runner.Runner.start", lambda _: asyncio.sleep(0))
    serve.serve(workspace, print)
    assert slugs(prefect_url, name) == [slug("T1")]


@pytest.mark.parametrize(
    ("folders", "plain"),
    [(("风场一", "风场二"), "turbine"), (("north/farm", "south/farm"), "farm")],
)
def test_workspaces_on_one_server_keep_their_own_schedules(tmp_path, prefect_url, folders, plain):
    first, second = (
        add_settings(new_workspace(tmp_path / folder), f"[turbines.T{n}]")
        for n, folder in enumerate(folders)
    )
    serve._nightly(first, plain).apply()  # as the release before this one named it
    other = deploy(second)
    assert (deploy(first), deploy(second)) == (plain, other)
    for n, (name, workspace) in enumerate([(plain, first), (other, second)]):
        assert slugs(prefect_url, name) == [slug(f"T{n}")]
        backfill = deployment(prefect_url, name, "backfill")
        assert backfill["parameters"] == {"workspace": str(workspace.root)}
    httpx.delete(f"{prefect_url}/deployments/{deployment(prefect_url, plain)['id']}")
    assert deploy(second) == other


def test_workspaces_that_start_at_once_take_different_names(tmp_path):
    workspaces = [new_workspace(tmp_path / side / "coast") for side in "abc"]
    with ThreadPoolExecutor(3) as pool:
        futures = [pool.submit(copy_context().run, deploy, one) for one in workspaces]
    names = {future.result() for future in futures}
    assert len(names) == 3
    assert "coast" in names


def test_a_server_s_own_workspace_keeps_its_name_when_copied_but_takes_no_guest_s(tmp_path):
    def name(folder, own_server):
        with get_client(sync_client=True) as client:
            return deployment_name(client, Workspace(tmp_path / folder), own_server=own_server)

    assert name("a/bay", True) == name("copy/bay", True) == "bay" != name("guest/bay", False)
    assert name("guest/cape", False) == "cape" != name("a/cape", True)


def test_a_workspace_that_was_stopped_and_moved_keeps_its_name(tmp_path, prefect_url):
    assert deploy(new_workspace(tmp_path / "old" / "hill")) == "hill"
    paused = deployment(prefect_url, "hill")["id"]
    httpx.post(f"{prefect_url}/deployments/{paused}/pause_deployment")
    assert (
        deploy(Workspace.open(shutil.move(tmp_path / "old", tmp_path / "new") / "hill")) == "hill"
    )


def test_dead_runs_are_crashed_their_slots_freed_and_the_night_caught_up(tmp_path, prefect_url):
    with endpoint() as hook:
        setting = f'[alerts]\nwebhook_url = "{hook.url}"\n'
        workspace = edit_settings(new_workspace(tmp_path), "[alerts]\n", setting)
        name = deploy(workspace)
        dead = [
            new_run(prefect_url, name, "PENDING", "RUNNING"),
            new_run(prefect_url, name, "PENDING"),
        ]
        asked_for = new_run(prefect_url, name)
        assert set_state(prefect_url, asked_for, "PENDING") == "SCHEDULED"
        deploy(workspace)
        deploy(workspace)
    assert [state_of(prefect_url, run_id) for run_id in dead] == ["CRASHED"] * 2
    assert [alert["kind"] for body in hook.bodies for alert in body["alerts"]] == ["crashed"] * 2
    assert catch_ups(prefect_url, name) == [{"workspace": str(tmp_path)}]
    assert set_state(prefect_url, asked_for, "PENDING") == "PENDING"


def test_slots_that_no_run_holds_are_freed(tmp_path, prefect_url):
    workspace = new_workspace(tmp_path)
    name = deploy(workspace)
    limit = deployment(prefect_url, name)["global_concurrency_limit"]["id"]
    httpx.patch(f"{prefect_url}/v2/concurrency_limits/{limit}", json={"active_slots": 2})
    assert set_state(prefect_url, new_run(prefect_url, name), "PENDING") == "SCHEDULED"
    deploy(workspace)
    assert set_state(prefect_url, new_run(prefect_url, name), "PENDING") == "PENDING"


def test_a_run_is_left_alone_until_its_process_ends(tmp_path, prefect_url):
    workspace = new_workspace(tmp_path)
    name = deploy(workspace)
    run_id = new_run(prefect_url, name, "PENDING", "RUNNING")
    running = {"state": {"type": "RUNNING"}}
    task = {"flow_run_id": run_id, "task_key": "turbine", "dynamic_key": "0"} | running
    task_id = httpx.post(f"{prefect_url}/task_runs/", json=task).json()["id"]
    subflow = {"flow_id": deployment(prefect_url, name)["flow_id"], "parent_task_run_id": task_id}
    subflow_id = httpx.post(f"{prefect_url}/flow_runs/", json=subflow | running).json()["id"]
    (workspace.store / "running").mkdir()
    (workspace.store / "running" / run_id).touch()
    with workspace.lock(f"run-{run_id}"):
        deploy(workspace)
        assert state_of(prefect_url, run_id) == "RUNNING"
    assert [str(run.id) for run in crash_dead_runs(workspace)] == [run_id]
    assert state_of(prefect_url, run_id) == state_of(prefect_url, subflow_id) == "CRASHED"
    assert state_of(prefect_url, task_id, "task_runs") == "CRASHED"
    assert not list(workspace.store.glob(f"*/*{run_id}*"))


def test_only_a_night_that_was_missed_is_caught_up(tmp_path, prefect_url):
    workspace = filled(tmp_path, scada(1))
    workspace = edit_settings(workspace, '# cron = "0 2 * * *"', 'cron = "0 0 1 1 *"')
    assert catch_ups(prefect_url, deploy(workspace)) == []
    run = latest_run(workspace, "T1")
    erase_run(workspace, run)
    record_run(workspace, replace(run, started_at=datetime.now(UTC) - timedelta(days=400)))
    assert len(catch_ups(prefect_url, deploy(workspace))) == 1


def test_an_upcoming_run_says_whose_it_is(tmp_path, prefect_url):
    name = deploy(add_settings(new_workspace(tmp_path), "[turbines.T1]\n[turbines.T2]"))
    deployment_id = deployment(prefect_url, name)["id"]
    httpx.post(f"{prefect_url}/deployments/{deployment_id}/schedule", json={})
    mine = new_run(prefect_url, name, name="mine")
    upcoming = {run["id"] for run in runs_of(prefect_url, name)} - {mine}
    serve._name_upcoming_runs(name)
    runs = {run["id"]: run for run in runs_of(prefect_url, name)}
    assert runs[mine]["name"] == "mine"
    assert {runs[one]["parameters"]["turbine"] for one in upcoming} == {"T1", "T2"}
    for run in map(runs.get, upcoming):
        day = run["expected_start_time"][:10]
        assert run["name"] == f"nightly {run['parameters']['turbine']} {day}"


def test_schedules_can_go_by_farm(tmp_path, prefect_url):
    workspace = edit_settings(new_workspace(tmp_path), '# each = "turbine"', 'each = "farm"')
    ingest(workspace, save(scada(1, turbines=3), tmp_path / "a.csv"))
    workspace = add_settings(
        workspace, '[turbines.T2]\nfarm = "north"\n[turbines.T3]\nfarm = "north"'
    )
    name = deploy(workspace)
    wanted = {each["parameters"]["farm"] for each in deployment(prefect_url, name)["schedules"]}
    assert wanted == {"", "north"}
    nightly(str(workspace.root), farm="north")
    assert (
        one(workspace, "SELECT string_agg(turbine_id, ' ' ORDER BY turbine_id) FROM runs")
        == "T2 T3"
    )
