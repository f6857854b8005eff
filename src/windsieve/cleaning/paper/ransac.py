"""The published method's RANSAC cubic, on scikit-learn."""

from typing import Self

import numpy as np
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.linear_model import RANSACRegressor
from sklearn.preprocessing import PolynomialFeatures

from windsieve.arrays import Floats
from windsieve.config.cleaning import PaperSettings


class _LeastSquares(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """`LinearRegression` without its checks of the input, which take most of a trial's time."""

    def fit(self, features: Floats, target: Floats) -> Self:
        self.coef_ = np.linalg.lstsq(features, target)[0]
        return self

    def predict(self, features: Floats) -> Floats:
        return np.asarray(features @ self.coef_)

    def score(self, features: Floats, target: Floats) -> float:
        """Breaks ties between trials with equally many inliers."""
        return -float(np.sum((target - self.predict(features)) ** 2))


def ransac_cubic(wind_ms: Floats, power_kw: Floats, settings: PaperSettings, seed: int) -> Floats:
    """The coefficients of 1, v, v² and v³, refitted on the inliers of the best trial."""
    features = PolynomialFeatures(3, order="F").fit_transform(wind_ms[:, None])
    best = _LeastSquares().fit(features, power_kw)
    # The threshold is fixed once. Taken from each trial's own residuals, the worst cubic would win.
    residual = power_kw - best.predict(features)
    threshold = settings.inlier_factor * np.mean(np.abs(residual - np.median(residual)))
    random, trials, most = np.random.RandomState(seed), settings.ransac_trials, 0
    # RANSACRegressor stops early whatever its `stop_probability`, so it is run until all are spent.
    while trials > 0 and most < len(power_kw):
        search = RANSACRegressor(
            _LeastSquares(),
            min_samples=features.shape[1],
            residual_threshold=threshold,
            max_trials=trials,
            stop_probability=1,
            random_state=random,
        )
        try:
            search.fit(features, power_kw)
        except ValueError:  # No trial had an inlier, as when the rows lie exactly on one cubic.
            break
        trials -= search.n_trials_
        if search.inlier_mask_.sum() > most:
            best, most = search.estimator_, search.inlier_mask_.sum()
    return np.asarray(best.coef_, float)
