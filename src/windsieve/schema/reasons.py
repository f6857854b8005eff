"""Why a row is flagged, which stage said so, and how its clean values were made."""

from typing import Literal, NamedTuple

import pandas as pd

Marker = Literal["circle", "square", "diamond", "triangle-up", "triangle-down", "x", "cross"]


class Reason(NamedTuple):
    """What a flagged row looks like."""

    category: Literal["measurement", "operation"]
    """Whether the reading is wrong, or is right and the turbine was not running normally."""
    meaning: str
    colour: str
    """From Okabe and Ito's or Paul Tol's set, which colour-blind readers can tell apart."""
    marker: Marker
    doubts: tuple[str, ...] = ()
    """The measurements that are not to be trusted, even where they look possible."""


_WIND, _POWER, _BOTH = ("wind_speed_ms",), ("power_kw",), ("wind_speed_ms", "power_kw")

REASONS = {
    "missing": Reason(
        "measurement", "Wind, power or time is empty or unreadable", "#555555", "diamond"
    ),
    "gap": Reason(
        "measurement", "No reading arrived for this time step", "#888888", "square", doubts=_BOTH
    ),
    "duplicate": Reason(
        "measurement", "Another reading stands for this time step", "#888888", "cross", doubts=_BOTH
    ),
    "out_of_range": Reason("measurement", "A physically impossible value", "#000000", "x"),
    "frozen": Reason(
        "measurement", "The logger repeats its last power value", "#882255", "cross", doubts=_POWER
    ),
    "wind_sensor": Reason(
        "measurement",
        "The anemometer is stuck or reads wrong",
        "#009e73",
        "triangle-up",
        doubts=_WIND,
    ),
    "scatter": Reason(
        "measurement", "A lone reading far from the power curve", "#cc79a7", "x", doubts=_POWER
    ),
    "manual": Reason(
        "measurement", "Marked as bad by an operator", "#999933", "square", doubts=_BOTH
    ),
    "stopped": Reason(
        "operation", "At a standstill in wind that should turn it", "#d55e00", "circle"
    ),
    "curtailed": Reason("operation", "Power is held under a limit", "#0072b2", "square"),
    "derated": Reason(
        "operation", "Power follows the wind, but under the curve", "#e69f00", "diamond"
    ),
    "icing": Reason("operation", "Power is lost in freezing weather", "#56b4e9", "triangle-down"),
    "storm_shutdown": Reason("operation", "Shut down by high wind", "#332288", "triangle-up"),
    "start_stop": Reason("operation", "Ran for only a part of the step", "#aa4499", "diamond"),
    # The published method names the test that failed, not the cause. Its reasons never share a
    # plot with those above, so they use the same colours.
    "negative_wind": Reason(
        "measurement", "Paper, rule 1: wind under zero", "#882255", "cross", doubts=_WIND
    ),
    "negative_power": Reason(
        "operation", "Paper, rule 2: power under zero, above cut-in", "#e69f00", "diamond"
    ),
    "negative_power_in_calm": Reason(
        "measurement",
        "Paper, rule 2: the same, up to cut-in",
        "#56b4e9",
        "triangle-down",
        doubts=_POWER,
    ),
    "zero_power": Reason("operation", "Paper, rule 3: no power above cut-in", "#d55e00", "circle"),
    "power_below_cut_in": Reason(
        "measurement", "Paper, rule 4: power below cut-in", "#009e73", "triangle-up", doubts=_POWER
    ),
    "beyond_fences": Reason(
        "measurement",
        "Paper, stage 2: on or beyond an IQR fence",
        "#0072b2",
        "square",
        doubts=_POWER,
    ),
    "outside_envelope": Reason(
        "measurement", "Paper, stage 3: outside the opened image", "#cc79a7", "x", doubts=_POWER
    ),
}
OPERATION_REASONS = [name for name, reason in REASONS.items() if reason.category == "operation"]
#: Those of a turbine that stands still, and of one that runs for a time with less power.
STOP_REASONS = ("stopped", "storm_shutdown", "zero_power", "negative_power")
REDUCED_REASONS = ("curtailed", "derated", "icing")
#: The published method replaces these rows' power, though it has found no fault in the meter.
METERED_REASONS = (
    "negative_power_in_calm",
    "power_below_cut_in",
    "beyond_fences",
    "outside_envelope",
)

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
