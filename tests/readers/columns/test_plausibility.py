import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tests.readers.samples import assert_same, sample, standard
from windsieve.errors import InputError

DAY, MONTH = sample(144), sample(4000)
NOISE = np.random.default_rng(0).random(144)


@pytest.mark.parametrize("frame", [DAY, MONTH])
@pytest.mark.parametrize(("unit", "factor"), [("MW", 1e-3), ("W", 1e3), ("percent", 0.05)])
def test_power_in_another_unit_is_refused_until_it_is_named(load, frame, unit, factor):
    scaled = frame.assign(power=frame["power"] * factor)
    with pytest.raises(InputError, match=rf"--power-unit \(they look like {unit}\)"):
        load(scaled, rated_kw=2000)
    assert_same(load(scaled, rated_kw=2000, power_unit=unit)[0], standard(frame))


@pytest.mark.parametrize("factor", [1e-3, 1e3])
def test_megawatts_and_watts_are_noticed_without_a_rating(load, factor):
    with pytest.raises(InputError, match="--power-unit"):
        load(DAY.assign(power=DAY["power"] * factor))


def test_a_small_turbine_is_believed_given_its_rating(load):
    assert load(DAY.assign(power=DAY["power"] / 200), rated_kw=10)[1].rows == 144


def test_percent_needs_a_rating(load):
    with pytest.raises(InputError, match="--rated-power"):
        load(DAY, power_unit="percent")


@pytest.mark.parametrize(("unit", "factor"), [("km/h", 3.6), ("mph", 1 / 0.44704)])
def test_wind_in_another_unit_is_refused_until_it_is_named(load, unit, factor):
    scaled = MONTH.assign(wind_speed=MONTH["wind_speed"] * factor)
    with pytest.raises(InputError, match="--wind-unit"):
        load(scaled)
    assert_same(load(scaled, wind_unit=unit)[0], standard(MONTH))


def test_power_that_does_not_follow_the_wind_is_warned_of(load):
    shuffled = MONTH.assign(power=np.random.default_rng(0).permutation(MONTH["power"]))
    assert "hardly follows" in load(shuffled)[1].warnings[0]


@pytest.mark.parametrize("rated_kw", [2000, None])
@pytest.mark.parametrize(
    "day",
    [
        pytest.param(DAY[:1], id="one row"),
        pytest.param(DAY.assign(wind_speed=3 * NOISE, power=5 * NOISE - 3), id="calm"),
        pytest.param(DAY.assign(power=0), id="stopped"),
        pytest.param(DAY.assign(power=3 * NOISE), id="stopped, with noise"),
        pytest.param(DAY.assign(power=DAY["power"].clip(upper=100) + NOISE), id="capped"),
        pytest.param(DAY.assign(wind_speed=20 + 5 * NOISE, power=2000 + NOISE), id="stormy"),
        pytest.param(DAY.assign(power=55_555), id="stuck"),
        pytest.param(DAY.assign(wind_speed=np.nan, power=np.nan), id="empty"),
    ],
)
def test_no_kind_of_day_is_refused(load, day, rated_kw):
    rows, description = load(day, rated_kw=rated_kw)
    assert_same(rows, standard(day.astype({"power": float})))
    assert description.warnings == ()


CALM = DAY.assign(wind_speed=(2.5 + 2.5 * NOISE).round(2), power=(2 * NOISE**2).round(3))


def headed(frame, unit="kW"):
    factor = {"kW": 1, "W": 1e3, "MW": 1e-3}[unit]
    return frame.assign(power=frame["power"] * factor).rename(columns={"power": f"Power ({unit})"})


@pytest.mark.parametrize("unit", ["kW", "W", "MW"])
def test_an_iced_day_is_believed_if_its_header_names_the_unit(load, unit):
    iced = DAY.assign(power=DAY["power"] / 20)
    rows, description = load(headed(iced, unit), rated_kw=2000)
    assert_same(rows, standard(iced))
    assert "as under ice" in description.warnings[0]


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=25)
@given(st.floats(0.005, 0.3), st.floats(0.3, 1), st.sampled_from(["kW", "W", "MW"]))
def test_no_depth_of_ice_in_any_wind_is_refused(load, left, wind_share, unit):
    wind = DAY["wind_speed"] * wind_share
    iced = DAY.assign(wind_speed=wind, power=left * 2000 * np.minimum(wind / 12, 1) ** 3)
    assert_same(load(headed(iced, unit), rated_kw=2000)[0], standard(iced))


@pytest.mark.parametrize("frame", [CALM, headed(CALM)])
def test_a_calm_day_of_a_few_kilowatts_is_not_in_megawatts(load, frame):
    assert_same(load(frame, rated_kw=2000)[0], standard(CALM))


@pytest.mark.parametrize(
    ("frame", "factor", "unit"),
    [(DAY, 1e-3, "MW"), (DAY, 1e3, "W"), (DAY[:12], 1e-3, "MW"), (MONTH, 0.05, "percent")],
)
def test_a_header_with_the_wrong_unit_is_still_refused(load, frame, factor, unit):
    with pytest.raises(InputError, match=f"they look like {unit}"):
        load(headed(frame.assign(power=frame["power"] * factor)), rated_kw=2000)


def test_weeks_of_ice_go_in_by_the_option_that_the_refusal_names(load):
    iced = MONTH.assign(power=MONTH["power"] / 20)
    with pytest.raises(InputError, match="give --power-unit kW"):
        load(headed(iced), rated_kw=2000)
    assert_same(load(headed(iced), rated_kw=2000, power_unit="kW")[0], standard(iced))
