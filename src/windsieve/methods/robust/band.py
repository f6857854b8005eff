"""The healthy band: a monotone power curve, and the scatter on either side of it at each wind."""

from typing import NamedTuple

import numpy as np

from windsieve.config.base import Model
from windsieve.methods.arrays import Floats
from windsieve.methods.bins import BIN_WIDTH_MS
from windsieve.methods.curve import Curve
from windsieve.methods.robust.quantiles import QUARTILE_Z, group_quantiles, running_median
from windsieve.methods.robust.ridge import Ridge

#: A turbine stands still when it makes no more than this share of its peak power.
STANDSTILL_SHARE = 0.005

#: The winds at which the scatter is tabulated.
WINDS_MS = np.arange(0, 40.1, 0.25)
#: The least scatter, as shares of peak power, at a standstill and on the plateau. Healthy plateaus
#: differ by 2% between seasons, and one that is 4% lower is a derating.
_LEAST_SCATTER = (0.004, 0.011)
#: The least scatter of wind, as a share of it: air density alone moves the curve this much.
_LEAST_WIND_SCATTER = 0.015
#: Each refit uses the rows within this many standard deviations of the last.
_INLIER_Z = 3.0
_REFITS = 2
_BIN_ROWS = 3
#: Its multiples spread evenly between whole numbers, which thins rows without a random draw.
_GOLDEN_RATIO = (1 + 5**0.5) / 2
#: Quartiles of fewer rows than this are mostly chance.
_QUARTILE_ROWS = 20


class Band(Model):
    """Where the rows of normal operation lie."""

    middle: Curve
    """The median power."""
    below: Curve
    """The standard deviation of power under the median."""
    above: Curve
    """The standard deviation of power over the median."""

    @property
    def peak_kw(self) -> float:
        """The plateau."""
        return self.middle.kw[-1]

    def place(self, wind_ms: Floats, power_kw: Floats) -> "Placed":
        """Where each row lies in the band."""
        expected = self.middle.at(wind_ms)
        scatter = np.where(power_kw < expected, self.below.at(wind_ms), self.above.at(wind_ms))
        return Placed(expected, scatter, (power_kw - expected) / scatter)

    def fences_kw(self, wind_ms: Floats, iqr_k: float) -> tuple[Floats, Floats]:
        """The power `iqr_k` interquartile ranges outside each quartile."""
        middle, z = self.middle.at(wind_ms), fence_z(iqr_k)
        return middle - z * self.below.at(wind_ms), middle + z * self.above.at(wind_ms)


class Placed(NamedTuple):
    """Rows in relation to the band."""

    expected_kw: Floats
    scatter_kw: Floats
    """The standard deviation on the row's side of the curve."""
    z: Floats
    """Measured minus expected power, in those standard deviations."""


def fence_z(iqr_k: float) -> float:
    """How many standard deviations from the median an IQR fence lies."""
    return QUARTILE_Z * (1 + 2 * iqr_k)


def fit_band(wind_ms: Floats, power_kw: Floats, ridge: Ridge, peak_kw: float) -> Band:
    """Grow the band from its ridge, refitting it on the rows inside it."""
    first = _first_curve(ridge, peak_kw)
    # Faults lie mostly on the windy side of the ridge, so the calm side sets the first width.
    offset, _ = _wind_offsets(wind_ms, power_kw, first)
    calm_side = -offset[(offset < 0) & (offset > -0.25)]
    share = float(np.median(calm_side)) / QUARTILE_Z if len(calm_side) else 0.0
    band = _band_around(first, share * WINDS_MS)
    for _ in range(_REFITS):
        wind, power = _inliers(wind_ms, power_kw, band)
        if len(wind) < _QUARTILE_ROWS:
            return band
        middle = _median_curve(wind, power, first)
        band = _band_around(middle, _wind_scatter_ms(wind, power, middle))
    return _widen_to_quartiles(wind, power, band)


