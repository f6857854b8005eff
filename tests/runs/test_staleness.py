"""However the readings arrive, and whatever was got wrong on the way, the rows end the same."""

import shutil
from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import windsieve
from tests.columns import VERDICT
from tests.workspaces import (
    add_settings,
    assert_same_rows,
    between,
    catch_up,
    cli,
    copy_of,
    edit_settings,
    filled,
    ingest,
    new_workspace,
    one,
    published,
    save,
    scada,
    sql,
)
from windsieve.days import Span
from windsieve.runs import chunks

NIGHTS_FROM = "2023-12-26"


@pytest.fixture(scope="module", params=[1, 3], ids=["alone", "with neighbours"])
def history(request, tmp_path_factory):
    """A workspace with a reference, fourteen more days, and what one backfill makes of them."""
    root, rows = tmp_path_factory.mktemp("history"), scada(turbines=request.param)
    before = filled(root / "before", between(rows, end=NIGHTS_FROM))
    nights = between(rows, NIGHTS_FROM)
    after = copy_of(before, root / "after")
    save(nights, after.inbox / "nights.csv")
    catch_up(after)
    return before, nights.sort_values("timestamp", kind="stable"), after


@settings(max_examples=2)
@given(seed=st.integers(0, 2**32 - 1))
def test_any_cuts_in_any_order_end_as_one_backfill(history, tmp_path_factory, seed):
    before, nights, after = history
    random = np.random.default_rng(seed)
    cuts = [0, *sorted(random.choice(range(1, len(nights)), 3, replace=False)), len(nights)]
    workspace = copy_of(before, tmp_path_factory.mktemp("cuts") / "w")
    for piece in random.permutation(4):
        save(nights[cuts[piece] : cuts[piece + 1]], workspace.inbox / f"{piece}.csv")
        catch_up(workspace, order=lambda names: random.permutation(sorted(names)).tolist())
    assert_same_rows(workspace, after)


def test_a_second_run_has_nothing_to_do(history, tmp_path):
    workspace = copy_of(history[2], tmp_path / "w")
    assert {run.status for run in catch_up(workspace).values()} == {"up_to_date"}
    assert_same_rows(workspace, history[2])


@pytest.mark.parametrize(("method", "turbines"), [("robust", 1), ("paper", 1), ("robust", 3)])
def test_chunks_and_the_library_give_the_same_rows(tmp_path, monkeypatch, method, turbines):
    monkeypatch.setattr(chunks, "CHUNK_ROWS", 144 * 25)
    rows = scada(turbines=turbines).drop(index=range(3000, 3400))
    stored = published(filled(tmp_path, rows, method=method))
    grid = windsieve.clean(rows, rated_power_kw=2000, method=method).grid
    assert (stored["reason"] == "gap").sum() >= 100
    pd.testing.assert_frame_equal(
        stored[list(VERDICT)], grid[list(VERDICT)], check_exact=True, check_dtype=False
    )


def test_late_data_redoes_only_the_days_that_it_touches(tmp_path):
    rows = scada()
    late = between(rows, "2023-12-10", "2023-12-11")
    workspace = filled(tmp_path, rows.drop(index=late.index))
    save(late, workspace.inbox / "late.csv")
    run = catch_up(workspace)["T1"]
    assert 1 <= run.days <= 5
    assert run.reference_version == 1
    assert one(workspace, "SELECT count(*) FROM cleaned WHERE reason = 'gap'") == 0


def test_a_range_publishes_its_days_alone(tmp_path):
    workspace = new_workspace(tmp_path)
    save(scada(), workspace.inbox / "a.csv")
    catch_up(workspace, Span.of_dates(date(2023, 12, 31), date(2024, 1, 1), "UTC"))
    days = sql(workspace, "SELECT day::VARCHAR AS day FROM daily")["day"]
    assert days.tolist() == ["2023-12-31", "2024-01-01"]


