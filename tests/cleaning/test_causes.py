import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.cleaning.stories import cap, events_in, stop, story, told, write_log
from tests.cleaning.turbine import blow, drift, healthy
from windsieve.cleaning.causes import cause_in_note
from windsieve.cleaning.log_causes import cause_in_log
from windsieve.schema.causes import CAUSES


def _in_frost(wind_ms):
    frame = healthy().assign(temperature_c=10.0)
    frame.loc[2900:4000, "temperature_c"] = -6.0
    return frame, blow(frame, 3000, 900, wind_ms)


@pytest.mark.parametrize("wind_ms", [7, 10, 15])
@pytest.mark.parametrize(("fade_rows", "down_to"), [(5, 0.1), (9, 0.1), (24, 0.05), (36, 0.5)])
def test_a_standstill_that_began_with_power_fading_in_frost_is_ice(wind_ms, fade_rows, down_to):
    frame, span = _in_frost(wind_ms)
    frame.loc[span[:fade_rows], "power_kw"] *= np.linspace(0.95, down_to, fade_rows)
    stop(frame, span[fade_rows:])
    assert story(told(frame), span[fade_rows:]) == [["stopped", "icing", "data"]]


@pytest.mark.parametrize("last_step", [1, 0.4])
def test_a_standstill_in_frost_that_began_at_full_health_is_not(last_step):
    frame, span = _in_frost(9)
    frame.loc[span[0], "power_kw"] *= last_step
    stop(frame, span[1:])
    assert story(told(frame), span) == [["stopped", "unknown", "data"]]


def test_a_fading_in_warm_air_is_no_ice():
    frame, span = _in_frost(9)
    frame.loc[span[:24], "power_kw"] *= np.linspace(0.95, 0.05, 24)
    stop(frame, span[24:])
    assert "icing" not in set(told(frame.assign(temperature_c=8.0)).events["cause"])


@pytest.mark.parametrize("wander_kw", [3, 120])
def test_a_limit_that_moves_in_frost_is_no_ice(wander_kw):
    frame, span = _in_frost(12)
    random = np.random.default_rng(3)
    limit = np.repeat(random.uniform(400, 1300, 60), 15) + wander_kw * drift(900, 6, random)
    frame.loc[span, "power_kw"] = np.minimum(frame.loc[span, "power_kw"], limit)
    result = told(frame)
    assert set(events_in(result, span)["reason"]) == {"curtailed"}
    assert (result.rows.loc[span, "reason"] == "icing").mean() < 0.05


@pytest.mark.parametrize(
    ("logged", "cause", "source"),
    [
        (slice(0, 2), "fault", "log"),
        (slice(40, 100), "fault", "log"),
        (slice(97, 100), "unknown", "data"),
    ],
)
def test_a_log_has_a_say_if_it_tells_of_the_start_or_of_most(tmp_path, logged, cause, source):
    frame = healthy()
    span = blow(frame, 3000, 100, 9)
    stop(frame, span)
    log = write_log(tmp_path / "log.csv", frame, (span[logged], "Gear oil low", "Forced outage"))
    assert story(told(frame, status_log=log), span) == [["stopped", cause, source]]


@pytest.mark.parametrize("ramp_rows", [2, 3, 5, 6])
def test_a_ramp_into_a_stop_does_not_hide_its_cause(tmp_path, ramp_rows):
    frame = healthy()
    span = blow(frame, 3000, 200, 9)
    cap(frame, span[:ramp_rows], 300)
    stood = span[ramp_rows:]
    stop(frame, stood)
    log = write_log(tmp_path / "log.csv", frame, (stood[:30], "Gearbox fault", "Forced outage"))
    assert story(told(frame, status_log=log), stood) == [["stopped", "fault", "log"]]


@pytest.mark.parametrize("logged", [slice(0, 2), slice(-3, -1)])
def test_a_routine_does_not_explain_a_long_stop(tmp_path, logged):
    frame = healthy()
    span = blow(frame, 3000, 600, 9)
    stop(frame, span)
    entry = span[logged], "Battery test", "Technical Standby"
    events = events_in(told(frame, status_log=write_log(tmp_path / "log.csv", frame, entry)), span)
    assert events["cause"].tolist() == ["unknown"]
    assert events[["log_message", "log_category"]].isna().all(axis=None)


def test_a_missed_reset_does_not_explain_a_later_stop(tmp_path):
    frame = healthy()
    span = blow(frame, 3000, 600, 9)
    stop(frame, span)
    log = write_log(tmp_path / "log.csv", frame, (range(500, 8000), "Grid loss", ""))
    assert story(told(frame, status_log=log), span) == [["stopped", "unknown", "data"]]


def test_an_entry_that_names_no_cause_still_lends_its_words(tmp_path):
    frame = healthy()
    span = blow(frame, 3000, 60, 9)
    stop(frame, span)
    log = write_log(tmp_path / "log.csv", frame, (span, "Getriebeöl", ""))
    [event] = events_in(told(frame, status_log=log), span).itertuples()
    assert (event.cause, event.log_message) == ("unknown", "Getriebeöl")


def test_the_log_goes_before_the_data_and_its_longest_cause_before_others(tmp_path):
    frame, span = _in_frost(9)
    frame.loc[span[:24], "power_kw"] *= np.linspace(0.95, 0.05, 24)
    stop(frame, span[24:])
    entries = (span[24:26], "Battery test", ""), (span[26:], "Blade repair", "")
    result = told(frame, status_log=write_log(tmp_path / "log.csv", frame, *entries))
    assert story(result, span[30:]) == [["stopped", "maintenance", "log"]]


@pytest.mark.parametrize(
    ("message", "category", "cause"),
    [
        ("Icing (anemometer)", "Out of Environmental Specification", "icing"),
        ("Lightning nearby", "Out of Environmental Specification", "other"),
        ("Timeout ready for connection", "Out of Electrical Specification", "grid"),
        ("Ice sensor", "Forced outage", "fault"),
        ("Bat protection", "Requested Shutdown", "wildlife"),
        ("Park master stop", "Requested Shutdown", "requested"),
        ("Ice sensor fault", "", "fault"),
        ("GRID_FAULT", "", "grid"),
        ("Battery test", "", "standby"),
        ("High wind speed", "", "storm"),
        ("Grid side converter fault", "", "fault"),
        ("Mainshaft bearing temperature high", "", None),
        ("Out of service", "", None),
        ("Service brake worn", "", None),
        ("Noise in gearbox", "", None),
        ("No fault", "", None),
        ("Device default", "", None),
        ("Getriebeöl", "", None),
    ],
)
def test_the_cause_in_a_log(message, category, cause):
    assert cause_in_log(message, category) == cause


@pytest.mark.parametrize(
    ("note", "cause"),
    [
        ("curtailed: grid order 118", "grid"),
        ("Stopped:Maintenance, gearbox", "maintenance"),
        ("icing", "icing"),
        ("storm_shutdown: seen on site", "storm"),
        ("stopped: no fault of ours", None),
        ("", None),
    ],
)
def test_the_cause_in_an_override(note, cause):
    assert cause_in_note(note) == cause


@given(st.text(), st.text())
def test_any_words_give_a_listed_cause_or_none(first, second):
    assert {cause_in_log(first, second), cause_in_note(first)} <= {*CAUSES, None}
