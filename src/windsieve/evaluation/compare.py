"""Every method on the same turbines, and the paper's method over its two parameters."""

import time
from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from windsieve.arrays import Mask
from windsieve.cleaning.paper.model import PaperFit, fit_envelope, fit_regression
from windsieve.evaluation.cases import Case
from windsieve.evaluation.contenders import CONTENDERS, Fitting, log_alone
from windsieve.evaluation.metrics import Scores

#: The ranges of the paper's sensitivity study.
IQR_KS = (0.5, 1.0, 1.5, 2.0, 2.5, 3.0)
DISC_DIAMETERS = (3, 4, 5, 6, 7, 8)

_LABEL_SCORES = ("accuracy", "error_rate", "f1", "precision", "recall")


class MethodResult(NamedTuple):
    """One method on one turbine."""

    folds: list[Mask]
    """Its flags on the readings, one set a fold."""
    seconds: float
    """Processor time for one fold."""


def run_methods(case: Case, with_log: bool = False) -> dict[str, MethodResult]:
    """Each method's flags. The raw data has none."""
    robust = case.on_readings(case.robust.grid["flagged"].to_numpy(bool))
    methods = CONTENDERS | ({"log": log_alone} if with_log else {})
    return {
        "raw": MethodResult([np.zeros(len(case.readings), bool)], 0.0),
        "robust": MethodResult([robust], case.robust_seconds),
    } | {name: _timed(method, case) for name, method in methods.items()}


def compare(cases: Sequence[Case], runs: Sequence[dict[str, MethodResult]]) -> pd.DataFrame:
    """One row for each method, over the readings of all the turbines."""
    table = []
    for name in runs[0]:
        scores = _mean_scores(cases, [run[name].folds for run in runs])
        seconds = sum(run[name].seconds for run in runs)
        table.append({"method": name, **scores, "seconds": seconds})
    return pd.DataFrame(table)


def idle_morphology(runs: dict[str, MethodResult]) -> list[str]:
    """The methods in which stage 3 adds nothing to the stages before it, in some fold."""
    before = {"paper": "regression", "morphology": "rules"}
    return [
        name
        for name, earlier in before.items()
        if any(map(np.array_equal, runs[name].folds, runs[earlier].folds))
    ]


def sweep(cases: Sequence[Case]) -> pd.DataFrame:
    """One row for each pair of the fences' k and the disc's diameter d."""
    table = []
    for k in IQR_KS:
        swept = [_flags_by_diameter(case, k) for case in cases]
        for d in DISC_DIAMETERS:
            table.append({"k": k, "d": d, **_mean_scores(cases, [flags[d] for flags in swept])})
    return pd.DataFrame(table)


def _timed(method: Callable[[Case], Iterator[Mask]], case: Case) -> MethodResult:
    began = time.process_time()
    folds = [case.on_readings(flagged) for flagged in method(case)]
    return MethodResult(folds, (time.process_time() - began) / len(folds))


def _flags_by_diameter(case: Case, k: float) -> dict[int, list[Mask]]:
    """The paper's folds. The regression, which takes the time, is shared by all diameters."""
    fitting, seed = Fitting.of(case), case.ratings.settings.seed
    settings = case.ratings.settings.paper.model_copy(update={"iqr_k": k})
    wind, power = fitting.wind_ms, fitting.power_kw
    regressions = [
        fit_regression(wind, power, training, settings, seed)
        for training in fitting.folds(settings, seed)
    ]
    flags: dict[int, list[Mask]] = {d: [] for d in DISC_DIAMETERS}
    for regression, d in product(regressions, DISC_DIAMETERS):
        left = ~regression.outliers(wind, power)
        opening = settings.model_copy(update={"disc_diameter": d})
        fit = PaperFit(
            regression=regression, envelope=fit_envelope(wind[left], power[left], opening)
        )
        flags[d].append(case.on_readings(fitting.flags(case, fit.outliers)))
    return flags


def _mean_scores(cases: Sequence[Case], flags: Sequence[list[Mask]]) -> dict[str, float]:
    """Score each fold over all turbines, and take the mean of the scores that can be had."""
    scores = [
        Scores.total(map(Case.score, cases, fold)).scores() for fold in zip(*flags, strict=True)
    ]
    names = ["e_rmse", "kept"]
    if any(case.truth.normal.any() for case in cases):
        names += _LABEL_SCORES
    if any(case.truth.logged.any() for case in cases):
        names.append("logged_found")
    return {name: float(np.mean([fold[name] for fold in scores])) for name in names}
