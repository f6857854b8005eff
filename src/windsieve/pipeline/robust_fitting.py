"""Fitting the robust method's reference."""

import numpy as np
import pandas as pd

from windsieve.config.cleaning import CleanSettings
from windsieve.methods.arrays import Floats
from windsieve.methods.clock import Clock
from windsieve.methods.density import density_factor, plausible_temperature_c
from windsieve.methods.robust.band import (
    STANDSTILL_SHARE,
    Band,
    allow_storm_control,
    extend_to_rated,
)
from windsieve.methods.robust.channels import Controller, Signals
from windsieve.methods.robust.fitting import Survey
from windsieve.methods.robust.habits import Habits
from windsieve.methods.robust.stacks import Stacks
from windsieve.pipeline.flags import column
from windsieve.pipeline.ratings import in_time_order, possible_readings, rate, survey_readings
from windsieve.pipeline.reference import Reference

#: A plateau under this share of the nameplate is a cap, not the turbine's own.
_LEAST_PLATEAU = 0.85
#: Storm control starts at no less than this share of the cut-out wind.
_STORM_CONTROL = 0.78
#: Ice can last up to this far above the temperature at which it forms.
_THAW_C = 2.0


def fit(rows: pd.DataFrame, clock: Clock | None, settings: CleanSettings) -> Reference:
    """Learn the healthy band, and all that is measured against it."""
    measured_wind, power = possible_readings(rows)
    density = density_factor(column(rows, "temperature_c"), column(rows, "pressure_hpa"))
    usual_density = float(np.nanmedian(density)) if (density > 0).any() else None
    wind = measured_wind * np.nan_to_num(density / (usual_density or 1), nan=1)
    seen = survey_readings(_in_warm_weather(wind, rows, settings), power, clock, settings)
    reference = rate(seen, clock, settings)
    band = _complete_band(seen, wind, power, reference)
    scale = band.peak_kw if band else seen.peak_kw or 0.0
    partial_load = (power > 0.05 * scale) & (power < 0.9 * scale)
    fitted: dict[str, object] = {}
    z = np.full(len(rows), np.nan)
    if band:
        placed = band.place(wind, power)
        z = placed.z
        outlier = (np.abs(z) > 3) & (power > STANDSTILL_SHARE * scale)
        signals = Signals(*(column(rows, name) for name in Signals._fields))
        robust = settings.robust
        fitted = {
            "band": band,
            "curve": band.middle,
            "usual_density_factor": usual_density,
            "stacks": Stacks.of(wind[outlier], power[outlier], z[outlier] < 0, scale),
            "controller": Controller.of(
                signals, power, placed, scale, robust.pitch_margin_deg, robust.iqr_k
            ),
        }
    if in_time_order(clock):
        fitted["habits"] = Habits.of(measured_wind, power, partial_load, z)
    else:
        lacking = "With steps over an hour" if clock else "Without timestamps"
        note = f"{lacking} the detector is weaker: it finds no frozen sensors, and no faults inside the scatter."
        fitted["notes"] = (*reference.notes, note)
    return reference.model_copy(update=fitted)


def _in_warm_weather(wind_ms: Floats, rows: pd.DataFrame, settings: CleanSettings) -> Floats:
    """The wind, with NaN where there may be ice, unless that takes most of the strong winds."""
    temperature = plausible_temperature_c(column(rows, "temperature_c"))
    cold = temperature < settings.robust.icing_temperature_c + _THAW_C
    if not cold.any() or np.isnan(wind_ms).all():
        return wind_ms
    strong = wind_ms >= np.nanquantile(wind_ms, 0.98)
    return (
        wind_ms
        if cold[strong].mean() > 0.5 or cold.mean() > 0.7
        else np.where(cold, np.nan, wind_ms)
    )


def _complete_band(
    seen: Survey, wind_ms: Floats, power_kw: Floats, reference: Reference
) -> Band | None:
    """The band, carried on into the winds that the fit did not see."""
    band, rated = seen.band, reference.rated_power_kw
    if band is None or band.peak_kw > reference.power_limits_kw[1]:
        return None
    if rated and band.peak_kw < (_LEAST_PLATEAU if seen.plateau_kw else 0.97) * rated:
        band = extend_to_rated(band, rated)
    return allow_storm_control(band, _STORM_CONTROL * reference.cut_out_ms, reference.cut_out_ms)
