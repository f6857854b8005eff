import numpy as np
import pytest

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
