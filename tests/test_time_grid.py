import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from windsieve.time_grid import REACH_S, Clock, fit_clock, nearest_slot, slots

START = 1_700_006_400  # a midnight


@given(st.sampled_from([60, 300, 600, 900]), st.integers(0, 999), st.floats(0, 0.9))
def test_the_step_survives_jitter_and_lost_rows(step, seed, lost):
    random = np.random.default_rng(seed)
    true = START + step * np.flatnonzero(random.random(500) >= lost)
    times = true + random.integers(-step // 20, step // 20 + 1, len(true))
    clock = fit_clock(random.permutation(times))
    starts, _ = slots(times, clock, times[0], times[-1])
    assert clock == (step, 0)
    assert starts[nearest_slot(times, starts)].tolist() == true.tolist()


@pytest.mark.parametrize("step", [1, 30, 1800, 3600, 86400])
def test_rarer_steps_are_found_when_the_readings_are_regular(step):
    assert fit_clock(START + step * np.arange(24)) == (step, 0)


def test_slots_off_the_hour_stay_where_they_are():
    times = START + 300 + 600 * np.arange(50)
    assert fit_clock(times) == (600, 300)
    assert slots(times, fit_clock(times), times[0], times[-1])[0].tolist() == times.tolist()


@pytest.mark.parametrize(("before", "after"), [(600, 60), (60, 600), (600, 900), (600, 300)])
def test_a_step_that_changes_makes_no_gap_and_no_duplicate(before, after):
    times = START + np.r_[np.arange(0, 86400, before), np.arange(86400, 2 * 86400, after)]
    starts, lengths = slots(times, fit_clock(times), times[0], times[-1])
    assert starts.tolist() == times.tolist()
    assert lengths.sum() == 2 * 86400


def test_a_few_alternate_rows_lost_are_gaps_and_not_a_longer_step():
    times = np.delete(START + 600 * np.arange(144), range(21, 37, 2))
    assert set(slots(times, Clock(600, 0), times[0], times[-1])[1]) == {600}


@given(
    st.lists(
        st.tuples(st.sampled_from([60, 600, 1200, 3600, 40000]), st.integers(1, 30)), min_size=1
    )
)
def test_the_grid_depends_only_on_the_readings_within_reach(runs):
    times = START + np.cumsum(np.concatenate([[step] * count for step, count in runs]))
    middle = times[len(times) // 2]
    near = times[np.abs(times - middle) <= REACH_S]
    grids = [slots(part, Clock(600, 0), part[0], part[-1]) for part in (times, near)]
    found = [tuple(column[nearest_slot(middle, grid[0])] for column in grid) for grid in grids]
    assert found[0] == found[1]


@pytest.mark.parametrize("step", [1, 10, 30])
def test_an_outage_of_a_fast_logger_is_filled_at_ten_minutes(step):
    hour = np.arange(0, 3600, step)
    times = START + np.r_[hour, hour + 210 * 86400]
    starts, lengths = slots(times, fit_clock(times), times[0], times[-1])
    assert len(starts) <= 210 * 144 + 4 * len(hour)
    assert starts[nearest_slot(times, starts)].tolist() == times.tolist()
    assert set(lengths[nearest_slot(times, starts)]) == {step}
    assert np.diff(starts).tolist() == lengths[:-1].tolist()


def test_an_outage_is_filled_at_any_step_of_a_minute_or_more():
    times = START + 60 * np.r_[np.arange(60), np.arange(60) + 14_400]
    assert set(slots(times, fit_clock(times), times[0], times[-1])[1]) == {60}


@given(
    st.lists(
        st.tuples(st.sampled_from([10, 10, 3590, 7300, 90_000]), st.integers(1, 30)), min_size=1
    ),
    st.floats(0, 1),
)
def test_a_fast_grid_depends_only_on_the_readings_within_reach(runs, where):
    times = START + np.cumsum(np.concatenate([[step] * count for step, count in runs]))
    moment = int(times[0] + where * np.ptp(times))
    near = times[np.abs(times - moment) <= REACH_S]
    grids = [
        slots(times, Clock(10, 0), times[0], times[-1]),
        slots(near, Clock(10, 0), moment - REACH_S, moment + REACH_S),
    ]
    found = [tuple(column[nearest_slot(moment, grid[0])] for column in grid) for grid in grids]
    assert found[0] == found[1]
