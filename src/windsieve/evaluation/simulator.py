"""Seeded SCADA data whose faults are known."""

import numpy as np
import pandas as pd

from windsieve.errors import InputError
from windsieve.evaluation.faults import MAX_FAULT_SHARE, Faulty, Series
from windsieve.evaluation.weather import (
    IDLE_SHARE,
    POWER_DECIMALS,
    Weather,
    healthy_turbine,
    site_weather,
)

#: The paper's data sets are said to hold over 30% outliers.
FAULT_SHARE = 0.35


def simulate(
    days: int = 365,
    turbines: int = 1,
    seed: int = 0,
    *,
    start: str = "2024-01-01",
    step_minutes: float = 10,
    fault_share: float = FAULT_SHARE,
    rated_power_kw: float = 2000,
) -> pd.DataFrame:
    """A fleet under one sky, turbine by turbine, with `fault_share` of its rows faulty.

    `label` is `normal`, or the reason that the row deserves. The `true_` columns are what normal
    operation would have recorded. A turbine's rows do not depend on the size of its fleet.
    """
    if not (days >= 1 and turbines >= 1 and step_minutes > 0 and 0 < rated_power_kw < np.inf):
        raise InputError("--days, --turbines, --step-minutes and --rated-power must be over zero.")
    _check_share(fault_share)
    step = pd.Timedelta(minutes=step_minutes)
    first = pd.to_datetime(start, utc=True)
    end = first + pd.Timedelta(days=days)
    times = pd.date_range(first, end, freq=step, inclusive="left", unit="us")
    site, *own = np.random.default_rng(seed).spawn(1 + turbines)
    weather = site_weather(times, step_minutes / 60, site)
    fleet = [
        pd.DataFrame(
            {"turbine_id": f"T{number:02d}", "timestamp": times}
            | _turbine(weather, rated_power_kw, fault_share, random)
        )
        for number, random in enumerate(own, 1)
    ]
    return pd.concat(fleet, ignore_index=True)


def _turbine(
    weather: Weather, rated_power_kw: float, fault_share: float, random: np.random.Generator
) -> dict[str, object]:
    healthy = healthy_turbine(weather, rated_power_kw, random)
    true = Series(healthy.wind_ms, healthy.power_kw, rated_power_kw, weather.step_h)
    faulty = Faulty(true, ~healthy.in_storm)
    faulty.add_faults(round(fault_share * len(true.wind_ms)), weather.temperature_c, random)
    if fault_share:
        faulty.power_kw[healthy.in_storm] = round(IDLE_SHARE * rated_power_kw, POWER_DECIMALS)
        faulty.label[healthy.in_storm] = "storm_shutdown"
    return {
        "wind_speed_ms": faulty.wind_ms,
        "power_kw": faulty.power_kw,
        "temperature_c": weather.temperature_c,
        "label": faulty.label,
        "true_wind_speed_ms": true.wind_ms,
        "true_power_kw": true.power_kw,
    }


def _check_share(fault_share: float) -> None:
    if not 0 <= fault_share <= MAX_FAULT_SHARE:
        raise InputError(f"--fault-share must be from 0 to {MAX_FAULT_SHARE}, not {fault_share}.")
