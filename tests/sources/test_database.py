"""Queries, types and failures, on PostgreSQL and SQLite."""

import sys
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

from tests.operations.processes import free_port, start, wait_for
from tests.sources.servers import PASSWORD
from tests.sources.tables import QUERY, assert_holds, everything_in, fetch, fetched_rows, readings
from tests.workspaces import cli, edit_settings, one, save, sql
from windsieve.sources import database as querying
from windsieve.sources import gathering

ZONE = "America/Los_Angeles"


def failure(workspace):
    [why] = fetch(workspace).unfetched.values()
    return why


@pytest.fixture
def pauses(monkeypatch):
    made = []
    monkeypatch.setattr(gathering, "RETRY_PAUSES_S", (0.001, 0.002))
    monkeypatch.setattr(gathering, "time", type("Clock", (), {"sleep": made.append}))
    return made


def local(times):
    return times.dt.tz_localize("UTC").dt.tz_convert(ZONE).dt.tz_localize(None)


@pytest.mark.parametrize(
    ("engine", "written", "settings"),
    [
        ("sqlite", lambda ts: ts.dt.strftime("%Y-%m-%dT%H:%M:%SZ"), {}),
        ("sqlite", lambda ts: local(ts).dt.strftime("%Y-%m-%d %H:%M:%S"), {"timezone": ZONE}),
        (
            "sqlite",
            lambda ts: ts.dt.as_unit("s").astype("int64"),
            {"query": "SELECT * FROM scada WHERE ts >= unixepoch(:since)", "timezone": ZONE},
        ),
        ("postgres", lambda ts: ts.dt.tz_localize("UTC"), {"timezone": "Asia/Tokyo"}),
        ("postgres", local, {"timezone": ZONE}),
    ],
    ids=["T", "local text", "epoch", "timestamptz", "local timestamp"],
)
def test_since_is_on_the_table_s_clock(request, tmp_path, engine, written, settings):
    database, rows = request.getfixturevalue(engine), readings()
    edge = rows["ts"].isin(pd.to_datetime(["2024-01-06 23:00", "2024-01-07 00:00"]))
    table = rows.assign(ts=written(rows["ts"]))
    database.add(table[~edge])
    workspace = database.workspace(tmp_path / "farm", **settings)
    fetch(workspace)
    database.add(table[edge])
    assert fetched_rows(workspace) == 2
    assert_holds(workspace, rows[rows["ts"] != "2024-01-06 23:00"])


def test_epochs_that_are_compared_with_text_get_the_remedy(sqlite, tmp_path):
    rows = readings()
    sqlite.add(rows.assign(ts=rows["ts"].dt.as_unit("s").astype("int64")))
    assert "unixepoch" in cli("ingest", "-w", sqlite.workspace(tmp_path / "farm").root).stderr


def test_postgresql_s_types_casts_and_columns_that_begin_empty(postgres, tmp_path, monkeypatch):
    monkeypatch.setattr(querying, "BATCH_CELLS", 800)
    rows = readings()
    postgres.add(rows)
    query = """-- it's the export: all of it
        SELECT ts, turbine::char(8), wind_speed::real, power::numeric(9, 1) AS power,
            CASE WHEN ts > '2024-01-09 00:00' THEN 2.5::numeric END AS pitch_angle,
            NULL::int AS spare, md5(turbine)::uuid AS guid, ' :a 5%' AS note
        FROM scada WHERE ts >= :since::timestamp AND turbine LIKE 'T%' ORDER BY ts;"""
    workspace = postgres.workspace(tmp_path / "farm", query=query)
    assert [fetched_rows(workspace), fetched_rows(workspace)] == [480, 0]
    assert_holds(workspace, rows)
    assert one(workspace, "SELECT sum(pitch_deg) FROM readings") == 2.5 * 94
    assert one(workspace, "SELECT other_channels['note'] FROM readings") == ":a 5%"


def test_sqlite_s_loose_types(sqlite, tmp_path, monkeypatch):
    monkeypatch.setattr(querying, "BATCH_CELLS", 400)
    rows = readings()
    rows.loc[:150, "power"] = rows["power"].round()
    sqlite.run("CREATE TABLE scada (ts, turbine, wind_speed, power NUMERIC)")
    sqlite.add(rows)
    sqlite.run("UPDATE scada SET power = 'n/a' WHERE rowid = 201")
    rows.loc[200, "power"] = None
    workspace = sqlite.workspace(tmp_path / "farm")
    assert [fetched_rows(workspace), fetched_rows(workspace)] == [480, 0]
    assert_holds(workspace, rows)


