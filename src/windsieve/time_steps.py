"""What the intervals between a logger's readings show of its step.

Times are whole seconds since 1970, distinct and in order.
"""

import numpy as np

from windsieve.arrays import Floats, Indices, Mask, Seconds
from windsieve.days import DAY_S, HOUR_S

#: With a single reading there is nothing to infer from, so SCADA's usual step is assumed.
USUAL_STEP_S = 600
_LIKELIEST_STEPS_S = (USUAL_STEP_S, 900, 300)
#: Where jitter leaves a doubt, the step is one of these.
_COMMON_STEPS_S = np.array(
    [1, 2, 5, 10, 15, 20, 30, 60, 120, 180, 300, 600, 900, 1200, 1800]
    + [hours * HOUR_S for hours in (1, 2, 3, 4, 6, 12, 24)]
)
#: Another step is believed after this many equal intervals.
RUN = 6
#: Lost rows can mimic a multiple of the usual step, which would invent energy. Twice the step takes
#: the longer of these runs. A larger multiple is less likely to recur by chance, and takes fewer.
SHORTEST_RUN, LONGEST_RUN = 4, 12
#: Only the intervals this close to a reading count: four of three hours, with their jitter.
EVIDENCE_S = 12 * HOUR_S + 900
#: A changed step is carried this far from the run that shows it.
CARRY_S = 2 * HOUR_S
#: Two intervals are equal if they differ by no more than this share.
_JITTER = 0.3
_ROWS_AT_ONCE = 50_000


