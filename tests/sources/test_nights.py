"""Sources in the flows, on a real Prefect server."""

import json
from datetime import UTC, datetime

import pandas as pd
import pytest
from prefect import get_client
from prefect.blocks.system import Secret
from prefect.flow_engine import run_flow
from prefect.states import Scheduled

from tests.operations.asking import ask
from tests.operations.endpoints import endpoint
from tests.operations.processes import free_port, wait_for
from tests.sources.servers import PASSWORD
from tests.sources.tables import QUERY, everything_in, readings, with_source
from tests.workspaces import (
    assert_same_rows,
    cli,
    edit_settings,
    new_workspace,
    one,
    save,
    scada,
)
from windsieve.deployments import serve
from windsieve.flows.nightly import nightly
from windsieve.sources.attempts import last_attempt

pytestmark = pytest.mark.usefixtures("prefect_url")


def run(command, workspace, *arguments, exit_code=0):
    result = cli(command, "-w", workspace.root, *arguments)
    assert result.exit_code == exit_code, result.output
    return result


def alerts_of(hook, kind):
    return [one["message"] for body in hook.bodies for one in body["alerts"] if one["kind"] == kind]


def test_a_night_fetches_by_a_block_and_goes_on_without_a_source_that_is_down(
    postgres, tmp_path, prefect_url, monkeypatch
):
    monkeypatch.delenv("SCADA_PASSWORD")
    Secret(value=PASSWORD).save("scada", overwrite=True)
    postgres.add(readings(days=1, turbines=["T1"], step="10min"))
    address = postgres.address.replace("SCADA_PASSWORD", "prefect:scada")
    workspace = postgres.workspace(tmp_path, database=address)
    dead = f"postgresql://me:hunter22@127.0.0.1:{free_port()}/db"
    with_source(workspace, name="dead", database=dead, query=QUERY)
    with_source(workspace, name="unmade", url="file:///${prefect:unmade}")
    with endpoint() as hook:
        edit_settings(workspace, "[alerts]\n", f'[alerts]\nwebhook_url = "{hook.url}"\n')
        said = run("nightly", workspace, exit_code=2).output
    assert one(workspace, "SELECT count(*) FROM cleaned") == 144
    down, unmade = alerts_of(hook, "source")
    assert "dead could not be fetched" in down
    assert "no Secret block unmade" in unmade

    def recorded():
        event = {"filter": {"event": {"name": ["windsieve.alert.source"]}}}
        events = json.dumps(ask(prefect_url, "events", **event))
        logs = json.dumps(ask(prefect_url, "logs", sort="TIMESTAMP_DESC"))
        return down[:40] in events and down[:40] in logs and events + logs

    runs = [ask(prefect_url, kind) for kind in ("flow_runs", "task_runs", "artifacts")]
    assert "Source failed" in {one["state_name"] for one in runs[0]}
    told = f"{said} {wait_for(recorded, 60)} {runs} {hook.bodies}".encode()
    for secret in (b"hunter22", b"tr0ub"):
        assert secret not in told + everything_in(workspace.root)


@pytest.mark.drill
def test_scheduled_runs_share_a_fetch_and_typed_ones_do_not(sqlite, tmp_path):
    rows = readings(days=3, step="10min")
    workspace = sqlite.workspace(tmp_path / "farm")
    for stop in (288, 576):
        sqlite.add(rows[stop - 288 : stop])
        run("nightly", workspace)
        assert one(workspace, "SELECT count(*) FROM readings") == stop
    sqlite.add(rows[576:])
    deployment, due_at, fetches = (
        serve._nightly(workspace, "shared").apply(),
        datetime.now(UTC),
        set(),
    )
    with get_client(sync_client=True) as client:
        for turbine in ("T1", "T2"):
            parameters = {"workspace": str(workspace.root), "turbine": turbine}
            state = Scheduled(scheduled_time=due_at)
            due = client.create_flow_run_from_deployment(
                deployment, parameters=parameters, state=state
            )
            run_flow(nightly, flow_run=due, parameters=parameters)
            fetches.add(last_attempt(workspace, workspace.settings.sources[0]).started_at)
        client.delete_deployment(deployment)
    assert (len(fetches), one(workspace, "SELECT count(*) FROM cleaned")) == (1, len(rows))


@pytest.mark.drill
def test_fourteen_nights_from_postgresql_end_as_the_same_data_from_files(
    postgres, cluster, tmp_path
):
    rows = scada(turbines=2).rename(columns={"timestamp": "ts", "turbine_id": "turbine"})
    rows = rows.rename(columns={"power_kw": "power"}).drop_duplicates(["turbine", "ts"])
    days = rows["ts"].dt.floor("D")
    first_night = (nights := sorted(set(days))[-14:])[0]
    recent = rows[days.between(first_night, nights[-3]) & rows["power"].notna()]
    late, wrong = recent.index[5::40], recent.index[7::300]
    arrives = days.mask(rows.index.isin(late), days + pd.Timedelta(days=2))
    as_first_logged = rows.assign(power=rows["power"].mask(rows.index.isin(wrong), 1.0))

    postgres.add(rows[days < first_night])
    fetching, from_files = postgres.workspace(tmp_path / "a"), new_workspace(tmp_path / "b")
    run("backfill", fetching)
    for number, night in enumerate(nights):
        postgres.add(as_first_logged[arrives == night])
        for row in rows.loc[wrong][days[wrong] == night - pd.Timedelta(days=2)].itertuples():
            postgres.correct(row.ts, row.turbine, row.power)
        if number in range(5, 10):  # for longer than the look-back
            cluster.stop()
            try:
                run("nightly", fetching, exit_code=2)
            finally:
                cluster.start()
        else:
            run("nightly", fetching)

    run("backfill", from_files, save(rows[days < first_night], tmp_path / "archive.csv"))
    run("backfill", from_files, save(rows[days >= first_night], tmp_path / "later.csv"))
    assert_same_rows(fetching, from_files)
    assert len(rows) < one(fetching, "SELECT count(*) FROM readings") <= len(rows) + len(wrong)
