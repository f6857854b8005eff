"""The methods that `robust` is set against. Each gives its flags on the grid, one set a fold."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from windsieve.arrays import Floats, Mask
from windsieve.cleaning.flags import unflagged
from windsieve.cleaning.paper.model import PaperFit, fit_envelope, fit_regression, stratified_folds
from windsieve.config.cleaning import PaperSettings
from windsieve.evaluation.baselines import lof, quartile_dbscan
from windsieve.evaluation.cases import Case
from windsieve.evaluation.mdue import mdue_style

FOLDS = 5

TITLES = {
    "raw": "Raw data",
    "robust": "Robust (the default)",
    "robust_healthy": "Robust, healthy rows alone",
    "robust_actual": "Robust, sound readings alone",
    "persistence": "Persistence",
    "paper": "The paper's method",
    "lof": "LOF",
    "quartile_dbscan": "Quartile-DBSCAN",
    "mdue_style": "MDUE-style",
    "rules": "Rules alone",
    "regression": "Rules and regression (RL)",
    "morphology": "Rules and morphology (MM)",
    "log": "Status log alone",
}


class Fitting(NamedTuple):
    """The rows that the paper's later stages learn from, and all that its rules left."""

    wind_ms: Floats
    power_kw: Floats
    left: Mask

    @classmethod
    def of(cls, case: Case) -> "Fitting":
        left = case.left_by_rules()
        return cls(case.wind_ms[left & case.training], case.power_kw[left & case.training], left)

    def folds(self, settings: PaperSettings, seed: int) -> list[Mask]:
        """For each fold, the rows outside it."""
        fold = stratified_folds(self.power_kw, settings, seed, FOLDS)
        return [fold != number for number in range(FOLDS)]

    def flags(self, case: Case, outliers: Callable[[Floats, Floats], Mask]) -> Mask:
        """What the rules flag, and what `outliers` finds in the rest."""
        flagged = ~self.left
        flagged[self.left] = outliers(case.wind_ms[self.left], case.power_kw[self.left])
        return flagged


def _paper(case: Case) -> Iterator[Mask]:
    fitting, settings = Fitting.of(case), case.ratings.settings
    for training in fitting.folds(settings.paper, settings.seed):
        fit = PaperFit.of(
            fitting.wind_ms, fitting.power_kw, training, settings.paper, settings.seed
        )
        yield fitting.flags(case, fit.outliers)


def _rules(case: Case) -> Iterator[Mask]:
    yield ~case.left_by_rules()


def _regression(case: Case) -> Iterator[Mask]:
    fitting, settings = Fitting.of(case), case.ratings.settings
    for training in fitting.folds(settings.paper, settings.seed):
        fit = fit_regression(
            fitting.wind_ms, fitting.power_kw, training, settings.paper, settings.seed
        )
        yield fitting.flags(case, fit.outliers)


def _morphology(case: Case) -> Iterator[Mask]:
    fitting = Fitting.of(case)
    envelope = fit_envelope(fitting.wind_ms, fitting.power_kw, case.ratings.settings.paper)
    yield fitting.flags(case, envelope.outliers) if envelope else ~fitting.left


def _baseline(find: Callable[[Floats, Floats, Mask, float], Mask], case: Case) -> Iterator[Mask]:
    """A baseline is spared impossible values and stops, which any user would drop first."""
    wind, power = case.wind_ms, case.power_kw
    left = case.possible & ((wind <= case.ratings.cut_in_ms) | (power > 0))
    flagged = np.ones(len(wind), bool)
    flagged[left] = find(wind[left], power[left], case.training[left], case.rated_kw)
    yield flagged


def log_alone(case: Case) -> Iterator[Mask]:
    """What the checks flag, and the logged stops."""
    yield ~unflagged(case.rows) | case.on_grid(case.truth.logged)


CONTENDERS: dict[str, Callable[[Case], Iterator[Mask]]] = {
    "paper": _paper,
    "lof": partial(_baseline, lof),
    "quartile_dbscan": partial(_baseline, quartile_dbscan),
    "mdue_style": partial(_baseline, mdue_style),
    "rules": _rules,
    "regression": _regression,
    "morphology": _morphology,
}
