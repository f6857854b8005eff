"""`windsieve.open` gives what the commands give."""

import json
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import duckdb
import pandas as pd
import pytest

import windsieve
from tests.drills import one_in
from tests.workspaces import (
    TABLES,
    add_settings,
    catch_up,
    cli,
    copy_of,
    filled,
    new_workspace,
    save,
    scada,
)
from windsieve.errors import DamagedFileError
from windsieve.export.writers import write_table

SPAN = {"turbine": "T2", "start": "2023-11-30", "end": "2023-12-02"}


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    return filled(tmp_path_factory.mktemp("farm"), scada(30, 2))


@pytest.fixture(scope="module")
def farm(workspace):
    return windsieve.open(workspace.root)


@pytest.mark.parametrize(
    ("name", "chosen"),
    [
        *one_in(3, [(name, {}) for name in TABLES]),
        *((name, SPAN) for name in ("cleaned", "events", "monthly")),
        ("cleaned", {"format": "openoa"}),
        ("cleaned", {"format": "flasc", "start": "2023-12-01"}),
        ("cleaned", {"start": "2030-01-01"}),
    ],
)
def test_a_table_is_what_export_writes(farm, tmp_path, name, chosen):
    flags = [f"--{option}={value}" for option, value in chosen.items()]
    assert not cli("export", name, "-w", farm.folder, "--out", tmp_path / "a.csv", *flags).exit_code

    rows = farm.table(name, **chosen)
    write_table([rows], tmp_path / "b.csv")
    assert (tmp_path / "b.csv").read_bytes() == (tmp_path / "a.csv").read_bytes()
    assert rows.index.equals(pd.RangeIndex(len(rows)))


@pytest.mark.parametrize("day", ["2023-12-01", date(2023, 12, 1), pd.Timestamp("2023-12-01")])
def test_both_ends_of_a_span_are_included(farm, day):
    times = farm.table("cleaned", "T1", day, day)["timestamp"]
    assert times.tolist() == list(pd.date_range("2023-12-01", periods=144, freq="10min", tz="UTC"))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda farm: farm.table("clean"), "no table 'clean'. There are files"),
        (lambda farm: farm.table("events", format="flasc"), "for the table cleaned"),
        (lambda farm: farm.table("cleaned", turbine="t1"), "nearest names are T1"),
        (lambda farm: farm.table("cleaned", start="01/02/2024"), "table: start: .*valid date"),
        (lambda farm: farm.table("cleaned", end="2023-12-01 12:00"), "table: end: .*zero time"),
        (lambda farm: farm.table("daily", start="2024-01-02", end="2024-01-01"), "after the end"),
        (lambda farm: farm.sql("FROM monthy"), "monthly"),
        (lambda farm: farm.sql("FROM daily WHERE turbine_id = ?"), "has 1 parameter"),
        (lambda farm: farm.sql("SELECT $a", {"b": 1}), "not provided.*a"),
        (lambda farm: farm.sql("DROP VIEW cleaned"), "changes nothing"),
        (lambda farm: farm.sql(f"COPY daily TO '{farm.folder}/a.csv'"), "changes nothing"),
        (lambda farm: farm.sql("FROM daily; FROM monthly"), "one query"),
        (lambda farm: farm.ingest("absent.csv"), "no such file"),
        (lambda farm: farm.ingest(""), "no such file"),
        (lambda farm: farm.ingest(farm.folder.glob("*.absent")), "list of paths is empty"),
        (lambda farm: farm.ingest(pd.DataFrame()), "frame is empty"),
        (lambda farm: farm.ingest(scada(1), timzone="UTC"), "try timezone"),
        (lambda farm: farm.backfill(scada(1)), "Give a frame to `ingest`"),
        (lambda farm: farm.backfill(workers=0), "backfill: workers"),
        (lambda farm: farm.nightly(date="yesterday"), "nightly: date"),
        (lambda farm: windsieve.open(farm.folder / "inbox"), "is not a workspace"),
    ],
)
def test_a_mistake_is_named(farm, call, words):
    with pytest.raises(windsieve.InputError, match=words):
        call(farm)


