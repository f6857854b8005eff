"""What pitch, rotor speed, the setpoint, temperature and the log add."""

import numpy as np
import pandas as pd
import pytest

from tests.cleaning.turbine import apply, blow, clean, fit, grid, healthy, share
from tests.columns import VERDICT


@pytest.fixture
def mild():
    """A loss of 6%, which hides inside the scatter, with the channels of a healthy turbine."""
    frame = healthy()
    span = blow(frame, 3000, 36, 8)
    frame["pitch_deg"] = np.maximum(3 * (frame["wind_speed_ms"] - 12), 0) - 1
    frame["rotor_speed_rpm"] = np.cbrt(frame["power_kw"].clip(0) / 2000).clip(0.5, 0.9) * 17
    frame["power_setpoint_kw"] = 2000.0
    frame.loc[span, "power_kw"] *= 0.94
    return frame, span


def test_a_mild_loss_is_invisible_while_the_controller_looks_normal(mild):
    frame, span = mild
    rows = clean(frame)
    assert not rows.loc[span, "flagged"].any()
    assert rows["flagged"].mean() < 0.005


@pytest.mark.parametrize("wraps", [False, True])
def test_pitch_shows_it(mild, wraps):
    frame, span = mild
    frame.loc[span, "pitch_deg"] = 4.5
    if wraps:
        frame["pitch_deg"] %= 360
    rows = clean(frame)
    assert share(rows, span, "curtailed") == 1
    assert rows["flagged"].drop(span).mean() < 0.005


def test_a_slow_rotor_shows_it(mild):
    frame, span = mild
    frame.loc[span, "rotor_speed_rpm"] *= 0.85
    assert share(clean(frame), span, "curtailed") > 0.8


def test_a_binding_setpoint_shows_it(mild):
    frame, span = mild
    frame.loc[span, "power_setpoint_kw"] = frame.loc[span, "power_kw"].round(-1)
    assert share(clean(frame), span, "curtailed") > 0.8


def test_a_setpoint_that_tracks_the_power_is_no_limit(mild):
    frame, _ = mild
    assert clean(frame.assign(power_setpoint_kw=frame["power_kw"] + 5))["flagged"].mean() < 0.005


@pytest.mark.parametrize(
    ("temperature_c", "reason"), [(-4, "icing"), (9, "derated"), (-273, "derated")]
)
def test_a_loss_is_ice_only_in_the_cold(temperature_c, reason):
    frame = healthy().assign(temperature_c=10.0)
    span = blow(frame, 3000, 72, 8)
    frame.loc[span, "power_kw"] *= np.linspace(0.8, 0.3, 72)
    frame.loc[2900:3200, "temperature_c"] = temperature_c
    assert share(clean(frame), span, reason) > 0.9


def test_wind_is_normalised_to_a_fixed_density():
    frame = healthy(days=3).assign(temperature_c=np.resize([15, -10, np.nan], 432))
    rows = clean(frame)
    factor = (rows["wind_speed_normalised_ms"] / rows["wind_speed_clean_ms"])[:3]
    # The row without a temperature gets the median, 2.5 °C.
    assert factor.tolist() == pytest.approx(
        np.cbrt(288.15 / np.array([288.15, 263.15, 275.65])), 1e-4
    )
    assert clean(healthy(days=3))["wind_speed_normalised_ms"].isna().all()


def test_a_logged_stop_counts_only_above_cut_in():
    frame = healthy()
    windy, calm = blow(frame, 3000, 3, 6, 0.2), blow(frame, 4000, 3, 2, 0.2)
    rows = grid(frame)[0]
    rows.loc[np.r_[windy, calm], "logged_stop"] = True
    rows = apply(rows, fit(frame))
    assert share(rows, windy, "stopped") == 1
    assert not rows.loc[calm, "flagged"].any()


def test_dead_channels_change_nothing(mild):
    frame, _ = mild
    bare = frame[["timestamp", "wind_speed_ms", "power_kw"]]
    dead = bare.assign(
        pitch_deg=0.0, rotor_speed_rpm=0.0, power_setpoint_kw=np.nan, temperature_c=-999.0
    )
    pd.testing.assert_frame_equal(clean(dead)[list(VERDICT)], clean(bare)[list(VERDICT)])
