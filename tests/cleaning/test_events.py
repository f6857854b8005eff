"""One happening is one event."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.cleaning.stories import cap, events_in, stop, story, told, write_log
from tests.cleaning.turbine import blow, healthy, true_power_kw
from windsieve.evaluation.simulator import simulate

UNEXPLAINED_STOP = ["stopped", "unknown", "data"]


@pytest.mark.parametrize("step_minutes", [1, 10, 30])
def test_a_turbine_that_is_dead_for_weeks_is_one_event_and_not_in_the_curve(step_minutes):
    frame, day = healthy(45, step_minutes, mean_wind_ms=5), 1440 // step_minutes
    span = np.arange(10 * day, 25 * day)
    blow(frame, span[0], 6, 9), blow(frame, span[-6], 6, 9)
    stop(frame, span)
    result = told(frame)
    [event] = events_in(result, span).itertuples()
    assert (event.start, event.hours) == (frame["timestamp"][span[0]], pytest.approx(360))
    assert event.rows == result.rows.loc[span, "flagged"].sum() < 0.9 * len(span)
    assert (result.rows.loc[span, "event_id"] == event.event_id).all()
    assert 0.99 < result.curves["rows"].sum() / result.rows["event_id"].isna().sum() <= 1


def test_a_wind_spike_in_a_stop_is_a_step_of_the_stop():
    frame = healthy()
    span = blow(frame, 3000, 60, 9, 0.3)
    stop(frame, span)
    frame.loc[3030, "wind_speed_ms"] = 2.0
    result = told(frame)
    row = result.rows.loc[3030]
    assert story(result, span) == [UNEXPLAINED_STOP]
    assert (row["reason"], row["down"]) == ("stopped", True)
    assert row["wind_speed_clean_ms"] == pytest.approx(9, abs=0.7)
    assert row["power_clean_kw"] == pytest.approx(true_power_kw(row["wind_speed_clean_ms"]), 0.1)


@pytest.mark.parametrize(
    ("days", "reasons"), [(5, ["stopped"]), (8, ["stopped", "gap", "stopped"])]
)
def test_a_stop_goes_on_through_an_outage_of_the_logger_of_up_to_a_week(days, reasons):
    frame = healthy()
    stop(frame, blow(frame, 3000, 144 * days + 60, 9))
    result = told(frame.drop(range(3030, 3030 + 144 * days)))
    assert result.events["reason"].tolist() == reasons


@pytest.mark.parametrize(("rows_running", "events"), [(1, 1), (6, 2)])
def test_a_restart_ends_a_stop_only_if_it_holds(rows_running, events):
    frame = healthy()
    span = blow(frame, 3000, 60, 9)
    stop(frame, np.delete(span, range(30, 30 + rows_running)))
    assert story(told(frame), span) == [UNEXPLAINED_STOP] * events


def test_a_storm_is_one_event_until_the_wind_allows_a_restart():
    frame = healthy()
    span = blow(frame, 3000, 70, 18)
    frame.loc[span, "wind_speed_ms"] = np.linspace(26, 21, 70) + 2.5 * np.cos(np.arange(70) / 3)
    stop(frame, span)
    result = told(frame)
    assert story(result, span) == [["storm_shutdown", "storm", "data"]]
    assert set(result.rows.loc[span, "reason"]) == {"storm_shutdown"}


def test_a_storm_that_passes_over_a_dead_turbine_is_not_its_cause():
    frame = healthy()
    span = blow(frame, 3000, 400, 12)
    blow(frame, 3200, 12, 25)
    stop(frame, span)
    assert story(told(frame), span) == [UNEXPLAINED_STOP]


@pytest.mark.parametrize(("between_ms", "lifted", "events"), [(6, False, 1), (13, True, 2)])
def test_a_cap_goes_on_through_a_lull_but_not_once_it_is_passed(between_ms, lifted, events):
    frame = healthy()
    span = blow(frame, 3000, 120, 12)
    hole = span[50:70]
    frame.loc[hole, "wind_speed_ms"] = between_ms + np.sin(hole)
    frame.loc[hole, "power_kw"] = true_power_kw(frame.loc[hole, "wind_speed_ms"])
    cap(frame, np.setdiff1d(span, hole) if lifted else span, 900)
    found = events_in(told(frame), span)
    assert found["reason"].tolist() == ["curtailed"] * events
    assert found["cap_kw"].to_numpy() == pytest.approx(900, abs=5)
    assert found["rows"].sum() == 100


def test_a_logged_curtailment_goes_on_while_its_limit_is_raised(tmp_path):
    frame = healthy()
    span = blow(frame, 3000, 120, 12)
    cap(frame, np.delete(span, range(50, 70)), 900)
    log = write_log(tmp_path / "log.csv", frame, (span, "Noise mode", ""), status="Curtailment")
    assert story(told(frame, status_log=log), span) == [["curtailed", "noise", "log"]]


@settings(max_examples=12)
@given(st.integers(0, 1000), st.sampled_from([5, 10, 60]), st.sampled_from(["robust", "paper"]))
def test_events_hold_each_flagged_row_once_and_all_of_the_loss(seed, step_minutes, method):
    frame = simulate(15, seed=seed, step_minutes=step_minutes, fault_share=0.4)
    frame = frame[["timestamp", "wind_speed_ms", "power_kw", "temperature_c"]]
    result = told(frame, method=method, paper={"ransac_trials": 20})
    grid, events = result.grid, result.events.set_index("event_id")
    assert grid.loc[grid["flagged"], "event_id"].notna().all()
    assert (events["start"].to_numpy()[1:] >= events["end"].to_numpy()[:-1]).all()
    sums = grid.groupby("event_id").agg(
        rows=("flagged", "sum"), lost=("lost_energy_kwh", "sum"), seconds=("step_s", "sum")
    )
    assert sums["rows"].to_dict() == events["rows"].to_dict()
    assert sums["lost"].to_dict() == pytest.approx(events["lost_energy_kwh"].fillna(0).to_dict())
    assert (pd.to_timedelta(sums["seconds"], "s") == events["end"] - events["start"]).all()
    assert events["cause"].isna().equals(events["category"] == "measurement")
    assert events["cause_source"].isna().equals(events["cause"].isna())
