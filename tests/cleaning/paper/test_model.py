import numpy as np
import pytest

from windsieve.cleaning.paper.model import (
    Regression,
    disc,
    fit_envelope,
    fit_regression,
    stratified_folds,
    training_rows,
)
from windsieve.config.cleaning import PaperSettings

SETTINGS = PaperSettings()


def test_the_disc_of_six_is_a_square_without_its_corners():
    expected = np.ones((6, 6), bool)
    expected[::5, ::5] = False
    assert (disc(6) == expected).all()


def test_each_stratum_gives_the_same_share():
    power = np.repeat([0.0, 950, 2000], [1000, 100, 10])
    training = training_rows(power, SETTINGS, seed=0)
    assert [training[power == level].sum() for level in (0, 950, 2000)] == [800, 80, 8]
    assert np.bincount(stratified_folds(power, SETTINGS, seed=0)[-10:]).tolist() == [2] * 5
    assert (training != training_rows(power, SETTINGS, seed=1)).any()


def test_ransac_ignores_a_stack_that_bends_least_squares():
    random = np.random.default_rng(0)
    wind = random.uniform(3, 12, 2000)
    power = wind**3 + random.normal(0, 10, 2000)
    stacked = (wind > 9) & (random.random(2000) < 0.3)
    power[stacked] = 100
    regression = fit_regression(wind, power, np.ones(2000, bool), SETTINGS, seed=0)
    assert regression.predict_kw(np.array([4, 8, 11])) == pytest.approx([64, 512, 1331], abs=25)
    assert regression.outliers(wind, power)[stacked].all()


def test_a_row_on_a_fence_is_an_outlier():
    regression = Regression(coefficients=(100, 0, 0, 0), fences_kw=(-10, 20))
    found = regression.outliers(np.zeros(4), np.array([110, 109, 81, 80.0]))
    assert found.tolist() == [True, False, False, True]


def test_the_opening_keeps_a_thick_band_and_drops_a_thin_line():
    wind, height = (axis.ravel() for axis in np.mgrid[0:100:0.5, 0:20:0.5])
    line_wind = np.arange(0, 100, 0.5)
    envelope = fit_envelope(np.r_[wind, line_wind], np.r_[height, np.full(200, 100)], SETTINGS)
    assert envelope.outliers(line_wind, np.full(200, 100.0)).all()
    assert envelope.outliers(wind, height).mean() < 0.005
    assert fit_envelope(line_wind, line_wind, SETTINGS) is None
