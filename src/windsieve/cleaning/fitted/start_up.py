"""The light winds in which a healthy turbine may be waiting to start."""

from typing import Self

import numpy as np

from windsieve.arrays import Floats
from windsieve.cleaning.power_curve.band import Band
from windsieve.cleaning.power_curve.bins import method_of_bins
from windsieve.cleaning.power_curve.load import STANDSTILL_SHARE
from windsieve.config.base import Model

#: A wind bin counts if it has this many rows.
_BIN_ROWS = 10
#: Where its curve gives this share of peak, any healthy turbine runs with at least these odds.
_SOLID_SHARE, _SOLID_ODDS = 0.15, 99
#: The narrowest start-up that bins of 0.5 m/s can show.
_LEAST_SCALE_MS = 0.15


class StartUp(Model):
    """The chance that a healthy turbine runs, as a logistic function of the measured wind.

    It is fitted to the winds in which a quarter and three quarters of the rows run. Stops that
    recur in somewhat stronger wind, as for bats, are then not learnt as waiting.
    """

    even_ms: float
    """The wind in which it runs half of the time."""
    scale_ms: float
    """With this much more wind, the odds that it runs are e times as good."""

    @classmethod
    def of(cls, wind_ms: Floats, power_kw: Floats, band: Band) -> Self:
        """Learn from the rows that are not NaN. If they show no calm, go by the curve's foot."""
        runs, solid_ms = power_kw > STANDSTILL_SHARE * band.peak_kw, band.wind_at(_SOLID_SHARE)
        # A standstill that reaches solid wind is a stop, also while the wind is light.
        standstill = np.cumsum(runs)
        stopped = ~runs & np.isin(standstill, standstill[~runs & (wind_ms > solid_ms)])
        winds, shares, rows = method_of_bins(np.where(stopped, np.nan, wind_ms), runs)
        light = (rows >= _BIN_ROWS) & (winds < solid_ms)
        running = np.maximum.accumulate(shares[light])
        if not light.any() or running[0] >= running[-1] / 2:
            return cls(even_ms=band.wind_at(STANDSTILL_SHARE), scale_ms=_LEAST_SCALE_MS)
        # The stops that are left are as common in any of these winds, so they divide out.
        seldom, even, mostly = np.interp([0.25, 0.5, 0.75], running / running[-1], winds[light])
        # From one chance in four to three in four, the odds grow ninefold.
        scale = min((mostly - seldom) / np.log(9), (solid_ms - even) / np.log(_SOLID_ODDS))
        return cls(even_ms=float(even), scale_ms=max(float(scale), _LEAST_SCALE_MS))

    def wind_at(self, chance: float) -> float:
        """The wind in which the turbine runs with this chance."""
        return self.even_ms + self.scale_ms * float(np.log(chance / (1 - chance)))
