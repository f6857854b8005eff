"""A clock that is ahead of the neighbours', or behind: its gusts come at the wrong time."""

from collections.abc import Iterator

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from windsieve.arrays import Floats, Indices
from windsieve.config.declarations import Change
from windsieve.days import DAY_S, HOUR_S
from windsieve.findings import words
from windsieve.findings.finding import Finding
from windsieve.findings.history import History, Subject
from windsieve.findings.offsets import offsets
from windsieve.findings.steps import Step, Track, daily_plot, exact_time_s, median

#: The furthest that any time zone is from UTC.
_MOST_S = 14 * HOUR_S
#: Gusts take up to ten minutes to cross a farm, so a shorter lag proves nothing.
_LEAST_MINUTES, _LEAST_DAYS, _WINDOW_DAYS = 15, 4, 21
#: A day's best lag counts if the correlation there is this many times what chance gives.
_LEAST_Z = 3.5


def find(subject: Subject) -> Iterator[Finding]:
    own, names = subject.own, [one.history.turbine_id for one in subject.neighbours]
    step_s = int(np.median(own.hours) * HOUR_S)
    if not names or DAY_S % step_s or step_s > HOUR_S:
        return
    gusts = _gusts(own, own, step_s)
    theirs = [_gusts(one.history, own, step_s) for one in subject.neighbours]
    lags = np.transpose([_daily_lag(gusts, other, step_s) for other in theirs]) * step_s / 60
    track = Track(lags, np.ones(len(lags)))
    steps = [*_from_the_first(track), *track.steps(_LEAST_MINUTES, _LEAST_DAYS, _WINDOW_DAYS)]
    steps = [one._replace(size=round(60 * one.size / step_s) * step_s / 60) for one in steps]
    times, ahead = {}, 0.0
    for step in steps:
        if step.day:
            votes = _match(gusts, theirs, 60 * (ahead + step.size) / step_s)
            votes -= _match(gusts, theirs, 60 * ahead / step_s)
            logged_s = exact_time_s(own, step.day, votes[_places(own, own, step_s)])
        ahead += step.size
        times[step.day] = (logged_s if step.day else int(own.time_s[0])) - round(60 * ahead)
    for step, span, against, is_certain in offsets(
        own.turbine_id, names, track, steps, times, _LEAST_MINUTES
    ):
        side = "ahead of" if step.size > 0 else "behind"
        change = Change(turbine=own.turbine_id, kind="clock", size=step.size, **words.edges(span))
        yield Finding(
            turbine_id=own.turbine_id,
            farm=own.farm,
            kind="clock_shift",
            size=step.size,
            message=words.sentence(
                f"{words.when(span)} its clock {words.tense(span, 'is', 'was')}",
                f"{abs(step.size):g} minutes {side} {against}"
                + ("" if is_certain else ", and no majority shows which clock is wrong"),
            ),
            declaration=change.as_toml() if is_certain else "",
            plot=daily_plot(own, median(lags.T), step, "Minutes by which its gusts come later"),
            **words.edges(span),
        )


def _places(history: History, own: History, step_s: int) -> Indices:
    """Each row's place on a regular grid that begins at the midnight before `own` does."""
    return np.asarray((history.time_s - own.time_s[0] // DAY_S * DAY_S) // step_s)


def _gusts(history: History, own: History, step_s: int) -> Floats:
    """The wind's change from step to step, for whole days. It is zero where that is not known."""
    wind = np.full((own.day[-1] + 1) * (DAY_S // step_s), np.nan)
    places = _places(history, own, step_s)
    inside = (places >= 0) & (places < len(wind))
    wind[places[inside]] = history.wind_ms[inside]
    return np.nan_to_num(np.diff(wind, prepend=np.nan)).clip(-3, 3)


def _daily_lag(gusts: Floats, theirs: Floats, step_s: int) -> Floats:
    """By how many steps each day's gusts follow the neighbour's. NaN where no lag stands out."""
    length, most = DAY_S // step_s, _MOST_S // step_s
    days = gusts.reshape(-1, length)
    around = sliding_window_view(np.pad(theirs, most), length + 2 * most)[::length]
    size = scipy.fft.next_fast_len(length + 2 * most, real=True)
    spectrum = np.fft.rfft(around, size) * np.fft.rfft(days, size).conj()
    sums = np.fft.irfft(spectrum, size)[:, : 2 * most + 1]
    sums /= np.maximum(sums.std(axis=1, keepdims=True), 1e-9)
    sums = scipy.ndimage.uniform_filter1d(sums, 3, axis=0)
    stands_out = (sums.max(axis=1) > _LEAST_Z * sums.std(axis=1)) & days.any(axis=1)
    return np.where(stands_out, most - sums.argmax(axis=1), np.nan)


def _from_the_first(track: Track) -> list[Step]:
    """A clock can be wrong with no step: against no lag at all."""
    days = np.flatnonzero(~np.isnan(track.values).all(axis=1))[: 2 * _LEAST_DAYS - 1]
    if len(days) < _LEAST_DAYS:
        return []
    before, after = slice(0, 0), slice(0, days[-1] + 1)
    size = track.change(before, after)
    return [Step(0, size, before, after)] if abs(size) >= _LEAST_MINUTES else []


def _match(gusts: Floats, theirs: list[Floats], lag: float) -> Floats:
    """How well each of the turbine's gusts agrees with the neighbours', `lag` steps earlier."""
    return -np.abs(gusts - np.roll(median(np.array(theirs)), round(lag)))
