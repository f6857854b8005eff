"""The slow drift of a healthy curve, as a shift in wind speed that changes over the weeks."""

from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np
from pydantic import Field

from windsieve.arrays import Floats, Mask
from windsieve.cleaning.power_curve.band import Band
from windsieve.cleaning.power_curve.load import at_partial_load
from windsieve.cleaning.power_curve.yearly_cycle import Cycle
from windsieve.cleaning.quantiles import group_quantiles, running_median
from windsieve.config.base import Model
from windsieve.days import DAY_S

#: Each period has its own median, and the shift is the median of several periods. So a fault must
#: last for most of their total length to move it.
_PERIOD_S, _PERIODS = 4 * DAY_S, 5
_PERIOD_ROWS = 20
#: Rows more standard deviations under the curve than this are lost power, and are left out.
_LOST_Z = 5.0
#: Light and strong winds drift differently. As shares of peak power, light wind runs from the
#: first of these to the second, and strong wind on to the third.
_LOADS = (0.03, 0.3, 0.9)
#: No season shifts light wind by more than the first, or strong wind by more than the second.
_MOST_SHIFT_MS, _MOST_STRONG_MS = 0.7, 0.35
#: Weeks are a long loss, and no season, if the turbine needs this much more wind for its power.
_LONG_LOSS_MS = 0.25
#: That must hold in light wind, and even for this best share of the rows in strong wind.
_BEST_SHARE = 0.25
#: Outside the fit's window the shift fades into the yearly cycle over this time.
_FADE_S = 60 * DAY_S


class Drift(Model):
    """How much more wind than usual one range of power took, through the fit's window."""

    wind_ms: float
    """The middle of the range."""
    time_s: tuple[float, ...]
    """Seconds since 1970, rising."""
    shift_ms: tuple[float, ...]
    """The shift at each time, beyond the yearly cycle."""
    cycle: Cycle = Cycle()

    def at(self, time_s: Floats) -> Floats:
        return np.interp(time_s, self.time_s, self.shift_ms) + self.cycle.at(time_s)


class Seasons(Model):
    """The drift of the curve."""

    light: Drift
    """In light wind."""
    strong: Drift
    """In strong wind."""
    long_losses_s: tuple[float, ...] = Field((), alias="ailing_s")
    """The start and the end of each span of weeks that lost more power than a season takes."""

    @classmethod
    def of(cls, time_s: Floats, wind_ms: Floats, power_kw: Floats, band: Band) -> Self | None:
        """Learn from the running rows. Nothing if they cover too few weeks."""
        running = at_partial_load(power_kw, band.peak_kw)
        times, wind, power = time_s[running], wind_ms[running], power_kw[running]
        near = band.residuals(wind, power).z > -_LOST_Z
        implied = band.middle.least_wind_for(power)
        # Rows are classed by the mean of the two winds. Either one alone would bias the offsets.
        between, offset = (wind + implied) / 2, wind - implied
        low, middle, high = (band.wind_at(load) for load in _LOADS)
        is_light, is_strong = (
            (between >= low) & (between < middle),
            (between >= middle) & (between < high),
        )
        light = _by_period(times[is_light & near], offset[is_light & near])
        strong = _by_period(times[is_strong & near], offset[is_strong & near])
        if min(len(light.time_s), len(strong.time_s)) < 2 * _PERIODS:
            return None
        best = _by_period(times[is_strong], offset[is_strong], _BEST_SHARE)
        # A cap costs nothing in light wind, or in the hours when it is lifted. A long loss does.
        long_loss = (
            np.minimum(*(one.unusual_at(light.time_s) for one in (light, best))) > _LONG_LOSS_MS
        )
        long_losses_s = _spans(light.time_s, long_loss)
        return cls(
            light=_drift(light, strong, long_losses_s, (low + middle) / 2),
            strong=_drift(strong, strong, long_losses_s, (middle + high) / 2),
            long_losses_s=long_losses_s,
        )

    def yearly(self) -> Self:
        """Without the drift that is particular to the weeks of the fit."""
        level = {"time_s": (0,), "shift_ms": (0,)}
        drifts = {"light": self.light, "strong": self.strong}
        return self.model_copy(
            update={name: drift.model_copy(update=level) for name, drift in drifts.items()}
        )

    def in_long_loss(self, time_s: Floats) -> Mask:
        """The rows in weeks of lost power."""
        return _within(self.long_losses_s, time_s)

    def shift_ms(self, time_s: Floats, wind_ms: Floats) -> Floats:
        """How much more wind than usual each row's power would take."""
        return self.at(time_s)(wind_ms)

    def at(self, time_s: Floats) -> Callable[[Floats], Floats]:
        """`shift_ms` at these times, for any winds."""
        light = self.light.at(time_s)
        rise = self.strong.at(time_s) - light

        def shift_ms(wind_ms: Floats) -> Floats:
            along = (wind_ms - self.light.wind_ms) / (self.strong.wind_ms - self.light.wind_ms)
            return np.asarray(light + rise * along.clip(0, 1))

        return shift_ms


