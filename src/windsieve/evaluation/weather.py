"""A site's weather, and what a healthy turbine's logger records in it."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import log_ndtr

from windsieve.arrays import Floats, Mask
from windsieve.cleaning.power_curve.air_density import UsualAir

#: An ordinary onshore site, with a mean wind of 7.3 m/s.
WEIBULL_SHAPE, WEIBULL_SCALE_MS = 2.1, 8.2
#: The wind comes most often from the west-south-west.
PREVAILING_DEG = 240.0
CUT_IN_MS, RATED_WIND_MS, CUT_OUT_MS = 3.0, 11.0, 25.0
#: After a storm the turbine waits for the wind to fall this far.
RESTART_MS = 22.0
#: What a parked turbine draws for yaw, heating and control, as a share of rated power.
IDLE_SHARE = -0.002
#: The logger's resolution.
WIND_DECIMALS, POWER_DECIMALS, DIRECTION_DECIMALS = 2, 1, 1

#: The shares of the wind's variance. They add up to one.
_FRONTS, _SQUALLS, _SEASON, _DAY, _LOCAL = 0.825, 0.09, 0.05, 0.02, 0.015
#: The wind within one period, in standard deviations: twelve equally likely speeds.
_GUSTS = (-1.83, -1.16, -0.81, -0.55, -0.32, -0.1, 0.1, 0.32, 0.55, 0.81, 1.16, 1.83)


class Weather(NamedTuple):
    """What the turbines of one site share."""

    step_h: float
    wind_score: Floats
    """The wind as a normal score, without each turbine's local part."""
    turbulence: Floats
    """The wind's standard deviation within a period, over its mean."""
    temperature_c: Floats
    direction_deg: Floats


class Healthy(NamedTuple):
    """What a turbine with no fault records."""

    wind_ms: Floats
    power_kw: Floats
    """What it makes, or would make if it did not shut down in storms."""
    in_storm: Mask


def drift(count: int, memory_steps: float, random: np.random.Generator) -> Floats:
    """Standard normal noise whose autocorrelation falls to 1/e after `memory_steps`."""
    kept = np.exp(-1 / memory_steps)
    shocks = random.standard_normal(count)
    shocks[1:] *= np.sqrt((1 + kept) / (1 - kept))
    return pd.Series(shocks).ewm(alpha=1 - kept, adjust=False).mean().to_numpy(float)


def site_weather(times: pd.DatetimeIndex, step_h: float, random: np.random.Generator) -> Weather:
    """A temperate northern site: windy cold winters, and gusty afternoons."""

    def wander(hours: float) -> Floats:
        return drift(len(times), hours / step_h, random)

    winter = np.cos(2 * np.pi * (times.day_of_year.to_numpy() - 15) / 365.25)
    afternoon = np.cos(2 * np.pi * (times.hour.to_numpy() + times.minute.to_numpy() / 60 - 14) / 24)
    score = (
        np.sqrt(_FRONTS) * wander(24)
        + np.sqrt(_SQUALLS) * wander(1)
        + np.sqrt(2 * _SEASON) * winter
        + np.sqrt(2 * _DAY) * afternoon
    )
    turbulence = 0.12 * np.exp(0.2 * wander(4) + 0.15 * afternoon)
    temperature_c = 9 - 8 * winter + 3 * afternoon + 3.5 * wander(72)
    direction_deg = _direction(len(times), step_h, random.spawn(1)[0])
    return Weather(step_h, score, turbulence, temperature_c.round(1), direction_deg)


def _direction(count: int, step_h: float, random: np.random.Generator) -> Floats:
    """The bearing of a steady flow plus passing weather, which at times turns it right round."""
    along, across = (drift(count, 48 / step_h, random) for _ in range(2))
    return np.asarray(PREVAILING_DEG + np.degrees(np.arctan2(across, 0.8 + along)))


def vane(weather: Weather, random: np.random.Generator) -> Floats:
    """The site's wind direction as one turbine records it, from 0° up to 360°."""
    error_deg = 3 * drift(len(weather.direction_deg), 0.3 / weather.step_h, random)
    return as_bearing(weather.direction_deg + error_deg)


def as_bearing(degrees: Floats) -> Floats:
    """From 0° up to 360°, at the logger's resolution."""
    return (degrees % 360).round(DIRECTION_DECIMALS) % 360


def healthy_turbine(
    weather: Weather, rated_power_kw: float, random: np.random.Generator
) -> Healthy:
    """One pitch-regulated turbine, read by an anemometer on its nacelle."""
    count = len(weather.wind_score)

    def wander(hours: float) -> Floats:
        return drift(count, hours / weather.step_h, random)

    score = weather.wind_score + np.sqrt(_LOCAL) * wander(0.25)
    wind = WEIBULL_SCALE_MS * (-log_ndtr(-score)) ** (1 / WEIBULL_SHAPE)
    # Shear, wakes and yaw error last for hours, so the residuals about the curve do too.
    at_rotor = wind * (1 + 0.018 * wander(6) + 0.012 * wander(0.3))
    at_rotor *= UsualAir().density_factor(weather.temperature_c, np.full(count, np.nan))
    share = np.zeros(count)
    for gust in _GUSTS:
        share += _steady_share(at_rotor * (1 + gust * weather.turbulence)) / len(_GUSTS)
    # The controller's own error, which is all the scatter that there is on the plateau.
    share *= 1 + 0.0015 * wander(0.3)
    share += np.where(share < 0, 0.0005 * wander(0.3), 0)
    measured = np.abs(wind + 0.08 * random.standard_normal(count))
    return Healthy(
        measured.round(WIND_DECIMALS), (share * rated_power_kw).round(POWER_DECIMALS), _storms(wind)
    )


def _steady_share(wind_ms: Floats) -> Floats:
    """Power over rated power in a wind with no gusts, whose knee is therefore sharp."""
    rising = (wind_ms * wind_ms * wind_ms - CUT_IN_MS**3) / (RATED_WIND_MS**3 - CUT_IN_MS**3)
    return np.where(wind_ms < CUT_IN_MS, IDLE_SHARE, np.minimum(rising, 1))


def _storms(wind_ms: Floats) -> Mask:
    """From each wind over cut-out until the wind allows a restart."""
    index = np.arange(len(wind_ms))
    tripped = np.maximum.accumulate(np.where(wind_ms > CUT_OUT_MS, index, -1))
    return np.asarray(tripped > np.maximum.accumulate(np.where(wind_ms < RESTART_MS, index, -1)))
