"""Growing the healthy band from its ridge, by the quartiles of the rows inside it."""

import numpy as np

from windsieve.arrays import Floats, Indices
from windsieve.cleaning.power_curve.band import WINDS_MS, Band
from windsieve.cleaning.power_curve.bins import BIN_WIDTH_MS
from windsieve.cleaning.power_curve.curve import Curve
from windsieve.cleaning.power_curve.load import FULL_LOAD_SHARE, IDLING_SHARE, STANDSTILL_SHARE
from windsieve.cleaning.power_curve.ransac import Ridge
from windsieve.cleaning.quantiles import QUARTILE_Z, group_quantiles, running_median

#: Each refit uses the rows within this many standard deviations of the curve before it.
_INLIER_Z = 3.0
_REFITS = 2
#: A wind bin needs this many rows to give a knot of the curve.
_BIN_ROWS = 3
#: Each bin's median is drawn towards the rough curve, which weighs as much as this many rows.
_ROUGH_ROWS = 4
#: Quartiles of fewer rows than this are mostly chance.
_QUARTILE_ROWS = 20
#: Between these shares of its peak the curve is steep enough to tell the wind from.
_STEEP = (0.03, 0.9)
#: A wind that is this share under what its power implies is a fault, and no scatter.
_FURTHEST_OFFSET = 0.25
#: The scatter is measured on the rows within this many standard deviations, this many times over.
_CORE_Z, _PASSES = 1.5, 5
#: The median of a half-normal distribution that is cut at `_CORE_Z`, in standard deviations.
_CORE_MEDIAN_Z = 0.572


def rough_band(
    wind_ms: Floats, power_kw: Floats, ridge: Ridge, peak_kw: float, least_scatter: float = 0
) -> Band:
    """A band of even width about the ridge, with a toe and a knee of the usual shape."""
    foot = ridge.wind_ms[0] * np.cbrt(0.012 * peak_kw / ridge.power_kw[0])
    knee = ridge.wind_ms[-1] * (1.1 + 0.5 * (1 - ridge.power_kw[-1] / peak_kw))
    curve = Curve.through(np.r_[0, foot, ridge.wind_ms, knee], np.r_[0, 0, ridge.power_kw, peak_kw])
    # Most faults give too much wind for the power. So the rows with too little set the width.
    offset, _ = _wind_offsets(wind_ms, power_kw, curve)
    return Band.around(curve, max(_half_width(-offset[offset < 0]), least_scatter) * WINDS_MS)


