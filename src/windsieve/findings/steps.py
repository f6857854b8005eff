"""Steps in what a turbine shows from day to day, against each of its neighbours."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from windsieve.arrays import Floats, Indices, Mask
from windsieve.cleaning.quantiles import known_median
from windsieve.days import DAY_S, HOUR_S, Span
from windsieve.findings.finding import Plot
from windsieve.findings.history import History

#: A day's median needs this many hours of rows, and counts in full from the second number.
_LEAST_HOURS, _FULL_HOURS = 2, 10
#: A step is this many standard errors of the daily medians, at least.
_LEAST_Z = 5.0
#: Days this far apart have other weather, so their difference shows the scatter.
_WEATHER_DAYS = 3
_SUDDEN_SHARE, _YEAR_DAYS = 0.7, 365


def wrapped(degrees: Floats) -> Floats:
    return (degrees + 180) % 360 - 180


def median(values: Floats, *, angles: bool = False) -> Floats:
    """Along the first axis, without NaN. That of angles is taken around their mean."""
    centre = 0.0
    if angles:
        centre = np.degrees(np.angle(np.nansum(np.exp(1j * np.radians(values)), axis=0)))
        values = wrapped(values - centre)
    return known_median(values.T) + centre


class Step(NamedTuple):
    """A step, between days that are counted from a history's first."""

    day: int
    """The first day after it."""
    size: float
    before: slice
    after: slice
    """The days on either side by which it is measured."""
    until: int | None = None
    """The day on which it was undone."""


