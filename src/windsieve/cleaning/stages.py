"""The order of the stages, for `windsieve.clean`, the flows and the evaluation alike."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cache

import pandas as pd

from windsieve import time_grid
from windsieve.cleaning import (
    checks,
    correction,
    events,
    fences,
    morphology,
    overrides,
    rules,
    status_log,
)
from windsieve.cleaning.detectors import icing, stops
from windsieve.cleaning.evidence import loss_shape, off_curve
from windsieve.cleaning.inputs import Inputs
from windsieve.cleaning.modes import stage as modes
from windsieve.cleaning.neighbours import stage as neighbours
from windsieve.cleaning.paper import stages as paper
from windsieve.days import epoch_seconds
from windsieve.digest import digest
from windsieve.schema.reasons import REASONS

#: Raise this whenever the same inputs would give another result. Workspaces then redo themselves.
METHOD_VERSION = 10
#: What goes into each day's fingerprint. A new reason changes it without a new version.
METHOD_ID = digest(METHOD_VERSION, list(REASONS))

_Function = Callable[[pd.DataFrame, Inputs], pd.DataFrame]


@dataclass(frozen=True)
class Stage:
    """One step from rows to rows. It does not change the frame that it is given."""

    title: str
    """Its name in Prefect."""
    function: _Function
    paper_function: _Function | None = None
    """Takes the place of `function` in the published method."""

    def apply(self, rows: pd.DataFrame, inputs: Inputs) -> pd.DataFrame:
        """Run it, by the method of the turbine's reference, and on each of its eras apart."""
        if self is CHECKS or not inputs.reference.earlier or rows.empty:
            return self._apply(rows, inputs)
        times, parts = epoch_seconds(rows["timestamp"]), []
        if inputs.screened_rows:  # each era reads the same neighbours
            inputs = replace(inputs, screened_rows=cache(inputs.screened_rows))
        for era, (span, reference) in enumerate(inputs.reference.eras()):
            first, after = times.searchsorted(span)
            if first < after:
                own = replace(
                    inputs, reference=reference, neighbourhood=inputs.neighbourhood.of_era(era)
                )
                parts.append(self._apply(rows.iloc[first:after].reset_index(drop=True), own))
        return pd.concat(parts, ignore_index=True)

    def _apply(self, rows: pd.DataFrame, inputs: Inputs) -> pd.DataFrame:
        if self.paper_function and inputs.reference.settings.method == "paper":
            return self.paper_function(rows, inputs)
        return self.function(rows, inputs)


STAGES = (
    CHECKS := Stage("Missing values and duplicates", checks.apply_checks),
    RULES := Stage("Physical rules", rules.apply_rules, paper.apply_rules),
    Stage("Modes", modes.apply_modes),
    REGRESSION := Stage("RANSAC and IQR", fences.apply_fences, paper.apply_regression),
    MORPHOLOGY := Stage("Morphology", morphology.apply_detectors, paper.apply_morphology),
    OVERRIDES := Stage("Overrides", overrides.apply_overrides),
    NEIGHBOURS := Stage("Neighbours", neighbours.apply_neighbours),
    CORRECTION := Stage("Spline correction", correction.correct),
    Stage("States and causes", events.add_states_and_causes),
)
#: Screening needs no other turbine. Finishing waits until the neighbours are screened too.
SCREENING, FINISHING = STAGES[: STAGES.index(NEIGHBOURS)], STAGES[STAGES.index(NEIGHBOURS) :]

#: The rules read the log's word only for the row itself, so the two do not add up.
_RULES_REACH_S = max(status_log.REACH_S, rules.REACH_S)
#: How far the detectors look beyond the masks of `off_curve`.
_DETECTORS_REACH_S = max(loss_shape.REACH_S, stops.REACH_S, icing.REACH_S)
#: A screened row depends on no reading further from it than this.
SCREENING_REACH_S = time_grid.REACH_S + _RULES_REACH_S + off_curve.REACH_S + _DETECTORS_REACH_S
#: A finished row depends on no screened row further from it than the first, or with neighbours
#: than the second.
LONE_FINISHING_REACH_S = correction.REACH_S + events.REACH_S
FINISHING_REACH_S = neighbours.REACH_S + LONE_FINISHING_REACH_S
#: A finished row depends on no reading further from it than this.
REACH_S = SCREENING_REACH_S + FINISHING_REACH_S


def apply_stages(stages: Iterable[Stage], rows: pd.DataFrame, inputs: Inputs) -> pd.DataFrame:
    """Run these stages, one after another."""
    for stage in stages:
        rows = stage.apply(rows, inputs)
    return rows
