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
#: No turbine waits where its curve lies between these shares of peak. So the share of the rows
#: that stand still there is that of the stops, which are as common in light wind.
_SOLID_SHARES = (0.15, 0.5)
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
        still = np.where(np.isnan(power_kw), np.nan, power_kw <= STANDSTILL_SHARE * band.peak_kw)
        low, high = (band.wind_at(share) for share in _SOLID_SHARES)
        solid = still[(wind_ms > low) & (wind_ms < high) & ~np.isnan(still)]
        stopped = solid.mean() if len(solid) else 0.0
        winds, shares, rows = method_of_bins(wind_ms, still)
        light = (rows >= _BIN_ROWS) & (winds < low)
        running = np.maximum.accumulate((1 - shares[light]) / max(1 - stopped, 0.01))
        if not light.any() or running[0] > 0.5 or running[-1] < 0.75:
            return cls(even_ms=band.wind_at(STANDSTILL_SHARE), scale_ms=_LEAST_SCALE_MS)
        seldom, even, mostly = np.interp([0.25, 0.5, 0.75], running, winds[light])
        # From an even chance to three in four, the odds grow threefold.
        scale = max(mostly - even, (mostly - seldom) / 2) / np.log(3)
        return cls(even_ms=float(even), scale_ms=max(float(scale), _LEAST_SCALE_MS))

    def wind_at(self, chance: float) -> float:
        """The wind in which the turbine runs with this chance."""
        return self.even_ms + self.scale_ms * float(np.log(chance / (1 - chance)))
