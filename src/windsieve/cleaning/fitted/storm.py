"""How a turbine runs in the strongest winds."""

from typing import Self

import numpy as np
import scipy

from windsieve.arrays import Floats
from windsieve.cleaning.power_curve.load import FULL_LOAD_SHARE, IDLING_SHARE
from windsieve.config.base import Model

#: Where the rows show no ramp, storm control starts at no less than this share of cut-out.
_STORM_CONTROL = 0.8
#: This many rows show full power in a wind, or a ramp.
_FEWEST_ROWS = 10
#: A ramp is sought above this share of cut-out, in at most this many rows.
_EARLIEST_RAMP, _MOST_ROWS = 0.7, 500
#: A ramp sheds at least this share of peak for each m/s.
_LEAST_SLOPE = 0.02
#: Its power falls with the wind with at least this rank correlation. A cap's does not.
_LEAST_CORRELATION = 0.6


class StormRamp(Model):
    """The straight fall of power with which some types ride out a storm."""

    start_ms: float
    """The measured wind at which it leaves the plateau."""
    end_ms: float
    """The wind at which it would reach zero."""

    @classmethod
    def of(
        cls, wind_ms: Floats, power_kw: Floats, peak_kw: float, cut_out_ms: float
    ) -> Self | None:
        """The Theil-Sen line through the rows in more wind than gives full power, if it falls."""
        share = power_kw / peak_kw
        from_ms = _full_power_ms(wind_ms, share, _EARLIEST_RAMP * cut_out_ms, rows=3)
        chosen = np.flatnonzero((wind_ms > from_ms) & (share > IDLING_SHARE))
        chosen = chosen[:: len(chosen) // _MOST_ROWS + 1]
        wind, share = wind_ms[chosen], share[chosen]
        if min(len(np.unique(wind)), len(np.unique(share))) < _FEWEST_ROWS:
            return None
        slope = scipy.stats.theilslopes(share, wind).slope
        at_zero = np.median(share - slope * wind)
        if slope > -_LEAST_SLOPE or scipy.stats.spearmanr(wind, share)[0] > -_LEAST_CORRELATION:
            return None
        start_ms = float((1 - at_zero) / slope)
        if start_ms < _EARLIEST_RAMP * cut_out_ms - 1:
            return None
        return cls(start_ms=start_ms, end_ms=float(-at_zero / slope))

    def share(self, wind_ms: Floats) -> Floats:
        """The share of peak that it allows in each wind. Infinite before it starts."""
        return np.asarray(np.interp(wind_ms, [self.start_ms, self.end_ms], [1, 0], left=np.inf))


def storm_control_ms(wind_ms: Floats, power_kw: Floats, peak_kw: float, cut_out_ms: float) -> float:
    """The wind from which a turbine may ramp down, though the rows show no ramp."""
    return _full_power_ms(wind_ms, power_kw / peak_kw, _STORM_CONTROL * cut_out_ms, _FEWEST_ROWS)


def _full_power_ms(wind_ms: Floats, share: Floats, least_ms: float, rows: int) -> float:
    """The strongest wind in which so many rows show full power, and at least `least_ms`."""
    winds = np.sort(wind_ms[(share > FULL_LOAD_SHARE) & (wind_ms > least_ms)])
    return float(winds[-rows]) if len(winds) >= rows else least_ms
