"""Stages 2 and 3 of Zheng et al., "Three-Stage Composite Outlier Identification of Wind Power
Data" (arXiv:2504.21354). Stage 1 is `sql/rules_paper.sql`.

Every function takes the rows that the earlier stages left, and each mask is true for an outlier.
"""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from windsieve.arrays import Floats, Indices, Mask
from windsieve.cleaning.power_curve.curve import Curve
from windsieve.config.base import Model
from windsieve.config.cleaning import PaperSettings

#: Four points fix a cubic.
CUBIC_POINTS = 4


class Regression(Model):
    """The RANSAC cubic, and the fences on predicted minus measured power."""

    coefficients: tuple[float, ...]
    """Of 1, v, v² and v³."""
    fences_kw: tuple[float, float]
    """The lower and the upper fence."""

    def predict_kw(self, wind_ms: Floats) -> Floats:
        """The cubic's power."""
        return np.asarray(np.polyval(self.coefficients[::-1], wind_ms), float)

    def outliers(self, wind_ms: Floats, power_kw: Floats) -> Mask:
        """The rows on or beyond a fence."""
        error = self.predict_kw(wind_ms) - power_kw
        return (error <= self.fences_kw[0]) | (error >= self.fences_kw[1])


class Envelope(Model):
    """The bounds of the opened image, in the data's units."""

    wind_ms: tuple[float, ...]
    """The middle of each column that has a pixel set."""
    low_kw: tuple[float, ...]
    """The foot of the column's lowest pixel."""
    high_kw: tuple[float, ...]
    """The top of the column's highest pixel."""

    def bounds_kw(self, wind_ms: Floats) -> tuple[Floats, Floats]:
        """Both bounds, interpolated across empty columns and held level past the ends."""
        low, high = (Curve(wind_ms=self.wind_ms, kw=kw) for kw in (self.low_kw, self.high_kw))
        return low.at(wind_ms), high.at(wind_ms)

    def outliers(self, wind_ms: Floats, power_kw: Floats) -> Mask:
        """The rows outside the envelope."""
        low, high = self.bounds_kw(wind_ms)
        return (power_kw < low) | (power_kw > high)


class PaperFit(Model):
    """What the two fitted stages learnt."""

    regression: Regression
    """Stage 2."""
    envelope: Envelope | None
    """Stage 3, or nothing if the opening erased the image."""

    @classmethod
    def of(
        cls, wind_ms: Floats, power_kw: Floats, training: Mask, settings: PaperSettings, seed: int
    ) -> Self:
        """Fit stage 2 on the `training` rows, and stage 3 on all the rows that stage 2 leaves."""
        regression = fit_regression(wind_ms, power_kw, training, settings, seed)
        left = ~regression.outliers(wind_ms, power_kw)
        return cls(
            regression=regression, envelope=fit_envelope(wind_ms[left], power_kw[left], settings)
        )

    def outliers(self, wind_ms: Floats, power_kw: Floats) -> Mask:
        """The rows that either stage flags."""
        flagged = self.regression.outliers(wind_ms, power_kw)
        return flagged | self.envelope.outliers(wind_ms, power_kw) if self.envelope else flagged


def training_rows(power_kw: Floats, settings: PaperSettings, seed: int) -> Mask:
    """The same share of each stratum, drawn at random."""
    return _place_in_stratum(power_kw, settings.strata, seed) < settings.training_share


def stratified_folds(
    power_kw: Floats, settings: PaperSettings, seed: int, folds: int = 5
) -> Indices:
    """Each row's fold, with each stratum spread evenly over the folds."""
    return (_place_in_stratum(power_kw, settings.strata, seed) * folds).astype(np.intp)


def fit_regression(
    wind_ms: Floats, power_kw: Floats, training: Mask, settings: PaperSettings, seed: int
) -> Regression:
    """Fit the cubic on the `training` rows, at least four, and set the fences from all rows."""
    from windsieve.cleaning.paper.ransac import ransac_cubic  # scikit-learn is slow to import

    coefficients = ransac_cubic(wind_ms[training], power_kw[training], settings, seed)
    lower, upper = np.quantile(np.polyval(coefficients[::-1], wind_ms) - power_kw, [0.25, 0.75])
    margin = settings.iqr_k * (upper - lower)
    return Regression(
        coefficients=tuple(coefficients.tolist()), fences_kw=(lower - margin, upper + margin)
    )


def fit_envelope(wind_ms: Floats, power_kw: Floats, settings: PaperSettings) -> Envelope | None:
    """Open the scatter's image with a disc, and trace what is left, if anything is."""
    from skimage.morphology import opening  # slow to import

    if not len(wind_ms) or not np.ptp(wind_ms) or not np.ptp(power_kw):
        return None
    size = settings.image_size
    image = np.zeros((size + 1, size + 1), bool)
    image[_pixel(wind_ms, size), _pixel(power_kw, size)] = True
    # The margin makes all that lies outside the image empty.
    margin = settings.disc_diameter
    opened = opening(np.pad(image, margin), disc(margin))
    opened = opened[margin:-margin, margin:-margin]
    columns = np.flatnonzero(opened.any(axis=1))
    if not len(columns):
        return None
    lowest = opened[columns].argmax(axis=1)
    above_highest = size + 1 - opened[columns, ::-1].argmax(axis=1)
    return Envelope(
        wind_ms=_unscale(columns + 0.5, wind_ms, size),
        low_kw=_unscale(lowest, power_kw, size),
        high_kw=_unscale(above_highest, power_kw, size),
    )


def disc(diameter: int) -> Mask:
    """The pixels of a square of this side whose centres lie within half of it from the middle."""
    offset = np.arange(diameter) - (diameter - 1) / 2
    return np.asarray(np.hypot(offset[:, None], offset) <= diameter / 2)


def _place_in_stratum(power_kw: Floats, strata: int, seed: int) -> Floats:
    """Each row's place, from 0 to under 1, in a shuffle of its stratum."""
    if not len(power_kw):
        return np.empty(0)
    stratum = np.minimum(_pixel(power_kw, strata), strata - 1)
    shuffled = np.random.default_rng(seed).permutation(len(power_kw))
    order = shuffled[np.argsort(stratum[shuffled], kind="stable")]
    sizes = np.bincount(stratum)
    rank = np.empty(len(order))
    rank[order] = np.arange(len(order)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    return rank / sizes[stratum]


def _pixel(values: Floats, size: int) -> Indices:
    return np.asarray((values - values.min()) / (np.ptp(values) or 1) * size).astype(np.intp)


def _unscale(pixels: ArrayLike, values: Floats, size: int) -> tuple[float, ...]:
    return tuple((values.min() + np.asarray(pixels) / size * np.ptp(values)).tolist())
