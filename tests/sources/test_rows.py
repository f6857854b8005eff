"""What is asked of a database, and which of its rows are stored."""

import shutil
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime, timedelta

import pandas as pd
import pytest
import sqlalchemy as sa
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.sources.tables import Database, assert_holds, fetch, fetched_rows, readings, standing
from tests.workspaces import cli, edit_settings, one
from windsieve.config.reading import ReadOptions
from windsieve.ingest import intake
from windsieve.sources.rows import fetch_rows
from windsieve.sources.secrets import Secrets
from windsieve.store.workspace import Workspace


def power_at(workspace, time, turbine="T1"):
    return standing(workspace).set_index(["ts", "turbine"])["power"][pd.Timestamp(time), turbine]


def test_only_new_late_and_corrected_rows_are_stored(database, tmp_path):
    rows = readings(days=11)
    late = rows.index[(rows["ts"] == "2024-01-09 05:00") & (rows["turbine"] == "T2")]
    database.add(rows[:480].drop(late))
    workspace = database.workspace(tmp_path / "farm")
    assert [fetched_rows(workspace), fetched_rows(workspace)] == [479, 0]
    database.add(pd.concat([rows[480:], rows.loc[late]]))
    assert fetched_rows(workspace) == 49
    assert_holds(workspace, rows)
    first = power_at(workspace, "2024-01-10")
    for power in (123.0, first, 123.0):
        database.correct("2024-01-10", "T1", power)
        assert [fetched_rows(workspace), power_at(workspace, "2024-01-10")] == [1, power]
    assert not list(workspace.inbox.iterdir())
    assert cli("check", "-w", workspace.root).exit_code == 0


def test_an_older_correction_waits_for_a_refetch(sqlite, tmp_path):
    sqlite.add(readings())
    workspace = sqlite.workspace(tmp_path / "farm", look_back_days=1)
    fetch(workspace)
    sqlite.correct("2024-01-08 22:00", "T1", 5.0)
    assert "0 of 96 rows are new" in cli("ingest", "-w", workspace.root).output
    assert fetched_rows(workspace, refetch_from=date(2024, 1, 8)) == 1
    assert power_at(workspace, "2024-01-08 22:00") == 5


@pytest.mark.drill
@settings(max_examples=10)
@given(
    st.lists(st.tuples(st.integers(0, 3), st.integers(1, 2), st.booleans()), min_size=4, max_size=6)
)
def test_after_any_corrections_the_workspace_has_what_the_table_has(tmp_path_factory, changes):
    folder = tmp_path_factory.mktemp("any")
    address = f"sqlite:///{folder / 'scada.db'}"
    database, rows = (
        Database(sa.create_engine(address, poolclass=sa.NullPool), address),
        readings(days=1),
    )
    database.add(rows)
    workspace = database.workspace(folder / "farm")
    fetch(workspace)
    for row, power, lose_cache in changes:
        changed = rows.loc[row, "power"] != power
        rows.loc[row, "power"] = power
        database.correct(*rows.loc[row, ["ts", "turbine", "power"]])
        if lose_cache:
            shutil.rmtree(workspace.store / "sources")
        stored = fetched_rows(workspace)
        assert stored == changed or lose_cache
        assert_holds(workspace, rows)


def test_a_long_outage_and_wild_times_leave_no_gap(sqlite, tmp_path):
    rows = readings(days=30)
    wild = readings(days=1)[:3].assign(
        ts=pd.to_datetime(["2024-01-25", "2024-06-01", "2099-01-01"])
    )
    sqlite.add(pd.concat([rows[:240], wild.assign(turbine="T9")]))
    workspace = sqlite.workspace(tmp_path / "farm")
    fetch(workspace)
    sqlite.add(rows[240:])
    assert fetched_rows(workspace) == len(rows) - 240
    assert one(workspace, "SELECT count(*) FROM readings WHERE turbine_id <> 'T9'") == len(rows)


def test_days_in_the_future_do_not_move_the_mark(sqlite, tmp_path):
    today = datetime.now(UTC).date()
    rows = readings(today - timedelta(days=9), days=8)
    sqlite.add(pd.concat([rows[:96], readings(today + timedelta(days=9), days=4)]))
    workspace = sqlite.workspace(tmp_path / "farm")
    fetch(workspace)
    sqlite.add(rows[96:])
    assert fetched_rows(workspace) == len(rows) - 96


