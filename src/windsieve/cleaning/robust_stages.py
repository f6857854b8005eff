"""The robust method's stages, on a frame of rows."""

import numpy as np
import pandas as pd

from windsieve.arrays import Floats, Mask
from windsieve.cleaning.conditions import curve_wind_ms, judged_power_kw, signals, temperature_c
from windsieve.cleaning.detectors.causes import Clues, explain
from windsieve.cleaning.evidence.evidence import Series
from windsieve.cleaning.fitted.robust import fit
from windsieve.cleaning.fitted.stacks import OUTLIER_Z
from windsieve.cleaning.flags import column, flag, has_reason, time_s, unflagged
from windsieve.cleaning.reference import Reference
from windsieve.cleaning.rules import apply_rules

__all__ = ["apply_morphology", "apply_regression", "apply_rules", "fit"]

#: Without time order, a row at a cap's level is taken to be capped from this far under the curve.
_CAPPED_Z = 1.5


def apply_regression(rows: pd.DataFrame, reference: Reference) -> pd.DataFrame:
    """Stage 2: the rows beyond the fences. Stage 3 tells which of them are more than `scatter`."""
    band, settings = reference.band, reference.settings.robust
    if band is None:
        return rows.copy(deep=False)
    power = _power_kw(rows, unflagged(rows), reference)
    wind = curve_wind_ms(rows, reference)
    low, high = band.fences_kw(wind, settings.iqr_k)
    far = np.abs(power - band.middle.at(wind)) > settings.least_deviation * band.peak_kw
    return flag(rows, "regression", {"scatter": ((power < low) | (power > high)) & far})


def apply_morphology(rows: pd.DataFrame, reference: Reference) -> pd.DataFrame:
    """Stage 3: the whole of each episode, and its cause. Without time order, the image's stacks."""
    band, stacks, habits = reference.band, reference.stacks, reference.habits
    if band is None or stacks is None or rows.empty:
        return rows.copy(deep=False)
    beyond = has_reason(rows, "scatter")
    wind = curve_wind_ms(rows, reference)
    power = _power_kw(rows, unflagged(rows) | beyond, reference)
    placed = band.place(wind, power)
    spilling = reference.controller.spilling(signals(rows), power, placed, band.peak_kw)
    in_storm = wind > (reference.storm_control_ms or np.inf)
    if habits is None:
        in_patch = stacks.in_patch(wind, power)
        found = {
            "curtailed": spilling & ~in_storm | stacks.at_cap(power) & (placed.z < -_CAPPED_Z),
            "derated": in_patch & (placed.z < -OUTLIER_Z) & ~in_storm,
            "wind_sensor": in_patch & (placed.z > OUTLIER_Z),
        }
    else:
        times, steps, seasons = time_s(rows), column(rows, "step_s"), reference.seasons
        series = Series(times, steps, power, placed, band.peak_kw, habits.usual_jump_z)
        clues = Clues(
            beyond_fence=beyond,
            stopped=has_reason(rows, "stopped", "storm_shutdown"),
            spilling=spilling & ~in_storm,
            at_known_cap=stacks.at_cap(power),
            in_storm=in_storm,
            temperature_c=temperature_c(rows),
            ailing=seasons.ailing(times) if seasons else np.zeros(len(rows), bool),
        )
        found = explain(series, clues, reference.settings.robust)
    return flag(rows, "morphology", found, revisable=beyond)


def _power_kw(rows: pd.DataFrame, open_rows: Mask, reference: Reference) -> Floats:
    """The power of the rows that are still to be judged, and NaN for the others."""
    return np.where(open_rows, judged_power_kw(rows, reference), np.nan)
