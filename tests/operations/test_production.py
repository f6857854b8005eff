"""The set-up of `compose.yaml` without its containers: PostgreSQL, a server and a worker."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest
import yaml

from tests.operations.asking import ask, deployment, is_up, runs_of
from tests.operations.fleet import prepared
from tests.operations.processes import (
    NO_SERVER,
    finish,
    free_port,
    in_background,
    kill_family,
    start,
    wait_for,
)
from tests.workspaces import assert_same_rows
from windsieve.tasks.summary import summary_key

pytestmark = pytest.mark.drill
ROOT = Path(__file__).parents[2]
PASSWORD = "p@ss/word"


@pytest.fixture
def postgres():
    """The port of a new cluster, and a function that asks it a question."""
    on_debian = map(str, Path("/usr/lib/postgresql").glob("*/bin"))
    initdb = shutil.which("initdb", path=os.pathsep.join([*os.get_exec_path(), *on_debian]))
    if not initdb:
        pytest.skip("PostgreSQL is not installed: there is no initdb")
    user = "nobody" if os.geteuid() == 0 else None  # it refuses to run as root
    port = free_port()
    with tempfile.TemporaryDirectory() as folder:

        def run(program, *arguments):
            command = [Path(initdb).resolve().with_name(program), *arguments]
            env = os.environ | {"PGDATA": "data", "PGPORT": str(port), "PGHOST": "127.0.0.1"}
            env |= {"PGUSER": "prefect", "PGPASSWORD": PASSWORD}
            return subprocess.check_output(command, user=user, cwd=folder, env=env, text=True)

        if user:
            shutil.chown(folder, user)
        Path(folder, "password").write_text(PASSWORD)
        run("initdb", "-Uprefect", "-Ascram-sha-256", "--pwfile=password", "-EUTF8", "--locale=C")
        run("pg_ctl", "start", "--log", "log", "-o", "-h 127.0.0.1 -k ''")
        try:
            run("createdb", "prefect")
            yield port, lambda query: run("psql", "-XAtc", query).strip()
        finally:
            run("pg_ctl", "stop", "--mode", "immediate")


def test_a_worker_runs_prefect_yaml_on_postgresql_and_outlives_a_kill(tmp_path, expected, postgres):
    (database_port, query), port = postgres, free_port()
    workspace, url = prepared(tmp_path / "w"), f"http://127.0.0.1:{port}/api"
    text = (ROOT / "prefect.yaml").read_text()
    (tmp_path / "prefect.yaml").write_text(text.replace("0 2 * * *", "* * * * *"))
    services = yaml.safe_load((ROOT / "deployments" / "compose.yaml").read_text())["services"]
    of_server = NO_SERVER | services["prefect"]["environment"]
    of_server |= {
        "PREFECT_HOME": str(tmp_path / "server"),
        "PREFECT_SERVER_DATABASE_HOST": "127.0.0.1",
        "PREFECT_SERVER_DATABASE_PORT": str(database_port),
        "PREFECT_SERVER_DATABASE_PASSWORD": PASSWORD,
    }
    of_worker = {"PREFECT_API_URL": url, "PREFECT_HOME": str(tmp_path / "worker")}
    of_worker["WINDSIEVE_WORKSPACE"] = str(workspace.root)
    *set_up, work = (
        step.strip().removeprefix("exec ").split()
        for step in services["worker"]["command"][-1].split("&&")
    )

    def server():
        command = "prefect", "server", "start", "--host", "127.0.0.1", "--port", port
        return in_background(tmp_path / "server.log", *command, env=of_server)

    def worker():
        wait_for(lambda: is_up(url))
        for command in set_up:
            finish(start(*command, env=of_worker, cwd=tmp_path))
        return in_background(tmp_path / "worker.log", *work, env=of_worker)

    def runs(state):
        return [run["id"] for run in runs_of(url, "fleet") if run["state_type"] == state]

    with server() as first_server, worker() as first_worker:
        wait_for(lambda: any(workspace.store.glob("running/*")), pause_s=0.05)
        [dead] = runs("RUNNING")
        kill_family(first_worker)
        kill_family(first_server)

    with server(), worker():
        wait_for(lambda: runs("COMPLETED"), seconds=900)  # the dead run's lease lasts 5 minutes
        assert dead in runs("CRASHED")
        assert ask(url, "artifacts", artifacts={"key": {"any_": [summary_key(workspace)]}})
        assert deployment(url, "fleet", "backfill")["work_pool_name"] == "windsieve"
    assert query("SELECT count(*) > 0 FROM task_run WHERE name = 'Publish'") == "t"
    assert not list(tmp_path.rglob("prefect.db"))
    assert_same_rows(workspace, expected)
