"""A gradient-boosting forecaster, and persistence."""

import numpy as np
import pandas as pd
from sklearn.ensemble import HistGradientBoostingRegressor

from windsieve.arrays import Floats, Mask
from windsieve.evaluation.forecast.tasks import Examples

_BOOSTING = {"learning_rate": 0.05, "max_features": 0.5, "early_stopping": False}
#: The sizes with which raw data did best, so that no gain comes of a weak opponent.
_TREES = {"max_iter": 150, "max_leaf_nodes": 12, "min_samples_leaf": 60}
_TREES_FROM_HISTORY = {"max_iter": 100, "max_leaf_nodes": 6, "min_samples_leaf": 100}


def boosting(examples: Examples, training: Mask, test: Mask, seed: int) -> Floats:
    """Learn from the `training` forecasts, and make those of the `test`."""
    features = _features(examples)
    # Trees cannot draw a line, so from history alone they learn the change.
    from_history = examples.wind_ahead is None
    start = persistence(examples, training) if from_history else np.zeros(examples.target.shape)
    change = examples.target - start
    known = training[:, None] & np.isfinite(change)
    if not known.any():
        return start[test]
    features = features[..., np.isfinite(features[known]).any(axis=0)]
    trees = _TREES_FROM_HISTORY if from_history else _TREES
    model = HistGradientBoostingRegressor(random_state=seed, **_BOOSTING, **trees)
    model.fit(features[known], change[known])
    predicted = model.predict(features[test].reshape(-1, features.shape[-1]))
    return np.asarray(start[test] + predicted.reshape(start[test].shape))


def persistence(examples: Examples, training: Mask) -> Floats:
    """The latest power that is known, or else the mean of the training."""
    latest = _latest(examples.past[:, 0])
    latest = np.where(np.isnan(latest), np.nan_to_num(pd.Series(latest[training]).mean()), latest)
    return np.broadcast_to(latest[:, None], examples.target.shape)


def _features(examples: Examples) -> Floats:
    """By forecast, lead and feature."""
    steps, ahead = examples.past.shape[-1], examples.wind_ahead
    of_past = []
    for channel in examples.past.swapaxes(0, 1):
        latest = _latest(channel)
        if ahead is None:
            counts = sorted({max(steps // part, 1) for part in (18, 6, 2, 1)})
            of_past += [latest, *(_mean(channel[:, -count:]) - latest for count in counts)]
        else:
            of_past += [latest, _mean(channel)]
    leads = np.arange(examples.target.shape[1])[None]
    tells = leads < examples.telling_share * leads.size
    features = [np.where(tells, one[:, None], np.nan) for one in of_past]
    if ahead is not None:
        by_lead = pd.DataFrame(ahead.T)
        means = (by_lead.rolling(n, min_periods=1, center=True).mean() for n in (3, 13, 37))
        features += [ahead, *(one.to_numpy().T for one in means), leads]
    return np.stack(np.broadcast_arrays(*features), axis=-1)


def _latest(values: Floats) -> Floats:
    return pd.DataFrame(values).ffill(axis=1).to_numpy()[:, -1]


def _mean(values: Floats) -> Floats:
    return pd.DataFrame(values).mean(axis=1).to_numpy()
