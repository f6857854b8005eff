import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.cluster import DBSCAN
from sklearn.neighbors import LocalOutlierFactor
from sklearn.preprocessing import minmax_scale

from windsieve.evaluation import baselines
from windsieve.evaluation.mdue import grey_levels, mdue_style
from windsieve.evaluation.simulator import simulate

BASELINES = [baselines.lof, baselines.quartile_dbscan, mdue_style]


@pytest.fixture(scope="module")
def healthy():
    rows = simulate(30, fault_share=0).query("power_kw > 0")
    return rows["wind_speed_ms"].to_numpy(), rows["power_kw"].to_numpy()


@pytest.mark.parametrize("find", BASELINES)
def test_a_baseline_finds_lone_rows_and_keeps_most_of_the_curve(find, healthy):
    wind, power = np.r_[healthy[0], 4, 14, 12], np.r_[healthy[1], 1700, 300, 700]
    flagged = find(wind, power, np.ones(len(wind), bool), 2000)
    assert flagged[-3:].all()
    assert flagged.mean() < 0.5


@pytest.mark.parametrize("find", BASELINES)
def test_a_baseline_learns_only_from_its_training_rows(find, healthy):
    alone = find(*healthy, np.ones(len(healthy[0]), bool), 2000)
    wind, power = np.r_[healthy[0], 2 * healthy[0]], np.r_[healthy[1], healthy[1] / 2]
    flagged = find(wind, power, np.arange(len(wind)) < len(alone), 2000)
    assert np.array_equal(flagged[: len(alone)], alone)
    assert flagged[len(alone) :].mean() > 0.6


def test_lof_is_scikit_learns():
    points = np.random.default_rng(0).standard_t(3, (1000, 2))
    model = LocalOutlierFactor(baselines.LOF_NEIGHBOURS).fit(minmax_scale(points))
    expected = -model.negative_outlier_factor_ > baselines.LOF_THRESHOLD
    assert expected.any()
    assert np.array_equal(baselines.lof(*points.T, np.ones(1000, bool), 1), expected)


@given(st.lists(st.integers(0, 120), min_size=1, max_size=80))
def test_the_top_cluster_is_the_one_that_dbscan_finds(numbers):
    values = np.sort(np.array(numbers, float))[::-1]  # a shared border point goes to the first seen
    cluster = DBSCAN(eps=5.5, min_samples=5).fit_predict(values[:, None])
    least, most = baselines.top_cluster(values, 5.5)
    assert np.array_equal((values >= least) & (values <= most), cluster == 0)


def test_grey_levels_worked_by_hand():
    image = np.zeros((7, 9), bool)
    image[:5, :5] = True
    image[6] = True
    grey = grey_levels(image)
    assert grey[2].tolist() == [3, 3, 3, 3, 3, 0, 0, 0, 0]
    assert grey[0, 0] == 1
    assert grey[1, 1] == 2
    assert grey[6].tolist() == [1] * 9
