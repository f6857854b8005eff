"""The stages of cleaning one turbine, in order. Each returns a new frame."""

from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from windsieve.cleaning import estimates, fences, morphology, rules
from windsieve.cleaning.correction import correct
from windsieve.cleaning.evidence import loss_shape, off_curve
from windsieve.cleaning.fitted import robust
from windsieve.cleaning.paper import stages as paper_stages
from windsieve.cleaning.reference import Reference
from windsieve.config.cleaning import CleanSettings
from windsieve.days import HOUR_S
from windsieve.time_grid import Clock

__all__ = [
    "METHOD_VERSION",
    "REACH_S",
    "apply_morphology",
    "apply_regression",
    "apply_rules",
    "correct",
    "fit_reference",
]

#: Raised whenever the same readings and reference would give another result.
METHOD_VERSION = 2
#: A row's result depends only on the reference and on the rows this close to it.
#: Correction reads which rows are flagged, but not the names of their episodes.
REACH_S = (
    rules.REACH_S + off_curve.REACH_S + max(loss_shape.REACH_S, estimates.REACH_S + 2 * HOUR_S)
)


_Apply = Callable[[pd.DataFrame, Reference], pd.DataFrame]


class _Method(NamedTuple):
    fit: Callable[[pd.DataFrame, Clock | None, CleanSettings], Reference]
    apply_rules: _Apply
    apply_regression: _Apply
    apply_morphology: _Apply


_METHODS = {
    "paper": _Method(
        paper_stages.fit,
        paper_stages.apply_rules,
        paper_stages.apply_regression,
        paper_stages.apply_morphology,
    ),
    "robust": _Method(
        robust.fit, rules.apply_rules, fences.apply_fences, morphology.apply_detectors
    ),
}


def fit_reference(rows: pd.DataFrame, clock: Clock | None, settings: CleanSettings) -> Reference:
    """Learn what is normal from checked rows. Too few give a reference with only the rules."""
    reference = _METHODS[settings.method].fit(rows, clock, settings)
    if reference.has_curve:
        return reference
    cause = (
        "With the rating in doubt there is no"
        if reference.rating_in_doubt
        else "Too little data for a"
    )
    return reference.noting(f"{cause} power curve, so only the rules were applied.")


def apply_rules(rows: pd.DataFrame, reference: Reference) -> pd.DataFrame:
    """Stage 1: physical rules, in SQL."""
    return _METHODS[reference.settings.method].apply_rules(rows, reference)


def apply_regression(rows: pd.DataFrame, reference: Reference) -> pd.DataFrame:
    """Stage 2: the fences about the RANSAC curve."""
    return _METHODS[reference.settings.method].apply_regression(rows, reference)


def apply_morphology(rows: pd.DataFrame, reference: Reference) -> pd.DataFrame:
    """Stage 3: stacked outliers, by their shape."""
    return _METHODS[reference.settings.method].apply_morphology(rows, reference)