def usual_step(times: Seconds) -> int:
    """The step that covers most of the time."""
    intervals = np.diff(times)
    if not len(intervals):
        return USUAL_STEP_S
    first, after = runs(intervals, DAY_S)
    shown = np.flatnonzero((after - first >= LONGEST_RUN) & (intervals < 1.5 * DAY_S))
    if 10 * len(shown) <= len(intervals):
        return _step_of_scattered(intervals)
    shown = shown[:: 1 + len(shown) // 5000]
    means = _means(times, shown, first[shown], after[shown])[0]
    steps, counts = np.unique(_rounded(means), return_counts=True)
    chosen = _rounded(means) == steps[np.argmax(counts * steps)]
    return _settled(intervals[shown[chosen]], float(np.median(means[chosen])))


def other_steps(times: Seconds, usual: int) -> Seconds:
    """The step that begins at each reading, where those around it show another one. Else 0."""
    if (np.diff(times) == usual).all():
        return np.zeros(len(times), np.int64)
    steps = _shown_steps(times, usual)
    _add_broken_runs(steps, times, usual)
    rest = np.flatnonzero(steps == 0)
    steps[steps == usual] = 0
    shown = np.flatnonzero(steps)
    if not len(shown):
        return steps
    # Lost rows break a run, so the readings beside one keep its step if they fall on it.
    room = np.append(np.diff(times), np.inf)[rest]
    place = np.searchsorted(shown, rest)
    for side in (shown[np.minimum(place, len(shown) - 1)], shown[np.maximum(place - 1, 0)]):
        step, apart = steps[side], np.abs(times[rest] - times[side])
        near = (apart <= CARRY_S) | (rest == side + 1)
        fits = near & is_multiple(apart, step) & (room >= (1 - _JITTER) * step)
        steps[rest[fits]] = step[fits]
    return steps


def is_multiple(intervals: Seconds, step: Seconds | int) -> Mask:
    """Whether each is a whole number of steps, and at least one, but for jitter."""
    multiples = np.maximum(np.rint(intervals / step), 1)
    return np.asarray(np.abs(intervals - multiples * step) <= 0.15 * step)


def runs(intervals: Seconds, usual: int) -> tuple[Indices, Indices]:
    """For each interval, the first of the run of equal ones that it is in, and the one after it."""
    slack = _slack(np.minimum(intervals[:-1], intervals[1:]), usual)
    edges = np.r_[0, np.flatnonzero(np.abs(np.diff(intervals)) > slack) + 1, len(intervals)]
    lengths = np.diff(edges)
    return np.repeat(edges[:-1], lengths), np.repeat(edges[1:], lengths)


def _shown_steps(times: Seconds, usual: int) -> Seconds:
    """The step of each reading whose next interval is in a long enough run. Else 0."""
    steps, intervals = np.zeros(len(times), np.int64), np.diff(times)
    first, after = runs(intervals, usual)
    own = np.flatnonzero(after - first >= SHORTEST_RUN)
    first = np.maximum(first[own], np.searchsorted(times, times[own] - EVIDENCE_S))
    after = np.minimum(after[own], np.searchsorted(times, times[own] + EVIDENCE_S, "right") - 1)
    enough = (after - first >= SHORTEST_RUN) & (after > own)
    own = own[enough]
    means, counts = _means(times, own, first[enough], after[enough])
    steps[own] = _believed(means, counts, usual)
    return steps


def _add_broken_runs(steps: Seconds, times: Seconds, usual: int) -> None:
    """Give a reading without a step the one that all around it fall on, though rows are lost."""
    intervals = np.diff(times)
    unusual = np.r_[True, np.abs(intervals - usual) > _slack(intervals, usual) / 2, True]
    rest = np.flatnonzero((steps == 0) & unusual[:-1] & unusual[1:])
    for own in np.split(rest, np.arange(_ROWS_AT_ONCE, len(rest), _ROWS_AT_ONCE)):
        places = own[:, None] + np.arange(-LONGEST_RUN, LONGEST_RUN)
        seen = (places >= 0) & (places < len(intervals))
        places = np.clip(places, 0, len(intervals) - 1)
        seen &= times[places] >= times[own, None] - EVIDENCE_S
        seen &= times[places + 1] <= times[own, None] + EVIDENCE_S
        around = np.where(seen, intervals[places], 0)
        least = np.min(around, axis=1, where=seen, initial=DAY_S, keepdims=True)
        single = seen & (around - least <= _slack(least, usual))
        singles, counts = single.sum(axis=1), seen.sum(axis=1)
        mean = np.maximum((around * single).sum(axis=1) / np.maximum(singles, 1), 1)[:, None]
        fits = np.abs(around - np.rint(around / mean) * mean) <= _slack(least, usual) / 2
        even = fits.all(axis=1) & (2 * singles >= counts) & (counts >= SHORTEST_RUN)
        # The shortest interval suggested the step, so it is no evidence for it.
        steps[own[even]] = _believed(mean[even, 0], counts[even] - 1, usual)


def _believed(means: Floats, counts: Indices, usual: int) -> Seconds:
    """The step that so many intervals of each mean show, or 0 if they are too few."""
    found = _rounded(means)
    by_chance = np.ceil(LONGEST_RUN / np.log2(np.maximum(np.rint(means / usual), 2)))
    needed = np.where(is_multiple(found, usual), by_chance, np.minimum(by_chance, RUN))
    differs = np.abs(means - usual) > np.maximum(0.03, 0.4 / counts) * usual
    return np.where(differs, np.where(counts >= needed, found, 0), usual)


def _slack(intervals: Seconds, usual: int) -> Floats:
    """How far equal intervals may differ.

    Five and six usual steps are not equal, but a fast logger's jitter may exceed its step.
    """
    of_step, of_clock = _JITTER * np.minimum(intervals, usual), np.minimum(0.15 * intervals, 10)
    return np.asarray(np.maximum(of_step, of_clock))


def _means(times: Seconds, own: Indices, first: Indices, after: Indices) -> tuple[Floats, Indices]:
    """The mean of the intervals around each of `own` in its run, and how many they are."""
    first, after = np.maximum(first, own - LONGEST_RUN), np.minimum(after, own + LONGEST_RUN)
    return (times[after] - times[first]) / (after - first), after - first


def _rounded(steps: Floats) -> Seconds:
    """To whole minutes, or to seconds if no minute is near."""
    minutes = np.rint(steps / 60) * 60
    return np.rint(np.where(np.abs(steps - minutes) <= 0.04 * steps, minutes, steps)).astype(
        np.int64
    )


def _settled(intervals: Seconds, mean: float) -> int:
    """The roundest step that the jitter of these intervals allows."""
    doubt = max(float(np.abs(intervals - mean).mean()), 0.5)
    rounder = (_common_step(mean), int(_rounded(np.array([mean]))[0]))
    return min(next((step for step in rounder if abs(step - mean) <= doubt), round(mean)), DAY_S)


def _common_step(interval: float) -> int:
    edges = np.sqrt(_COMMON_STEPS_S[:-1] * _COMMON_STEPS_S[1:])
    return int(_COMMON_STEPS_S[np.searchsorted(edges, interval)])


def _step_of_scattered(intervals: Seconds) -> int:
    """Few or scattered readings: the likeliest step that they all fall on."""
    ordered = np.sort(intervals)
    shortest = ordered[ordered <= (1 + _JITTER) * ordered[len(ordered) // 20]]
    seen = [_settled(shortest, float(shortest.mean()))]
    likeliest = [
        *(seen if len(shortest) >= 2 * LONGEST_RUN else ()),
        *_LIKELIEST_STEPS_S,
        *(seen if len(shortest) >= SHORTEST_RUN else ()),
        60,
    ]
    fitting = (step for step in likeliest if is_multiple(intervals, step).mean() >= 0.95)
    return next(fitting, _common_step(ordered[len(ordered) // 4]))