def test_a_wholly_curtailed_day_is_found_by_its_nightly_run(tmp_path):
    rows = scada()
    workspace = filled(tmp_path, rows)
    wind = 10 + 2 * np.sin(np.arange(144) / 9) + np.random.default_rng(0).normal(0, 0.4, 144)
    times = pd.date_range(rows["timestamp"].max(), periods=145, freq="10min")[1:]
    power = np.random.default_rng(1).normal(500, 4, 144)
    day = {"turbine_id": "T1", "timestamp": times, "wind_speed_ms": wind, "power_kw": power}
    save(pd.DataFrame(day), workspace.inbox / "night.csv")
    catch_up(workspace)
    assert published(workspace)["reason"].tail(144).eq("curtailed").all()


def test_a_new_turbine_gets_the_rules_and_is_cleaned_again_once_it_has_a_curve(tmp_path):
    rows = scada()
    workspace = filled(tmp_path / "new", rows[:144])
    assert set(published(workspace)["stage"].dropna()) <= {"checks", "rules"}
    assert "rules only" in cli("status", "-w", workspace.root).stdout
    save(rows[144:], workspace.inbox / "more.csv")
    catch_up(workspace)
    assert_same_rows(workspace, filled(tmp_path / "whole", rows))


@pytest.fixture(scope="module")
def right(tmp_path_factory):
    return filled(tmp_path_factory.mktemp("right"), scada())


def test_a_wrong_file_that_is_forgotten_leaves_no_trace(right, tmp_path):
    workspace = new_workspace(tmp_path)
    wrong = scada(days=90, turbines=2, seed=9)
    ingest(workspace, save(scada(), tmp_path / "a.csv"), save(wrong, workspace.inbox / "wrong.csv"))
    catch_up(workspace)
    assert cli("forget", "wrong.csv", "-w", tmp_path).exit_code == 0
    assert "stale" in cli("status", "-w", tmp_path).stdout.partition("Needs attention")[2]
    catch_up(workspace)
    assert_same_rows(workspace, right)
    assert workspace.turbines() == ["T1"]


def test_a_replacement_that_comes_a_night_later_enters_the_reference(right, tmp_path):
    rows, workspace = scada(), new_workspace(tmp_path)
    save(between(rows, end=NIGHTS_FROM), workspace.inbox / "a.csv")
    save(between(scada(seed=9), NIGHTS_FROM), workspace.inbox / "b.csv")
    catch_up(workspace)
    cli("forget", workspace.inbox / "b.csv", "-w", tmp_path)
    catch_up(workspace)
    save(between(rows, NIGHTS_FROM), workspace.inbox / "b.csv")
    catch_up(workspace)
    assert_same_rows(workspace, right)


@pytest.mark.parametrize("corrected_in", ["settings", "option"])
def test_a_wrong_zone_that_is_corrected_leaves_no_trace(right, tmp_path, corrected_in):
    rows = scada()
    local = rows.assign(
        timestamp=rows["timestamp"].dt.tz_convert("Asia/Tokyo").dt.tz_localize(None)
    )
    workspace = new_workspace(tmp_path)
    ingest(workspace, save(local, tmp_path / "a.csv"), timezone="America/Lima")
    catch_up(workspace)
    (tmp_path / "a.csv").unlink()
    if corrected_in == "settings":
        workspace = edit_settings(workspace, "[reading]\n", '[reading]\ntimezone = "Asia/Tokyo"\n')
        assert "ingest --reread" in cli("status", "-w", tmp_path).stdout
        ingest(workspace, reread=True)
    else:
        ingest(workspace, reread=True, timezone="Asia/Tokyo")
    catch_up(workspace)
    assert_same_rows(workspace, right)


@pytest.mark.drill
def test_a_wrong_rating_that_is_corrected_nights_later_leaves_no_trace(history, tmp_path):
    before, nights, after = history
    workspace = new_workspace(tmp_path, rated_power_kw=2600)
    shutil.copy(before.inbox / "archive.csv", workspace.inbox)
    catch_up(workspace)
    save(nights, workspace.inbox / "nights.csv")
    catch_up(workspace)
    edit_settings(workspace, "= 2600.0", "= 2000.0")
    status = cli("status", "-w", tmp_path)
    assert status.exit_code == 1
    assert "60 days are stale" in status.stdout
    catch_up(workspace)
    assert_same_rows(workspace, after)


