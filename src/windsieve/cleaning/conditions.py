"""What the optional channels say of each row's weather and controller."""

import numpy as np
import pandas as pd

from windsieve.arrays import Floats, Mask
from windsieve.cleaning.fitted.controller import ControllerChannels
from windsieve.cleaning.flags import column, time_s
from windsieve.cleaning.power_curve import air_density
from windsieve.cleaning.power_curve.air_density import UsualAir
from windsieve.cleaning.power_curve.load import STANDSTILL_SHARE
from windsieve.cleaning.reference import Reference

#: Ice melts in air that is this much warmer than the air in which it forms.
THAW_C = 2.0


def controller_channels(rows: pd.DataFrame) -> ControllerChannels:
    """Pitch, rotor speed and setpoint."""
    return ControllerChannels(*(column(rows, name) for name in ControllerChannels._fields))


def temperature_c(rows: pd.DataFrame) -> Floats:
    """NaN where it is absent or impossible."""
    return air_density.plausible_temperature_c(column(rows, "temperature_c"))


def density_factor(rows: pd.DataFrame, usual: UsualAir) -> Floats:
    """(ρ/ρ₀)^⅓, or NaN where the turbine has no temperature."""
    return usual.density_factor(column(rows, "temperature_c"), column(rows, "pressure_hpa"))


def relative_density(rows: pd.DataFrame, usual: UsualAir) -> Floats:
    """The factor that gives the wind which would carry the same power in the site's usual air.

    A channel that the fit did not see is left out: nothing is known of its usual value.
    """
    if usual.temperature_c is None:
        return np.ones(len(rows))
    unknown = np.full(len(rows), np.nan)
    pressure = column(rows, "pressure_hpa") if usual.pressure_hpa else unknown
    factor = usual.density_factor(column(rows, "temperature_c"), pressure)
    return factor / usual.density_factor(unknown[:1], unknown[:1])


class Weather:
    """The air density and the season of each row, which move the reference's curve."""

    def __init__(self, rows: pd.DataFrame, reference: Reference) -> None:
        self._reference, self._density = reference, relative_density(rows, reference.usual_air)
        self._shift_ms = reference.seasons.at(time_s(rows)) if reference.seasons else None

    def curve_wind_ms(self, wind_ms: Floats) -> Floats:
        """The wind at which to read the curve, given one for each row."""
        wind = wind_ms.clip(*self._reference.wind_limits_ms) * self._density
        return np.asarray(wind - self._shift_ms(wind) if self._shift_ms else wind)

    def expected_power_kw(self, wind_ms: Floats) -> Floats:
        """What a healthy turbine makes in this wind."""
        by_curve = self._reference.expected_power_kw(self.curve_wind_ms(wind_ms))
        return np.minimum(by_curve, self._reference.storm_limit_kw(wind_ms))


def curve_wind_ms(
    rows: pd.DataFrame, reference: Reference, wind_ms: Floats | None = None
) -> Floats:
    """The wind at which to read the reference's curve, allowing for air density and the season.

    It is that of the measured wind, unless `wind_ms` is given.
    """
    wind = column(rows, "wind_speed_ms") if wind_ms is None else wind_ms
    return Weather(rows, reference).curve_wind_ms(wind)


def may_be_waiting(rows: pd.DataFrame, reference: Reference) -> Mask:
    """The rows without power in a wind so light that a healthy turbine may not have started."""
    still = column(rows, "power_kw") <= STANDSTILL_SHARE * reference.scale_kw
    return still & (column(rows, "wind_speed_ms") <= reference.working_wind_ms)


def judged_power_kw(rows: pd.DataFrame, reference: Reference) -> Floats:
    """The measured power. If coarsely logged, the value nearest the curve that rounds to it."""
    power = column(rows, "power_kw").clip(*reference.power_limits_kw)
    half_step = reference.sensors.power_step_kw / 2 if reference.sensors else 0
    if not half_step:
        return power
    expected = reference.expected_power_kw(curve_wind_ms(rows, reference))
    return np.where(power > 0, expected.clip(power - half_step, power + half_step), power)


def expected_power_kw(rows: pd.DataFrame, reference: Reference, wind_ms: Floats) -> Floats:
    """What a healthy turbine makes in this wind, in each row's air and season."""
    return Weather(rows, reference).expected_power_kw(wind_ms)
