import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn import metrics

from windsieve.evaluation.metrics import Scores, Truth


def mask(text):
    return np.array([letter == "x" for letter in text])


def score(flagged, outlier=None, normal=None, logged=None, wind=None, power=None, rated=1000):
    ones, nothing = np.ones(len(flagged)), np.zeros(len(flagged), bool)
    truth = Truth(*(nothing if m is None else m for m in (outlier, normal, logged)))
    wind, power = (ones if v is None else np.array(v, float) for v in (wind, power))
    return Scores.of(flagged, wind, power, rated, truth)


def test_label_scores_worked_by_hand():
    # 3 found, 2 missed, 1 false alarm, 4 rightly kept, and 2 with no label.
    scores = score(mask("xxx..x....x."), mask("xxxxx......."), mask(".....xxxxx..")).scores()
    assert scores["accuracy"] == pytest.approx(7 / 10)
    assert scores["error_rate"] == pytest.approx(3 / 10)
    assert scores["precision"] == pytest.approx(3 / 4)
    assert scores["recall"] == pytest.approx(3 / 5)
    assert scores["f1"] == pytest.approx(2 / 3)
    assert scores["kept"] == pytest.approx(7 / 12)


@given(st.lists(st.tuples(st.booleans(), st.booleans()), max_size=40))
def test_label_scores_agree_with_scikit_learn(pairs):
    flagged, outlier = np.array([*pairs, (True, True)]).T
    scores = score(flagged, outlier, ~outlier).scores()
    assert scores["accuracy"] == pytest.approx(metrics.accuracy_score(outlier, flagged))
    assert scores["error_rate"] == pytest.approx(metrics.zero_one_loss(outlier, flagged))
    assert scores["f1"] == pytest.approx(metrics.f1_score(outlier, flagged))
    assert scores["precision"] == pytest.approx(metrics.precision_score(outlier, flagged))
    assert scores["recall"] == pytest.approx(metrics.recall_score(outlier, flagged))


def test_a_flag_outside_the_log_is_not_counted_wrong():
    assert score(mask("xxx.xx"), logged=mask("xxxx..")).scores()["logged_found"] == 0.75


def test_e_rmse_worked_by_hand():
    # The bin means are 200 and 600 kW. The kept rows miss them by 30, 30, 40 and 40 kW.
    wind, power = [5, 5, 8, 8, 8, np.nan], [170, 230, 560, 640, 0, 500]
    scores = score(mask("....x."), wind=wind, power=power).scores()
    assert scores["e_rmse"] == pytest.approx(1250**0.5 / 1000)


def test_e_rmse_is_about_the_spline_and_not_the_bin_means():
    wind = np.arange(4.0, 9.0, 0.1) + 0.01
    scores = score(np.zeros(len(wind), bool), wind=wind, power=200 * wind).scores()
    assert scores["e_rmse"] < 0.005  # steps of 0.5 m/s would leave 0.028


def test_each_turbine_is_scored_about_its_own_curve_and_rating():
    small = score(mask(".."), wind=[5, 5], power=[70, 130], rated=1000)
    large = score(mask("....x"), wind=[5] * 5, power=[420, 580, 420, 580, 0], rated=2000)
    scores = Scores.total([small, large]).scores()
    assert scores["e_rmse"] == pytest.approx(((2 * 0.03**2 + 4 * 0.04**2) / 6) ** 0.5)
    assert scores["kept"] == pytest.approx(6 / 7)


def test_flagging_everything_gives_no_e_rmse_rather_than_a_perfect_one():
    scores = score(mask("xx")).scores()
    assert np.isnan(scores["e_rmse"])
    assert scores["kept"] == 0
