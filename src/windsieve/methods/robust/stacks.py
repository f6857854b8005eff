"""Morphology on the image of the scatter: where outliers pile up, and the levels of the caps."""

from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from windsieve.config.base import Model
from windsieve.methods.arrays import Floats, Indices, Mask

#: A pixel is this much wind by this share of peak power.
_PIXEL_MS, _PIXEL_SHARE = 0.25, 0.01
_SHAPE = (160, 131)
#: A cap is a level line at least this many pixels long, once holes shorter than these are closed.
_LINE, _HOLE = 7, 3
#: It holds this many times the outliers of the levels about it, and this many at least.
_CONTRAST, _LINE_ROWS = 2.5, 8
#: Any other stack is a patch that survives closing and then opening with these rectangles.
_CLOSING, _OPENING = (3, 5), (3, 7)


class Stacks(Model):
    """The parts of the image in which the fit's outliers lie thick."""

    peak_kw: float
    """The image's scale."""
    cap_levels: tuple[int, ...]
    """The rows of pixels that hold a cap."""
    patches: tuple[int, ...]
    """The pixels of the other stacks, counted along power and then along wind."""

    @classmethod
    def of(cls, wind_ms: Floats, power_kw: Floats, under: Mask, peak_kw: float) -> Self:
        """Find the stacks among outliers, each of which is `under` the curve or else over it."""
        pixels = _pixels(wind_ms, power_kw, peak_kw)
        image = np.bincount(pixels, minlength=np.prod(_SHAPE)).reshape(_SHAPE) > 0
        counts = np.bincount(pixels[under], minlength=np.prod(_SHAPE)).reshape(_SHAPE)
        lines = _opened(_closed(counts > 0, (_HOLE, 1)), (_LINE, 1)).any(axis=0)
        totals = counts.sum(axis=0)
        about = np.median(sliding_window_view(np.pad(totals, 10, mode="reflect"), 21), axis=1)
        caps = lines & (totals >= np.maximum(_CONTRAST * about, _LINE_ROWS))
        patches = _dilated(_opened(_closed(image, _CLOSING), _OPENING), _CLOSING)
        return cls(
            peak_kw=peak_kw,
            cap_levels=tuple(np.flatnonzero(caps).tolist()),
            patches=tuple(np.flatnonzero(patches).tolist()),
        )

    def at_cap(self, wind_ms: Floats, power_kw: Floats) -> Mask:
        """The rows at the level of a cap."""
        return np.isin(_pixels(wind_ms, power_kw, self.peak_kw) % _SHAPE[1], self.cap_levels)

    def in_patch(self, wind_ms: Floats, power_kw: Floats) -> Mask:
        """The rows in another stack."""
        return np.isin(_pixels(wind_ms, power_kw, self.peak_kw), self.patches)


def _pixels(wind_ms: Floats, power_kw: Floats, peak_kw: float) -> Indices:
    across = np.fmin(np.fmax(wind_ms / _PIXEL_MS, 0), _SHAPE[0] - 1).astype(np.intp)
    up = np.fmin(np.fmax(power_kw / (_PIXEL_SHARE * peak_kw), 0), _SHAPE[1] - 1).astype(np.intp)
    return np.asarray(across * _SHAPE[1] + up)


def _dilated(image: Mask, size: tuple[int, int]) -> Mask:
    """By a rectangle of odd sides. scikit-image takes longer to import than a year to clean."""
    padded = np.pad(image, [(side // 2, side // 2) for side in size])
    wide = sliding_window_view(padded, image.shape[0], axis=0).any(axis=0).T
    return np.asarray(sliding_window_view(wide, image.shape[1], axis=1).any(axis=1))


def _opened(image: Mask, size: tuple[int, int]) -> Mask:
    return _dilated(~_dilated(~image, size), size)


def _closed(image: Mask, size: tuple[int, int]) -> Mask:
    return ~_opened(~image, size)
