"""The time grid: a turbine's clock, and the slot that each reading falls in.

Slots follow the usual clock. Readings that show another step, or a clock that has moved, bring
slots of their own, so that each stands for the time that it covers. Times are whole seconds since
1970, UTC.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windsieve import time_steps
from windsieve.arrays import Mask, Seconds
from windsieve.days import HOUR_S, moment
from windsieve.time_steps import CARRY_S, EVIDENCE_S
from windsieve.time_steps import USUAL_STEP_S as USUAL_STEP_S

#: A logger whose usual step is under this would fill an outage with millions of rows. So its hours
#: that are further than this from any reading get `USUAL_STEP_S`.
FINE_STEP_S = 60
#: The grid at any time depends only on the readings this close to it, or to its slot's ends where
#: that is longer than `CARRY_S`.
REACH_S = EVIDENCE_S + 2 * CARRY_S + 2700
#: A reading within this share of a step from a tick of the usual clock is on that clock.
_ON_TIME = 0.22
#: A slot takes in what is left before the next reading, up to this share of its step.
_SLIVER = 0.35
#: The grid is in doubt if it may misjudge this share of the time that has readings.
_DOUBTFUL_SHARE = 0.005


class Clock(NamedTuple):
    """A logger's usual step, and how far its ticks lie from whole multiples of that."""

    step_s: int
    offset_s: int