@pytest.mark.parametrize(
    "query",
    [
        "DELETE FROM scada RETURNING *",
        "DROP TABLE scada",
        "SELECT * FROM scada; COMMIT; DELETE FROM scada; COMMIT",
        "WITH gone AS (DELETE FROM scada RETURNING *) SELECT * FROM gone",
    ],
)
def test_a_query_cannot_write(database, tmp_path, query, pauses):
    database.add(readings(days=1))
    assert "its query failed" in failure(database.workspace(tmp_path / "farm", query=query))
    assert (len(pd.read_sql("SELECT * FROM scada", database.engine)), pauses) == (48, [])


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"query": "SELECT watts FROM scada"}, 'column "watts" does not exist'),
        ({"query": "SELECT ts, * FROM scada"}, '2 columns named "ts"'),
        ({"database": "postgresql://a:${NOT_SET_HERE}@127.0.0.1/b"}, "NOT_SET_HERE is not set"),
        ({"database": "postgresql://a:${prefect:scada}@127.0.0.1/b"}, "only the flows can read"),
        ({"database": "postgres://a:hunter22@127.0.0.1/b"}, "knows no postgres://"),
        ({"database": "host=127.0.0.1 password=hunter22"}, "is not a URL"),
        ({"database": "postgresql://a:x@hunter22@127.0.0.1/b"}, "Write that as %40"),
    ],
)
def test_a_mistake_is_named_and_not_retried(postgres, tmp_path, pauses, settings, words):
    postgres.add(readings(days=1))
    why = failure(postgres.workspace(tmp_path / "farm", **settings))
    assert (words in why, "hunter22" in why, pauses) == (True, False, []), why


def test_a_missing_driver_is_named(sqlite, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "psycopg", None)
    workspace = sqlite.workspace(tmp_path / "farm", database="postgresql://a@127.0.0.1/b")
    assert "pip install 'windsieve[postgres]'" in failure(workspace)


def test_a_sqlite_file_is_beside_the_settings_and_is_never_made(sqlite, tmp_path):
    workspace = sqlite.workspace(tmp_path / "farm", database="sqlite:///../scada.db")
    assert "there is no file" in failure(workspace)
    assert not (tmp_path / "scada.db").exists()
    sqlite.add(readings(days=1))
    assert fetched_rows(workspace) == 48


def test_a_wrong_password_is_told_and_not_shown(postgres, tmp_path, monkeypatch, pauses):
    monkeypatch.setenv("SCADA_PASSWORD", "hunter22")
    workspace = postgres.workspace(tmp_path / "farm")
    assert "password authentication failed" in failure(workspace)
    assert (b"hunter22" in everything_in(workspace.root), pauses) == (False, [])


def test_a_source_that_is_down_stops_nothing_else_and_shows_until_it_is_back(
    postgres, cluster, tmp_path, pauses, monkeypatch
):
    postgres.add(readings())
    closed = f":{free_port()}/"
    address = postgres.address.replace(f":{cluster.port}/", closed)
    workspace = postgres.workspace(tmp_path / "farm", database=address)
    save(readings(turbines=["T3"]), workspace.inbox / "a.csv")
    result = cli("ingest", "-w", workspace.root)
    assert (result.exit_code, workspace.turbines(), len(pauses)) == (2, ["T3"], 2)
    assert "historian could not be fetched: the database cannot be reached" in result.stderr
    with monkeypatch.context() as patch:
        patch.delenv("SCADA_PASSWORD")
        assert '"kind": "source"' in cli("status", "-w", workspace.root, "--json").stdout
    workspace = edit_settings(workspace, closed, f":{cluster.port}/")
    assert fetched_rows(workspace) == 480
    assert "historian" not in cli("status", "-w", workspace.root).output
    assert PASSWORD.encode() not in everything_in(workspace.root)


#: It stalls after some batches, for as long as someone holds the advisory lock.
STALLING = f"""{QUERY} AND CASE WHEN ts < '2024-04-10' THEN true
    ELSE pg_advisory_xact_lock_shared(1)::text = '' END"""


@pytest.mark.drill
@pytest.mark.parametrize("accident", ["dropped", "killed"])
def test_a_fetch_that_dies_half_way_leaves_no_gap_and_no_doubles(postgres, tmp_path, accident):
    postgres.run(
        """CREATE TABLE scada AS SELECT ts, 'T' || n AS turbine, 4 + 8 * random() AS wind_speed,
            2000 * random() AS power
        FROM generate_series(timestamp '2024-01-01', '2024-04-10 23:50', '10 min') AS ts,
            generate_series(1, 5) AS n ORDER BY ts"""
    )
    workspace = postgres.workspace(tmp_path / "farm", query=STALLING)
    with ThreadPoolExecutor(1) as pool, postgres.engine.connect() as holder:
        holder.exec_driver_sql("SELECT pg_advisory_lock(1)")
        if accident == "killed":
            process = start("windsieve", "ingest", "-w", workspace.root)
        else:
            retried = pool.submit(fetched_rows, workspace)
        waiting = "SELECT pid FROM pg_locks WHERE NOT granted"
        pid = wait_for(lambda: holder.exec_driver_sql(waiting).scalar(), 60, 0.05)
        assert list(workspace.store.glob("sources/*/spool/*"))
        if accident == "killed":
            process.kill()
            process.communicate()
            retried = pool.submit(fetched_rows, workspace)
        holder.exec_driver_sql(f"SELECT pg_terminate_backend({pid})")
    assert retried.result() == 101 * 144 * 5
    assert len(sql(workspace, "FROM files")) == 1
    assert not list(workspace.store.glob("sources/*/spool"))
