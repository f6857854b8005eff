"""Starts and stops, and both ends of the curve."""

import numpy as np
import pytest

from tests.cleaning.stories import cap, events_in, stop, story, told
from tests.cleaning.turbine import RATED_KW, blow, drift, fit, healthy, true_power_kw

START_STOP = ["start_stop", "start_stop", "data"]


def _with_pitch(frame):
    return frame.assign(pitch_deg=2 * (frame["wind_speed_ms"] - 11.5).clip(0))


@pytest.mark.parametrize("rows", [1, 2])
def test_a_brief_stop_is_no_curtailment(rows):
    frame = healthy()
    span = blow(frame, 3000, rows, 8, 0.3)
    frame = _with_pitch(frame)
    frame.loc[span, "power_kw"] *= 0.5
    frame.loc[span, "pitch_deg"] = 40
    assert story(told(frame), span) == [START_STOP]


def test_the_steps_run_in_part_belong_to_the_stop_beside_them():
    frame = healthy()
    span = blow(frame, 3000, 30, 9)
    stop(frame, span[2:-2])
    frame.loc[span[[0, 1, -2, -1]], "power_kw"] *= [0.6, 0.2, 0.2, 0.6]
    assert set(told(frame).rows.loc[span, "reason"]) == {"stopped"}


def test_a_slow_ramp_out_of_a_stop_is_a_part_of_its_event():
    frame = healthy()
    span = blow(frame, 3000, 35, 9, 0.3)
    stop(frame, span[:-5])
    frame.loc[span[-5:], "power_kw"] = [100, 200, 300, 400, 500]
    assert story(told(frame), span) == [["stopped", "unknown", "data"]]


def test_a_start_that_lags_a_sudden_wind_is_no_fault_of_the_anemometer():
    frame = healthy()
    blow(frame, 3024, 24, 7)
    frame.loc[2980:2999, "wind_speed_ms"] = np.linspace(1, 2, 20)
    stop(frame, np.arange(2980, 3000))
    frame.loc[3000, ["wind_speed_ms", "power_kw"]] = 6.8, 60
    frame.loc[3001, ["wind_speed_ms", "power_kw"]] = 7.0, true_power_kw(7.0)
    assert story(told(frame), [3000]) == [START_STOP]


def test_a_coarse_wind_that_repeats_while_the_turbine_waits_is_not_frozen():
    frame = healthy(mean_wind_ms=4.5)
    frame = frame.assign(
        wind_speed_ms=frame["wind_speed_ms"].round(1), power_kw=frame["power_kw"].clip(0).round()
    )
    frame.loc[3000:3004, ["wind_speed_ms", "power_kw"]] = 2.6, 0
    assert not (told(frame).rows["reason"] == "frozen").any()


def test_a_lone_row_at_the_knee_with_a_little_pitch_is_turbulence():
    frame = healthy()
    gusty = blow(frame, 3000, 30, 11.4)
    span = [gusty[15]]
    frame = _with_pitch(frame)
    frame.loc[span, ["wind_speed_ms", "power_kw"]] = 11.5, 0.93 * true_power_kw(11.5)
    frame.loc[span, "pitch_deg"] = 6
    assert story(told(frame), span) == []


def test_a_slow_start_after_a_calm_is_not_down():
    frame = healthy()
    blow(frame, 3024, 24, 7, 0.3)
    frame.loc[2980:2999, "wind_speed_ms"] = np.linspace(1, 3, 20)
    stop(frame, np.arange(2980, 3001))
    result = told(frame)
    assert story(result, np.arange(2980, 3024)) == [START_STOP]
    assert not result.rows["down"].any()


def _waiting_turbine(seed):
    """It runs in a third of the rows at 2 m/s, 60% at 2.5 and 90% at 3, in spells of an hour."""
    frame, random = healthy(120, seed=seed, mean_wind_ms=6), np.random.default_rng(seed)
    wind = frame["wind_speed_ms"] = (frame["wind_speed_ms"] - 2).clip(0) + random.random(17280) / 9
    frame["power_kw"] += 90 * (wind / 3).clip(0, 1) ** 2
    waits = wind < 2.3 + 0.55 * drift(len(frame), 6, random)
    stop(frame, frame.index[waits])
    return frame, waits


