"""Why a row is flagged, which stage said so, and how its clean values were made."""

from typing import Literal, NamedTuple

import pandas as pd


class Reason(NamedTuple):
    """A cause: whether the reading or the running was at fault, and what that means."""

    category: Literal["measurement", "operation"]
    meaning: str


REASONS = {
    "missing": Reason("measurement", "Wind, power or time is empty or unreadable"),
    "gap": Reason("measurement", "No reading arrived for this time step"),
    "duplicate": Reason("measurement", "Another reading stands for this time step"),
    "out_of_range": Reason("measurement", "A physically impossible value"),
    "frozen": Reason("measurement", "The logger repeats its last power value"),
    "wind_sensor": Reason("measurement", "The anemometer is stuck or reads wrong"),
    "scatter": Reason("measurement", "A lone reading far from the power curve"),
    "manual": Reason("measurement", "Marked as bad by an operator"),
    "stopped": Reason("operation", "At a standstill in wind that should turn it"),
    "curtailed": Reason("operation", "Power is held under a limit"),
    "derated": Reason("operation", "Power follows the wind, but under the curve"),
    "icing": Reason("operation", "Power is lost in freezing weather"),
    "storm_shutdown": Reason("operation", "Shut down by high wind"),
    # The published method names the test that failed, not the cause.
    "negative_wind": Reason("measurement", "Paper, rule 1: wind under zero"),
    "negative_power": Reason("operation", "Paper, rule 2: power under zero, above cut-in"),
    "negative_power_in_calm": Reason("measurement", "Paper, rule 2: the same, up to cut-in"),
    "zero_power": Reason("operation", "Paper, rule 3: no power above cut-in"),
    "power_below_cut_in": Reason("measurement", "Paper, rule 4: power below cut-in"),
    "beyond_fences": Reason("measurement", "Paper, stage 2: on or beyond an IQR fence"),
    "outside_envelope": Reason("measurement", "Paper, stage 3: outside the opened image"),
}
OPERATION_REASONS = [name for name, reason in REASONS.items() if reason.category == "operation"]

CORRECTIONS = {
    "time_spline": "A cubic spline in time, across a short gap",
    "power_curve": "Power from the spline power curve and the measured wind",
    "inverse_curve": "Wind from the measured power and the power curve",
    "neighbours": "From the neighbouring turbines",
    "not_estimable": "Nothing sound to estimate from, so the value is empty",
}

STAGE_TYPE = pd.CategoricalDtype(["checks", "rules", "regression", "morphology", "override"])
REASON_TYPE = pd.CategoricalDtype(list(REASONS))
CORRECTION_TYPE = pd.CategoricalDtype(list(CORRECTIONS))
