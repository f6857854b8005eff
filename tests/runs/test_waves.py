"""Turbines that read one another: each is published once, and ends as in a fresh backfill."""

import shutil
from datetime import date, timedelta

import pandas as pd
import pytest

from tests.workspaces import (
    add_settings,
    assert_same_rows,
    between,
    catch_up,
    cli,
    copy_of,
    filled,
    ingest,
    new_workspace,
    one,
    published,
    run_turbine,
    save,
    scada,
    sql,
    with_high_anemometer,
)
from windsieve.cleaning.stages import FINISHING_REACH_S, SCREENING_REACH_S
from windsieve.days import DAY_S, Span
from windsieve.runs.backlog import backlog
from windsieve.store.daily import screened_table

NAMES = ["T1", "T2", "T3"]
NO_NEIGHBOURS = "[turbines.T1]\nneighbours = []"
DAMAGE = {
    "cut short": lambda whole: whole[:2000],
    "overwritten inside": lambda whole: whole[:4] + bytes(3000) + whole[3004:],
}


@pytest.fixture(scope="module")
def rows():
    return with_high_anemometer(scada(120, turbines=3, start="2023-10-01"))


@pytest.fixture(scope="module")
def backfilled(rows, tmp_path_factory):
    return filled(tmp_path_factory.mktemp("backfilled"), rows)


@pytest.fixture
def farm(backfilled, tmp_path):
    return copy_of(backfilled, tmp_path / "farm")


def of(rows, *names):
    return rows[rows["turbine_id"].isin(names)]


def next_night(*names):
    return of(scada(1, turbines=3, start="2024-01-29"), *names)


def biased_rows(workspace):
    query = "SELECT count(*) FROM cleaned WHERE turbine_id = 'T1' AND reason = 'wind_sensor'"
    return one(workspace, query)


def statuses(runs):
    return {name: run.status for name, run in runs.items()}


def assert_nothing_is_left(workspace):
    assert set(statuses(catch_up(workspace)).values()) == {"up_to_date"}


def test_each_turbine_is_published_once_and_screening_leaves_no_run(backfilled):
    runs = sql(backfilled, "SELECT turbine_id, status, days FROM runs ORDER BY turbine_id")
    assert runs.to_numpy().tolist() == [[name, "published", 120] for name in NAMES]


def test_turbines_that_join_bring_their_flags_and_take_them_when_they_go(
    rows, backfilled, tmp_path
):
    workspace = filled(tmp_path / "w", of(rows, "T1"))
    alone = copy_of(workspace, tmp_path / "alone")
    save(of(rows, "T2", "T3"), workspace.inbox / "joined.csv")
    assert statuses(catch_up(workspace, gate=True)) == dict.fromkeys(NAMES, "published")
    assert biased_rows(workspace) > biased_rows(alone) + 7 * 144
    assert_same_rows(workspace, backfilled)
    assert_nothing_is_left(workspace)

    assert cli("forget", "joined.csv", "-w", workspace.root).exit_code == 0
    catch_up(workspace, gate=True)
    assert_same_rows(workspace, alone)
    assert_nothing_is_left(workspace)


@pytest.mark.drill
def test_a_turbine_that_joins_can_withdraw_the_flags_of_a_lone_neighbour(
    rows, backfilled, tmp_path
):
    workspace = filled(tmp_path, of(rows, "T1", "T2"))
    before = published(workspace)
    save(of(rows, "T3"), workspace.inbox / "joined.csv")
    catch_up(workspace, gate=True)
    assert (before["flagged"] & ~published(workspace)["flagged"][: len(before)]).any()
    assert_same_rows(workspace, backfilled)


def test_neighbours_that_were_never_screened_are_done_without_until_they_are(
    rows, backfilled, tmp_path
):
    workspace = new_workspace(tmp_path / "w")
    ingest(workspace, save(rows, tmp_path / "archive.csv"))
    run_turbine(workspace, "T1", ["T2", "T3"])
    assert_same_rows(workspace, filled(tmp_path / "alone", of(rows, "T1")))
    catch_up(workspace)
    assert_same_rows(workspace, backfilled)


def test_an_archive_that_fills_a_neighbours_hole_links_it(rows, tmp_path):
    late = between(of(rows, "T2"), "2023-10-04", "2024-01-25")
    workspace = filled(tmp_path / "w", of(rows, "T1", "T2").drop(late.index))
    before = biased_rows(workspace)
    save(late, workspace.inbox / "late.csv")
    catch_up(workspace)
    assert biased_rows(workspace) > before + 7 * 144


def test_a_neighbours_late_night_redoes_only_the_days_within_reach(rows, tmp_path):
    late = between(of(rows, "T2"), "2024-01-27", "2024-02-01")
    workspace = filled(tmp_path / "w", of(rows, "T1", "T2").drop(late.index))
    with workspace.root.joinpath("overrides.csv").open("a") as overrides:
        overrides.write("T2,2023-10-10,2023-10-12,bad,logger test\n")
    catch_up(workspace)
    save(late, workspace.inbox / "late.csv")
    assert 0 < catch_up(workspace)["T1"].days < 14


def test_no_neighbours_withdraws_their_flags(rows, farm, tmp_path):
    before = biased_rows(farm)
    runs = catch_up(add_settings(farm, NO_NEIGHBOURS), gate=True)
    assert statuses(runs) == {"T1": "published", "T2": "up_to_date", "T3": "up_to_date"}
    assert biased_rows(farm) < before - 7 * 144
    assert one(farm, "SELECT bool_and(success) FROM quality WHERE suite = 'cleaned'")
    fresh = add_settings(new_workspace(tmp_path / "fresh"), NO_NEIGHBOURS)
    save(rows, fresh.inbox / "archive.csv")
    catch_up(fresh)
    assert_same_rows(farm, fresh)


