import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from windsieve.cleaning.neighbours.diagnosis import HourlyMeans, diagnose, wind_ratios
from windsieve.cleaning.neighbours.links import Estimate

HOURS = np.arange(600)
DURING = (HOURS >= 200) & (HOURS < 400)


def diagnosis(wind=1, rotor=1, theirs=((1, 1), (1, 1)), during=DURING, curtailed=False):
    """Scale what each anemometer and rotor feels. Power is given as the wind that it implies."""

    def felt(factor):
        return 8 * np.where(during, factor, 1.0)

    ones = np.ones(len(HOURS))
    estimates = [Estimate(felt(vane), felt(blades), ones) for vane, blades in theirs]
    own = HourlyMeans(felt(wind), felt(rotor), felt(wind) / felt(rotor), ones)
    evidence = wind_ratios(own, estimates, lambda power: power)
    return diagnose(evidence, during & curtailed, knows_density=True)


@pytest.mark.parametrize("gain", [0.7, 0.9, 1.1])
@pytest.mark.parametrize("neighbours", [1, 2, 3])
def test_a_step_is_found_to_the_hour(gain, neighbours):
    found = diagnosis(wind=gain, theirs=[(1, 1)] * neighbours)
    assert_allclose(found.gain, np.where(DURING, gain, np.nan))
    assert np.isnan(found.deficit).all()


def test_a_drift_is_followed_once_it_is_large_enough():
    gain = 1 + 0.15 * HOURS / 600
    found = diagnosis(wind=gain, during=HOURS >= 0).gain
    assert np.isnan(found[gain < 1.05]).all()
    assert_allclose(found[gain > 1.065], gain[gain > 1.065], atol=0.01)


def test_underperformance_clears_the_anemometer():
    found = diagnosis(rotor=0.9)
    assert np.isnan(found.gain).all()
    assert_array_equal(found.deficit > 0.1, DURING)


def test_underperformance_is_seen_through_a_faulty_anemometer():
    found = diagnosis(wind=1.15, rotor=0.92)
    assert_allclose(found.gain[DURING], 1.15)
    assert (found.deficit[220:380] > 0.05).all()


@pytest.mark.parametrize(
    "cause",
    [
        pytest.param({"wind": 0.8, "rotor": 0.8}, id="a wake"),
        pytest.param({"rotor": 0.9, "theirs": [(1, 0.9)] * 2}, id="thin air"),
        pytest.param({"theirs": [(1.1, 1)]}, id="the only neighbour's anemometer"),
        pytest.param({"rotor": 1.05, "theirs": [(1.1, 1.05)]}, id="the same in winter"),
        pytest.param({"theirs": [(0.8, 1), (1, 1)]}, id="one of two neighbours' anemometers"),
        pytest.param({"theirs": [(1, 0.85)]}, id="a weak neighbour"),
        pytest.param({"wind": 1.08, "rotor": 0.97, "curtailed": True}, id="pitched blades"),
    ],
)
def test_other_causes_accuse_nothing(cause):
    found = diagnosis(**cause)
    assert np.isnan(found.gain).all()
    assert np.isnan(found.deficit).all()
