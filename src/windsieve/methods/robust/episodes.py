"""Opening and closing along time, weighted by evidence.

Each row counts for or against an episode, and each start and end has a price. The best account of
the whole series (the Viterbi path of two states) drops runs that do not repay their two edges,
which is an opening, and fills holes that do not, which is a closing.
"""

import numpy as np

from windsieve.methods.arrays import Floats, Mask
from windsieve.methods.clock import HOUR_S

#: Evidence is gathered in blocks of fixed clock time, and carried through one more block. So a
#: row's result does not depend on where the span starts, and all blocks are worked at once.
_BLOCK_S = 6 * HOUR_S
REACH_S = 2 * _BLOCK_S


class Timeline:
    """Rows in time order, laid out in blocks."""

    def __init__(self, time_s: Floats) -> None:
        """There must be at least one row."""
        block = (time_s // _BLOCK_S).astype(np.intp)
        block -= block[0]
        sizes = np.bincount(block)
        within = np.arange(len(block)) - (np.cumsum(sizes) - sizes)[block]
        self._shape = (int(sizes.max()), len(sizes))
        self._cells = within * len(sizes) + block

    def episodes(self, evidence: Floats, to_start: Floats | float, to_end: Floats | float) -> Mask:
        """The rows in an episode. A price is that of an edge just before its row."""
        for_it = self._laid_out(evidence, 0)
        starting, ending = self._laid_out(to_start, np.inf), self._laid_out(to_end, np.inf)
        before = _carried(for_it, -starting, ending, edge_first=True)
        after = _carried(
            for_it[::-1, ::-1], -ending[::-1, ::-1], starting[::-1, ::-1], edge_first=False
        )
        return np.asarray((before + for_it + after[::-1, ::-1] > 0).ravel()[self._cells])

    def _laid_out(self, values: Floats | float, padding: float) -> Floats:
        cells = np.full(self._shape, padding, float)
        cells.ravel()[self._cells] = values
        return cells


def _carried(evidence: Floats, least: Floats, most: Floats, *, edge_first: bool) -> Floats:
    """What the rows passed so far say of each row. Across an edge, no more than its price."""
    carried = np.empty(evidence.shape)
    lead = np.zeros(evidence.shape[1])
    for _ in range(2):
        lead = np.r_[0, lead[:-1]]
        for out, said, low, high in zip(carried, evidence, least, most, strict=True):
            if edge_first:
                lead = np.minimum(np.maximum(lead, low), high, out=out) + said
            else:
                out[:] = lead
                lead = np.minimum(np.maximum(lead + said, low), high)
    return carried
