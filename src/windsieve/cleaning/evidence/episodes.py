"""Opening and closing along time, weighted by evidence.

Each row counts for or against an episode, and each start and end has a price. The best account of
the whole series (the Viterbi path of two states) drops runs that do not repay their two edges,
which is an opening, and fills holes that do not, which is a closing.
"""

import numpy as np

from windsieve.arrays import Floats, Mask
from windsieve.days import HOUR_S

#: Evidence is gathered in blocks of fixed clock time, and carried through one more block. So a
#: row's result does not depend on where the span starts, and all blocks are worked at once.
_BLOCK_S = 6 * HOUR_S
REACH_S = 2 * _BLOCK_S


class Timeline:
    """Rows in time order, laid out in blocks."""

    def __init__(self, time_s: Floats) -> None:
        """There must be at least one row."""
        block = time_s.astype(np.int64) // _BLOCK_S
        block -= block[0]
        sizes = np.bincount(block)
        within = np.arange(len(block)) - (np.cumsum(sizes) - sizes)[block]
        self._cells = within * len(sizes) + block
        self._padding = np.flatnonzero(np.arange(sizes.max())[:, None] >= sizes)
        self._rows = np.zeros((sizes.max(), len(sizes)), np.intp)
        self._rows.ravel()[self._cells] = np.arange(len(block))

    def episodes(self, evidence: Floats, to_start: Floats | float, to_end: Floats | float) -> Mask:
        """The rows in an episode. A price is that of an edge just before its row."""
        for_it = self._laid_out(evidence, 0)
        starting, ending = self._laid_out(to_start, np.inf), self._laid_out(to_end, np.inf)
        total = _carried_forward(for_it, -starting, ending)
        total += _carried_back(for_it, -ending, starting)
        return np.asarray((total > 0).take(self._cells))

    def _laid_out(self, values: Floats | float, padding: float) -> Floats:
        """A line for each place in a block, and a column for each block."""
        if isinstance(values, np.ndarray):
            cells = values.take(self._rows, mode="clip")
        else:
            cells = np.full(self._rows.shape, values, float)
        cells.ravel()[self._padding] = padding
        return cells


def _carried_forward(evidence: Floats, least: Floats, most: Floats) -> Floats:
    """What each row and those before it say of it. Across an edge, no more than its price."""
    carried = np.zeros(evidence.shape)
    lines = list(zip(carried, evidence, least, most, strict=True))
    for _ in range(2):
        lead = np.append(0, carried[-1, :-1])
        for out, said, low, high in lines:
            lead = np.add(np.minimum(np.maximum(lead, low, out=out), high, out=out), said, out=out)
    return carried


def _carried_back(evidence: Floats, least: Floats, most: Floats) -> Floats:
    """The same of the rows after each row."""
    carried = np.zeros((len(evidence) + 1, evidence.shape[1]))
    lines = list(zip(carried[:-1], carried[1:], evidence, least, most, strict=True))[::-1]
    for _ in range(2):
        carried[-1, :-1] = carried[0, 1:]
        for out, lead, said, low, high in lines:
            np.minimum(np.maximum(np.add(lead, said, out=out), low, out=out), high, out=out)
    return carried[1:]
