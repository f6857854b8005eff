import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from windsieve.errors import InputError
from windsieve.evaluation import weather
from windsieve.evaluation.simulator import simulate
from windsieve.schema.reasons import REASONS


@pytest.fixture(scope="module")
def year():
    return simulate()


def test_a_seed_gives_one_fleet_and_a_turbine_does_not_depend_on_its_size():
    pd.testing.assert_frame_equal(simulate(5, 3, 7).iloc[:720], simulate(5, 1, 7))
    assert not simulate(5, 1, 8)["power_kw"].equals(simulate(5, 1, 7)["power_kw"])


def test_the_grid_follows_the_arguments():
    rows = simulate(2, 2, start="2023-03-01", step_minutes=15, rated_power_kw=500, fault_share=0)
    assert rows.groupby("turbine_id").size().to_dict() == {"T01": 192, "T02": 192}
    assert str(rows["timestamp"].iloc[-1]) == "2023-03-02 23:45:00+00:00"
    assert rows["power_kw"].max() < 505


def test_the_wind_is_weibull_and_remembers_the_last_hours():
    wind = simulate(3650, step_minutes=60, fault_share=0)["wind_speed_ms"]
    shape, _, scale = stats.weibull_min.fit(wind[wind > 0][::12], floc=0)
    assert shape == pytest.approx(weather.WEIBULL_SHAPE, rel=0.05)
    assert scale == pytest.approx(weather.WEIBULL_SCALE_MS, rel=0.05)
    assert wind.autocorr(1) > 0.85
    assert wind.autocorr(24 * 7) < 0.15


def test_a_fleet_shares_its_weather_but_not_its_faults():
    fleet = simulate(120, 2).set_index(["turbine_id", "timestamp"])
    first, second = fleet.loc["T01"], fleet.loc["T02"]
    assert 0.9 < first["true_wind_speed_ms"].corr(second["true_wind_speed_ms"]) < 0.999
    assert abs((first["label"] == "normal").corr(second["label"] == "normal")) < 0.3


def test_the_wind_turns_slowly_for_the_whole_farm_and_has_a_prevailing_sector():
    def apart(first, second):
        return ((first - second + 180) % 360 - 180).abs()

    fleet = simulate(365, 2, fault_share=0)
    vanes = fleet.pivot(index="timestamp", columns="turbine_id", values="wind_direction_deg")
    first = vanes["T01"]
    assert set(first // 30) == set(range(12))
    assert 0.4 < (apart(first, weather.PREVAILING_DEG) < 45).mean() < 0.65
    assert apart(first, first.shift()).median() < 5
    assert 1 < apart(first, vanes["T02"]).median() < 5


def test_a_healthy_turbine_idles_levels_off_and_drifts_about_its_curve(year):
    wind, power = year["true_wind_speed_ms"], year["true_power_kw"]
    assert power[wind < 2].between(-10, 0).mean() > 0.99
    assert power[wind > 17].between(1950, 2020).all()
    assert power[wind.between(10.9, 11.1)].mean() < 1850  # gusts round the knee
    residual = (power - power.groupby(wind.round(1)).transform("mean")).where(wind.between(6, 9))
    assert residual.autocorr(6) > 0.3


def test_a_year_holds_every_kind_of_fault(year):
    kinds = set(year["label"]) - {"normal", "storm_shutdown"}
    operation = {"stopped", "curtailed", "derated", "icing"}
    assert kinds == operation | {"missing", "out_of_range", "frozen", "wind_sensor", "scatter"}
    assert kinds <= set(REASONS)
    held_back = year[year["label"].isin(operation)]
    assert (held_back["power_kw"] <= held_back["true_power_kw"] + 5).all()
    assert held_back["wind_speed_ms"].equals(held_back["true_wind_speed_ms"])


def test_a_storm_lasts_until_the_wind_allows_a_restart():
    rows = simulate(3650, step_minutes=60, fault_share=0.01)
    storm = rows[rows["label"] == "storm_shutdown"]
    assert (storm["power_kw"] < 0).all()
    assert 21.5 < storm["wind_speed_ms"].min() < 24.5
    assert rows["wind_speed_ms"][rows["label"] == "normal"].max() < 25.5


@settings(max_examples=20)
@given(st.integers(0, 2**32 - 1), st.floats(0, 0.5), st.sampled_from([5, 10, 60]))
def test_a_row_is_labelled_exactly_when_it_was_changed(seed, share, step_minutes):
    rows = simulate(20, seed=seed, fault_share=share, step_minutes=step_minutes)
    measured = rows[["wind_speed_ms", "power_kw"]].to_numpy()
    changed = (measured != rows[["true_wind_speed_ms", "true_power_kw"]].to_numpy()).any(axis=1)
    assert np.array_equal(changed, rows["label"] != "normal")
    assert (changed & (rows["label"] != "storm_shutdown")).mean() == pytest.approx(share, abs=0.01)


@pytest.mark.parametrize(
    "wrong", [{"days": 0}, {"turbines": 0}, {"fault_share": 0.9}, {"fault_share": np.nan}]
)
def test_what_cannot_be_made_is_refused(wrong):
    with pytest.raises(InputError, match="--"):
        simulate(**wrong)
