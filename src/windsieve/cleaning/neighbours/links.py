"""Links between turbines: what one's wind and power say of another's."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from windsieve.arrays import Floats, Indices, Mask, Seconds
from windsieve.cleaning.fitted.loss_errors import PowerCurve, sensitivity_kw
from windsieve.cleaning.neighbours.control import Control
from windsieve.config.base import Model
from windsieve.days import HOUR_S

#: A link needs this many hours in which both turbines were healthy: four days of weather.
MIN_COMMON_HOURS = 96
#: La Haute Borne's turbines correlate by over 0.96 in hourly wind. Under this, estimates mislead.
MIN_CORRELATION = 0.8
#: Unrelated winds can rise and fall together for days by chance, but not from hour to hour.
MIN_CORRELATION_OF_CHANGES = 0.3

#: A wake is some 20 degrees wide, so sectors of 5 resolve its flanks. One more is for no direction.
_SECTORS = 72
#: Cells that also split by wind or time of day are this many sectors wide, to hold enough hours.
_WIDE = 4
#: Wakes fade as the wind nears rated, and last longer in the stable air of the night.
_WIND_CLASSES_MS = (5.0, 6.5, 8.0, 10.5)
_PARTS_OF_DAY = 6
_CELLS = (_SECTORS + 1) + (_SECTORS // _WIDE + 1) * (len(_WIND_CLASSES_MS) + 1 + _PARTS_OF_DAY)
#: Each cell's wake is drawn towards none, which weighs as much as this many hours. So a few odd
#: hours do not make a wake.
_PRIOR_HOURS = 8
#: A neighbour is in a wake where it has this share less wind than usual.
_WAKE = 0.03
#: In each pass of the fit, an hour's residual is limited to this share of the wind.
_LARGEST_RESIDUAL = 0.15
#: Over two days, two healthy turbines' ratios of actual to expected power agree within this share.
_BLOCK_S, _USUAL_PERFORMANCE = 48 * HOUR_S, 0.12
_QUANTILES = np.array([0.02, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98, 0.995])


class Conditions(NamedTuple):
    """What a turbine shows of the weather. NaN where it shows nothing."""

    time_s: Seconds
    wind_ms: Floats
    power_kw: Floats
    direction_deg: Floats


class Estimate(NamedTuple):
    """A turbine's wind and power as its neighbours imply them."""

    wind_ms: Floats
    power_kw: Floats
    weight: Floats


class Transfer(Model):
    """A rising map from a neighbour's values to this turbine's, which matches their quantiles.

    Unlike a regression it does not shrink towards the mean, so it keeps a series' energy.
    """

    theirs: tuple[float, ...]
    ours: tuple[float, ...]

    @classmethod
    def fit(cls, theirs: Floats, ours: Floats) -> Self:
        """From paired values, with no NaN."""
        # Sorting first is faster than the partition that `quantile` makes for so many shares.
        theirs, ours = (np.quantile(np.sort(values), _QUANTILES) for values in (theirs, ours))
        knots, first = np.unique(theirs, return_index=True)
        return cls(theirs=knots.tolist(), ours=ours[first].tolist())

    def at(self, values: Floats) -> Floats:
        """Level under the first knot, and proportional over the last."""
        mapped = np.interp(values, self.theirs, self.ours)
        beyond = np.maximum(values / (self.theirs[-1] if self.theirs[-1] > 0 else np.inf), 1)
        return np.asarray(mapped * beyond)


class Link(Model):
    """How one neighbour's readings translate to this turbine's."""

    turbine_id: str
    correlation: float
    """Of the two turbines' hourly wind."""
    wind: Transfer
    power: Transfer
    wind_wake: tuple[float, ...]
    """For each cell of direction, wind and time of day, the share of wind that is added."""
    power_wake: tuple[float, ...]
    """The same, as the rotor feels it."""
    error_ms: tuple[float, ...]
    """For each sector of direction, the usual error of the hourly wind."""
    control: Control | None = None
    """Only for a turbine that has modes."""

    def estimate(self, seen: Conditions, curve: PowerCurve) -> Estimate:
        """This turbine's wind and power, given the neighbour's and this turbine's `curve`."""
        wind = self.wind.at(seen.wind_ms)
        cells = _cells(seen, wind)
        wind_wake, power_wake = np.array(self.wind_wake), np.array(self.power_wake)
        return Estimate(
            wind * (1 + sum(wind_wake[cell] for cell in cells)),
            self.power.at(seen.power_kw)
            + sensitivity_kw(wind, curve) * sum(power_wake[cell] for cell in cells),
            # Neighbours' errors are correlated, so the best one gets more weight than 1/variance.
            (1 / np.square(np.square(self.error_ms)))[cells[0]],
        )

    def estimate_unwaked(self, seen: Conditions, curve: PowerCurve) -> Estimate:
        """For a turbine that stands. The neighbour says nothing where it is usually in a wake,
        since that may be this turbine's, and is then gone."""
        estimate = self.estimate(seen, curve)
        waked = np.array(self.power_wake)[_sector(seen)] > _WAKE
        return estimate._replace(power_kw=np.where(waked, np.nan, estimate.power_kw))