def _half_width(offset: Floats) -> float:
    """The standard deviation of one-sided offsets, from the small ones, so outliers add nothing."""
    offset = np.sort(offset[offset < _FURTHEST_OFFSET])
    # The nearest fifth of one side spans a quarter of a standard deviation.
    width = 4 * float(offset[len(offset) // 5]) if len(offset) else 0.0
    for _ in range(_PASSES):
        inside = int(np.searchsorted(offset, _CORE_Z * width))
        width = float(offset[inside // 2]) / _CORE_MEDIAN_Z if inside else 0.0
    return width


def refined_band(wind_ms: Floats, power_kw: Floats, rough: Band, least_scatter: float = 0) -> Band:
    """Refit the band on the rows inside it, so that a bin of only outliers does not move it.

    The wind is taken to scatter by at least the share `least_scatter` of itself.
    """
    band = rough
    for _ in range(_REFITS):
        wind, power = _inliers(wind_ms, power_kw, band)
        if np.bincount(_bin(wind), minlength=1).max() < _BIN_ROWS:
            return band
        middle = _median_curve(wind, power, rough.middle)
        scatter_ms = _wind_scatter_ms(wind, power, middle)
        band = Band.around(middle, np.maximum(scatter_ms, least_scatter * WINDS_MS))
    return _widened_to_quartiles(wind, power, band)


def _bin(wind_ms: Floats) -> Indices:
    return np.rint(wind_ms / BIN_WIDTH_MS).astype(np.intp)


def _inliers(wind_ms: Floats, power_kw: Floats, band: Band) -> tuple[Floats, Floats]:
    """The rows in the band, without stops. Those at a cap are thinned to the usual density."""
    residuals, peak = band.residuals(wind_ms, power_kw), band.peak_kw
    halted = (power_kw <= STANDSTILL_SHARE * peak) & (residuals.expected_kw > IDLING_SHARE * peak)
    inside = (np.abs(residuals.z) < _INLIER_Z) & ~halted
    wind, power = wind_ms[inside], power_kw[inside]
    percent = (100 * power / peak).clip(0, 100).astype(np.intp)
    counts = np.bincount(percent, minlength=101)
    plateau = round(100 * FULL_LOAD_SHARE)
    usual = np.r_[running_median(counts[:plateau].astype(float), 21), counts[plateau:]]
    # A cap is a level with far more rows than those around it, and more than chance would give.
    crowded = counts > 1.3 * usual + 3 * np.sqrt(usual + 1)
    # Keep the usual number of its rows, evenly spaced in time.
    kept = np.ones(len(percent), bool)
    for level in np.flatnonzero(crowded):
        share = usual[level] / counts[level]
        kept[percent == level] = np.arange(counts[level]) * share % 1 < share
    return wind[kept], power[kept]


def _median_curve(wind_ms: Floats, power_kw: Floats, rough: Curve) -> Curve:
    """The rising curve closest to the median of each wind bin."""
    from sklearn.isotonic import isotonic_regression  # slow to import

    (winds,), sizes = group_quantiles(_bin(wind_ms), wind_ms, [0.5], _BIN_ROWS)
    (powers,), _ = group_quantiles(_bin(wind_ms), power_kw, [0.5], _BIN_ROWS)
    powers += (rough.at(winds) - powers) * _ROUGH_ROWS / (sizes + _ROUGH_ROWS)
    # Where there are no rows the rough curve stands in, with next to no weight.
    spare = np.array(rough.wind_ms)
    spare = spare[(np.abs(spare - winds[:, None]) > 1.5 * BIN_WIDTH_MS).all(axis=0)]
    order = np.argsort(np.r_[winds, spare])
    values, weights = np.r_[powers, rough.at(spare)], np.r_[sizes, np.full(len(spare), 0.01)]
    winds, powers = (
        np.r_[winds, spare][order],
        isotonic_regression(values[order], sample_weight=weights[order]),
    )
    if powers[-1] < 0.99 * rough.kw[-1]:  # On a calm site the last bins are still on the knee.
        winds, powers = np.r_[winds, winds[-1] + 1.5], np.r_[powers, 0.99 * rough.kw[-1]]
    return Curve.through(winds, powers)


def _wind_scatter_ms(wind_ms: Floats, power_kw: Floats, middle: Curve) -> Floats:
    """The standard deviation of wind about the curve, at each of `WINDS_MS`."""
    offset, implied = _wind_offsets(wind_ms, power_kw, middle)
    member = implied.astype(np.intp)
    (winds,), _ = group_quantiles(member, implied, [0.5], _QUARTILE_ROWS)
    if not len(winds):
        return WINDS_MS * (float(np.std(offset)) if len(offset) else 0)
    (lower, median, upper), _ = group_quantiles(
        member, offset * implied, [0.25, 0.5, 0.75], _QUARTILE_ROWS
    )
    # Faults raise the upper quartile, so the spread may be little more than the lower one shows.
    quartile = np.minimum((upper - lower) / 2, 1.1 * (median - lower))
    return np.asarray(np.interp(WINDS_MS, winds, running_median(quartile, 3) / QUARTILE_Z))


def _wind_offsets(wind_ms: Floats, power_kw: Floats, middle: Curve) -> tuple[Floats, Floats]:
    """For the rows on the steep part: measured over implied wind, less 1; and the implied wind."""
    steep = (power_kw > _STEEP[0] * middle.kw[-1]) & (power_kw < _STEEP[1] * middle.kw[-1])
    implied = np.maximum(middle.least_wind_for(power_kw[steep]), BIN_WIDTH_MS)
    return wind_ms[steep] / implied - 1, implied


def _widened_to_quartiles(wind_ms: Floats, power_kw: Floats, band: Band) -> Band:
    """Allow for the scatter that no error in the wind explains, as on a farm's plateau."""
    (winds,), _ = group_quantiles(_bin(wind_ms), wind_ms, [0.5], _QUARTILE_ROWS)
    if not len(winds):
        return band
    residual = power_kw - band.middle.at(wind_ms)
    (lower, upper), _ = group_quantiles(_bin(wind_ms), residual, [0.25, 0.75], _QUARTILE_ROWS)
    below, above = (
        np.interp(WINDS_MS, winds, running_median(quartile, 3), 0, 0) / QUARTILE_Z
        for quartile in (-lower, upper)
    )
    # Quartiles that are much wider than the band come from a cap inside it, so they are limited.
    return band.widened(
        np.minimum(below, 1.3 * np.array(band.below.kw)),
        np.minimum(above, 1.3 * np.array(band.above.kw)),
    )
