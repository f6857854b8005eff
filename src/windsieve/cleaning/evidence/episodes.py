"""Morphological opening and closing along time, weighted by how much each row shows.

Each row has a score for or against an episode, and each start and end has a cost. The best
labelling of the whole series is the Viterbi path of two states. It drops a run whose score is less
than the cost of its two edges, which is an opening, and fills such a hole, which is a closing.

Scores and costs are roughly log-likelihood ratios, for ten minutes of data.
"""

import numpy as np

from windsieve.arrays import Floats, Mask
from windsieve.days import HOUR_S

#: Scores are summed in blocks of fixed clock time, and carried through one more block. So a row's
#: result does not depend on where the span starts, and all blocks are worked on at once.
_BLOCK_S = 6 * HOUR_S
REACH_S = 2 * _BLOCK_S

#: No row scores more than this, for or against, so one wild value neither makes nor ends an
#: episode.
MOST_SCORE = 3.0
#: Every row scores this much against, so that an episode does not bridge a long calm or gap.
PENALTY = 0.06
#: A score that outweighs the cost of any edge.
CERTAIN = 20.0


class EpisodeFinder:
    """Finds episodes among rows in time order. There must be at least one row."""

    def __init__(self, time_s: Floats) -> None:
        block = time_s.astype(np.int64) // _BLOCK_S
        block -= block[0]
        sizes = np.bincount(block)
        within = np.arange(len(block)) - (np.cumsum(sizes) - sizes)[block]
        self._cells = within * len(sizes) + block
        self._padding = np.flatnonzero(np.arange(sizes.max())[:, None] >= sizes)
        self._rows = np.zeros((sizes.max(), len(sizes)), np.intp)
        self._rows.ravel()[self._cells] = np.arange(len(block))

    def find(self, score: Floats, start_cost: Floats | float, end_cost: Floats | float) -> Mask:
        """The rows in an episode. A row's cost is that of an edge just before it."""
        scores = self._in_blocks(score, 0)
        starting, ending = self._in_blocks(start_cost, np.inf), self._in_blocks(end_cost, np.inf)
        total = _forward_pass(scores, -starting, ending)
        total += _backward_pass(scores, -ending, starting)
        return np.asarray((total > 0).take(self._cells))

    def _in_blocks(self, values: Floats | float, padding: float) -> Floats:
        """A table with a column for each block, and a line for each place in a block."""
        if isinstance(values, np.ndarray):
            cells = values.take(self._rows, mode="clip")
        else:
            cells = np.full(self._rows.shape, values, float)
        cells.ravel()[self._padding] = padding
        return cells


def or_zero(scores: Floats) -> Floats:
    """The scores, with 0 for the rows that show nothing."""
    return np.where(np.isnan(scores), 0, scores)


def _forward_pass(scores: Floats, least: Floats, most: Floats) -> Floats:
    """Each row's score plus the total before it, which is limited to the cost of an edge."""
    totals = np.zeros(scores.shape)
    for _ in range(2):  # the second time, each block starts from the total of the block before
        total = np.append(0, totals[-1, :-1])
        for place in range(len(scores)):
            total = totals[place] = total.clip(least[place], most[place]) + scores[place]
    return totals


def _backward_pass(scores: Floats, least: Floats, most: Floats) -> Floats:
    """The total of the rows after each row, limited in the same way."""
    totals = np.zeros((len(scores) + 1, scores.shape[1]))
    for _ in range(2):
        totals[-1, :-1] = totals[0, 1:]
        for place in reversed(range(len(scores))):
            totals[place] = (totals[place + 1] + scores[place]).clip(least[place], most[place])
    return totals[1:]
