"""Fitting the robust method's reference."""

import numpy as np
import pandas as pd

from windsieve.arrays import Floats
from windsieve.cleaning.conditions import (
    THAW_C,
    controller_channels,
    density_factor,
    temperature_c,
    usual_wind_ms,
)
from windsieve.cleaning.fitted.controller import Controller
from windsieve.cleaning.fitted.ratings import (
    fit_readings,
    ordered_step_s,
    possible_readings,
    rating_is_contradicted,
    with_ratings,
)
from windsieve.cleaning.fitted.sensors import SensorBehaviour
from windsieve.cleaning.fitted.stacks import Stacks
from windsieve.cleaning.flags import time_s
from windsieve.cleaning.power_curve.band import Band
from windsieve.cleaning.power_curve.fitting import CurveFit
from windsieve.cleaning.power_curve.load import FULL_LOAD_SHARE
from windsieve.cleaning.power_curve.seasons import Seasons
from windsieve.cleaning.reference import Reference
from windsieve.config.cleaning import CleanSettings
from windsieve.time_grid import Clock

#: A plateau under this share of the nameplate is a cap, not the turbine's own.
_LEAST_PLATEAU = 0.85
#: Storm control starts at no less than this share of the cut-out wind.
_STORM_CONTROL = 0.8
#: It starts later if this many rows show full power in stronger wind.
_FULL_POWER_ROWS = 10
#: Cold rows are left out of the fit unless they are more than this share of the windiest.
_MOST_COLD = 0.5


def fit(rows: pd.DataFrame, clock: Clock | None, settings: CleanSettings) -> Reference:
    """Learn the healthy band, and all that is measured against it."""
    measured_wind, power = possible_readings(rows)
    density = density_factor(rows)
    usual_density = float(np.nanmedian(density)) if (density > 0).any() else None
    wind = usual_wind_ms(measured_wind, rows, usual_density)
    warm_wind = _without_ice(wind, temperature_c(rows), settings.robust.icing_temperature_c)
    found = fit_readings(warm_wind, power, clock, settings)
    reference = with_ratings(found, clock, settings)
    z = np.full(len(rows), np.nan)
    if found.band and not rating_is_contradicted(found, reference.rated_power_kw):
        storm_ms = _storm_control_ms(wind, power, found.band.peak_kw, reference.cut_out_ms)
        band = _extended_to_rated(found.band, found, reference.rated_power_kw)
        band = band.with_storm_control(storm_ms, reference.cut_out_ms)
        seasons = Seasons.of(time_s(rows), warm_wind, power, band) if clock else None
        wind = wind - seasons.shift_ms(time_s(rows), wind) if seasons else wind
        residuals = band.residuals(wind, power)
        z = residuals.z
        fitted = {
            "curve": band.middle,
            "band": band,
            "seasons": seasons,
            "storm_control_ms": storm_ms,
            "usual_density_factor": usual_density,
            "stacks": Stacks.of(wind, power, z, band.peak_kw),
            "controller": Controller.of(
                controller_channels(rows), power, residuals, band.peak_kw, settings.robust
            ),
        }
        reference = reference.model_copy(update=fitted)
    if ordered_step_s(clock):
        sensors = SensorBehaviour.of(measured_wind, power, z, found.peak_kw or 0)
        return reference.model_copy(update={"sensors": sensors})
    return reference.noting(
        f"{'With steps over an hour' if clock else 'Without timestamps'} the detector is weaker: "
        "it finds no frozen sensors, and no faults inside the scatter."
    )


def _without_ice(wind_ms: Floats, temperature_c: Floats, freezing_c: float) -> Floats:
    """The wind, with NaN where there may be ice, unless that takes most of the strong winds."""
    cold = (temperature_c < freezing_c + THAW_C) & ~np.isnan(wind_ms)
    if not cold.any():
        return wind_ms
    windiest = wind_ms >= np.nanquantile(wind_ms, 0.98)
    if max(cold[windiest].mean(), cold[~np.isnan(wind_ms)].mean()) > _MOST_COLD:
        return wind_ms
    return np.where(cold, np.nan, wind_ms)


def _extended_to_rated(band: Band, found: CurveFit, rated_kw: float | None) -> Band:
    """The band, with room for the power that the fit did not see but the turbine may give."""
    if (
        rated_kw
        and band.peak_kw < (_LEAST_PLATEAU if found.plateau_kw else FULL_LOAD_SHARE) * rated_kw
    ):
        return band.extended(rated_kw)
    return band.with_headroom(rated_kw or found.most_kw or 0, band.wind_at(0.85))


def _storm_control_ms(
    wind_ms: Floats, power_kw: Floats, peak_kw: float, cut_out_ms: float
) -> float:
    """The wind from which the turbine may ramp down."""
    earliest = _STORM_CONTROL * cut_out_ms
    at_full_power = np.sort(wind_ms[(power_kw > FULL_LOAD_SHARE * peak_kw) & (wind_ms > earliest)])
    enough = len(at_full_power) >= _FULL_POWER_ROWS
    return float(at_full_power[-_FULL_POWER_ROWS]) if enough else earliest
