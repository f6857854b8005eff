"""What the optional channels say of each row's weather and controller."""

import numpy as np
import pandas as pd

from windsieve.arrays import Floats
from windsieve.cleaning.fitted.controller import ControllerChannels
from windsieve.cleaning.flags import column, time_s
from windsieve.cleaning.power_curve import air_density
from windsieve.cleaning.reference import Reference

#: Ice melts in air that is this much warmer than the air in which it forms.
THAW_C = 2.0


def controller_channels(rows: pd.DataFrame) -> ControllerChannels:
    """Pitch, rotor speed and setpoint."""
    return ControllerChannels(*(column(rows, name) for name in ControllerChannels._fields))


def temperature_c(rows: pd.DataFrame) -> Floats:
    """NaN where it is absent or impossible."""
    return air_density.plausible_temperature_c(column(rows, "temperature_c"))


def density_factor(rows: pd.DataFrame) -> Floats:
    """(ρ/ρ₀)^⅓, or NaN without a temperature."""
    temperature = column(rows, "temperature_c")
    if np.isnan(temperature).all():
        return temperature
    return air_density.density_factor(temperature, column(rows, "pressure_hpa"))


def usual_wind_ms(wind_ms: Floats, rows: pd.DataFrame, usual_factor: float | None) -> Floats:
    """The wind that would carry the same power in the site's usual air."""
    if usual_factor is None:
        return wind_ms
    factor = density_factor(rows) / usual_factor
    return np.where(np.isnan(factor), wind_ms, wind_ms * factor)


def curve_wind_ms(
    rows: pd.DataFrame, reference: Reference, wind_ms: Floats | None = None
) -> Floats:
    """The wind at which to read the reference's curve, allowing for air density and the season.

    It is that of the measured wind, unless `wind_ms` is given.
    """
    wind = column(rows, "wind_speed_ms") if wind_ms is None else wind_ms
    wind = usual_wind_ms(wind.clip(*reference.wind_limits_ms), rows, reference.usual_density_factor)
    return wind - reference.seasons.shift_ms(time_s(rows), wind) if reference.seasons else wind


def judged_power_kw(rows: pd.DataFrame, reference: Reference) -> Floats:
    """The measured power. If coarsely logged, the value nearest the curve that rounds to it."""
    power = column(rows, "power_kw").clip(*reference.power_limits_kw)
    half_step = reference.sensors.power_step_kw / 2 if reference.sensors else 0
    if not half_step:
        return power
    expected = reference.expected_power_kw(curve_wind_ms(rows, reference))
    return np.where(power > 0, expected.clip(power - half_step, power + half_step), power)