def fit_clock(times: Seconds) -> Clock:
    """The step that covers most of the time, given readings in any order."""
    distinct = _distinct(times)
    step = time_steps.usual_step(distinct)
    if not len(distinct):
        return Clock(step, 0)
    # An offset is whole minutes, as from a time zone. Anything less is jitter.
    unit = math.gcd(step, 60)
    units = np.rint((distinct - distinct // step * step) / unit).astype(np.int64)
    counts = np.bincount(np.where(units < step // unit, units, 0))
    steady = counts.max() >= 0.8 * len(distinct)
    return Clock(step, int(np.argmax(counts)) * unit if steady else 0)


def slots(times: Seconds, clock: Clock, start: int, end: int) -> tuple[Seconds, Seconds]:
    """The start and length of each slot, from the one nearest `start` to that nearest `end`."""
    times = _distinct(times)
    begins, steps = _own_slots(times, clock)
    margin = 2 * max(HOUR_S, clock.step_s, int(steps.max(initial=0)))
    edges = _ticks(times, clock, start - margin, end + margin)
    if steps.any():
        edges = _with_own_slots(edges, begins, steps, clock)
    low, high = nearest_slot(np.array([start, end]), edges)
    return edges[low : high + 1], np.diff(edges[low : high + 2])


def count_slots(times: Seconds, clock: Clock, start: int, end: int) -> int:
    """About how many `slots` there are, without making them."""
    return int(_stretches(_distinct(times), clock, start, end)[2].sum())


def nearest_slot(times: Seconds, starts: Seconds) -> NDArray[np.intp]:
    """The index of the slot that starts nearest each time."""
    if np.array_equal(times, starts):
        return np.arange(len(times))
    return np.searchsorted((starts[:-1] + starts[1:]) // 2, times, side="left")


def periods(times: Seconds, clock: Clock) -> Seconds:
    """The length of each reading's slot."""
    starts, lengths = slots(times, clock, int(times.min()), int(times.max()))
    return lengths[nearest_slot(times, starts)]


def doubts(times: Seconds, clock: Clock) -> list[str]:
    """Notes of readings whose energy the grid may misjudge, because they show no clear step."""
    times = _distinct(times)
    intervals = np.diff(times)
    if len(times) < 2 or not (intervals != clock.step_s).any():
        return []
    starts, lengths = slots(times, clock, int(times[0]), int(times[-1]))
    slot = nearest_slot(times, starts)
    lengths = lengths[slot[:-1]]
    first, after = time_steps.runs(intervals, clock.step_s)
    unlikely = (after - first) * np.log2(np.maximum(intervals / lengths, 1)) >= 8
    sparse = unlikely & (after - first > 1) & (intervals > 1.5 * lengths)
    crowded = (np.diff(slot) == 0) & (intervals > 0.02 * lengths)
    found = {
        "are evenly spaced, but too few or too far apart to show a longer step. The time between "
        "them counts as gaps, so the energy made may be understated": sparse,
        "keep to no steady step and share a slot with the next. One in each slot is kept, so the "
        "energy made is an estimate; --average-to uses them all": crowded,
    }
    return [
        f"{rows.sum():,} readings from {moment(int(times[rows.argmax()])).date()} {words}."
        for words, rows in found.items()
        if rows.sum() >= time_steps.RUN and intervals[rows].sum() > _DOUBTFUL_SHARE * lengths.sum()
    ]


def _own_slots(times: Seconds, clock: Clock) -> tuple[Seconds, Seconds]:
    """Where readings begin a slot, and its step, which is 0 on the usual clock.

    A reading that keeps to no clock is left out, and falls in whichever slot is nearest.
    """
    usual = clock.step_s
    steps = time_steps.other_steps(times, usual)
    ticks = (times - clock.offset_s + usual // 2) // usual * usual + clock.offset_s
    on_time = np.abs(times - ticks) <= _ON_TIME * usual
    if on_time.all() and not steps.any():
        return ticks, steps
    # A clock has moved where two readings in a row are off it, and whole steps apart.
    intervals = np.diff(times)
    in_step = time_steps.is_multiple(intervals, usual) & (intervals <= EVIDENCE_S)
    steps[(steps == 0) & ~on_time & (np.r_[False, in_step] | np.r_[in_step, False])] = usual
    unit = np.gcd(steps, 60)
    rounded = (times + unit // 2) // unit * unit
    own = np.where(np.abs(times - rounded) <= np.minimum(0.1 * steps, 20), rounded, times)
    kept = on_time | (steps > 0)
    begins, steps = np.where(steps > 0, own, ticks)[kept], steps[kept]
    # Of readings that begin together, one with a step of its own decides.
    order = np.lexsort((-steps, begins))
    order = order[np.diff(begins[order], prepend=begins.min(initial=0) - 1) > 0]
    return begins[order], steps[order]


def _with_own_slots(ticks: Seconds, begins: Seconds, steps: Seconds, clock: Clock) -> Seconds:
    """The edges of all slots. A short gap after a reading is filled at that reading's step."""
    own = np.flatnonzero(steps)
    begin, step = begins[own], steps[own]
    room = np.diff(begins, append=begins[-1] + 2 * max(CARRY_S, step[-1]))[own]
    room = np.where(room <= np.maximum(CARRY_S, (1 + _SLIVER) * step), room, step)
    counts = np.maximum(np.ceil(room / step - _SLIVER), 1).astype(np.int64)
    end, sliver = begin + room, _SLIVER * np.minimum(clock.step_s, step)
    low, high = np.searchsorted(ticks, begin - sliver), np.searchsorted(ticks, end + sliver)
    size = len(ticks) + 1
    covered = np.cumsum(np.bincount(low, minlength=size) - np.bincount(high, minlength=size))
    free = ticks[covered[:-1] == 0]
    return _distinct(np.concatenate([free, begins, _spaced(begin, step, counts), end]))


def _ticks(times: Seconds, clock: Clock, start: int, end: int) -> Seconds:
    return _spaced(*_stretches(times, clock, start, end))


def _stretches(
    times: Seconds, clock: Clock, start: int, end: int
) -> tuple[Seconds, Seconds, Seconds]:
    """The usual clock's ticks in even stretches: the first of each, its step and its count."""
    bounds, steps = np.array([start, end + 1]) - clock.offset_s, np.array([clock.step_s])
    if clock.step_s < FINE_STEP_S:
        bounds = np.arange(bounds[0] // HOUR_S, bounds[1] // HOUR_S + 2) * HOUR_S
        steps = np.where(_are_silent(times - clock.offset_s, bounds), USUAL_STEP_S, clock.step_s)
    first, after = -(-bounds[:-1] // steps), -(-bounds[1:] // steps)
    return first * steps + clock.offset_s, steps, after - first


def _spaced(firsts: Seconds, steps: Seconds, counts: Seconds) -> Seconds:
    """From each of `firsts`, so many times that are a step apart."""
    origins = np.repeat(firsts - (np.cumsum(counts) - counts) * steps, counts)
    return np.asarray(origins + np.arange(len(origins)) * np.repeat(steps, counts))


def _are_silent(times: Seconds, bounds: Seconds) -> Mask:
    """The stretches between `bounds` with no reading in them, or within `FINE_STEP_S` of them."""
    before = np.searchsorted(times, bounds[:-1] - FINE_STEP_S)
    return np.asarray(before == np.searchsorted(times, bounds[1:] + FINE_STEP_S))


def _distinct(times: Seconds) -> Seconds:
    """`np.unique`, which hashes integers and is twenty times slower on times in near order."""
    ordered = np.sort(times, kind="stable")
    return ordered[np.diff(ordered, prepend=ordered[:1] - 1) > 0]
