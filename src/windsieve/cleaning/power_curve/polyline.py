"""`np.interp` for values in no order, where its search for each takes most of the time."""

import numpy as np

from windsieve.arrays import Floats

_CELLS = 4096


class Polyline:
    """Straight lines between rising knots, held level past the ends."""

    def __init__(self, knots: Floats, values: Floats) -> None:
        self._knots, self._values = knots, values
        self._slopes = np.append(np.diff(values) / np.diff(knots), 0)
        self._next = np.append(knots[1:], np.inf)
        self._cells_per_unit = _CELLS / (float(knots[-1] - knots[0]) or 1)
        starts = knots[0] + np.arange(_CELLS + 1) / self._cells_per_unit
        self._piece_of_cell = np.searchsorted(knots, starts, side="right") - 1

    def at(self, points: Floats) -> Floats:
        """The value at each point, NaN where that is NaN."""
        flat = points.ravel().clip(self._knots[0], self._knots[-1])
        with np.errstate(invalid="ignore"):  # a NaN takes any piece, and stays NaN
            cell = ((flat - self._knots[0]) * self._cells_per_unit).astype(np.intp)
        piece = self._piece_of_cell.take(cell, mode="clip")
        along = flat - self._knots.take(piece)
        found = self._slopes.take(piece) * along + self._values.take(piece)
        # Only a point whose cell holds a knot can lie on another piece.
        astray = np.flatnonzero((along < 0) | (flat >= self._next.take(piece)))
        found[astray] = np.interp(flat[astray], self._knots, self._values)
        return np.asarray(found.reshape(points.shape))
