"""Morphology on the image of the outliers: where they pile up, and the levels of the caps."""

from typing import Self

import numpy as np

from windsieve.arrays import Floats, Indices, Mask
from windsieve.cleaning.power_curve.load import at_partial_load
from windsieve.cleaning.quantiles import running_median
from windsieve.config.base import Model

#: The image shows the rows more than this many standard deviations from the curve.
OUTLIER_Z = 3.0
#: A pixel is this much wind by this share of peak power.
_PIXEL_MS, _PIXEL_SHARE = 0.25, 0.01
_SHAPE = (160, 131)
#: A cap is a level line at least this many pixels long, once holes shorter than these are closed.
_LINE, _HOLE = 5, 3
#: A cap's line holds this many times as many outliers as the lines around it, plus this many.
_CONTRAST, _LINE_ROWS = 2.5, 10
#: Any other stack is a patch that survives closing and then opening with these rectangles.
_CLOSING, _OPENING = (3, 5), (1, 11)


class Stacks(Model):
    """The parts of the image in which the fit's outliers lie thick."""

    peak_kw: float
    """The image's scale."""
    cap_levels: tuple[int, ...]
    """The lines of pixels that hold a cap."""
    patches: tuple[int, ...]
    """The pixels of all stacks, counted along power and then along wind."""

    @classmethod
    def of(cls, wind_ms: Floats, power_kw: Floats, z: Floats, peak_kw: float) -> Self:
        """Find the stacks among rows that lie `z` standard deviations from the curve."""
        from skimage.morphology import dilation  # slow to import

        under, over = (
            _image(wind_ms[chosen], power_kw[chosen], peak_kw)
            for chosen in ((z < -OUTLIER_Z) & at_partial_load(power_kw, peak_kw), z > OUTLIER_Z)
        )
        lines = _close_and_open(under > 0, (_HOLE, 1), (_LINE, 1)).any(axis=0)
        totals = under.sum(axis=0).astype(float)
        caps = lines & (totals >= _CONTRAST * running_median(totals, 21) + _LINE_ROWS)
        cores = _close_and_open(under + over > 0, _CLOSING, _OPENING)
        patches = dilation(cores, np.ones(_CLOSING, bool), mode="ignore")
        return cls(
            peak_kw=peak_kw,
            cap_levels=tuple(np.flatnonzero(caps).tolist()),
            patches=tuple(np.flatnonzero(patches).tolist()),
        )

    def at_cap(self, power_kw: Floats) -> Mask:
        """The rows at the level of a cap."""
        return np.isin(_line(power_kw, self.peak_kw), self.cap_levels)

    def in_patch(self, wind_ms: Floats, power_kw: Floats) -> Mask:
        """The rows in a stack."""
        return np.isin(_pixel(wind_ms, power_kw, self.peak_kw), self.patches)


def _image(wind_ms: Floats, power_kw: Floats, peak_kw: float) -> Indices:
    pixels = _pixel(wind_ms, power_kw, peak_kw)
    return np.bincount(pixels, minlength=_SHAPE[0] * _SHAPE[1]).reshape(_SHAPE)


def _pixel(wind_ms: Floats, power_kw: Floats, peak_kw: float) -> Indices:
    across = np.fmin(np.fmax(wind_ms / _PIXEL_MS, 0), _SHAPE[0] - 1).astype(np.intp)
    return np.asarray(across * _SHAPE[1] + _line(power_kw, peak_kw))


def _line(power_kw: Floats, peak_kw: float) -> Indices:
    return np.fmin(np.fmax(power_kw / (_PIXEL_SHARE * peak_kw), 0), _SHAPE[1] - 1).astype(np.intp)


def _close_and_open(image: Mask, holes: tuple[int, int], specks: tuple[int, int]) -> Mask:
    """Fill the holes under the first rectangle's size, then drop the specks under the second's."""
    # Unlike an attribute of `skimage`, this waits for another thread that is still importing it.
    from skimage.morphology import closing, opening

    closed = closing(image, np.ones(holes, bool), mode="ignore")
    return np.asarray(opening(closed, np.ones(specks, bool), mode="ignore"))
