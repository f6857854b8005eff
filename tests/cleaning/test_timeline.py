import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from windsieve.cleaning.timeline import around, covered


@given(st.lists(st.booleans(), min_size=1, max_size=30))
def test_around_gives_the_time_to_the_nearest_marks(marks):
    marked, times = np.array(marks), 600.0 * np.arange(len(marks))
    since = [min((now - t for t in times[marked] if t <= now), default=np.inf) for now in times]
    until = [min((t - now for t in times[marked] if t >= now), default=np.inf) for now in times]
    for near in (around(marked, times), around(marked, times, np.arange(len(marks)))):
        assert (near.since_s.tolist(), near.until_s.tolist()) == (since, until)


def test_covered_spans_may_overlap_and_reach_the_end():
    found = covered(7, np.array([1, 2, 6]), np.array([3, 4, 7]))
    assert np.flatnonzero(found).tolist() == [1, 2, 3, 6]
