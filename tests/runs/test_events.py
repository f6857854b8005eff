"""A workspace's events, which reach across days, years and runs."""

import re
from datetime import date

import pandas as pd
import pytest

from tests.cleaning.stories import stop, told
from tests.cleaning.turbine import blow, healthy
from tests.workspaces import between, catch_up, cli, copy_of, dated, filled, one, save, sql
from windsieve.days import Span
from windsieve.store.tables import read_table

STOP = "WHERE reason = 'stopped'"


@pytest.fixture(scope="module")
def rows():
    """A turbine that stands from 29 December to 3 January, with a calm on New Year's Day."""
    rows = dated(healthy(30), "2023-12-15").assign(turbine_id="T1")
    span = blow(rows, 14 * 144, 6 * 144, 9)
    blow(rows, 17 * 144, 144, 1.5, 0.3)
    stop(rows, span)
    return rows


@pytest.fixture(scope="module")
def workspace(tmp_path_factory, rows):
    return filled(tmp_path_factory.mktemp("farm"), rows)


def overridden(workspace, root, line):
    workspace = copy_of(workspace, root / "copy")
    with (workspace.root / "overrides.csv").open("a") as overrides:
        overrides.write(f"{line}\n")
    catch_up(workspace)
    return workspace


def test_rows_and_events_have_the_ids_that_clean_gives(workspace, rows):
    ids = sql(workspace, "SELECT event_id FROM cleaned")["event_id"]
    assert ids.fillna("").tolist() == told(rows).grid["event_id"].fillna("").tolist()
    assert (ids == "T1@20231229T000000Z").sum() == 6 * 144


@pytest.mark.parametrize("table", ["cleaned", "events", "power_curves"])
def test_no_view_compares_every_row_with_every_event(workspace, table):
    plan = sql(workspace, f"EXPLAIN (FORMAT json) FROM {table}").iloc[0, 1]
    assert "HASH_JOIN" in plan
    assert not re.search("NESTED_LOOP|BLOCKWISE_NL|ASOF", plan)


def test_a_stop_that_arrives_day_by_day_stays_one_event(tmp_path, rows):
    nightly = filled(tmp_path, between(rows, end="2023-12-31"))
    for day in pd.date_range("2023-12-31", "2024-01-04", tz="UTC"):
        save(between(rows, day, day + pd.Timedelta(days=1)), nightly.inbox / f"{day:%d}.csv")
        catch_up(nightly)
        events = sql(nightly, f"SELECT event_id FROM events {STOP}")
        assert events["event_id"].tolist() == ["T1@20231229T000000Z"]


def test_a_good_override_ends_an_event_and_is_not_down(workspace, tmp_path):
    workspace = overridden(workspace, tmp_path, "T1,2023-12-30,2023-12-30,good,a test run")
    assert one(workspace, f"SELECT count(*) FROM events {STOP}") == 2
    day = sql(workspace, "FROM cleaned WHERE day = '2023-12-30'")
    assert len(day) == 144
    assert not (day["down"] | day["flagged"] | day["event_id"].notna()).any()


def test_a_calm_day_of_a_stop_has_its_event(workspace):
    calm = Span.of_dates(date(2024, 1, 1), date(2024, 1, 1), "UTC")
    [event] = read_table(workspace, "events", "T1", calm).itertuples()
    assert (event.event_id, event.rows, event.lost_energy_kwh) == ("T1@20231229T000000Z", 0, 0)


def test_a_damaged_year_does_not_keep_the_accounts_of_another_from_export(workspace, tmp_path):
    workspace = copy_of(workspace, tmp_path / "copy")
    (workspace.turbine_folder("T1") / "cleaned/2023.parquet").write_bytes(b"damaged")
    out = tmp_path / "daily.csv"
    cli("export", "daily", "-w", workspace.root, "--start", "2024-01-05", "--out", out)
    assert len(pd.read_csv(out)) == 9


def test_a_cause_given_for_one_day_is_the_whole_events_in_any_export(workspace, tmp_path):
    workspace = overridden(workspace, tmp_path, "T1,2023-12-30,2023-12-30,bad,stopped: grid fault")
    days = ("--start", "2024-01-02", "--end", "2024-01-02")
    for table in ("events", "cleaned"):
        cli("export", table, "-w", workspace.root, *days, "--out", tmp_path / f"{table}.csv")
    [event] = pd.read_csv(tmp_path / "events.csv").itertuples()
    assert (event.cause, event.cause_source, event.hours) == ("grid", "override", 24)
    assert set(pd.read_csv(tmp_path / "cleaned.csv")["event_id"]) == {event.event_id}
    assert event.event_id == "T1@20231229T000000Z"
