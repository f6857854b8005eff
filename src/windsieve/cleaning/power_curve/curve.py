"""A curve over wind speed: a cubic spline that never overshoots its knots (PCHIP)."""

from collections.abc import Callable
from functools import lru_cache
from typing import Self

import numpy as np
import scipy
from numpy.typing import ArrayLike

from windsieve.arrays import Floats, Mask
from windsieve.cleaning.power_curve.load import FULL_LOAD_SHARE
from windsieve.config.base import Model

#: The inverse is tabulated at this spacing, which is finer than any anemometer resolves.
_INVERSE_STEP_MS = 0.02
#: Under this share of its peak, as at full load, a curve is too flat to tell the wind from.
_LEAST_INVERTIBLE = 0.01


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
        return _spline(self)(np.asarray(wind_ms, float).clip(self.wind_ms[0], self.wind_ms[-1]))

    def wind_for(self, power_kw: ArrayLike) -> Floats:
        """The least wind that gives each power. NaN at the foot and on the plateau."""
        power = np.asarray(power_kw, float)
        return np.where(self.is_steep(power), self.least_wind_for(power), np.nan)

    def is_steep(self, power_kw: Floats) -> Mask:
        """Whether the wind can be told from each power."""
        low, high = (share * max(self.kw) for share in (_LEAST_INVERTIBLE, FULL_LOAD_SHARE))
        return (power_kw > max(low, self.kw[0])) & (power_kw < high)

    def least_wind_for(self, power_kw: ArrayLike) -> Floats:
        """The least wind that gives each power, or that gives the most if none does."""
        winds = np.arange(self.wind_ms[0], self.wind_ms[-1] + _INVERSE_STEP_MS, _INVERSE_STEP_MS)
        powers, first = np.unique(np.maximum.accumulate(self.at(winds)), return_index=True)
        return np.asarray(np.interp(np.asarray(power_kw, float), powers, winds[first]))


@lru_cache(maxsize=32)
def _spline(curve: Curve) -> Callable[[Floats], Floats]:
    # A further knot at each end makes the spline meet the level parts without a kink.
    knots = np.r_[curve.wind_ms[0] - 1, curve.wind_ms, curve.wind_ms[-1] + 1]
    return scipy.interpolate.PchipInterpolator(knots, np.pad(curve.kw, 1, mode="edge"))
