"""The stages of cleaning one turbine, in order. Each returns a new frame."""

from typing import Protocol

import pandas as pd

from windsieve.cleaning import estimates, robust_stages, rules
from windsieve.cleaning.correction import account, correct
from windsieve.cleaning.detectors import causes
from windsieve.cleaning.paper import stages as paper_stages
from windsieve.cleaning.reference import Reference
from windsieve.config.cleaning import CleanSettings
from windsieve.days import HOUR_S
from windsieve.time_grid import Clock

__all__ = [
    "METHOD_VERSION",
    "REACH_S",
    "account",
    "apply_morphology",
    "apply_regression",
    "apply_rules",
    "correct",
    "fit_reference",
]

#: Raised whenever the same readings and reference would give another result.
METHOD_VERSION = 1
#: A row's result depends only on the reference and on the rows this close to it.
#: Correction reads which rows are flagged, but not the names of their episodes.
REACH_S = (
    rules.REACH_S
    + causes.FINDING_REACH_S
    + max(causes.NAMING_REACH_S, estimates.REACH_S + 2 * HOUR_S)
)


class _Method(Protocol):
    """What the module of a method provides."""

    def fit(
        self, rows: pd.DataFrame, clock: Clock | None, settings: CleanSettings
    ) -> Reference: ...
    def apply_rules(self, rows: pd.DataFrame, reference: Reference) -> pd.DataFrame: ...
    def apply_regression(self, rows: pd.DataFrame, reference: Reference) -> pd.DataFrame: ...
    def apply_morphology(self, rows: pd.DataFrame, reference: Reference) -> pd.DataFrame: ...


_METHODS: dict[str, _Method] = {"paper": paper_stages, "robust": robust_stages}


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
