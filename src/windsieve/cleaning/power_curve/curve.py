"""A curve over wind speed: a cubic spline that never overshoots its knots."""

from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from windsieve.arrays import Floats, Mask
from windsieve.cleaning.power_curve.polyline import Polyline
from windsieve.cleaning.power_curve.spline import monotone_spline
from windsieve.config.base import Model

#: The spline is tabulated at this spacing, which is finer than any anemometer resolves.
_TABLE_STEP_MS = 0.02
#: Outside these shares of its peak a power curve is too flat to tell the wind from.
_INVERTIBLE = (0.01, 0.97)


class Curve(Model):
    """A quantity in kW at each wind speed, held level past the first and last knot."""

    wind_ms: tuple[float, ...]
    """The knots, rising."""
    kw: tuple[float, ...]
    """The value at each knot."""

    @classmethod
    def through(cls, wind_ms: Floats, kw: Floats) -> Self:
        """The curve through these knots."""
        return cls(wind_ms=tuple(wind_ms.tolist()), kw=tuple(kw.tolist()))

    def at(self, wind_ms: ArrayLike) -> Floats:
        """The value at each wind speed, NaN where that is NaN."""
        table = _table(self)
        position = np.subtract(wind_ms, table.winds[0], out=np.empty(np.shape(wind_ms)))
        position *= 1 / _TABLE_STEP_MS
        position.clip(0, len(table.winds) - 1, out=position)
        with np.errstate(invalid="ignore"):  # a NaN takes any line of the table, and stays NaN
            below = position.astype(np.intp)
        position -= below
        position *= table.rises.take(below, mode="clip")
        position += table.values.take(below, mode="clip")
        return np.asarray(position)

    def wind_for(self, power_kw: ArrayLike) -> Floats:
        """The least wind that gives each power. NaN at the foot and on the plateau."""
        power = np.asarray(power_kw, float)
        return np.where(self.is_steep(power), self.least_wind_for(power), np.nan)

    def is_steep(self, power_kw: Floats) -> Mask:
        """Whether each power tells the wind."""
        low, high = (share * max(self.kw) for share in _INVERTIBLE)
        return (power_kw > max(low, self.kw[0])) & (power_kw < high)

    def least_wind_for(self, power_kw: ArrayLike) -> Floats:
        """The least wind that gives each power, or that gives the most if none does."""
        return _inverse(self).at(np.asarray(power_kw, float))


class _Table(NamedTuple):
    winds: Floats
    values: Floats
    rises: Floats


@lru_cache(maxsize=32)
def _table(curve: Curve) -> _Table:
    knots = np.array(curve.wind_ms)
    winds = knots[0] + _TABLE_STEP_MS * np.arange((knots[-1] - knots[0]) // _TABLE_STEP_MS + 2)
    values = monotone_spline(knots, np.array(curve.kw), winds)
    return _Table(winds, values, np.diff(values, append=values[-1]))


@lru_cache(maxsize=32)
def _inverse(curve: Curve) -> Polyline:
    winds, values, _ = _table(curve)
    record = np.r_[True, values[1:] > np.maximum.accumulate(values)[:-1]]
    return Polyline(values[record], winds[record])
