"""Fitting the robust method's reference."""

import numpy as np
import pandas as pd

from windsieve.arrays import Floats
from windsieve.cleaning.conditions import (
    THAW_C,
    controller_channels,
    relative_density,
    temperature_c,
)
from windsieve.cleaning.fitted.controller import Controller
from windsieve.cleaning.fitted.ratings import (
    LEAST_PLATEAU,
    fit_readings,
    ordered_step_s,
    possible_readings,
    rating_is_contradicted,
    with_ratings,
)
from windsieve.cleaning.fitted.sensors import SensorBehaviour
from windsieve.cleaning.fitted.stacks import Stacks
from windsieve.cleaning.fitted.start_up import StartUp
from windsieve.cleaning.fitted.storm import StormRamp, storm_control_ms
from windsieve.cleaning.flags import column, time_s
from windsieve.cleaning.power_curve.air_density import UsualAir
from windsieve.cleaning.power_curve.band import Band
from windsieve.cleaning.power_curve.fitting import CurveFit
from windsieve.cleaning.power_curve.load import FULL_LOAD_SHARE
from windsieve.cleaning.power_curve.seasons import Seasons
from windsieve.cleaning.reference import Reference
from windsieve.config.cleaning import CleanSettings
from windsieve.time_grid import Clock

#: Cold rows are left out of the fit unless they are more than this share of the windiest.
_MOST_COLD = 0.5


def fit(rows: pd.DataFrame, clock: Clock | None, settings: CleanSettings) -> Reference:
    """Learn the healthy band, and all that is measured against it."""
    measured_wind, power = possible_readings(rows)
    air = UsualAir.of(column(rows, "temperature_c"), column(rows, "pressure_hpa"))
    wind = measured_wind * relative_density(rows, air)
    warm_wind = _without_ice(wind, temperature_c(rows), settings.robust.icing_temperature_c)
    found = fit_readings(warm_wind, power, clock, settings)
    reference = with_ratings(found, clock, settings).model_copy(update={"usual_air": air})
    z = np.full(len(rows), np.nan)
    if found.band and not rating_is_contradicted(found, reference.rated_power_kw):
        peak_kw, cut_out_ms = found.band.peak_kw, reference.cut_out_ms
        ramp = StormRamp.of(measured_wind, power, peak_kw, cut_out_ms)
        # Gusts reach a ramp before the mean wind does.
        storm_ms = ramp.start_ms - 1 if ramp else storm_control_ms(wind, power, peak_kw, cut_out_ms)
        band = _extended_to_rated(found.band, found, reference.rated_power_kw)
        band = band.with_storm_control(storm_ms, min(cut_out_ms, ramp.end_ms if ramp else np.inf))
        seasons = Seasons.of(time_s(rows), warm_wind, power, band) if clock else None
        wind = wind - seasons.shift_ms(time_s(rows), wind) if seasons else wind
        residuals = band.residuals(wind, power)
        z = residuals.z
        fitted = {
            "curve": band.middle,
            "band": band,
            "seasons": seasons,
            "storm_control_ms": storm_ms,
            "storm_ramp": ramp,
            "start_up": StartUp.of(measured_wind, power, band),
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
        and band.peak_kw < (LEAST_PLATEAU if found.plateau_kw else FULL_LOAD_SHARE) * rated_kw
    ):
        return band.extended(rated_kw)
    return band.with_headroom(rated_kw or found.most_kw or 0, band.wind_at(0.85))
