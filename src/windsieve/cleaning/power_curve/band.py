"""The healthy band: a monotone power curve, and the scatter on either side of it at each wind."""

from typing import NamedTuple, Self

import numpy as np

from windsieve.arrays import Floats
from windsieve.cleaning.power_curve.curve import Curve
from windsieve.cleaning.quantiles import QUARTILE_Z
from windsieve.config.base import Model

#: The winds at which the scatter is tabulated.
WINDS_MS = np.arange(0, 40.1, 0.25)

#: The least scatter, as shares of peak power, at a standstill and on the plateau. Healthy plateaus
#: differ by 2% between seasons, and one that is 4% lower is a derating.
_LEAST_SCATTER = (0.009, 0.011)
#: The wind scatters by at least this share of itself: air density alone moves the curve this much.
_LEAST_WIND_SCATTER = 0.015
#: The curve bends, so scatter in wind converts to scatter in power exactly at only one distance.
#: That is this many standard deviations, about where rows begin to be flagged.
_EXACT_Z = 3.0
#: Equally likely winds within a step, as shares of their mean, at a turbulence intensity of 12%.
_GUSTS = 1 + 0.12 * np.array([-1.65, -0.77, -0.25, 0.25, 0.77, 1.65])
#: Gusts lower the mean power at the knee. From step to step that loss varies by this share.
_TURBULENCE_SPREAD = 0.7
#: A healthy turbine may make up to this multiple of its rated power.
_OVER_RATED = 1.08
#: When a curve is extended, it reaches rated power within this much more wind.
_LONGEST_RISE_MS = 10.0


class Residuals(NamedTuple):
    """How far rows lie from the power curve."""

    expected_kw: Floats
    scatter_kw: Floats
    """The standard deviation on the row's side of the curve."""
    z: Floats
    """Measured minus expected power, in those standard deviations."""


class Band(Model):
    """Where the rows of normal operation lie."""

    middle: Curve
    """The median power."""
    below: Curve
    """The standard deviation of power under the median, at each of `WINDS_MS`."""
    above: Curve
    """The same over the median."""

    @classmethod
    def around(cls, middle: Curve, wind_scatter_ms: Floats) -> Self:
        """The band about a curve whose wind has this standard deviation, at each of `WINDS_MS`.

        It is wider over the curve at the toe, and under it at the knee.
        """
        power, peak = middle.at(WINDS_MS), middle.kw[-1]
        least = peak * np.interp(power, [0, peak], _LEAST_SCATTER)
        reach = _EXACT_Z * np.maximum(wind_scatter_ms, _LEAST_WIND_SCATTER * WINDS_MS)
        below = (power - middle.at(WINDS_MS - reach)) / _EXACT_Z
        rounding = np.maximum(power - middle.at(np.outer(_GUSTS, WINDS_MS)).mean(axis=0), 0)
        below = np.hypot(np.hypot(below, least), _TURBULENCE_SPREAD * rounding)
        # In smooth air the knee is sharp, so near the knee the band reaches up to the plateau.
        above = np.hypot((middle.at(WINDS_MS + reach) - power) / _EXACT_Z, least)
        above = np.minimum(np.maximum.accumulate(above), (peak - power) / 2 + 1.2 * least)
        return cls(
            middle=middle,
            below=Curve.through(WINDS_MS, below),
            above=Curve.through(WINDS_MS, above),
        )

    @property
    def peak_kw(self) -> float:
        """The plateau."""
        return self.middle.kw[-1]

    def wind_at(self, share: float) -> float:
        """The wind at which the curve reaches this share of its peak."""
        return float(self.middle.least_wind_for(share * self.peak_kw))

    def residuals(self, wind_ms: Floats, power_kw: Floats) -> Residuals:
        """Where each row lies in the band."""
        expected = self.middle.at(wind_ms)
        scatter, under = np.empty(len(expected)), power_kw < expected
        for side, curve in ((under, self.below), (~under, self.above)):
            rows = np.flatnonzero(side)
            scatter[rows] = curve.at(wind_ms[rows])
        return Residuals(expected, scatter, (power_kw - expected) / scatter)

    def fences_kw(self, wind_ms: Floats, iqr_k: float) -> tuple[Floats, Floats]:
        """The power `iqr_k` interquartile ranges outside each quartile."""
        middle, z = self.middle.at(wind_ms), fence_z(iqr_k)
        # No wind lifts the power over the plateau's own fence.
        high = np.minimum(middle + z * self.above.at(wind_ms), self.peak_kw + z * self.above.kw[-1])
        return middle - z * self.below.at(wind_ms), high

    def widened(self, below_kw: Floats | float = 0, above_kw: Floats | float = 0) -> Self:
        """The band with at least this scatter at each of `WINDS_MS`."""
        return type(self)(
            middle=self.middle,
            below=Curve.through(WINDS_MS, np.maximum(self.below.kw, below_kw)),
            above=Curve.through(WINDS_MS, np.maximum(self.above.kw, above_kw)),
        )

    def with_headroom(self, rated_kw: float, from_ms: float) -> Self:
        """Widen the band so that, above `from_ms`, any power up to about rated is healthy."""
        room = (_OVER_RATED * rated_kw - self.middle.at(WINDS_MS)) / fence_z(2)
        return self.widened(above_kw=np.where(from_ms < WINDS_MS, room, 0))

    def extended(self, rated_kw: float) -> Self:
        """Extend a curve that was never seen to reach rated power.

        It goes on at the slope that it has between 50% and 85% of its peak, and rounds off at
        rated power. The band widens along the part that is guessed.
        """
        low, high = self.wind_at(0.5), self.wind_at(0.85)
        last_kw = float(self.middle.at(high))
        slope = (0.85 - 0.5) * self.peak_kw / max(high - low, 0.5)
        rest_ms = min((rated_kw - last_kw) / slope, _LONGEST_RISE_MS)
        knots = np.array([wind for wind in self.middle.wind_ms if wind < high - 0.1] + [high])
        middle = Curve.through(
            np.r_[knots, high + 0.7 * rest_ms, high + 1.4 * rest_ms],
            np.r_[self.middle.at(knots), last_kw + 0.7 * (rated_kw - last_kw), rated_kw],
        )
        seen_ms = float(self.below.at(low)) / slope
        guessed_ms = seen_ms + 0.15 * (WINDS_MS - high).clip(0, rest_ms)
        return self.around(middle, guessed_ms).with_headroom(rated_kw, high + rest_ms / 2)

    def with_storm_control(self, from_ms: float, cut_out_ms: float) -> Self:
        """Make room for the ramp-down with which some types ride out a storm."""
        shed = np.interp(WINDS_MS, [from_ms - 0.5, max(cut_out_ms, from_ms + 1)], [0, self.peak_kw])
        return self.widened(below_kw=shed / fence_z(2.5))


def fence_z(iqr_k: float) -> float:
    """How many standard deviations from the median an IQR fence lies."""
    return QUARTILE_Z * (1 + 2 * iqr_k)