def test_sql_takes_parameters_as_values_and_gives_numbers(farm):
    query = "SELECT sum(flagged::INT) AS n FROM cleaned WHERE turbine_id = {}"
    flagged = farm.table("cleaned", "T1")["flagged"].sum()
    for text, values in (("?", ["T1"]), ("$name", {"name": "T1"})):
        found = farm.sql(query.format(text), values)["n"]
        assert (found.dtype, found[0]) == ("float64", flagged)
    assert farm.sql(query.format("?"), ["' OR true --"])["n"].isna().all()
    assert list(farm.sql("PIVOT daily ON turbine_id USING count(*) GROUP BY day")) == [
        *("day", "T1", "T2")
    ]


def test_sql_is_in_utc_wherever_the_machine_is(farm):
    program = """
import sys, windsieve
query = "SELECT min(timestamp) AS t, hour(t) AS h FROM cleaned WHERE timestamp >= '2023-12-01'"
print(*windsieve.open(sys.argv[1]).sql(query).iloc[0])
"""
    shown = subprocess.check_output(
        [sys.executable, "-c", program, farm.folder], env=os.environ | {"TZ": "Asia/Tokyo"}
    )
    assert shown.split() == [b"2023-12-01", b"00:00:00+00:00", b"0"]


def test_threads_and_an_open_client_do_not_get_in_the_way(farm, workspace):
    with duckdb.connect(workspace.warehouse, read_only=True), ThreadPoolExecutor(3) as pool:
        assert [len(one) for one in pool.map(farm.sql, ["FROM daily"] * 3)] == [60] * 3


def test_one_object_sees_later_runs_and_edited_settings(workspace, tmp_path, monkeypatch):
    workspace = copy_of(workspace, tmp_path / "it's [a] farm?")
    monkeypatch.chdir(tmp_path)
    farm = windsieve.open(workspace.root.name)
    monkeypatch.chdir("/")
    assert "T1, T2" in repr(farm)
    assert "2023-11-10 to 2023-12-09" in repr(farm)
    assert len(farm.sql("FROM daily")) == 60
    farm.ingest(scada(2, start="2023-12-10"))
    assert farm.status()["ok"].tolist() == [False, False]
    catch_up(workspace)
    assert len(farm.sql("FROM daily")) == len(farm.table("daily")) == 62
    add_settings(workspace, '[turbines.T1]\nfarm = "north"')
    assert "north" in set(farm.sql("FROM monthly")["farm"])
    assert not workspace.is_busy()
    (workspace.root / "windsieve.toml").write_text("[")
    assert "windsieve.toml" in repr(farm)


def test_a_damaged_store_is_not_passed_off_as_whole(workspace, tmp_path):
    workspace = copy_of(workspace, tmp_path / "farm")
    farm, year = windsieve.open(workspace.root), "cleaned/2023.parquet"
    (workspace.turbine_folder("T1") / year).write_bytes(b"not Parquet, and long enough")
    with pytest.raises(DamagedFileError, match="check --repair"):
        farm.sql("FROM cleaned")
    shutil.rmtree(workspace.turbine_folder("T1") / "readings")
    with pytest.raises(windsieve.WindsieveError, match="may lack rows"):
        farm.table("readings")


def test_status_is_the_commands(workspace, tmp_path):
    workspace = copy_of(workspace, tmp_path / "farm")
    farm = windsieve.open(workspace.root)
    assert farm.status()["ok"].tolist() == [True, True]
    (workspace.inbox / "notes.csv").write_text("a,b\n1,2\n")
    save(scada(1, start="2023-12-10"), workspace.inbox / "more.csv")
    assert sorted(farm.status().attrs["waiting_files"]) == ["inbox/more.csv", "inbox/notes.csv"]
    with pytest.raises(windsieve.InputError, match=r"notes\.csv"):
        farm.ingest()
    status, shown = farm.status(), json.loads(cli("status", "-w", farm.folder, "--json").stdout)
    assert status["turbine_id"].isna().tolist() == [False, False, True]
    assert sorted(status["alerts"].sum()) == sorted(one["message"] for one in shown["alerts"])
    assert status["stale_days"][:2].tolist() == [one["stale_days"] for one in shown["turbines"]]
    assert not status["ok"].iloc[-1]


def test_a_new_workspace_has_empty_frames(tmp_path):
    farm = windsieve.open(new_workspace(tmp_path).root)
    assert farm.status().empty
    assert farm.table("cleaned").empty
    assert farm.sql("FROM monthly").empty
    assert "turbines: none" in repr(farm)