@pytest.mark.parametrize("settings", [{}, {"cut_in_ms": 2}, {"cut_in_ms": 3.5}])
@pytest.mark.parametrize("seed", [0, 1])
def test_waiting_for_wind_is_no_stop_whatever_the_cut_in(seed, settings):
    frame, waits = _waiting_turbine(seed)
    result = told(frame, **settings)
    assert result.rows.loc[waits, "flagged"].mean() < 0.01
    assert result.monthly["availability"].min() > 0.997


def test_a_stop_in_light_wind_is_found_among_the_waiting():
    frame, _ = _waiting_turbine(0)
    frame.loc[3000:3035, "wind_speed_ms"] = 4.2 + np.sin(np.arange(36)) / 2
    stop(frame, np.arange(3000, 3036))
    assert told(frame).rows.loc[3000:3035, "down"].all()


def test_stops_that_recur_in_light_wind_are_not_learnt_as_waiting():
    frame = healthy(120)
    for_bats = (frame["timestamp"].dt.hour < 7) & (frame["wind_speed_ms"] < 6.5)
    stop(frame, frame.index[for_bats])
    rows = told(frame).rows[for_bats & (frame["wind_speed_ms"] > 5.2)]
    assert (rows["category"] == "operation").all()


def _ramp_kw(wind_ms, start_ms):
    return RATED_KW * np.interp(wind_ms, [start_ms, start_ms + 10], [1, 0])


@pytest.mark.parametrize("start_ms", [18, 21])
def test_a_turbine_that_ramps_down_in_storms_is_owed_no_more_than_its_ramp(start_ms):
    frame = healthy()
    blow(frame, 1000, 200, 21, 2.5)
    span = blow(frame, 3000, 30, 23, 0.5)
    ramp = _ramp_kw(frame["wind_speed_ms"], start_ms)
    frame["power_kw"] = np.minimum(frame["power_kw"], ramp + 15 * np.sin(frame.index))
    stop(frame, span)
    rows = told(frame).rows
    assert rows.loc[1000:1200, "flagged"].mean() < 0.02
    assert rows.loc[span, "lost_energy_kwh"].sum() == pytest.approx(ramp[span].sum() / 6, 0.03)
    assert rows.loc[span, "expected_power_kw"].to_numpy() == pytest.approx(ramp[span], 0.05)


@pytest.mark.parametrize("cut_out_ms", [None, 32])
def test_a_ramp_is_learnt_over_caps_and_beyond_the_usual_cut_out(cut_out_ms):
    frame = healthy()
    storm, capped = blow(frame, 1000, 200, 24, 4), blow(frame, 2000, 200, 19, 2)
    ramp = np.interp(frame["wind_speed_ms"], [20, 34], [RATED_KW, 400])
    frame["power_kw"] = np.minimum(frame["power_kw"], ramp + 15 * np.sin(frame.index))
    cap(frame, capped, 1500)
    rows = told(frame, cut_out_ms=cut_out_ms).rows.loc[storm]
    assert not rows["flagged"].any()
    assert rows["expected_power_kw"].to_numpy() == pytest.approx(ramp[storm], 0.03)


def test_the_restart_in_a_storm_belongs_to_the_shutdown():
    frame = healthy()
    span = blow(frame, 3000, 12, 23, 0.3)
    stop(frame, span[:-2])
    frame.loc[span[-2:], "power_kw"] = [100, 600]
    assert set(told(frame).rows.loc[span, "reason"]) == {"storm_shutdown"}


def test_two_gusts_that_do_not_start_a_waiting_turbine_do_not_span_the_calm():
    frame = healthy()
    calm = np.arange(3000, 3060)
    frame.loc[calm, "wind_speed_ms"] = 2.5 + 0.3 * np.sin(calm)
    frame.loc[[3010, 3050], "wind_speed_ms"] = 4.8
    stop(frame, calm)
    assert events_in(told(frame), calm)["hours"].tolist() == pytest.approx([1 / 6] * 2)


def test_a_cap_in_the_only_storm_is_no_ramp():
    frame = healthy(mean_wind_ms=6)
    cap(frame, blow(frame, 1024, 200, 21, 2.5), 1200)
    cap(frame, np.arange(1000, 1248), 1200)
    assert fit(frame).storm_ramp is None


def test_a_cap_that_only_the_gusts_reach_is_found():
    frame = healthy()
    span = blow(frame, 3000, 36, 9, 0.5)
    limit_kw = frame.loc[span, "power_kw"].quantile(0.65)
    held = span[frame.loc[span, "power_kw"] > limit_kw + 20]
    cap(frame, span, limit_kw)
    assert (told(frame).rows.loc[held, "reason"] == "curtailed").mean() > 0.8
