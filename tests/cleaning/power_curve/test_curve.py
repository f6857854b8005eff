"""The splines, the method of bins and the curve."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import PchipInterpolator

from windsieve.cleaning.estimates import time_spline
from windsieve.cleaning.power_curve.bins import e_rmse, method_of_bins
from windsieve.cleaning.power_curve.curve import Curve

CURVE = Curve(wind_ms=(3, 6, 9, 12), kw=(0, 300, 1200, 2000))


@given(st.lists(st.tuples(st.floats(0.1, 3), st.integers(-2000, 2000)), min_size=4, max_size=12))
def test_a_curve_never_overshoots_its_knots(steps):
    widths, values = np.array(steps).T
    knots = np.cumsum(widths)
    between = Curve.through(knots, values).at(np.linspace(knots[:-1], knots[1:], 20))
    assert (between >= np.minimum(values[:-1], values[1:]) - 1e-6).all()
    assert (between <= np.maximum(values[:-1], values[1:]) + 1e-6).all()


def test_a_curve_of_one_knot_is_level():
    assert Curve(wind_ms=(5,), kw=(70,)).at([0, 5, 9]).tolist() == [70, 70, 70]


def test_a_curve_passes_its_knots_and_is_level_past_them():
    assert CURVE.at([0, 6, 9, 40, np.nan]) == pytest.approx(
        [0, 300, 1200, 2000, np.nan], nan_ok=True
    )


def test_a_curve_is_inverted_only_where_it_is_steep():
    winds = CURVE.wind_for([0, 300, 1200, 1990, np.nan])
    assert winds == pytest.approx([np.nan, 6, 9, np.nan, np.nan], nan_ok=True)


def test_bins_are_centred_on_half_metres_and_skip_empty_values():
    bins = method_of_bins([4.8, 5.2, 5.3, 9, np.nan], [100, 200, 300, np.nan, 5])
    assert [part.tolist() for part in bins] == [[5, 5.3], [150, 300], [2, 1]]


def test_e_rmse_is_the_scatter_about_the_bin_means():
    assert e_rmse([5, 5, 6, 6, 7, 7], [80, 120, 280, 320, 580, 620], 2000) == pytest.approx(0.01)
    assert np.isnan(e_rmse([], [], 2000))


def test_the_time_spline_follows_a_bend_and_leaves_long_and_open_gaps():
    values = np.array([np.nan, 1, 4, np.nan, 16, 25, np.nan, np.nan, 64])
    filled = time_spline(values, 600.0 * np.arange(9), np.full(9, 600.0), 600)
    assert filled[3] == pytest.approx(9, abs=0.15)
    assert np.isnan(np.delete(filled, 3)).all()


@given(st.lists(st.floats(0, 25), min_size=12, max_size=12))
def test_across_a_short_gap_the_time_spline_is_that_of_the_whole_series(winds):
    values, times, gaps = np.array(winds), 600.0 * np.arange(12), [3, 7, 8]
    values[gaps] = np.nan
    known = ~np.isnan(values)
    with np.errstate(over="ignore"):
        whole = PchipInterpolator(times[known], values[known])(times[gaps])
        assert time_spline(values, times, np.full(12, 600.0), 1200)[gaps] == pytest.approx(whole)
