"""Seeded SCADA data whose faults are known."""

from datetime import date

import numpy as np
import pandas as pd

from windsieve.days import DAY_S
from windsieve.errors import InputError
from windsieve.evaluation.faults import Faulty, HealthySeries, check_share
from windsieve.evaluation.weather import (
    IDLE_SHARE,
    POWER_DECIMALS,
    Weather,
    healthy_turbine,
    site_weather,
    vane,
)

#: The paper's data sets are said to hold over 30% outliers.
FAULT_SHARE = 0.35
RATED_POWER_KW = 2000
#: The fleet is built in memory, and this many rows take over 10 GB.
MAX_ROWS = 100_000_000


def simulate(
    days: int = 365,
    turbines: int = 1,
    seed: int = 0,
    *,
    start: date | str = "2024-01-01",
    step_minutes: float = 10,
    fault_share: float = FAULT_SHARE,
    rated_power_kw: float = RATED_POWER_KW,
) -> pd.DataFrame:
    """A fleet under one sky, turbine by turbine, with `fault_share` of its rows faulty.

    `label` is `normal`, or the reason that the row deserves. The `true_` columns are what normal
    operation would have recorded. A turbine's rows do not depend on the size of its fleet.
    """
    if not (days >= 1 and turbines >= 1 and step_minutes > 0 and 0 < rated_power_kw < np.inf):
        raise InputError("--days, --turbines, --step-minutes and --rated-power must be over zero.")
    if days * turbines * DAY_S / (60 * step_minutes) > MAX_ROWS:
        raise InputError(f"that is over {MAX_ROWS:,} rows. Ask for fewer --days or --turbines.")
    check_share(fault_share)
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
    true = HealthySeries(healthy.wind_ms, healthy.power_kw, rated_power_kw, weather.step_h)
    faulty = Faulty(true, ~healthy.in_storm)
    faulty.add_faults(round(fault_share * len(true.wind_ms)), weather.temperature_c, random)
    if fault_share:
        faulty.power_kw[healthy.in_storm] = round(IDLE_SHARE * rated_power_kw, POWER_DECIMALS)
        faulty.label[healthy.in_storm] = "storm_shutdown"
    direction_deg = vane(weather, random.spawn(1)[0])
    return faulty.columns(weather.temperature_c) | {"wind_direction_deg": direction_deg}
