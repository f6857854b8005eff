"""The search for conditions under which a figure is high: a range on each of a few axes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from windsieve.arrays import Floats, Indices, Mask

#: A further condition must raise the score by this factor. Noise alone raises it a little.
_WORTH = 1.04
#: A few days may agree by chance, so each is taken to be this far off at least.
_LEAST_DAILY_ERROR = 0.03


class Axis(NamedTuple):
    """One thing that a condition can be about."""

    bins: Indices
    """Each row's bin, or -1 if it is not known."""
    size: int
    """How many bins there are."""
    circular: bool = False
    longest: int | None = None
    """The most bins that a range may have."""


class Range(NamedTuple):
    """Adjacent bins. On a circular axis they may go on past the last."""

    first: int
    length: int

    def holds(self, axis: Axis) -> Mask:
        inside = (np.arange(axis.size) - self.first) % axis.size < self.length
        return np.append(inside, False)[axis.bins]


Box = dict[str, Range]


@dataclass(frozen=True)
class Search:
    """A figure and a weight for each row, and the axes by name."""

    figures: Floats
    weights: Floats
    axes: Mapping[str, Axis]

    def inside(self, box: Box, but: str | None = None) -> Mask:
        inside = np.ones(len(self.figures), bool)
        for name in box.keys() - {but}:
            inside &= box[name].holds(self.axes[name])
        return inside

    def mean(self, rows: Mask) -> float:
        """NaN of no rows."""
        weights = self.weights * rows
        return float((self.figures * weights).sum() / (weights.sum() or np.nan))

    def means(self, bins: Indices, count: int, rows: Mask) -> Floats:
        """The mean of `rows` in each bin. NaN in an empty one."""
        sums, weights = self._sums(bins, count, rows, self.figures)
        return np.asarray(sums / np.where(weights > 0, weights, np.nan))

    def difference(self, rows: Mask, others: Mask, day: Indices) -> tuple[float, float]:
        """The mean of `rows` less that of `others`, and its standard error.

        The rows of one day share its weather, so they count as one draw.
        """
        means, errors, floors = [], [], []
        for chosen in (rows, others):
            means.append(self.mean(chosen))
            sums, weights = self._sums(day, day[-1] + 1, chosen, self.figures - means[-1])
            errors.append(sums / (weights.sum() or np.nan))
            floors.append(_LEAST_DAILY_ERROR / np.sqrt(int(np.count_nonzero(weights)) or 1))
        return means[0] - means[1], float(np.linalg.norm(np.r_[errors[0] - errors[1], floors]))

    def best_range(self, box: Box, name: str) -> tuple[float, Range]:
        """The range on one axis that, with the box's others, parts the rows best, and its score.

        The score is the contrast with all other rows, in standard errors but for a constant.
        """
        return self._best_ranges({key: box[key] for key in box.keys() - {name}}, [name])[name]

    def _best_ranges(self, box: Box, names: Sequence[str]) -> dict[str, tuple[float, Range]]:
        rows = np.flatnonzero(self.inside(box)) if box else slice(None)
        terms = self._centred[1][rows], self.weights[rows]
        return {name: self._best_range(self.axes[name], rows, terms) for name in names}

    def _best_range(
        self, axis: Axis, rows: Indices | slice, terms: Sequence[Floats]
    ) -> tuple[float, Range]:
        bins, total = axis.bins[rows] + 1, self._centred[0]
        sums, weights = (np.bincount(bins, one, axis.size + 1)[1:] for one in terms)
        firsts = np.arange(axis.size)
        ends = firsts + np.arange(1, (axis.longest or axis.size) + 1)[:, None]
        ends = ends if axis.circular else np.minimum(ends, axis.size)
        sums, weights = (np.r_[0, np.tile(one, 2).cumsum()] for one in (sums, weights))
        inside = weights[ends] - weights[firsts]
        scores = (sums[ends] - sums[firsts]) / np.sqrt(np.maximum(inside * (1 - inside / total), 1))
        # Of ranges that differ only by empty bins, the shortest comes first.
        shortest, first = np.unravel_index(np.argmax(scores >= scores.max() - 1e-9), scores.shape)
        return float(scores[shortest, first]), Range(int(first), int(shortest) + 1)

    def best_box(self, lead: str, others: Sequence[str]) -> Box:
        """A range on `lead`, narrowed by any of `others` that is worth it, the earlier first."""
        score, found = self.best_range({}, lead)
        box = {lead: found}
        while left := [name for name in others if name not in box]:
            tried = self._best_ranges(box, left)
            most = max(one[0] for one in tried.values())
            if most <= _WORTH * score:
                break
            name = next(name for name in left if tried[name][0] * _WORTH**0.5 >= most)
            box[name] = tried[name][1]
            for each in box:
                score, box[each] = self.best_range(box, each)
        return box

    @cached_property
    def _centred(self) -> tuple[float, Floats]:
        """The sum of the weights, and what each row adds to a sum beyond the mean."""
        total = float(self.weights.sum())
        return total, self.weights * (self.figures - (self.figures * self.weights).sum() / total)

    def _sums(self, bins: Indices, count: int, rows: Mask, figures: Floats) -> Floats:
        """For each bin, the weighted sum of `figures`, and the weight."""
        chosen = np.flatnonzero(rows & (bins >= 0))
        bins, weights = bins[chosen], self.weights[chosen]
        terms = (figures[chosen] * weights, weights)
        return np.array([np.bincount(bins, one, count) for one in terms], float)
