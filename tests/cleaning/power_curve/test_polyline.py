import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from windsieve.cleaning.power_curve.polyline import Polyline

NUMBERS = st.integers(-(10**6), 10**6).map(lambda whole: whole / 7)


@given(
    st.lists(NUMBERS, min_size=1, max_size=40, unique=True), st.lists(NUMBERS), st.integers(0, 9)
)
def test_it_is_numpys_interpolation(knots, points, seed):
    knots = np.sort(knots)
    values = np.random.default_rng(seed).normal(size=len(knots))
    points = np.r_[points, knots, np.nextafter(knots, -np.inf), np.inf, -np.inf]
    found = Polyline(knots, values).at(points)
    np.testing.assert_allclose(found, np.interp(points, knots, values), rtol=0, atol=1e-12)


def test_nan_stays_nan_and_a_single_point_keeps_its_shape():
    line = Polyline(np.array([0.0, 2.0]), np.array([10.0, 20.0]))
    np.testing.assert_array_equal(line.at(np.array([np.nan, 1])), [np.nan, 15])
    assert line.at(np.array(1.0)).shape == ()
