"""Loggers and side channels that misbehave must neither cost healthy rows nor invent energy."""

import numpy as np
import pytest

from tests.cleaning.turbine import RATED_KW, blow, clean, healthy, share


@pytest.fixture
def frame():
    return healthy()


def cleaned(frame, **settings):
    return clean(frame, rated_power_kw=RATED_KW, **settings)


def test_an_outage_logged_as_zeros_is_no_calm(frame):
    frame.loc[1000:1300, ["wind_speed_ms", "power_kw"]] = 0.0
    calm = blow(frame, 3000, 36, 0.5, 0.2)
    frame.loc[calm, ["wind_speed_ms", "power_kw"]] = 0.0
    rows = cleaned(frame)
    assert share(rows, range(1001, 1301), "frozen") == 1
    assert not rows.loc[1001:1300, "power_sound"].any()
    assert not rows.loc[calm, "flagged"].any()


def test_an_anemometer_that_drops_out_spoils_no_power(frame):
    span = blow(frame, 1000, 30, 9)
    frame.loc[span, "wind_speed_ms"] = 0.0
    rows = cleaned(frame)
    assert share(rows, span, "wind_sensor") == 1
    assert rows.loc[span, "power_clean_kw"].equals(frame.loc[span, "power_kw"])


def test_no_energy_is_owed_above_cut_out(frame):
    span = blow(frame, 1000, 30, 29)
    frame.loc[span, "power_kw"] = np.linspace(-9, -5, 30)
    rows = cleaned(frame)
    assert share(rows, span, "storm_shutdown") == 1
    assert (rows.loc[span, "lost_energy_kwh"] == 0).all()


@pytest.mark.parametrize(
    ("channel", "usual", "wrong"),
    [("pitch_deg", 0.0, 90.0), ("temperature_c", 10.0, -40.0), ("power_setpoint_kw", 100.0, 100.0)],
)
def test_a_wrong_side_channel_costs_no_rows(frame, channel, usual, wrong):
    frame[channel] = np.where(frame.index < 2000, wrong, usual)
    assert cleaned(frame)["flagged"].mean() < 0.005


def test_a_pitch_that_no_blade_can_have_is_not_believed(frame):
    span = blow(frame, 1000, 72, 9)
    frame.loc[span, "power_kw"] *= 0.65
    frame["pitch_deg"] = np.where(frame.index.isin(span), 9999.0, 0.0)
    assert share(cleaned(frame), span, "derated") > 0.9


def test_coarse_power_is_no_cap_and_hides_none(frame):
    span = blow(frame, 1000, 72, 11)
    frame.loc[span, "power_kw"] = frame.loc[span, "power_kw"].clip(upper=600)
    rows = cleaned(frame.assign(power_kw=frame["power_kw"].round(-2)))
    assert rows["flagged"].drop(span).mean() < 0.01
    assert (rows.loc[span, "category"] == "operation").mean() > 0.95


def test_a_late_start_is_no_stop_without_a_curve(frame):
    span = blow(frame, 30, 6, 3.7, 0.2)
    frame.loc[span, "power_kw"] = np.linspace(-4, -2, 6)
    assert not cleaned(frame[:100], cut_in_ms=3).loc[span, "flagged"].any()


def test_much_power_under_cut_in_is_found_without_a_curve(frame):
    frame.loc[blow(frame, 30, 1, 2, 0.1), "power_kw"] = 1500
    assert cleaned(frame[:100]).loc[30, "flagged"]


@pytest.mark.parametrize("mean_wind_ms", [6, 9, 12])
def test_the_papers_correction_gives_no_power_in_a_calm(mean_wind_ms):
    rows = cleaned(healthy(mean_wind_ms=mean_wind_ms), method="paper", paper={"ransac_trials": 50})
    assert rows["power_clean_kw"][rows["wind_speed_ms"] < 2].abs().max() < 0.01 * RATED_KW
