"""When a farm's total stands at a declared limit."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import reduce

import numpy as np
import pandas as pd

from windsieve.arrays import Indices
from windsieve.config.declarations import Mode
from windsieve.config.fleet import FleetSettings
from windsieve.days import epoch_seconds

#: The turbines' power is added up over periods of this length, which are numbered from 1970.
PERIOD_S = 600
#: A farm's controller holds the total within this share of its limit.
TOLERANCE = 0.02

#: For each mode that has a limit, the periods in which the total is at it.
Limited = Mapping[Mode, Indices]


def sharing_limits(
    settings: FleetSettings, turbine_id: str, turbine_ids: Callable[[], Iterable[str]]
) -> dict[Mode, tuple[str, ...]]:
    """For each limit on a turbine, the turbines whose total it limits.

    They are those that the mode names, or else those of the turbine's own farm.
    """
    farm = settings.turbine(turbine_id).farm
    return {
        mode.resolved(settings.report_timezone): tuple(
            name
            for name in turbine_ids()
            if settings.has_mode(name, mode)
            and (mode.turbines or settings.turbine(name).farm == farm)
        )
        for mode in settings.modes
        if mode.farm_limit_kw and settings.has_mode(turbine_id, mode)
    }


def periods_at_limit(mode: Mode, readings: Sequence[pd.DataFrame]) -> Indices:
    """From each turbine's readings in true time. One without a reading counts as making nothing."""
    limit_kw = mode.farm_limit_kw or np.inf
    powers = (_mean_power_kw(one, limit_kw) for one in readings)
    total_kw = reduce(lambda total, power: total.add(power, fill_value=0), powers)
    return np.asarray(total_kw.index[(total_kw / limit_kw - 1).abs() <= TOLERANCE])


def _mean_power_kw(readings: pd.DataFrame, limit_kw: float) -> "pd.Series[float]":
    possible = readings["power_kw"].between(-TOLERANCE * limit_kw, (1 + TOLERANCE) * limit_kw)
    rows = readings.loc[possible & readings["timestamp"].notna(), ["timestamp", "power_kw"]]
    rows = rows.drop_duplicates("timestamp", keep="last")
    return rows["power_kw"].groupby(epoch_seconds(rows["timestamp"]) // PERIOD_S).mean()
