from itertools import product

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from windsieve.cleaning.evidence.episodes import EpisodeFinder


def _episodes(evidence, to_start, to_end, first_s=0):
    finder = EpisodeFinder(first_s + 600.0 * np.arange(len(evidence)))
    return finder.find(np.array(evidence, float), to_start, to_end)


def test_a_weak_run_is_opened_away_and_a_small_hole_is_closed():
    evidence = [-9, 1, 1, -9, 3, 3, -1, 3, -9]
    assert _episodes(evidence, 2, 2).nonzero()[0].tolist() == [4, 5, 6, 7]


@given(st.integers(0, 10**6), st.integers(1, 9), st.integers(0, 36))
def test_the_episodes_are_the_best_of_all_paths(seed, rows, first_row):
    random = np.random.default_rng(seed)
    evidence, (to_start, to_end) = random.normal(0, 2, rows), random.uniform(0, 3, (2, rows))

    def score(path):
        change = np.diff(path)
        return evidence @ path - to_start[1:] @ (change > 0) - to_end[1:] @ (change < 0)

    best = max(product([0, 1], repeat=rows), key=score)
    assert tuple(_episodes(evidence, to_start, to_end, 600 * first_row)) == best
