import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.cleaning.turbine import RATED_KW, apply, blow, fit, grid, healthy, share


def assert_fitted_without(frame, burst, rated_kw=RATED_KW, **given):
    reference = fit(frame, **given)
    rows = apply(grid(frame)[0], reference)
    assert reference.has_curve
    assert reference.scale_kw == pytest.approx(rated_kw, rel=0.02)
    assert share(rows, burst, "out_of_range") == 1
    assert rows["flagged"].drop(burst).mean() < 0.01


@pytest.mark.parametrize("given", [None, RATED_KW])
@pytest.mark.parametrize("wild_kw", [3000, 9999, 65535, 1e6, [3000] * 6 + [9999] * 6 + [1e6] * 6])
def test_a_burst_in_strong_wind_is_out_of_range_and_not_the_rating(wild_kw, given):
    frame = healthy(days=14)
    burst = blow(frame, 700, 18, 15)
    frame.loc[burst, "power_kw"] = wild_kw
    assert_fitted_without(frame, burst, rated_power_kw=given)


@settings(max_examples=15)
@given(
    times_rated=st.floats(1.5, 1000),
    rows=st.integers(3, 400),
    spread=st.sampled_from([0, 0.01, 5]),
    rated_kw=st.sampled_from([50, 2000, 15_000]),
)
def test_so_is_one_of_any_height_and_length(times_rated, rows, spread, rated_kw):
    frame = healthy(days=14, rated_kw=rated_kw)
    burst = blow(frame, 700, rows, 15, rated_kw=rated_kw)
    scatter = 1 + spread * np.random.default_rng(0).random(rows)
    frame.loc[burst, "power_kw"] = times_rated * rated_kw * scatter
    assert_fitted_without(frame, burst, rated_kw)


def test_a_day_in_another_unit_is_not_the_rating():
    frame = healthy(days=14)
    frame.loc[blow(frame, 700, 144, 9, swing_ms=4), "power_kw"] *= 10
    assert fit(frame).rated_power_kw == RATED_KW


@pytest.mark.parametrize(
    ("cap_kw", "lifted_rows", "given"), [(400, 12, None), (1200, 72, None), (1200, 12, RATED_KW)]
)
def test_power_over_a_cap_that_is_lifted_only_in_strong_wind_is_real(cap_kw, lifted_rows, given):
    frame = healthy(days=14)
    lifted = blow(frame, 700, lifted_rows, 15)
    frame.loc[frame.index.drop(lifted), "power_kw"] = frame["power_kw"].clip(upper=cap_kw)
    reference = fit(frame, rated_power_kw=given)
    assert reference.rated_power_kw == pytest.approx(RATED_KW, rel=0.01)
    assert not any("levels off" in note for note in reference.notes)
