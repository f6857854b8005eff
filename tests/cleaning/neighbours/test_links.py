import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from windsieve.cleaning.neighbours.links import Conditions, Estimate, Transfer, combine, fit_link
from windsieve.evaluation.weather import drift

HOURS = 6000


def curve(wind_ms):
    return 2000 * np.clip((wind_ms**3 - 27) / (12**3 - 27), 0, 1)


def weather(seed):
    random = np.random.default_rng(seed)
    return np.abs(8 + 3 * drift(HOURS, 24, random)), random.uniform(0, 360, HOURS)


def turbine(wind_ms, direction_deg, rating=1):
    return Conditions(3600 * np.arange(HOURS), wind_ms, rating * curve(wind_ms), direction_deg)


def test_a_transfer_is_proportional_beyond_what_it_saw():
    transfer = Transfer.fit(np.arange(100.0), 2 * np.arange(100.0))
    assert_allclose(transfer.at(np.array([50, 300, np.nan])), [100, 600, np.nan])


def test_a_transfer_from_a_turbine_that_never_ran_is_level():
    transfer = Transfer.fit(np.zeros(100), np.full(100, -3.0))
    assert_array_equal(transfer.at(np.array([0, 500.0])), [-3, -3])


def test_a_link_learns_a_wake_and_another_rating():
    wind, direction = weather(0)
    waked = (direction > 200) & (direction < 220)
    own, other = turbine(np.where(waked, 0.8, 1) * wind, direction), turbine(wind, direction, 1.5)
    estimate = fit_link("T2", own, other, curve).estimate(other, curve)
    for rows in (waked, ~waked):
        assert estimate.wind_ms[rows].mean() == pytest.approx(own.wind_ms[rows].mean(), rel=0.02)
        assert estimate.power_kw[rows].mean() == pytest.approx(own.power_kw[rows].mean(), rel=0.06)


@pytest.mark.parametrize("kind", ["another site", "a wrong clock", "three days", "no change"])
def test_there_is_no_link_without_a_shared_wind(kind):
    wind, direction = weather(0)
    theirs = {
        "another site": weather(1)[0],
        "a wrong clock": np.roll(wind, 2),
        "three days": np.where(np.arange(HOURS) < 72, wind, np.nan),
        "no change": np.full(HOURS, 5.0),
    }[kind]
    assert fit_link("T2", turbine(wind, direction), turbine(theirs, direction), curve) is None


def test_combining_skips_what_is_unknown():
    one, other = np.array([1, np.nan, np.nan]), np.array([5, 2, np.nan])
    both = combine([Estimate(one, one, np.full(3, 3.0)), Estimate(other, other, np.ones(3))])
    assert_array_equal(both.power_kw, [2, 2, np.nan])