def _inliers(wind_ms: Floats, power_kw: Floats, band: Band) -> tuple[Floats, Floats]:
    """The rows in the band, without stops, and with each cap thinned to the levels beside it."""
    placed = band.place(wind_ms, power_kw)
    standstill_kw = STANDSTILL_SHARE * band.peak_kw
    halted = (power_kw <= standstill_kw) & (placed.expected_kw > 4 * standstill_kw)
    inside = (np.abs(placed.z) < _INLIER_Z) & ~halted
    wind, power = wind_ms[inside], power_kw[inside]
    level = (100 * power / band.peak_kw).clip(0, 100).astype(np.intp)
    counts = np.bincount(level, minlength=101)
    usual = np.r_[running_median(counts[:98].astype(float), 15), counts[98:]]
    crowded = counts > 1.3 * usual + 3 * np.sqrt(usual + 1)
    kept_share = np.where(crowded, usual / np.maximum(counts, 1), 1)
    kept = np.arange(len(level)) * _GOLDEN_RATIO % 1 < kept_share[level]
    return wind[kept], power[kept]


def _first_curve(ridge: Ridge, peak_kw: float) -> Curve:
    """The ridge, with a toe and a knee of the usual shape."""
    foot = ridge.wind_ms[0] * np.cbrt(0.012 * peak_kw / ridge.power_kw[0])
    knee = ridge.wind_ms[-1] * (1.1 + 0.5 * (1 - ridge.power_kw[-1] / peak_kw))
    return Curve.through(np.r_[0, foot, ridge.wind_ms, knee], np.r_[0, 0, ridge.power_kw, peak_kw])


def _median_curve(wind_ms: Floats, power_kw: Floats, first: Curve) -> Curve:
    """The rising curve closest to the median of each wind bin."""
    member = np.rint(wind_ms / BIN_WIDTH_MS).astype(np.intp)
    (winds,), sizes = group_quantiles(member, wind_ms, [0.5], _BIN_ROWS)
    (powers,), _ = group_quantiles(member, power_kw, [0.5], _BIN_ROWS)
    # Where a bin is empty the first curve stands in, with next to no weight.
    spare = np.array(first.wind_ms)
    spare = spare[(np.abs(spare - winds[:, None]) > 1.5 * BIN_WIDTH_MS).all(axis=0)]
    order = np.argsort(np.r_[winds, spare])
    values, weights = np.r_[powers, first.at(spare)], np.r_[sizes, np.full(len(spare), 0.01)]
    return Curve.through(np.r_[winds, spare][order], _isotonic(values[order], weights[order]))


def _widen_to_quartiles(wind_ms: Floats, power_kw: Floats, band: Band) -> Band:
    """Allow for the scatter that no error in the wind explains, as on a farm's plateau."""
    member = np.rint(wind_ms / BIN_WIDTH_MS).astype(np.intp)
    residual = power_kw - band.middle.at(wind_ms)
    (lower, upper), _ = group_quantiles(member, residual, [0.25, 0.75], _QUARTILE_ROWS)
    (winds,), _ = group_quantiles(member, wind_ms, [0.5], _QUARTILE_ROWS)
    if not len(winds):
        return band
    below, above = (
        np.interp(WINDS_MS, winds, running_median(quartile, 3), 0, 0) / QUARTILE_Z
        for quartile in (-lower, upper)
    )
    return widen(band, below, np.minimum(above, (band.peak_kw - band.middle.at(WINDS_MS)) / 2))


def widen(band: Band, below_kw: Floats, above_kw: Floats) -> Band:
    """The band with at least this scatter at each of its tabulated winds."""
    return Band(
        middle=band.middle,
        below=Curve.through(WINDS_MS, np.maximum(band.below.kw, below_kw)),
        above=Curve.through(WINDS_MS, np.maximum(band.above.kw, above_kw)),
    )