def fit_link(turbine_id: str, own: Conditions, other: Conditions, curve: PowerCurve) -> Link | None:
    """From healthy hourly means. Nothing if the two turbines are not shown to share the wind."""
    common = ~np.isnan(own.wind_ms + own.power_kw + other.wind_ms + other.power_kw)
    if common.sum() < MIN_COMMON_HOURS:
        return None
    correlation = _correlation(own.wind_ms, other.wind_ms)
    of_changes = _correlation(np.diff(own.wind_ms), np.diff(other.wind_ms))
    if correlation < MIN_CORRELATION or of_changes < MIN_CORRELATION_OF_CHANGES:
        return None
    own, other = (Conditions._make(part[common] for part in each) for each in (own, other))
    usual = _usual_hours(own, other, curve)
    own, other = (Conditions._make(part[usual] for part in each) for each in (own, other))
    wind = Transfer.fit(other.wind_ms, own.wind_ms)
    power = Transfer.fit(other.power_kw, own.power_kw)
    free_ms = wind.at(other.wind_ms)
    cells = _cells(other, free_ms)
    wind_wake, left_ms = _fit_wake(own.wind_ms - free_ms, free_ms, cells)
    power_wake, _ = _fit_wake(
        own.power_kw - power.at(other.power_kw), sensitivity_kw(free_ms, curve), cells
    )
    return Link(
        turbine_id=turbine_id,
        correlation=round(correlation, 4),
        wind=wind,
        power=power,
        wind_wake=wind_wake.round(4).tolist(),
        power_wake=power_wake.round(4).tolist(),
        error_ms=_errors_ms(left_ms, cells[0]).round(4).tolist(),
    )


def combine(estimates: Sequence[Estimate]) -> Estimate:
    """The weighted mean of those that have values. NaN where none has."""
    wind, power, total = np.zeros((3, len(estimates[0].weight)))
    for each in estimates:
        known = ~np.isnan(each.wind_ms + each.power_kw)
        wind += np.where(known, each.wind_ms * each.weight, 0)
        power += np.where(known, each.power_kw * each.weight, 0)
        total += known * each.weight
    divisor = np.where(total > 0, total, np.nan)
    return Estimate(wind / divisor, power / divisor, total)


def _usual_hours(own: Conditions, other: Conditions, curve: PowerCurve) -> Mask:
    """Leave out the days on which one of the two has a fault that it cannot see by itself."""
    _, block = np.unique(own.time_s // _BLOCK_S, return_inverse=True)
    # Without this, calm days would seem far off for a few kW.
    floor_kw = max(0.1 * float(own.power_kw.mean()), 1e-3)

    def performance(wind_ms: Floats, power_kw: Floats) -> Floats:
        made_kw, expected_kw = np.maximum(power_kw, 0), np.maximum(curve(wind_ms), 0)
        return np.bincount(block, made_kw + floor_kw) / np.bincount(block, expected_kw + floor_kw)

    ratio = performance(own.wind_ms, own.power_kw) / performance(
        Transfer.fit(other.wind_ms, own.wind_ms).at(other.wind_ms),
        Transfer.fit(other.power_kw, own.power_kw).at(other.power_kw),
    )
    usual: Mask = (np.abs(ratio / np.median(ratio) - 1) < _USUAL_PERFORMANCE)[block]
    return usual if usual.sum() >= MIN_COMMON_HOURS else np.ones_like(usual)


def _sector(seen: Conditions) -> Indices:
    known = np.abs(seen.direction_deg) <= 720
    sector = np.floor(np.where(known, seen.direction_deg, 0) * (_SECTORS / 360)).astype(np.intp)
    return np.where(known, sector % _SECTORS, _SECTORS)


def _cells(seen: Conditions, wind_ms: Floats) -> tuple[Indices, Indices, Indices]:
    """Each row's cell by direction, by direction and wind, and by direction and time of day."""
    sector, classes = _sector(seen), len(_WIND_CLASSES_MS) + 1
    first = _SECTORS + 1 + sector // _WIDE * (classes + _PARTS_OF_DAY)
    wind_class = sum(wind_ms > edge for edge in _WIND_CLASSES_MS)
    part_of_day = seen.time_s // (24 // _PARTS_OF_DAY * HOUR_S) % _PARTS_OF_DAY
    return sector, first + wind_class, first + classes + part_of_day


def _fit_wake(
    residual: Floats, sensitivity: Floats, cells: Sequence[Indices]
) -> tuple[Floats, Floats]:
    """For each cell, the relative change in wind that explains the residual. Also what is left."""
    shares = np.zeros(_CELLS)
    prior = _PRIOR_HOURS * float(np.square(sensitivity).mean()) or 1.0
    limit = _LARGEST_RESIDUAL * sensitivity
    # The sectors are fitted twice, since one limited pass does not reach the depth of a deep wake.
    for cell in (cells[0], *cells):
        moment = np.bincount(cell, sensitivity * residual.clip(-limit, limit), _CELLS)
        step = moment / (np.bincount(cell, np.square(sensitivity), _CELLS) + prior)
        shares += step
        residual = residual - step[cell] * sensitivity
    return shares, residual


def _errors_ms(residual_ms: Floats, sector: Indices) -> Floats:
    size = np.maximum(np.abs(residual_ms), 0.01)  # a logger resolves no less
    total = np.bincount(sector, size, _SECTORS + 1) + _PRIOR_HOURS * size.mean()
    return np.asarray(total / (np.bincount(sector, minlength=_SECTORS + 1) + _PRIOR_HOURS))


def _correlation(one: Floats, other: Floats) -> float:
    """Zero if there is too little in common, or a series is constant."""
    return float(np.nan_to_num(pd.DataFrame({0: one, 1: other}).corr().to_numpy()[0, 1]))
