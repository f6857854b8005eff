"""How a turbine runs in the strongest winds."""

from typing import Self

import numpy as np
import pandas as pd
import scipy
from numpy.polynomial import Polynomial

from windsieve.arrays import Floats
from windsieve.cleaning.power_curve.load import FULL_LOAD_SHARE, IDLING_SHARE
from windsieve.config.base import Model
from windsieve.config.cleaning import USUAL_CUT_OUT_MS

#: Where the rows show no ramp, storm control starts at no less than this share of cut-out. A type
#: that runs on beyond the usual cut-out does so by ramping down, so there the usual one counts.
_STORM_CONTROL = 0.8
#: This many rows show full power in a wind, or a ramp.
_FEWEST_ROWS = 10
#: A ramp is sought above this share of cut-out, in at most this many rows.
_EARLIEST_RAMP, _MOST_ROWS = 0.7, 500
#: Its upper edge is this quantile in each 0.5 m/s of wind, and must span this many of those.
_EDGE_QUANTILE, _FEWEST_BINS = 0.95, 4
#: It is fitted this many times again, to the rows within this share of peak under the last line.
_REFITS, _SCATTER_SHARE = 3, 0.05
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
    seen_ms: float
    """The strongest wind in which the turbine ran on it."""

    @classmethod
    def of(
        cls, wind_ms: Floats, power_kw: Floats, peak_kw: float, cut_out_ms: float
    ) -> Self | None:
        """The line through the rows in more wind than gives full power, if it falls."""
        share, earliest_ms = power_kw / peak_kw, _EARLIEST_RAMP * min(cut_out_ms, USUAL_CUT_OUT_MS)
        from_ms = _full_power_ms(wind_ms, share, earliest_ms, rows=3)
        chosen = np.flatnonzero((wind_ms > from_ms) & (share > IDLING_SHARE))
        chosen = chosen[:: len(chosen) // _MOST_ROWS + 1]
        wind, share = wind_ms[chosen], share[chosen]
        # Caps and stops only lower the power, so the upper edge shows where to look.
        edge = pd.Series(share).groupby(np.round(2 * wind) / 2).quantile(_EDGE_QUANTILE)
        line = _falling_line(np.asarray(edge.index), np.asarray(edge), _FEWEST_BINS)
        for _ in range(_REFITS):
            if line is None:
                return None
            near = share > line(wind) - _SCATTER_SHARE
            line = _falling_line(wind[near], share[near], _FEWEST_ROWS)
        if line is None or (start_ms := (line - 1).roots()[0]) < earliest_ms - 1:
            return None
        return cls(start_ms=start_ms, end_ms=line.roots()[0], seen_ms=wind[near].max())

    def share(self, wind_ms: Floats) -> Floats:
        """The share of peak that it allows in each wind. Infinite before it starts."""
        return np.asarray(np.interp(wind_ms, [self.start_ms, self.end_ms], [1, 0], left=np.inf))


def storm_control_ms(wind_ms: Floats, power_kw: Floats, peak_kw: float, cut_out_ms: float) -> float:
    """The wind from which a turbine may ramp down, though the rows show no ramp."""
    least_ms = _STORM_CONTROL * min(cut_out_ms, USUAL_CUT_OUT_MS)
    return _full_power_ms(wind_ms, power_kw / peak_kw, least_ms, _FEWEST_ROWS)


def _falling_line(wind_ms: Floats, share: Floats, fewest: int) -> Polynomial | None:
    """The Theil-Sen line, if there are enough points and they fall as a ramp does."""
    if min(len(np.unique(wind_ms)), len(np.unique(share))) < fewest:
        return None
    slope = scipy.stats.theilslopes(share, wind_ms).slope
    if slope > -_LEAST_SLOPE or scipy.stats.spearmanr(wind_ms, share)[0] > -_LEAST_CORRELATION:
        return None
    return Polynomial([np.median(share - slope * wind_ms), slope])


def _full_power_ms(wind_ms: Floats, share: Floats, least_ms: float, rows: int) -> float:
    """The strongest wind in which so many rows show full power, and at least `least_ms`."""
    winds = np.sort(wind_ms[(share > FULL_LOAD_SHARE) & (wind_ms > least_ms)])
    return float(winds[-rows]) if len(winds) >= rows else least_ms
