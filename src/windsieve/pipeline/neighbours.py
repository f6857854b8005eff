"""The fleet step: what a turbine's neighbours add to its own cleaning.

It reads only the neighbours' single-turbine results, so the order of turbines does not matter.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from windsieve.config.base import Model
from windsieve.days import epoch_seconds
from windsieve.methods.clock import HOUR_S
from windsieve.methods.neighbours import (
    Alignment,
    Link,
    Signals,
    Slots,
    fit_link,
    weighted_mean,
)
from windsieve.pipeline.flags import column, unflagged
from windsieve.pipeline.reference import Reference
from windsieve.pipeline.stages import account

#: Raised whenever the same inputs would give another result.
NEIGHBOURS_VERSION = 1
#: A row's result depends only on the single-turbine rows this close to it.
NEIGHBOURS_REACH_S = 48 * HOUR_S
#: The columns that are read of a neighbour.
SHARED = (
    "timestamp",
    "step_s",
    "reason",
    "wind_speed_clean_ms",
    "power_clean_kw",
    "wind_direction_deg",
)


class Neighbourhood(Model):
    """The turbines that share one turbine's wind. It round-trips through JSON exactly."""

    links: tuple[Link, ...] = ()

    @property
    def turbine_ids(self) -> tuple[str, ...]:
        """The neighbours, by name."""
        return tuple(link.turbine_id for link in self.links)


def fit_neighbourhood(
    rows: pd.DataFrame, reference: Reference, others: Mapping[str, pd.DataFrame]
) -> Neighbourhood:
    """Link the turbine to each of `others` that shares its wind."""
    if not (_timed(rows) and reference.has_curve):
        return Neighbourhood()
    hours = _hours(rows)
    own = _healthy(rows, hours)
    links = (
        fit_link(name, own, _healthy(others[name], hours))
        for name in sorted(others)
        if _timed(others[name])
    )
    return Neighbourhood(links=tuple(link for link in links if link))


def apply_neighbours(
    rows: pd.DataFrame,
    reference: Reference,
    neighbourhood: Neighbourhood,
    others: Mapping[str, pd.DataFrame],
) -> pd.DataFrame:
    """Revise a turbine's single-turbine result in the light of its neighbours'."""
    linked = [
        (link, others[link.turbine_id])
        for link in neighbourhood.links
        if link.turbine_id in others and _timed(others[link.turbine_id])
    ]
    if not (linked and _timed(rows) and reference.has_curve):
        return rows.copy()
    return account(_fill(rows, reference, linked))


def _fill(rows, reference, linked):
    wind, power = column(rows, "wind_speed_clean_ms").copy(), column(rows, "power_clean_kw").copy()
    wanting = np.flatnonzero(np.isnan(wind + power) & ~unflagged(rows))
    slots = Slots(*(part[wanting] for part in _slots(rows)))
    their_wind, their_power = _translate(reference, [(k, _healthy(o, slots)) for k, o in linked])
    filled = np.zeros(len(rows), bool)
    for values, theirs, limits in (
        (wind, their_wind, reference.wind_limits_ms),
        (power, their_power, reference.power_limits_kw),
    ):
        take = np.isnan(values[wanting]) & ~np.isnan(theirs)
        values[wanting[take]] = theirs[take].clip(*limits)
        filled[wanting[take]] = True
    return rows.assign(
        wind_speed_clean_ms=wind,
        power_clean_kw=power,
        correction=rows["correction"].mask(filled, "neighbours"),
    )


def _translate(reference, seen):
    winds, powers, weights = [], [], []
    for link, signals in seen:
        free = link.wind.at(signals.wind_ms)
        wind = free * link.wake_at(signals.direction_deg)
        wake_kw = reference.expected_power_kw(wind) - reference.expected_power_kw(free)
        winds.append(wind)
        powers.append(link.power.at(signals.power_kw) + wake_kw)
        weights.append(link.weight_at(signals.direction_deg))
    return weighted_mean(winds, weights), weighted_mean(powers, weights)


def _timed(rows: pd.DataFrame) -> bool:
    return len(rows) > 0 and pd.notna(rows["timestamp"].iloc[0])


def _slots(rows: pd.DataFrame) -> Slots:
    return Slots(epoch_seconds(rows["timestamp"]), rows["step_s"].to_numpy(np.int64))


def _hours(rows: pd.DataFrame) -> Slots:
    first, last = epoch_seconds(rows["timestamp"].iloc[[0, -1]]) // HOUR_S
    return Slots(np.arange(first, last + 1) * HOUR_S, np.full(last + 1 - first, HOUR_S))


def _healthy(rows: pd.DataFrame, slots: Slots) -> Signals:
    alignment, healthy = Alignment(_slots(rows), slots), unflagged(rows)
    direction = np.full(len(rows), np.nan)
    if "wind_direction_deg" in rows:
        direction = column(rows, "wind_direction_deg")
    return Signals(
        alignment.mean(np.where(healthy, column(rows, "wind_speed_clean_ms"), np.nan)),
        alignment.mean(np.where(healthy, column(rows, "power_clean_kw"), np.nan)),
        alignment.central(direction),
    )
