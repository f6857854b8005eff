"""Links between turbines: what one's wind and power say of another's.

Nothing here sums along time, so no result depends on where a span starts.
"""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from windsieve.config.base import Model
from windsieve.methods.arrays import Floats, Indices
from windsieve.methods.clock import Seconds

#: A link needs this many hours in which both turbines were healthy: four days of weather.
MIN_COMMON_HOURS = 96
#: Turbines of one farm correlate by over 0.95 in hourly wind. Under this, an estimate is a guess.
MIN_CORRELATION = 0.8
#: Unrelated winds can rise and fall together for days by chance, but not from hour to hour.
MIN_CORRELATION_OF_CHANGES = 0.3
#: A wake is some 20 degrees wide, so sectors of 10 resolve it.
SECTORS = 36
#: A sector of this many hours is believed by half, so that a few odd hours do not make a wake.
_HALF_BELIEF_HOURS = 4
#: In less wind than this a ratio of two readings is mostly noise.
STEADY_WIND_MS = 3.0
_QUANTILES = np.array([0.02, *np.arange(0.1, 0.85, 0.1), 0.9, 0.95, 0.98, 0.995])


class Slots(NamedTuple):
    """Periods of time, in order and not overlapping."""

    start_s: Seconds
    step_s: Seconds


class Alignment:
    """Carries values from one set of slots to another, which may have any step and offset."""

    def __init__(self, source: Slots, target: Slots) -> None:
        middles = source.start_s + source.step_s // 2
        first = np.searchsorted(middles, target.start_s)
        counts = np.searchsorted(middles, target.start_s + target.step_s) - first
        # A target with no middle in it may lie inside a longer slot.
        bare = np.flatnonzero(counts == 0)
        middle = target.start_s[bare] + target.step_s[bare] // 2
        holder = np.searchsorted(source.start_s, middle, side="right") - 1
        first[bare] = holder
        counts[bare] = np.r_[source.start_s + source.step_s, np.iinfo(np.int64).min][holder] > middle
        self._counts = counts
        self._central = np.where(counts > 0, first + counts // 2, -1)
        self._target = np.repeat(np.arange(len(counts)), counts)
        offsets = first - (np.cumsum(counts) - counts)
        self._source: Indices = np.arange(len(self._target)) + offsets[self._target]
        self._seconds = source.step_s[self._source]
        self._needed_s = target.step_s / 2

    def mean(self, values: Floats) -> Floats:
        """The mean in each target. NaN unless values cover half of it."""
        taken, size = values[self._source], len(self._counts)
        known = ~np.isnan(taken)
        total = np.bincount(self._target, np.where(known, taken * self._seconds, 0), size)
        covered_s = np.bincount(self._target, known * self._seconds, size)
        return total / np.where(covered_s >= self._needed_s, covered_s, np.nan)

    def central(self, values: Floats) -> Floats:
        """The value in the middle of each target, for what cannot be averaged."""
        return np.append(values, np.nan)[self._central]


class Signals(NamedTuple):
    """What a turbine shows of the weather. NaN where it shows nothing."""

    wind_ms: Floats
    power_kw: Floats
    direction_deg: Floats


class Transfer(Model):
    """A rising map between two quantities, which matches their quantiles.

    Unlike a regression it does not shrink towards the mean, so it keeps a series' energy.
    """

    theirs: tuple[float, ...]
    ours: tuple[float, ...]

    @classmethod
    def fit(cls, theirs: Floats, ours: Floats) -> Self:
        """From paired values, with no NaN."""
        ranks = (_QUANTILES * len(theirs)).astype(np.intp)
        knots, first = np.unique(np.sort(theirs)[ranks], return_index=True)
        return cls(theirs=knots.tolist(), ours=np.sort(ours)[ranks][first].tolist())

    def at(self, values: Floats) -> Floats:
        """Level under the first knot and proportional over the last."""
        mapped = np.interp(values, self.theirs, self.ours)
        beyond = np.maximum(values / self.theirs[-1], 1) if self.theirs[-1] > 0 else 1 + 0 * values
        return np.asarray(mapped * beyond)


class Link(Model):
    """How one neighbour's readings translate to this turbine's."""

    turbine_id: str
    correlation: float
    """Of the two turbines' hourly wind."""
    wind: Transfer
    power: Transfer
    wake: tuple[float, ...]
    """For each sector of the neighbour's wind direction, the factor on this turbine's wind."""
    error_ms: tuple[float, ...]
    """For each sector, the usual error of the hourly wind. The last is for no direction."""

    def wake_at(self, direction_deg: Floats) -> Floats:
        """The factor on the wind, or 1 without a direction."""
        return np.array([*self.wake, 1.0])[_sector(direction_deg)]

    def weight_at(self, direction_deg: Floats) -> Floats:
        """How much this neighbour counts among others."""
        return (1 / np.square(self.error_ms))[_sector(direction_deg)]


def fit_link(turbine_id: str, own: Signals, other: Signals) -> Link | None:
    """From healthy hourly means. Nothing if the two turbines are not shown to share the wind."""
    common = ~np.isnan(own.wind_ms + own.power_kw + other.wind_ms + other.power_kw)
    if common.sum() < MIN_COMMON_HOURS:
        return None
    correlation = _correlation(own.wind_ms, other.wind_ms)
    of_changes = _correlation(np.diff(own.wind_ms), np.diff(other.wind_ms))
    if correlation < MIN_CORRELATION or of_changes < MIN_CORRELATION_OF_CHANGES:
        return None
    measured, sector = own.wind_ms[common], _sector(other.direction_deg[common])
    wind = Transfer.fit(other.wind_ms[common], measured)
    predicted = wind.at(other.wind_ms[common])
    wake = _wake(measured, predicted, sector)
    return Link(
        turbine_id=turbine_id,
        correlation=correlation,
        wind=wind,
        power=Transfer.fit(other.power_kw[common], own.power_kw[common]),
        wake=wake.tolist(),
        error_ms=_errors(measured - predicted * np.append(wake, 1)[sector], sector).tolist(),
    )


def weighted_mean(values: Sequence[Floats], weights: Sequence[Floats]) -> Floats:
    """Across series, skipping NaN. NaN where all are."""
    total, weight_sum = np.zeros(len(values[0])), np.zeros(len(values[0]))
    for value, weight in zip(values, weights, strict=True):
        known = ~np.isnan(value)
        total += np.where(known, value * weight, 0)
        weight_sum += known * weight
    return total / np.where(weight_sum > 0, weight_sum, np.nan)


def _sector(direction_deg: Floats) -> Indices:
    """`SECTORS` stands for no direction."""
    known = np.abs(direction_deg) <= 720
    sector = np.floor(np.where(known, direction_deg, 0) * (SECTORS / 360)).astype(np.intp)
    return np.where(known, sector % SECTORS, SECTORS)


def _wake(measured: Floats, predicted: Floats, sector: Indices) -> Floats:
    steady = (measured + predicted) / 2 > STEADY_WIND_MS
    prior = _HALF_BELIEF_HOURS * max(float(measured.mean()), STEADY_WIND_MS)
    seen = np.bincount(sector, measured * steady, SECTORS + 1) + prior
    expected = np.bincount(sector, predicted * steady, SECTORS + 1) + prior
    return np.asarray(seen / expected)[:SECTORS]


def _errors(residual_ms: Floats, sector: Indices) -> Floats:
    size = np.abs(residual_ms)
    usual = max(float(size.mean()), 0.01)  # two copies of one series would divide by zero
    total = np.bincount(sector, size, SECTORS + 1) + _HALF_BELIEF_HOURS * usual
    return total / (np.bincount(sector, minlength=SECTORS + 1) + _HALF_BELIEF_HOURS)


def _correlation(one: Floats, other: Floats) -> float:
    both = ~np.isnan(one + other)
    if both.sum() < 2:
        return 0.0
    one, other = one[both] - one[both].mean(), other[both] - other[both].mean()
    scale = np.sqrt(np.square(one).sum() * np.square(other).sum())
    return float((one * other).sum() / scale) if scale > 0 else 0.0
