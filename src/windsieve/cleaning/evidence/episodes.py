"""Morphological opening and closing along time, weighted by how much each row shows.

Each row has a score for or against an episode, and each start and end has a cost. The best
labelling of the whole series is the Viterbi path of two states. It drops a run whose score is less
than the cost of its two edges, which is an opening, and fills such a hole, which is a closing.

Scores and costs are roughly log-likelihood ratios, for ten minutes of data.
"""

from itertools import pairwise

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
#: What is over sooner than this may be no more than a start, a stop or a gust.
LASTING_S = HOUR_S // 2


class EpisodeFinder:
    """Finds episodes among rows in time order. There must be at least one row.

    The rows are laid out in lines: every block's first row, then every block's second, and so on.
    The longest blocks come first, so a line just ends where the blocks have no more rows.
    """

    def __init__(self, time_s: Floats) -> None:
        block = time_s.astype(np.int64) // _BLOCK_S
        block -= block[0]
        sizes = np.bincount(block)
        within = np.arange(len(block)) - (np.cumsum(sizes) - sizes)[block]
        self._longest_first = np.argsort(-sizes, kind="stable")
        self._column = np.argsort(self._longest_first)
        edges = np.r_[0, np.bincount(within).cumsum()]
        self._lines = [slice(*ends) for ends in pairwise(edges.tolist())]
        self._cells = edges[within] + self._column[block]
        self._rows = np.empty(len(block), np.intp)
        self._rows[self._cells] = np.arange(len(block))

    def find(self, score: Floats, start_cost: Floats | float, end_cost: Floats | float) -> Mask:
        """The rows in an episode. A row's cost is that of an edge just before it."""
        scores, starting, ending = map(self._in_lines, (score, start_cost, end_cost))
        total = self._forward_pass(scores, -starting, ending)
        total += self._backward_pass(scores, -ending, starting)
        return np.asarray((total > 0).take(self._cells))

    def _in_lines(self, values: Floats | float) -> Floats:
        if isinstance(values, np.ndarray):
            return values.take(self._rows)
        return np.full(len(self._rows), values, float)

    def _forward_pass(self, scores: Floats, least: Floats, most: Floats) -> Floats:
        """Each row's score plus the total before it, which is limited to the cost of an edge."""
        totals, carried = np.empty(len(scores)), np.zeros(len(self._column))
        for _ in range(2):  # the second time, each block starts from the total of the block before
            carried = np.append(0, carried[self._column[:-1]])[self._longest_first]
            for line in self._lines:
                total = carried[: line.stop - line.start]
                _limit(total, least[line], most[line])
                total += scores[line]
                totals[line] = total
        return totals

    def _backward_pass(self, scores: Floats, least: Floats, most: Floats) -> Floats:
        """The total of the rows after each row, limited in the same way."""
        totals, carried = np.empty(len(scores)), np.zeros(len(self._column))
        for _ in range(2):
            carried = np.append(carried[self._column[1:]], 0)[self._longest_first]
            for line in reversed(self._lines):
                total = totals[line] = carried[: line.stop - line.start]
                total += scores[line]
                _limit(total, least[line], most[line])
        return totals


def _limit(totals: Floats, least: Floats, most: Floats) -> None:
    """In place. `clip` takes twice as long with arrays for limits."""
    np.minimum(np.maximum(totals, least, out=totals), most, out=totals)


def or_zero(scores: Floats) -> Floats:
    """The scores, with 0 for the rows that show nothing."""
    return np.where(np.isnan(scores), 0, scores)


def likelihood(error: Floats, scale: Floats | float) -> Floats:
    """The density of Student's t with three degrees of freedom, up to a constant."""
    return 1 / (scale * np.square(1 + np.square(error / scale) / 3))
