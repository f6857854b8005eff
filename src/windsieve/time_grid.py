"""The time grid: a turbine's step, and the slot that each reading falls in.

Times are whole seconds since 1970, UTC.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windsieve.arrays import Mask, Seconds
from windsieve.days import HOUR_S

#: The steps that loggers use. Each divides a day, and those under an hour divide an hour.
STEPS_S = np.array(
    [1, 2, 5, 10, 15, 20, 30, 60, 120, 180, 300, 600, 900, 1200, 1800]
    + [hours * HOUR_S for hours in (1, 2, 3, 4, 6, 12, 24)]
)
#: With a single reading there is nothing to infer from, so SCADA's usual step is assumed.
USUAL_STEP_S = 600
_LIKELIEST_STEPS_S = (USUAL_STEP_S, 900, 300, 60)
#: Another step is believed after this many equal intervals. Lost rows can mimic a longer step,
#: which would invent energy, so that takes more evidence than a shorter one.
RUN_FOR_SHORTER_STEP = 6
RUN_FOR_LONGER_STEP = 12
#: A changed step is carried this many hours into a stretch of too few readings.
CARRY_HOURS = 3
#: A logger whose usual step is under this would fill an outage with millions of rows. So its hours
#: that are further than this from any reading get `USUAL_STEP_S`.
FINE_STEP_S = 60
#: The grid at any time depends only on the readings this close to it.
REACH_S = (RUN_FOR_LONGER_STEP + CARRY_HOURS + 2) * HOUR_S


class Clock(NamedTuple):
    """A logger's usual step, and how far its slots lie from whole multiples of that."""

    step_s: int
    offset_s: int


def fit_clock(times: Seconds) -> Clock:
    """The step that covers most of the time, given readings in any order."""
    distinct = _distinct(times)
    step = _usual_step(np.diff(distinct))
    if not len(distinct):
        return Clock(step, 0)
    # An offset is whole minutes, as from a time zone. Anything less is jitter.
    unit = min(step, 60)
    units = np.rint((distinct - distinct // step * step) / unit).astype(np.int64)
    counts = np.bincount(np.where(units < step // unit, units, 0))
    steady = counts.max() >= 0.8 * len(distinct)
    return Clock(step, int(np.argmax(counts)) * unit if steady else 0)


def slots(times: Seconds, clock: Clock, start: int, end: int) -> tuple[Seconds, Seconds]:
    """The start and length of each slot, from the one nearest `start` to that nearest `end`."""
    first, steps, counts = _blocks(times, clock, start, end)
    lengths = np.repeat(steps, counts)
    starts = first + np.cumsum(lengths) - lengths
    low, high = nearest_slot(np.array([start, end]), starts)
    return starts[low : high + 1], lengths[low : high + 1]


def count_slots(times: Seconds, clock: Clock, start: int, end: int) -> int:
    """About how many `slots` there are, without making them."""
    return int(_blocks(times, clock, start, end)[2].sum())


def nearest_slot(times: Seconds, starts: Seconds) -> NDArray[np.intp]:
    """The index of the slot that starts nearest each time."""
    if np.array_equal(times, starts):
        return np.arange(len(times))
    return np.searchsorted((starts[:-1] + starts[1:]) // 2, times, side="left")


def _blocks(times: Seconds, clock: Clock, start: int, end: int) -> tuple[int, Seconds, Seconds]:
    """The start of the first block of an hour or more, and each block's step and count of slots."""
    block = max(HOUR_S, clock.step_s)
    first, last = (start - clock.offset_s) // block, (end - clock.offset_s) // block + 1
    blocks = np.arange(first, last + 1)
    steps = np.full(len(blocks), clock.step_s)
    if clock.step_s <= HOUR_S:
        times = _distinct(times) - clock.offset_s
        steps = _hourly_steps(times, blocks, clock.step_s)
    if clock.step_s < FINE_STEP_S:
        steps[_are_silent(times, blocks)] = USUAL_STEP_S
    return first * block + clock.offset_s, steps, block // steps


def _are_silent(times: Seconds, hours: Seconds) -> Mask:
    """The hours with no reading in them, or within `FINE_STEP_S` of them."""
    before = np.searchsorted(times, hours * HOUR_S - FINE_STEP_S)
    return np.asarray(before == np.searchsorted(times, (hours + 1) * HOUR_S + FINE_STEP_S))


def _distinct(times: Seconds) -> Seconds:
    """`np.unique`, which hashes integers and is twenty times slower on times in near order."""
    ordered = np.sort(times, kind="stable")
    return ordered[np.diff(ordered, prepend=ordered[:1] - 1) > 0]


def _usual_step(intervals: Seconds) -> int:
    nearest = _nearest_step(intervals)
    shown = nearest[(_run_lengths(nearest) >= RUN_FOR_LONGER_STEP) & (intervals < 1.5 * nearest)]
    if 10 * len(shown) > len(intervals):
        steps, counts = np.unique(shown, return_counts=True)
        return int(steps[np.argmax(counts * steps)])
    # Few or scattered readings: the likeliest step that they all fall on.
    for step in _LIKELIEST_STEPS_S:
        multiples = np.maximum(np.rint(intervals / step), 1)
        astray = np.abs(intervals - multiples * step) > 0.15 * step
        if astray.sum() <= 0.05 * len(intervals):
            return step
    return int(np.sort(nearest)[len(nearest) // 4])


def _run_lengths(values: Seconds) -> Seconds:
    """For each value, the length of the run of equal ones that it is in."""
    run = np.cumsum(values != np.roll(values, 1))
    lengths: Seconds = np.bincount(run)[run]
    return lengths


def _nearest_step(intervals: Seconds) -> Seconds:
    steps: Seconds = STEPS_S[np.searchsorted(np.sqrt(STEPS_S[:-1] * STEPS_S[1:]), intervals)]
    return steps


def _hourly_steps(times: Seconds, hours: Seconds, usual: int) -> Seconds:
    """Each hour's step: the shortest that a run of readings shows in it, else the usual one."""
    intervals = np.diff(times)
    nearest = _nearest_step(intervals)
    if (nearest == usual).all():
        return np.full(len(hours), usual)
    nearest[(nearest > HOUR_S) | (np.abs(intervals - nearest) > 0.2 * nearest)] = 0
    needed = np.where(nearest > usual, RUN_FOR_LONGER_STEP, RUN_FOR_SHORTER_STEP)
    hour = (times[:-1] + intervals // 2) // HOUR_S - hours[0]
    shown = (nearest > 0) & (_run_lengths(nearest) >= needed) & (hour >= 0) & (hour < len(hours))
    unknown = 2 * HOUR_S
    seen = np.full(len(hours), unknown)
    np.minimum.at(seen, hour[shown], nearest[shown])
    steps = seen.copy()
    for distance in range(1, CARRY_HOURS + 1):
        padded = np.pad(seen, distance, constant_values=unknown)
        nearby = np.minimum(padded[: len(seen)], padded[2 * distance :])
        # Only a shorter step is carried: a longer one would merge readings.
        steps = np.where((steps == unknown) & (nearby <= usual), nearby, steps)
    return np.where(steps == unknown, usual, steps)
