from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import windsieve
from tests.cleaning.turbine import blow, fit, grid, healthy
from windsieve.cleaning.inputs import Inputs
from windsieve.cleaning.stages import STAGES, apply_stages
from windsieve.cleaning.status_log import REACH_S, mark_logged

START = pd.Timestamp("2024-01-01", tz="UTC")
MONTH, UNTIL_2099 = 30 * 1440, 75 * 365 * 1440


@cache
def reference():
    return fit(healthy())


def logged_at_rest(log):
    return mark_logged(grid(healthy(days=1)[:12].assign(power_kw=0.0))[0], log, reference())


def cleaned(frame, *entries):
    return apply_stages(STAGES, frame, Inputs(reference(), log=log_of(*entries)))


def stop(frame, start, rows):
    span = blow(frame, start, rows, 9)
    frame.loc[span, "power_kw"] = -3.0
    return span


def log_of(*entries):
    start, minutes, status, message = (pd.Series(column) for column in zip(*entries, strict=True))
    return pd.DataFrame(
        {
            "code": "1",
            "start": START + pd.to_timedelta(start, "min"),
            "end": START + pd.to_timedelta(start + minutes, "min"),
            "is_stop": status == "Stop",
            "status": status,
            "message": message,
            "iec_category": "Forced outage",
        }
    )


@given(st.lists(st.tuples(st.integers(0, 130), st.integers(0, 40)), min_size=1, max_size=8))
def test_a_row_is_logged_when_stops_cover_half_of_it(stops):
    minutes = np.zeros(200, bool)
    for start, length in stops:
        minutes[start : start + length] = True
    rows = logged_at_rest(log_of(*((*one, "Stop", "") for one in stops)))
    assert rows["logged_stop"].tolist() == (minutes[:120].reshape(12, 10).sum(1) >= 5).tolist()


def test_warnings_and_entries_with_no_end_mark_nothing():
    rows = logged_at_rest(log_of((0, 60, "Warning", "a"), (0, np.nan, "Stop", "b")))
    assert not rows["logged_stop"].any()
    assert rows["log_message"].isna().all()


def test_the_longest_stop_gives_the_message():
    log = log_of((0, 120, "Curtailment", "noise"), (10, 30, "Stop", "ice"), (20, 5, "Stop", "yaw"))
    assert logged_at_rest(log)["log_message"][:5].tolist() == ["noise", *["ice"] * 3, "noise"]


@pytest.mark.parametrize("minutes", [MONTH, UNTIL_2099])
def test_production_under_a_missed_reset_is_healthy(minutes):
    frame = healthy(days=20)
    stood = stop(frame, 100, 30)
    rows = cleaned(frame, (1000, minutes, "Stop", "pitch fault"))
    assert rows.index[rows["logged_stop"]].tolist() == stood.tolist()
    assert rows["log_message"].dropna().index.tolist() == stood.tolist()
    assert rows["reason"].equals(cleaned(frame, (1000, 300, "Stop", ""))["reason"])
    produced = (rows.index >= 130) & (rows["power_kw"] > 0.005 * reference().scale_kw)
    assert rows["log_disagrees"].tolist() == produced.tolist()


def test_a_missed_reset_makes_no_stop_of_idling_and_lends_no_message():
    frame = healthy(days=20)
    blow(frame, 480, 1, 8)
    idle = np.arange(500, 600)
    frame.loc[idle, "wind_speed_ms"] = reference().cut_in_ms + 0.02 + idle % 3 / 50
    frame.loc[idle, "power_kw"] = -2.0
    unlogged = stop(frame, 1000, 60)
    rows = cleaned(frame, (1000, UNTIL_2099, "Stop", "pitch fault"))
    assert not rows.loc[idle, "flagged"].any()
    assert set(rows.loc[unlogged, "reason"]) == {"stopped"}
    assert rows.loc[unlogged, "log_message"].isna().all()


@pytest.mark.parametrize("steps", [6, 500])
def test_a_true_stop_inside_a_missed_reset_keeps_its_message(steps):
    frame = healthy(days=20)
    stood = stop(frame, 1000, steps)
    rows = cleaned(frame, (1000, MONTH, "Stop", "stale"), (10_000, 10 * steps, "Stop", "gearbox"))
    assert set(rows.loc[stood, "log_message"]) == {"gearbox"}
    assert rows.loc[stood, "logged_stop"].all()


def test_the_partly_covered_steps_of_a_true_stop_are_logged():
    frame = healthy(days=3)
    stop(frame, 101, 20)
    frame.loc[[100, 121], "power_kw"] *= 0.3
    rows = cleaned(frame, (1003, 214, "Stop", "yaw"))
    assert rows.index[rows["logged_stop"]].tolist() == list(range(100, 122))
    assert not rows["log_disagrees"].any()


@pytest.mark.parametrize("off_minutes", [-60, -8, -3, 3, 8, 60])
def test_a_log_whose_clock_is_off_still_explains_the_stop(off_minutes):
    frame = healthy(days=3)
    stood = stop(frame, 100, 60)
    rows = cleaned(frame, (1000 + off_minutes, 600, "Stop", "yaw"))
    assert rows.loc[stood[6:-6], "logged_stop"].all()
    assert not rows["logged_stop"].drop(stood).any()
    assert rows["log_disagrees"].sum() == (5 if abs(off_minutes) == 60 else 0)


@pytest.mark.parametrize("fault", ["spike", "sentinel", "frozen logger"])
def test_a_faulty_meter_does_not_discredit_a_true_stop(fault):
    frame = healthy(days=3)
    stood = stop(frame, 100, 60)
    if fault == "spike":
        frame.loc[120, "power_kw"] = 900
    elif fault == "sentinel":
        frame.loc[120:130, "power_kw"] = 9999
    else:
        frame.loc[99:130, ["wind_speed_ms", "power_kw"]] = [9, 900]
    rows = cleaned(frame, (1000, 600, "Stop", "grid loss"))
    assert rows.loc[stood, "logged_stop"].sum() == 60 - (fault == "spike")


@given(
    st.lists(st.tuples(st.integers(0, 9000), st.integers(1, 9000)), min_size=1, max_size=4),
    st.integers(0, 600),
    st.integers(0, 600),
)
def test_a_row_depends_on_nothing_beyond_the_reach(stops, stood_from, cut):
    frame = healthy(days=7)
    stop(frame, stood_from, 300)
    rows, log = grid(frame)[0], log_of(*((*one, "Stop", str(one)) for one in stops))
    whole, part = (mark_logged(one, log, reference()) for one in (rows, rows[cut : cut + 300]))
    pd.testing.assert_frame_equal(part[REACH_S // 600 :], whole[cut + REACH_S // 600 : cut + 300])


def test_a_missed_reset_at_kelmarsh_replaces_no_production(shared, tmp_path):
    frame = windsieve.read(shared / "data/kelmarsh/turbine_data.csv")
    (tmp_path / "log.csv").write_text(
        "Timestamp start,Timestamp end,Status,Code,Message,IEC category\n"
        "2021-03-11 05:59:06,2099-01-01 00:00:00,Stop,7,Tower oscillation,Forced outage\n"
    )
    result, unlogged = (
        windsieve.clean(frame, status_log=tmp_path / "log.csv"),
        windsieve.clean(frame),
    )
    producing = result.rows["power_kw"] > 50
    assert result.rows["power_clean_kw"][producing].sum() == pytest.approx(
        unlogged.rows["power_clean_kw"][producing].sum(), rel=1e-4
    )
    assert "The status log disagrees with the meter" in repr(result)