def test_a_rating_far_off_is_an_alert_and_leaves_no_trace(history, tmp_path):
    workspace = edit_settings(copy_of(history[2], tmp_path / "w"), "= 2000.0", "= 2.0")
    catch_up(workspace)
    assert "does not fit rated_power_kw" in cli("status", "-w", workspace.root).stdout
    catch_up(edit_settings(workspace, "kw = 2.0", "kw = 2000.0"))
    assert_same_rows(workspace, history[2])


def test_references_are_refitted_only_for_a_reason(history, tmp_path):
    workspace = copy_of(history[2], tmp_path / "w")
    assert catch_up(workspace)["T1"].reference_version == 1
    workspace = edit_settings(workspace, "# refit_days = 365", "refit_days = 10")
    assert catch_up(workspace)["T1"].reference_version == 2
    assert catch_up(workspace)["T1"].reference_version == 2
    assert catch_up(workspace, refit=True)["T1"].reference_version == 3
    untraced = """SELECT count(*) FROM cleaned
        ANTI JOIN runs USING (turbine_id, run_id, reference_id, settings_id)"""
    assert one(workspace, untraced) == 0


def test_overrides_survive_a_refit_and_can_be_taken_back(right, tmp_path):
    workspace = copy_of(right, tmp_path / "w")
    stop = sql(right, "FROM events WHERE reason = 'stopped' ORDER BY rows DESC").iloc[0]
    (workspace.root / "overrides.csv").write_text(
        "turbine_id,start,end,mark,reason\n"
        "T1,2023-11-11,2023-11-11,bad,curtailed: grid order, 118\n"
        "*,2023-11-12 06:00,2023-11-12 07:00,bad,logger test\n"
        f"T1,{stop['start']},{stop['end']},good,planned\n"
    )
    assert cli("status", "-w", workspace.root).exit_code == 1
    catch_up(workspace)
    catch_up(workspace, refit=True)
    rows = published(workspace).query("stage != 'checks'")
    marked = rows.groupby("override_note")
    assert set(marked.get_group("curtailed: grid order, 118")["stage"]) == {"override"}
    assert marked.get_group("logger test")["reason"].tolist() == ["manual"] * 6
    assert marked.get_group("planned")["flagged"].tolist() == [False] * stop["rows"]
    (workspace.root / "overrides.csv").unlink()
    catch_up(workspace, refit=True)
    assert_same_rows(workspace, right)


def test_a_retired_turbine_ends_on_its_last_day(right, tmp_path):
    workspace = add_settings(copy_of(right, tmp_path / "w"), "[turbines.T1]\nretired = 2023-12-20")
    catch_up(workspace)
    assert str(published(workspace)["timestamp"].max()) == "2023-12-20 23:50:00+00:00"
    assert cli("status", "-w", workspace.root).exit_code == 0


def test_a_log_in_the_inbox_explains_published_days(right, tmp_path):
    workspace = copy_of(right, tmp_path / "w")
    stop = sql(right, "FROM events WHERE reason = 'stopped' ORDER BY rows DESC").iloc[0]
    (workspace.inbox / "log.csv").write_text(
        "Timestamp start,Timestamp end,Status,Code,Message,IEC category\n"
        f"{stop['start']},{stop['end']},Stop,7,Gear oil low,Forced outage\n"
    )
    assert catch_up(workspace)["T1"].days < 15
    explained = sql(workspace, "FROM events WHERE log_message IS NOT NULL ORDER BY rows DESC")
    assert explained.loc[0, ["reason", "log_message", "log_category"]].tolist() == [
        "stopped",
        "Gear oil low",
        "Forced outage",
    ]
