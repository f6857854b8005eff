"""The image-thresholding baseline. Only an outline of MDUE is known, so this is "MDUE-style"."""

import numpy as np
import pandas as pd
from scipy.ndimage import binary_dilation
from scipy.special import entr, expit
from skimage.measure import moments_central, moments_hu, moments_normalized

from windsieve.arrays import Floats, Indices, Mask

#: The image's side, in pixels.
SIZE = 150
#: The reference curve runs through this quantile of each column: most outliers lie under it.
_REFERENCE_QUANTILE = 0.75
#: The reference curve is drawn this many pixels wider on each side, as a healthy band is.
_REFERENCE_MARGIN = 3
#: Grey levels are whole pixels, so a class of one level still has some width.
_LEAST_SPREAD = 0.5


def mdue_style(wind_ms: Floats, power_kw: Floats, training: Mask, _rated_kw: float) -> Mask:
    """Keep the pixels deep inside the scatter, at the depth that best leaves a power curve."""
    column, row = _pixels(wind_ms, training), _pixels(power_kw, training)
    image = np.zeros((SIZE + 1, SIZE + 1), bool)
    image[column[training], row[training]] = True
    grey = grey_levels(image)
    reference = _shape(_reference_image(column[training], row[training]))

    def cost(threshold: float) -> float:
        dissimilarity = np.abs(_shape(grey >= threshold) - reference).sum()
        return _uncertainty(grey[image], threshold) + float(dissimilarity)

    # Higher thresholds would drop most rows, which no power curve survives.
    levels = np.unique(grey[image])[1:]
    levels = levels[levels <= np.median(grey[column[training], row[training]])]
    return np.asarray(grey[column, row] < min(levels, key=cost, default=1))


def grey_levels(image: Mask) -> Floats:
    """For each set pixel, the median of its distances to the shape's edge in four directions.

    Of the middle two the lower is taken. Their mean would make a thin, long band look deep.
    """
    depths = [np.rot90(_depth(np.rot90(image, turn)), -turn) for turn in range(4)]
    return np.asarray(np.sort(depths, axis=0)[1], float)


def _depth(image: Mask) -> Indices:
    """How many pixels in a row are set, up to and with each one."""
    index = np.arange(image.shape[1])
    return np.asarray(index - np.maximum.accumulate(np.where(image, -1, index), axis=1))


def _pixels(values: Floats, training: Mask) -> Indices:
    scaled = (values - values[training].min()) / (np.ptp(values[training]) or 1)
    return np.asarray(scaled.clip(0, 1) * SIZE).astype(np.intp)


def _reference_image(column: Indices, row: Indices) -> Mask:
    """Stands in for the maker's curve, which a SCADA file does not hold."""
    heights = pd.Series(row).groupby(column).quantile(_REFERENCE_QUANTILE).cummax()
    across = np.linspace(0, SIZE, 20 * SIZE)
    image = np.zeros((SIZE + 1, SIZE + 1), bool)
    image[across.astype(int), np.interp(across, heights.index, heights).astype(int)] = True
    return np.asarray(binary_dilation(image, iterations=_REFERENCE_MARGIN))


def _shape(image: Mask) -> Floats:
    """Hu's seven moments, as the reciprocals of their logarithms, which are alike in size."""
    hu = moments_hu(moments_normalized(moments_central(image.astype(float))))
    return np.asarray(np.sign(hu) / np.log10(np.abs(hu).clip(1e-30, 0.5)))


def _uncertainty(levels: Floats, threshold: float) -> float:
    """The mean entropy, in bits, of a pixel's class when each class is a normal distribution."""

    def log_likelihood(members: Floats) -> Floats:
        spread = max(float(members.std()), _LEAST_SPREAD)
        score = (levels - members.mean()) / spread
        return np.asarray(np.log(len(members) / spread) - score**2 / 2)

    inside = levels >= threshold
    chance = expit(log_likelihood(levels[inside]) - log_likelihood(levels[~inside]))
    return float(np.mean(entr(chance) + entr(1 - chance)) / np.log(2))