@dataclass(frozen=True)
class Track:
    """A daily figure, with a row for each day and a column for each neighbour."""

    values: Floats
    weights: Floats
    angles: bool = False

    @classmethod
    def of(cls, own: History, series: Sequence[Floats], *, angles: bool = False) -> Self:
        """The daily medians of each series, which has a value or NaN for each row."""
        days, slot = own.day[-1] + 1, np.arange(len(own.day)) - np.searchsorted(own.day, own.day)
        values, hours = np.full((2, days, len(series)), np.nan)
        for number, one in enumerate(series):
            table = np.full((slot.max() + 1, days), np.nan)
            table[slot, own.day] = one
            values[:, number] = median(table, angles=angles)
            hours[:, number] = np.bincount(own.day, own.hours * ~np.isnan(one), days)
        values[hours < _LEAST_HOURS] = np.nan
        return cls(values, np.minimum(hours.max(axis=1) / _FULL_HOURS, 1), angles)

    def combined(self, baseline: slice = slice(None)) -> Floats:
        """The middle one of the columns, each from its own level in the `baseline` days."""
        levels = median(self.values[baseline], angles=self.angles)
        combined = median((self.values - levels).T, angles=self.angles)
        return wrapped(combined) if self.angles else combined

    def change(self, before: slice, after: slice) -> float:
        """The step that most columns show. It is zero if they do not agree."""
        changes = self._changes(before, after)
        changes = changes[~np.isnan(changes)]
        if len(changes) < min(2, self.values.shape[1]):
            return 0.0
        size = float(self._nearest(median(changes, angles=self.angles)))
        agreeing = np.abs(self._nearest(changes - size)) < abs(size) / 2
        return size if 2 * agreeing.sum() > len(changes) else 0.0

    def sides(self, step: Step) -> tuple[Mask, Mask]:
        """The columns that show the step, and those that moved along with the turbine."""
        changes, half = self._changes(step.before, step.after), abs(step.size) / 2
        return np.abs(self._nearest(changes - step.size)) < half, np.abs(changes) < half

    def is_outvoted(self, step: Step) -> bool:
        """Whether more turbines stayed than moved, so that the step is this one's doing."""
        stayed, moved = self.sides(step)
        return bool(stayed.sum() > 1 + moved.sum())

    def steps(
        self,
        least: float,
        least_days: int,
        window_days: int,
        confirms: Callable[[Step], bool] | None = None,
    ) -> list[Step]:
        """Those of at least this size, with `least_days` of figures on either side.

        Each is measured over up to `window_days` of figures, so a slow drift is no step. The
        weakest candidate is dropped, and its neighbours measured again, until all hold.
        """
        combined = self.combined()
        days = np.flatnonzero(~np.isnan(combined))
        if len(days) < 2 * least_days:
            return []
        apart = combined[days[_WEATHER_DAYS:]] - combined[days[:-_WEATHER_DAYS]]
        scatter = 1.05 * float(np.median(np.abs(self._nearest(apart))))

        @cache
        def measured(first: int, cut: int, last: int) -> tuple[float, Step]:
            before, after = slice(days[first], days[cut]), slice(days[cut], days[last - 1] + 1)
            step = Step(int(days[cut]), self.change(before, after), before, after)
            error = 1.25 * scatter * np.sqrt(1 / (cut - first) + 1 / (last - cut))
            strength = abs(step.size) / max(least, _LEAST_Z * error)
            is_refuted = strength >= 1 and confirms and not confirms(step)
            return 0.99 if is_refuted else strength, step

        cuts = [0, *self._cuts(combined[days], days, least, least_days), len(days)]
        while len(cuts) > 2:
            strengths, steps = zip(
                *(
                    measured(max(first, cut - window_days), cut, min(last, cut + window_days))
                    for first, cut, last in zip(cuts, cuts[1:], cuts[2:], strict=False)
                ),
                strict=True,
            )
            if min(strengths) >= 1:
                return list(steps)
            del cuts[1 + int(np.argmin(strengths))]
        return []

    def is_sudden(self, step: Step) -> bool:
        """Whether most of the step is left after a steady drift, and after a yearly swing."""
        figures = self.combined(step.before)
        days = np.flatnonzero(~np.isnan(figures))
        near = days[(days >= step.before.start) & (days < step.after.stop)]
        year = days[np.abs(days - step.day) <= _YEAR_DAYS]
        phase = 2 * np.pi * year / _YEAR_DAYS

        def is_left(days: Indices, *drifts: Floats | Indices) -> bool:
            terms = np.column_stack([days >= step.day, np.ones(len(days)), *drifts]).astype(float)
            limited = (figures[days] - step.size / 2).clip(
                -1.5 * abs(step.size), 1.5 * abs(step.size)
            )
            fitted = np.linalg.lstsq(terms, limited)[0]
            variance = np.var(limited - terms @ fitted) * np.linalg.pinv(terms.T @ terms)[0, 0]
            return bool(
                fitted[0] / step.size > _SUDDEN_SHARE and fitted[0] ** 2 > _LEAST_Z**2 * variance
            )

        return is_left(near, near) and is_left(year, np.sin(phase), np.cos(phase))

    def lasting(self, steps: Sequence[Step], least: float) -> Iterator[Step]:
        """A step that the next mostly takes back ends there, and what is left is a new one."""
        held = None
        for step in steps:
            if (
                held
                and abs(left := float(self._nearest(np.array(held.size + step.size))))
                < abs(held.size) / 2
            ):
                yield held._replace(until=step.day)
                held = step._replace(size=left, before=held.before) if abs(left) >= least else None
            else:
                yield from [held] if held else []
                held = step
        yield from [held] if held else []

    def from_before(self, step: Step) -> Floats:
        """Each day's figure, from the level before `step`."""
        figures = self.combined(step.before)
        # So that a turn of about 180 degrees is not split between top and bottom.
        return wrapped(figures - step.size / 2) + step.size / 2 if self.angles else figures

    def _changes(self, before: slice, after: slice) -> Floats:
        """With no days before, they are from zero."""
        last = median(self.values[after], angles=self.angles)
        first = median(self.values[before], angles=self.angles) if before.stop else 0
        return self._nearest(last - first)

    def _nearest(self, differences: Floats) -> Floats:
        return wrapped(differences) if self.angles else differences

    def _cuts(self, figures: Floats, days: Indices, least: float, least_days: int) -> list[int]:
        """Where a pruned regression tree on time parts the figures: binary segmentation."""
        from sklearn.tree import DecisionTreeRegressor

        points = figures[:, None]
        if self.angles:
            points = np.degrees(np.c_[np.cos(np.radians(figures)), np.sin(np.radians(figures))])
        # A running median takes out lone days, and keeps the edges sharp.
        points = pd.DataFrame(points).rolling(5, min_periods=1, center=True).median().to_numpy()
        if np.ptp(points, axis=0).max() < least / 2:
            return []
        gain = least_days * least**2 / (8 * points.shape[1] * self.weights[days].sum())
        tree = DecisionTreeRegressor(min_samples_leaf=least_days, ccp_alpha=gain, random_state=0)
        leaves = tree.fit(days[:, None], points, self.weights[days]).apply(days[:, None])
        return [int(cut) + 1 for cut in np.flatnonzero(np.diff(leaves))]


def days_span(own: History, step: Step) -> Span:
    """From the midnight of a step to that at which it was undone, if it was."""
    first = int(own.time_s[0]) // DAY_S
    start = Span((first + step.day) * DAY_S)
    return start if step.until is None else start._replace(end=(first + step.until) * DAY_S)


def daily_plot(own: History, figures: Floats, step: Step, label: str) -> Plot:
    """A figure for each day, with the days of `step` marked."""
    span = days_span(own, step)
    noon_s = (own.time_s[0] // DAY_S + np.arange(len(figures))) * DAY_S + 12 * HOUR_S
    marked = [(span.start, min(span.end, int(own.time_s[-1])))]
    return Plot.of(noon_s, figures, x_label="", y_label=label, marked=marked)


def exact_time_s(own: History, day: int, speaks_for_after: Floats) -> int:
    """The row, within three days of figures of `day`, that best parts before from after."""
    days = np.unique(own.day[~np.isnan(speaks_for_after)])
    place = np.searchsorted(days, day)
    near = np.isin(own.day, days[max(place - 3, 0) : place + 3]) & ~np.isnan(speaks_for_after)
    if not near.any():
        return (int(own.time_s[0]) // DAY_S + day) * DAY_S
    votes = speaks_for_after[near]
    return int(own.time_s[near][np.argmin(np.cumsum(votes) - votes)])
