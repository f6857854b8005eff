"""The part of a curve's drift that comes back each year."""

from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from windsieve.arrays import Floats, run_starts
from windsieve.days import DAY_S

_YEAR_S = 365.2425 * DAY_S
#: A cycle is learnt only from at least this many months of the year.
_LEAST_MONTHS = 10


class Cycle(NamedTuple):
    """A shift in wind speed: its mean, and its parts that go as the date's cosine and sine."""

    mean_ms: float = 0
    cosine_ms: float = 0
    sine_ms: float = 0

    @classmethod
    def fit(cls, time_s: Floats, shift_ms: Floats) -> Self:
        """Level, unless nearly all of the year was seen."""
        if len(np.unique(_months(time_s) % 12)) < _LEAST_MONTHS:
            return cls()
        sizes = np.linalg.lstsq(np.transpose(_waves(time_s)), shift_ms)[0]
        return cls(*sizes.round(4).tolist())

    @classmethod
    def repeated(cls, time_s: Floats, shift_ms: Floats) -> Self:
        """The swing that two years agree on. A loss only raises the shift, so the lesser counts."""
        months = _months(time_s)
        if not len(months) or np.ptp(months) < 12:  # no month was seen twice
            return cls()
        monthly = pd.Series(shift_ms).groupby(months).median()
        by_month = monthly.groupby(monthly.index.to_numpy() % 12)
        least = by_month.min()[by_month.size() > 1]
        middles_s = (least.index.to_numpy() + 0.5) * _YEAR_S / 12
        return cls.fit(middles_s, np.asarray(least, np.float64))._replace(mean_ms=0)

    def at(self, time_s: Floats) -> Floats:
        """That of each time's day."""
        if not (any(self) and len(time_s)):
            return np.zeros(len(time_s))
        day = np.floor(time_s / DAY_S)
        firsts = run_starts(day)
        waves = _waves(day[firsts] * DAY_S)
        daily = sum(size * wave for size, wave in zip(self, waves, strict=True))
        return np.repeat(daily, np.diff(firsts, append=len(day)))


def _months(time_s: Floats) -> Floats:
    return 12 * time_s // _YEAR_S


def _waves(time_s: Floats) -> list[Floats]:
    angle = 2 * np.pi * time_s / _YEAR_S
    return [np.ones(len(angle)), np.cos(angle), np.sin(angle)]
