import numpy as np
import pytest

from tests.cleaning.turbine import RATED_KW, blow, clean, healthy, logged, share

START = 1000


def in_wind(wind_ms, most_kw=np.inf):
    frame, span = healthy(days=30), START + np.arange(len(wind_ms))
    readings = logged(wind_ms, RATED_KW, np.random.default_rng(1))
    frame.loc[span, list(readings)] = readings.to_numpy()
    return frame.assign(power_kw=frame["power_kw"].clip(upper=most_kw)), span


@pytest.mark.parametrize(
    ("stuck_kw", "wind_ms"),
    [
        pytest.param(1990.2, np.linspace(15, 5, 90), id="at rated in dying wind"),
        pytest.param(1080.3, np.r_[np.linspace(9, 5, 40), np.full(48, 12)], id="into strong wind"),
        pytest.param(1080.3, 9 + 4 * np.cos(np.arange(576) / 23), id="for days"),
        pytest.param(22.5, np.linspace(3.5, 9, 60), id="near idle"),
    ],
)
def test_power_that_sticks_is_frozen_and_the_wind_is_kept(stuck_kw, wind_ms):
    frame, span = in_wind(wind_ms)
    frame.loc[span, "power_kw"] = stuck_kw
    rows = clean(frame).loc[span[1:]]
    assert share(rows, span[1:], "frozen") == 1
    assert (rows["wind_speed_clean_ms"] == rows["wind_speed_ms"]).mean() > 0.9
    assert rows["lost_energy_kwh"].sum() == 0


def test_a_low_anemometer_is_still_blamed_when_the_logger_clips_at_rated():
    frame, span = in_wind(np.full(72, 14.5), most_kw=1980)
    frame.loc[span[12:60], "wind_speed_ms"] *= 0.7
    rows = clean(frame)
    assert share(rows, span[12:60], "wind_sensor") > 0.9
    assert share(rows, span, "frozen") == 0


def test_power_that_sticks_at_the_clipped_value_is_frozen_once_the_wind_has_gone():
    frame, span = in_wind(np.linspace(15, 4, 60), most_kw=1980)
    frame.loc[span, "power_kw"] = 1980
    assert share(clean(frame), span[1:], "frozen") == 1


def test_one_low_wind_reading_does_not_freeze_a_level_plateau():
    frame = healthy(days=30)
    span = blow(frame, START, 72, 15)
    frame.loc[span, "power_kw"] = 1995
    frame.loc[span[30], "wind_speed_ms"] = 5
    assert clean(frame).loc[span, "reason"].dropna().to_dict() == {span[30]: "wind_sensor"}


def test_weak_wind_proves_a_freeze_only_within_the_reach_of_the_rules():
    frame, span = in_wind(np.r_[np.full(20, 6), np.full(400, 13)])
    frame.loc[span, "power_kw"] = 1080.3
    rows = clean(frame)
    assert share(rows, span[1:230], "frozen") == 1
    assert share(rows, span[240:], "frozen") == 0