def _band_around(middle: Curve, wind_scatter_ms: Floats) -> Band:
    """The band that an error in the wind makes. It is rightly lopsided at the toe and the knee."""
    power, peak = middle.at(WINDS_MS), middle.kw[-1]
    least = peak * np.interp(power, [0, peak], _LEAST_SCATTER)
    reach = _INLIER_Z * np.maximum(wind_scatter_ms, _LEAST_WIND_SCATTER * WINDS_MS)
    below, above = (
        np.hypot((middle.at(WINDS_MS + side * reach) - power) / _INLIER_Z, least)
        for side in (-1, 1)
    )
    above = np.minimum(above, (peak - power) / _INLIER_Z + 1.5 * least)
    return Band(
        middle=middle, below=Curve.through(WINDS_MS, below), above=Curve.through(WINDS_MS, above)
    )


def _wind_scatter_ms(wind_ms: Floats, power_kw: Floats, middle: Curve) -> Floats:
    """The standard deviation of wind about the curve, at each tabulated wind."""
    offset, implied = _wind_offsets(wind_ms, power_kw, middle)
    member = implied.astype(np.intp)
    (lower, median, upper), _ = group_quantiles(
        member, offset * implied, [0.25, 0.5, 0.75], _QUARTILE_ROWS
    )
    (winds,), _ = group_quantiles(member, implied, [0.5], _QUARTILE_ROWS)
    if not len(winds):
        return WINDS_MS * (np.std(offset) if len(offset) else 0)
    # Faults stretch the windy side, so it counts only as far as the calm side bears it out.
    quartile = np.minimum((upper - lower) / 2, 1.1 * (median - lower))
    return np.interp(WINDS_MS, winds, running_median(quartile, 3) / QUARTILE_Z)


def _wind_offsets(wind_ms: Floats, power_kw: Floats, middle: Curve) -> tuple[Floats, Floats]:
    """On the steep part: the wind's excess as a share of what the power implies, and that wind."""
    steep = (power_kw > 0.03 * middle.kw[-1]) & (power_kw < 0.9 * middle.kw[-1])
    implied = np.maximum(middle.least_wind_for(power_kw[steep]), BIN_WIDTH_MS)
    return wind_ms[steep] / implied - 1, implied


def _isotonic(values: Floats, weights: Floats) -> Floats:
    """The closest series that never falls, by the max-min formula over all spans."""
    total, weight = np.r_[0, np.cumsum(values * weights)], np.r_[0, np.cumsum(weights)]
    span = np.triu(np.ones((len(values), len(values)), bool))
    means = (total[1:] - total[:-1, None]) / np.where(span, weight[1:] - weight[:-1, None], 1)
    least = np.minimum.accumulate(np.where(span, means, np.inf)[:, ::-1], axis=1)[:, ::-1]
    return np.asarray(np.where(span, least, -np.inf).max(axis=0))


def extend_to_rated(band: Band, rated_kw: float) -> Band:
    """Carry on a curve that was never seen to reach rated power, with room for being wrong."""
    seen = band.peak_kw
    low, high = band.middle.least_wind_for([0.5 * seen, 0.85 * seen])
    slope = 0.35 * seen / max(high - low, 0.1)
    knots = np.array(band.middle.wind_ms)
    knots = np.r_[knots[knots < high - 0.1], high]
    rest = (rated_kw - 0.85 * seen) / slope
    middle = Curve.through(
        np.r_[knots, high + 0.7 * rest, high + 1.4 * rest],
        np.r_[band.middle.at(knots), 0.85 * seen + 0.7 * rest * slope, rated_kw],
    )
    usual = float(band.below.at(low)) / slope / max(low, 1)
    extended = _band_around(middle, np.where(WINDS_MS > high, 2, 1) * usual * WINDS_MS)
    beyond = WINDS_MS > high
    room = (1.1 * rated_kw - middle.at(WINDS_MS)) / _INLIER_Z
    return widen(
        extended,
        np.where(beyond, 0.02 * rated_kw, band.below.kw),
        np.where(beyond, room, band.above.kw),
    )


def allow_storm_control(band: Band, from_ms: float, cut_out_ms: float) -> Band:
    """Make room for the ramp-down with which some types ride out a storm."""
    lost = np.interp(WINDS_MS, [from_ms, max(cut_out_ms, from_ms + 1)], [0, 1]) * band.peak_kw
    return widen(band, lost / 2, np.zeros(len(WINDS_MS)))
