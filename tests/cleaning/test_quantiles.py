import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from windsieve.cleaning.quantiles import group_quantiles, running_median


@given(st.lists(st.tuples(st.integers(0, 4), st.floats(-100, 3000)), max_size=40))
def test_group_quantiles_are_numpys(pairs):
    group, values = np.array(pairs).reshape(-1, 2).T
    found, sizes = group_quantiles(group.astype(int), values, [0.25, 0.5], 2)
    members = [values[group == name] for name in range(5) if (group == name).sum() >= 2]
    assert sizes.tolist() == [len(each) for each in members]
    for line, each in zip(found.T, members, strict=True):
        assert line == pytest.approx(np.quantile(each, [0.25, 0.5]), abs=1e-6)


def test_a_running_median_drops_a_spike_and_keeps_a_rise():
    assert running_median(np.array([1, 2, 90, 4, 5.0]), 3).tolist() == [1, 2, 4, 5, 5]


@pytest.mark.parametrize("width", [3, 5, 21])
def test_a_running_median_is_that_of_each_window_however_short_the_series(width):
    random = np.random.default_rng(0)
    for length in np.tile(np.arange(1, 30), 20):
        values = random.normal(size=length)
        padded = np.pad(values, width // 2, mode="edge")
        windows = np.lib.stride_tricks.sliding_window_view(padded, width)
        assert running_median(values, width).tolist() == np.median(windows, axis=1).tolist()