def test_one_turbine_screens_its_neighbours_and_leaves_their_own_news_to_them(farm, tmp_path):
    save(next_night(*NAMES), farm.inbox / "night.csv")
    at_once = copy_of(farm, tmp_path / "at once")
    catch_up(at_once)
    assert statuses(catch_up(farm, only="T1")) == {"T1": "published"}
    waiting = backlog(farm, "T2", ["T1", "T3"])
    assert (waiting.needs_screening, waiting.for_own_sake) == (False, True)
    for name in ("T2", "T3"):
        assert statuses(catch_up(farm, only=name)) == {name: "published"}
    assert_same_rows(farm, at_once)


def test_one_turbine_publishes_the_neighbours_that_only_it_made_stale(farm):
    save(next_night("T1"), farm.inbox / "night.csv")
    assert statuses(catch_up(farm, only="T1")) == dict.fromkeys(NAMES, "published")
    assert_nothing_is_left(farm)


def test_a_refit_of_one_turbine_refits_no_neighbour(farm):
    catch_up(farm, refit=True, only="T1")
    versions = {name: run.reference_version for name, run in catch_up(farm).items()}
    assert versions == {"T1": 2, "T2": 1, "T3": 1}


def test_the_same_days_in_another_file_redo_nothing(rows, farm, backfilled):
    again = between(rows, "2023-12-20", "2024-01-05").sort_values("timestamp", kind="stable")
    save(again, farm.inbox / "again.csv")
    assert cli("ingest", "-w", farm.root).exit_code == 0
    assert one(farm, "SELECT count(*) FROM readings") == len(rows) + len(again)
    assert backlog(farm, "T1", ["T2", "T3"]).stale_days == 0
    assert_nothing_is_left(farm)
    assert_same_rows(farm, backfilled)


def test_a_file_that_changes_one_value_redoes_only_the_days_within_reach(rows, farm):
    day, changed = date(2023, 11, 15), rows.copy()
    at_noon = (rows["turbine_id"] == "T2") & (rows["timestamp"] == f"{day} 12:00Z")
    changed.loc[at_noon, "power_kw"] = 1234.5
    save(changed, farm.inbox / "corrected.csv")
    runs = catch_up(farm)
    reach = timedelta(days=SCREENING_REACH_S // DAY_S + FINISHING_REACH_S // DAY_S + 2)
    assert 2 * reach.days < 90
    for run in runs.values():
        assert day - reach <= run.first_day <= day <= run.last_day <= day + reach
    assert one(farm, "SELECT count(*) FROM cleaned WHERE power_kw = 1234.5 AND day = '2023-11-15'")

    # What was passed over is what redoing every day gives.
    redone = copy_of(farm, farm.root.with_name("redone"))
    for name in NAMES:
        for table in ("screened", "cleaned"):
            shutil.rmtree(redone.turbine_folder(name) / table)
    catch_up(redone)
    assert_same_rows(farm, redone)


def test_a_deleted_cache_is_rebuilt_and_nothing_is_published_again(farm, backfilled):
    shutil.rmtree(farm.turbine_folder("T2") / "screened")
    assert_nothing_is_left(farm)
    assert len(screened_table(farm, "T2").fingerprints()) == 120
    assert_same_rows(farm, backfilled)


@pytest.mark.parametrize("damage", DAMAGE.values(), ids=DAMAGE)
@pytest.mark.drill
def test_a_damaged_cache_is_rebuilt_before_a_neighbour_reads_it(farm, tmp_path, damage):
    save(next_night("T1"), farm.inbox / "night.csv")
    whole = copy_of(farm, tmp_path / "whole")
    for path in (farm.turbine_folder("T2") / "screened").iterdir():
        path.write_bytes(damage(path.read_bytes()))
    catch_up(farm)
    catch_up(whole)
    assert_same_rows(farm, whole)
    pd.testing.assert_frame_equal(*(screened_table(w, "T2").load(Span()) for w in (farm, whole)))


@pytest.mark.parametrize("damage", DAMAGE.values(), ids=DAMAGE)
def test_the_damaged_cache_of_a_lone_turbine_is_rebuilt(tmp_path, damage):
    workspace = filled(tmp_path / "w", scada(8))
    save(scada(1, start="2023-11-18"), workspace.inbox / "night.csv")
    whole = copy_of(workspace, tmp_path / "whole")
    path = workspace.turbine_folder("T1") / "screened" / "2023.parquet"
    path.write_bytes(damage(path.read_bytes()))
    catch_up(workspace)
    catch_up(whole)
    assert_same_rows(workspace, whole)


@pytest.mark.parametrize("text", ['{"inputs": ', '{"x": 1}', "[]"])
def test_a_damaged_neighbourhood_is_fitted_again(farm, backfilled, text):
    (farm.turbine_folder("T1") / "neighbourhood.json").write_text(text)
    assert_nothing_is_left(farm)
    assert_same_rows(farm, backfilled)


def test_an_archive_that_ends_with_fit_end_and_its_nights_equal_one_backfill(rows, tmp_path):
    rows = between(rows, end="2023-11-06")
    workspace = filled(tmp_path / "nights", between(rows, end="2023-11-01"), fit_end="2023-10-31")
    save(between(rows, "2023-11-01"), workspace.inbox / "later.csv")
    catch_up(workspace)
    assert_same_rows(workspace, filled(tmp_path / "whole", rows, fit_end="2023-10-31"))
