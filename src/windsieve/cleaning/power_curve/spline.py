"""The piecewise cubic of Fritsch and Butland (PCHIP), which never overshoots its knots.

Each piece depends on only four knots, which gives correction its finite reach. SciPy has the same
spline, but importing it takes longer than cleaning a year.
"""

import numpy as np

from windsieve.arrays import Floats


def monotone_spline(knots: Floats, values: Floats, at: Floats) -> Floats:
    """The spline through `values` at rising `knots`, held level past the ends."""
    if len(knots) == 1:
        return np.full(at.shape, values[0])
    widths = np.diff(knots)
    secants = np.diff(values) / widths
    inner = knot_slope(widths[:-1], secants[:-1], widths[1:], secants[1:])
    slopes = np.r_[secants[0], inner, secants[-1]]
    piece = (np.searchsorted(knots, at) - 1).clip(0, len(widths) - 1)
    along = ((at - knots[piece]) / widths[piece]).clip(0, 1)
    return hermite(
        along,
        (values[piece], values[piece + 1]),
        (slopes[piece] * widths[piece], slopes[piece + 1] * widths[piece]),
    )


def knot_slope(left_width: Floats, left: Floats, right_width: Floats, right: Floats) -> Floats:
    """The slope at a knot, from the secants on either side. Level at a peak, or if one is NaN."""
    left_weight, right_weight = 2 * right_width + left_width, right_width + 2 * left_width
    return np.asarray(
        np.divide(
            (left_weight + right_weight) * left * right,
            left_weight * right + right_weight * left,
            out=np.zeros(len(left)),
            where=left * right > 0,
        )
    )


def hermite(along: Floats, ends: tuple[Floats, Floats], slopes: tuple[Floats, Floats]) -> Floats:
    """The cubic on 0 to 1 that has these values and slopes at its ends."""
    rise = ends[1] - ends[0]
    bend = (1 - along) * (slopes[0] - rise) - along * (slopes[1] - rise)
    return np.asarray(ends[0] + along * (rise + (1 - along) * bend))
