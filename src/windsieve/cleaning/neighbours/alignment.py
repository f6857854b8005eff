"""Carrying values between two turbines' time grids, which may have any step and offset."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from windsieve.arrays import Floats, Indices, Mask, Seconds
from windsieve.days import HOUR_S


class Slots(NamedTuple):
    """Periods of time, in order."""

    start_s: Seconds
    step_s: Seconds

    def take(self, chosen: Indices | Mask) -> "Slots":
        """Some of the slots."""
        return Slots(self.start_s[chosen], self.step_s[chosen])

    def same_as(self, other: "Slots") -> bool:
        """Whether the two are the same periods."""
        return all(map(np.array_equal, self, other))

    def widened(self, seconds: int) -> "Slots":
        """Each slot, longer by this much at both ends."""
        return Slots(self.start_s - seconds, self.step_s + 2 * seconds)

    def hours(self, margin: int = 0) -> "Slots":
        """The whole hours of UTC from the first slot's to the last's, and `margin` more."""
        first, last = self.start_s[[0, -1]] // HOUR_S
        starts = np.arange(first - margin, last + margin + 1) * HOUR_S
        return Slots(starts, np.full(len(starts), HOUR_S))


class Alignment:
    """Each target slot takes the source slots whose middle it holds, or else the one it lies in.

    A target's value is summed from its own sources alone, so it is the same in any span.
    """

    def __init__(self, source: Slots, target: Slots) -> None:
        middles = source.start_s + source.step_s // 2
        first = np.searchsorted(middles, target.start_s)
        counts = np.searchsorted(middles, target.start_s + target.step_s) - first
        bare = np.flatnonzero(counts == 0)
        middle = target.start_s[bare] + target.step_s[bare] // 2
        first[bare] = np.searchsorted(source.start_s, middle, side="right") - 1
        ends = np.append(source.start_s + source.step_s, np.iinfo(np.int64).min)
        counts[bare] = ends[first[bare]] > middle
        self.target = target
        self._central = np.where(counts > 0, first + counts // 2, -1)
        self._target = np.repeat(np.arange(len(counts)), counts)
        offsets = first - (np.cumsum(counts) - counts)
        self._source = np.arange(len(self._target)) + offsets[self._target]
        self._seconds = source.step_s[self._source].astype(float)
        self._needed_s = target.step_s / 2

    def means(self, usable: Mask, *series: Floats) -> list[Floats]:
        """Each series' mean over the `usable` sources. NaN unless they cover half of the target."""
        kept = np.flatnonzero(usable.take(self._source))
        source, target, seconds = (
            part.take(kept) for part in (self._source, self._target, self._seconds)
        )
        size = len(self._needed_s)
        covered_s = np.bincount(target, seconds, size)
        covered_s = np.where(covered_s >= self._needed_s, covered_s, np.nan)
        return [
            np.bincount(target, each.take(source) * seconds, size) / covered_s for each in series
        ]

    def central(self, values: Floats) -> Floats:
        """The value in the middle of each target, for what cannot be averaged."""
        return np.where(self._central < 0, np.nan, values.take(self._central))


def aligned(sources: Iterable[Slots], target: Slots) -> Iterator[Alignment]:
    """Each source's alignment. A farm's turbines mostly share one grid, and so one alignment."""
    last: tuple[Slots, Alignment] | None = None
    for source in sources:
        if last is None or not source.same_as(last[0]):
            last = source, Alignment(source, target)
        yield last[1]
