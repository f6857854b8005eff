import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from windsieve.cleaning.neighbours.alignment import Alignment, Slots

NAN = np.nan


def regular(count, step_s, first_s=0):
    return Slots(first_s + step_s * np.arange(count), np.full(count, step_s))


def carried(values, source, target):
    values = np.array(values, float)
    return Alignment(source, target).means(~np.isnan(values), values)[0]


def test_finer_slots_are_averaged_if_they_cover_half():
    values = [1, 2, 6, 4, NAN, 8, NAN, NAN, 9]
    assert_array_equal(carried(values, regular(9, 600), regular(4, 1800)), [3, 6, NAN, NAN])


def test_a_longer_slot_holds_for_all_that_lie_in_it():
    found = carried([5, 7], regular(2, 1800), regular(8, 600, -600))
    assert_array_equal(found, [NAN, 5, 5, 5, 7, 7, 7, NAN])


def test_an_offset_grid_takes_the_slot_that_overlaps_most():
    assert_array_equal(carried([1, 2, 3], regular(3, 600, 420), regular(4, 600)), [NAN, 1, 2, 3])


def test_slots_weigh_by_their_length():
    source = Slots(np.array([0, 1800, 2700]), np.array([1800, 900, 900]))
    assert_array_equal(carried([2, 4, 8], source, regular(1, 3600)), [4])


def test_directions_are_not_averaged_across_north():
    alignment = Alignment(regular(3, 600), regular(2, 1800))
    assert_array_equal(alignment.central(np.array([350.0, 359, 10])), [359, NAN])


@given(
    st.sampled_from([60, 600, 900, 3600]), st.sampled_from([60, 600, 900, 3600]), st.integers(0, 99)
)
def test_a_change_of_step_keeps_the_energy(source_s, target_s, seed):
    if max(source_s, target_s) % min(source_s, target_s):
        target_s = source_s
    values = np.random.default_rng(seed).random(7200 // source_s)
    found = carried(values, regular(len(values), source_s), regular(7200 // target_s, target_s))
    assert np.isclose(found.sum() * target_s, values.sum() * source_s)
