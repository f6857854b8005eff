from hypothesis import given
from hypothesis import strategies as st

from windsieve.flows.executors import batches


@given(st.integers(0, 200), st.integers(1, 16))
def test_batches_hold_each_job_once_and_end_with_single_ones(count, threads):
    groups = list(batches(range(count), threads))
    assert [job for group in groups for job in group] == list(range(count))
    assert all(len(group) == 1 for group in groups[-threads:])