@pytest.mark.parametrize("harm", ["lost", "cut", "overwritten"])
def test_the_state_is_only_a_cache(sqlite, tmp_path, harm):
    rows = readings()
    sqlite.add(rows[:400])
    workspace = sqlite.workspace(tmp_path / "farm")
    fetch(workspace)
    for path in workspace.store.glob("sources/*/*"):
        whole = path.read_bytes()
        path.unlink()
        if harm != "lost":
            path.write_bytes(whole[:9] if harm == "cut" else whole[:99] + b"x" * 9 + whole[108:])
    sqlite.add(rows[400:])
    assert fetched_rows(workspace) == 80


def test_a_run_that_dies_before_the_ingest_doubles_nothing(sqlite, tmp_path, monkeypatch):
    rows = readings()
    sqlite.add(rows[:400])
    workspace = sqlite.workspace(tmp_path / "farm")
    with monkeypatch.context() as patch:
        patch.setattr(intake, "receive", lambda *_, **__: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            fetch(workspace)
    sqlite.add(rows[400:])
    assert fetched_rows(workspace) == len(rows)


@pytest.mark.drill
def test_runs_at_once_store_each_row_once(sqlite, tmp_path):
    sqlite.add(readings())
    root = sqlite.workspace(tmp_path / "farm").root
    with ThreadPoolExecutor(3) as pool:
        stored = pool.map(fetched_rows, [Workspace.open(root) for _ in range(3)])
    assert sorted(stored) == [0, 0, 480]


def test_runs_that_are_due_together_share_a_fetch(sqlite, tmp_path):
    rows, due_at = readings(), datetime.now(UTC)
    sqlite.add(rows[:400])
    workspace = sqlite.workspace(tmp_path / "farm")
    assert fetched_rows(workspace, due_at=due_at) == 400
    sqlite.add(rows[400:])
    assert fetched_rows(workspace, due_at=due_at) == 0
    assert fetched_rows(workspace, due_at=datetime.now(UTC)) == 80


def test_a_forgotten_file_stays_out_until_its_days_are_refetched(sqlite, tmp_path):
    rows = readings()
    sqlite.add(rows[:400])
    workspace = sqlite.workspace(tmp_path / "farm")
    fetch(workspace)
    sqlite.add(rows[400:])
    fetch(workspace)
    assert cli("forget", "2", "-w", workspace.root).exit_code == 0
    assert fetched_rows(workspace) == 0
    assert fetched_rows(workspace, refetch_from=date(2024, 1, 1)) == 80
    assert_holds(workspace, rows)


@pytest.mark.parametrize("purged", [False, True])
def test_a_refused_file_goes_in_once_the_settings_are_mended(sqlite, tmp_path, purged):
    rows = readings()
    sqlite.add(rows[:400])
    workspace = sqlite.workspace(tmp_path / "farm", power_col="watts")
    assert len(fetch(workspace).newly_refused) == 1
    if purged:
        sqlite.run("DELETE FROM scada")
    sqlite.add(rows[400:])
    assert len(fetch(workspace).refused) == 1 + purged
    assert "watts" in cli("status", "-w", workspace.root).output
    workspace = edit_settings(workspace, '"watts"', '"power"')
    assert fetched_rows(workspace) == len(rows)
    assert_holds(workspace, rows)


def test_a_query_without_since_is_run_whole_and_stores_what_is_new(sqlite, tmp_path):
    sqlite.add(readings())
    workspace = sqlite.workspace(tmp_path / "farm", query="SELECT * FROM scada")
    fetch(workspace)
    sqlite.correct("2024-01-01", "T2", 5.0)
    assert fetched_rows(workspace) == 1


def test_rows_that_name_no_turbine_are_the_source_s(sqlite, tmp_path):
    rows = readings(turbines=["T1"]).drop(columns="turbine")
    workspace = sqlite.workspace(tmp_path / "farm")
    for part in (rows[:200], rows[200:]):
        sqlite.add(part)
        fetch(workspace)
    assert workspace.turbines() == ["historian"]


def test_scattered_corrections_do_not_pass_for_a_longer_step(sqlite, tmp_path):
    rows = readings(days=2, step="10min")
    sqlite.add(rows)
    workspace = sqlite.workspace(tmp_path / "farm", stamped_at="end")
    fetch(workspace)
    for times in (["2024-01-02 03:00", "2024-01-02 03:30"], ["2024-01-02 23:50"]):
        for time in times:
            sqlite.correct(time, "T1", 7.0)
            rows.loc[(rows["ts"] == time) & (rows["turbine"] == "T1"), "power"] = 7.0
        assert 0 < fetched_rows(workspace) < 100
        assert_holds(workspace, rows.assign(ts=rows["ts"] - pd.Timedelta("10min")))


def test_a_turbine_column_that_only_repeats_reveal_is_found_for_one_row(sqlite, tmp_path):
    rows = readings(days=2, step="10min", turbines=["north", "south"])
    sqlite.add(rows)
    query = "SELECT ts, turbine AS system_name, wind_speed, power FROM scada WHERE ts >= :since"
    workspace = sqlite.workspace(tmp_path / "farm", query=query)
    fetch(workspace)
    sqlite.correct("2024-01-02 23:50", "north", 7.0)
    fetch(workspace)
    assert workspace.turbines() == ["north", "south"]
    assert power_at(workspace, "2024-01-02 23:50", "north") == 7


def test_the_second_pass_of_a_repeated_hour_is_not_taken_for_the_first(sqlite, tmp_path):
    rows = readings("2023-10-28", days=2, step="10min")
    local = rows["ts"].dt.tz_localize("UTC").dt.tz_convert("Europe/Paris").dt.tz_localize(None)
    workspace = sqlite.workspace(tmp_path / "farm", timezone="Europe/Paris")
    for part in (rows["ts"] < "2023-10-29 01:00", rows["ts"] >= "2023-10-29 01:00"):
        sqlite.add(rows.assign(ts=local)[part])
        fetch(workspace)
    assert_holds(workspace, rows)


@pytest.mark.parametrize(
    ("shape", "first", "last"),
    [
        ({"tag_pattern": "(?P<signal>.+)"}, "03:20", "03:20"),
        ({"average_to": 30}, "03:00", "03:50"),
        ({"average_to": 30, "stamped_at": "end", "period_minutes": 10}, "03:10", "04:00"),
    ],
)
def test_a_new_row_comes_with_those_that_it_is_read_with(sqlite, tmp_path, shape, first, last):
    sqlite.add(readings(days=2, step="10min"))
    workspace = sqlite.workspace(tmp_path / "farm")
    fetch(workspace)
    sqlite.correct("2024-01-02 03:20", "T2", 7.0)
    fetch_rows(workspace, *workspace.settings.sources, ReadOptions(**shape), None, Secrets(None))
    [path] = workspace.inbox.rglob("*.parquet")
    times = pd.read_parquet(path)["ts"].str[11:16]
    assert (times.min(), times.max(), set(times.value_counts())) == (first, last, {2})


@pytest.mark.parametrize("values", [(None, None), (30.0, -5.0)])
def test_a_single_row_is_ingested_whatever_it_holds(sqlite, tmp_path, values):
    rows = readings(days=1)
    sqlite.add(rows[:-1])
    workspace = sqlite.workspace(tmp_path / "farm", look_back_days=0)
    fetch(workspace)
    sqlite.add(rows[-1:].assign(wind_speed=values[0], power=values[1]))
    assert fetched_rows(workspace) == 1


def test_a_turbine_that_was_cut_off_for_weeks_loses_no_row(sqlite, tmp_path):
    rows = readings(days=20, turbines=("T1", "T2", "T3"))
    late = (rows["turbine"] == "T3") & (rows["ts"] >= "2024-01-03 05:00")
    sqlite.add(rows[~late])
    workspace = sqlite.workspace(tmp_path / "farm")
    assert [fetched_rows(workspace), fetched_rows(workspace)] == [(~late).sum(), 0]
    sqlite.add(rows[late])
    assert fetched_rows(workspace) == late.sum()
    assert_holds(workspace, rows)


def test_corrections_at_three_midnights_are_no_daily_summary(sqlite, tmp_path):
    sqlite.add(readings(turbines=["T1"], step="10min"))
    workspace = sqlite.workspace(tmp_path / "farm")
    fetch(workspace)
    for day in ("2024-01-08", "2024-01-09", "2024-01-10"):
        sqlite.correct(day, "T1", 7.0)
    assert [fetched_rows(workspace), power_at(workspace, "2024-01-09")] == [3, 7]


def test_a_corrected_minute_is_averaged_with_the_rest_of_its_period(sqlite, tmp_path):
    rows = readings(days=2, turbines=["T1"], step="1min").assign(power=100.0)
    sqlite.add(rows)
    workspace = sqlite.workspace(tmp_path / "farm", average_to=10)
    fetch(workspace)
    sqlite.correct("2024-01-02 03:04", "T1", 200.0)
    fetch(workspace)
    assert power_at(workspace, "2024-01-02 03:00") == 110
