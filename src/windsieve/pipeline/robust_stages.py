"""The robust method's stages, on a frame of rows."""

import pandas as pd

from windsieve.methods.robust.band import fit_band
from windsieve.methods.robust.ridge import find_ridge, peak_power_kw
from windsieve.pipeline.flags import column, flag, unflagged
from windsieve.pipeline.reference import Reference


def fit(rows: pd.DataFrame, reference: Reference) -> Reference:
    """Add the healthy band to a reference that has only its ratings."""
    left = unflagged(apply_rules(rows, reference))
    wind, power = column(rows, "wind_speed_ms")[left], column(rows, "power_kw")[left]
    peak = peak_power_kw(wind, power)
    ridge = peak and find_ridge(wind, power, peak, 0)
    band = fit_band(wind, power, ridge, peak) if ridge else None
    return reference.model_copy(update={"band": band, "curve": band and band.middle})


def apply_rules(rows: pd.DataFrame, reference: Reference) -> pd.DataFrame:
    """Impossible values and stops."""
    wind, power = column(rows, "wind_speed_ms"), column(rows, "power_kw")
    (low, high), (calm, gale) = reference.power_limits_kw, reference.wind_limits_ms
    windy = wind > reference.cut_in_ms
    found = {
        "out_of_range": (power < low) | (power > high) | (wind < calm) | (wind > gale),
        "stopped": (wind > reference.cut_in_ms + 1.5) & (power <= 0)
        | windy & rows["logged_stop"].to_numpy(bool),
    }
    return flag(rows, "rules", found)


def apply_regression(rows: pd.DataFrame, reference: Reference) -> pd.DataFrame:
    """The fences."""
    low, high = reference.envelope_kw(column(rows, "wind_speed_ms"))
    power = column(rows, "power_kw")
    return flag(rows, "regression", {"curtailed": power < low, "scatter": power > high})


def apply_morphology(rows: pd.DataFrame, reference: Reference) -> pd.DataFrame:
    """Episodes."""
    return rows.copy(deep=False)
