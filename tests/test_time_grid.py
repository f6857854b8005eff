import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from windsieve.time_grid import REACH_S, Clock, doubts, fit_clock, nearest_slot, slots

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


def logged(stretches, jitter=0, lost=0.0, seed=0):
    """The times and true periods of a logger, from each stretch's step, days and jump."""
    random, start, times, steps = np.random.default_rng(seed), START, [], []
    for step, days, jump in stretches:
        count = max(min(days * 86400 // step, 3000), 40)
        times.append(start + jump + step * np.arange(count))
        steps.append(np.full(count, step))
        start = times[-1][-1] + step
    times, steps = np.concatenate(times), np.concatenate(steps)
    kept = random.random(len(times)) >= lost
    return (times + random.integers(-jitter, jitter + 1, len(times)))[kept], steps[kept]


def on_the_grid(times):
    """The seconds that each reading stands for, which are none if it shares its slot."""
    starts, lengths = slots(times, fit_clock(times), times[0], times[-1])
    assert np.diff(starts).tolist() == lengths[:-1].tolist()
    slot = nearest_slot(times, starts)
    return lengths[slot] * (np.diff(slot, append=-1) != 0)


def assert_energy_kept(times, steps, rel, but_s=0):
    power = 1 + np.sin(np.arange(len(times)) / 9) ** 2
    seconds = on_the_grid(times)
    assert seconds.all()
    assert abs(power @ (seconds - steps)) <= rel * (power @ steps) + 2 * but_s


MINUTES = st.integers(1, 60).map(lambda minutes: 60 * minutes)
SEEDS = st.integers(0, 999)


@given(
    st.one_of(st.integers(1, 150), st.integers(1, 1440).map(lambda minutes: 60 * minutes)),
    st.integers(0, 1439),
    st.floats(0, 0.5),
    SEEDS,
)
def test_any_steady_step_keeps_the_energy_and_lost_rows_add_none(step, minute, lost, seed):
    times, steps = logged([(step, 400, 60 * minute)], 2 * (step % 60 == 0), lost, seed)
    assert_energy_kept(times, steps, 1e-4)


@given(MINUTES, st.lists(st.integers(0, 3600), min_size=1, max_size=3), st.floats(0, 0.3), SEEDS)
def test_a_clock_that_moves_keeps_the_energy(step, jumps, lost, seed):
    times, steps = logged([(step, 9, jump) for jump in [0, *jumps]], 2, lost, seed)
    assert_energy_kept(times, steps, 2e-3, but_s=step * len(jumps) / 3)


@given(
    st.lists(st.one_of(MINUTES, st.sampled_from([10, 30, 45, 90])), min_size=2, max_size=4),
    st.booleans(),
    SEEDS,
)
def test_a_step_that_changes_keeps_the_energy(steps, jitters, seed):
    times, true = logged(
        [(step, 3, 0) for step in steps], 2 * (jitters and min(steps) > 45), 0, seed
    )
    assert_energy_kept(times, true, 1e-3, but_s=max(steps) * len(steps) / 3)


@pytest.mark.parametrize("days", [(30, 10), (10, 30)])
@pytest.mark.parametrize("steps", [(600, 10800), (10800, 600), (900, 7200), (420, 10800)])
def test_a_step_of_hours_beside_one_of_minutes_keeps_the_energy(steps, days):
    times, true = logged(zip(steps, days, (0, 0), strict=True), jitter=2)
    assert_energy_kept(times, true, 1e-3)
    assert doubts(times, fit_clock(times)) == []


@pytest.mark.parametrize("other", [60, 300, 420, 900, 1200, 3600, 10800])
def test_rows_lost_from_a_changed_step_stay_gaps(other):
    times, steps = logged([(600, 20, 0)] * 3 + [(other, 20, 0)], jitter=2, lost=0.1)
    assert_energy_kept(times, steps, 5e-3)


@given(st.floats(0, 0.9), SEEDS)
def test_lost_rows_are_not_taken_for_a_longer_step(lost, seed):
    times, steps = logged([(600, 20, 0)], 2, lost, seed)
    assert_energy_kept(times, steps, 0)


def test_a_moved_clock_keeps_its_own_times():
    times, _ = logged([(600, 2, 0), (600, 1, 300)], jitter=2)
    starts, lengths = slots(times, fit_clock(times), times[0], times[-1])
    assert starts[nearest_slot(times, starts)].tolist() == ((times + 30) // 60 * 60).tolist()
    assert lengths.tolist() == [600] * 288 + [300] + [600] * 144


def test_a_late_or_an_extra_reading_moves_no_slot():
    times = START + 600 * np.arange(144)
    odd = np.r_[times[:50], times[50] + 240, times[51:], times[90] + 200]
    assert slots(odd, fit_clock(odd), times[0], times[-1])[0].tolist() == times.tolist()


@given(
    st.lists(
        st.tuples(
            st.sampled_from([7, 300, 420, 600, 600, 900, 3600, 7200, 40000]), st.integers(1, 20)
        ),
        min_size=12,
    ),
    st.sampled_from([30, 420, 600, 3600]),
    SEEDS,
)
def test_every_slot_depends_only_on_the_readings_within_reach(runs, usual, seed):
    times = START + np.cumsum(np.concatenate([[step] * count for step, count in runs]))
    random = np.random.default_rng(seed)
    times += random.integers(-2, 3, len(times))
    whole = np.c_[slots(times, Clock(usual, 0), times[0], times[-1])]
    for start, length in random.choice(whole, 5):
        near = times[np.abs(times - start) <= REACH_S]
        part = np.c_[slots(near, Clock(usual, 0), start - REACH_S, start + REACH_S)]
        assert part[part[:, 0] == start].tolist() == [[start, length]]


def test_a_clock_that_shows_no_step_is_noted():
    daily, _ = logged([(600, 20, 0)] * 3 + [(86400, 40, 0)])
    assert "may be understated" in doubts(daily, fit_clock(daily))[0]
    random = START + np.cumsum(np.random.default_rng(0).integers(20, 900, 2000))
    assert "--average-to" in doubts(random, fit_clock(random))[0]


@pytest.mark.parametrize("lost", [0, 0.1, 0.5])
def test_lost_rows_raise_no_doubt(lost):
    times, _ = logged([(600, 20, 0)], jitter=2, lost=lost)
    assert doubts(times, fit_clock(times)) == []