class _Periods(NamedTuple):
    time_s: Floats
    offset_ms: Floats

    def unusual_at(self, time_s: Floats) -> Floats:
        """The offset of the weeks about each time, beyond what that season has every year."""
        usual = Cycle.repeated(self.time_s, self.offset_ms).at(time_s)
        return np.interp(time_s, self.time_s, _smooth(self.offset_ms)) - usual


def _by_period(time_s: Floats, offset_ms: Floats, share: float = 0.5) -> _Periods:
    """The mean time and a quantile of the offset of each period that has enough rows."""
    period = ((time_s - time_s[:1]) / _PERIOD_S).astype(np.intp)
    (offsets,), sizes = group_quantiles(period, offset_ms, [share], _PERIOD_ROWS)
    times = np.bincount(period, time_s)[np.bincount(period) >= _PERIOD_ROWS] / sizes
    return _Periods(times, offsets)


def _spans(time_s: Floats, chosen: Mask) -> tuple[float, ...]:
    """The start and the end of each run of chosen periods."""
    half = _PERIOD_S / 2
    first, after = np.flatnonzero(np.diff(np.r_[False, chosen, False])).reshape(-1, 2).T
    return tuple(np.sort(np.r_[time_s[first] - half, time_s[after - 1] + half]).tolist())


def _within(spans_s: tuple[float, ...], time_s: Floats) -> Mask:
    return np.asarray(np.searchsorted(spans_s, time_s) % 2 == 1)


def _drift(
    periods: _Periods, strong: _Periods, long_losses_s: tuple[float, ...], wind_ms: float
) -> Drift:
    # A large shift in strong wind is a fault, not a season, so those weeks get only the cycle.
    times = periods.time_s
    faulty = (np.abs(strong.unusual_at(times)) > _MOST_STRONG_MS) | _within(long_losses_s, times)
    usual = Cycle.repeated(times, periods.offset_ms).at(times)
    offsets = np.where(faulty, usual, periods.offset_ms)
    shifts = (_smooth(offsets) - np.median(offsets)).clip(-_MOST_SHIFT_MS, _MOST_SHIFT_MS)
    cycle = Cycle.fit(times[~faulty], shifts[~faulty])
    return Drift(
        wind_ms=wind_ms,
        cycle=cycle,
        time_s=(times[0] - _FADE_S, *times.tolist(), times[-1] + _FADE_S),
        shift_ms=(0, *np.where(faulty, 0, shifts - cycle.at(times)).tolist(), 0),
    )


def _smooth(offsets_ms: Floats) -> Floats:
    """A running median. The ends take the nearest full window's, so a new fault cannot move it."""
    margin = _PERIODS // 2
    return np.pad(running_median(offsets_ms, _PERIODS)[margin:-margin], margin, mode="edge")
