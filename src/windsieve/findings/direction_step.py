"""A vane or a nacelle's compass that turns against those of the neighbours."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from windsieve.arrays import Floats
from windsieve.config.declarations import Change
from windsieve.days import Span, moment
from windsieve.findings import words
from windsieve.findings.finding import Finding
from windsieve.findings.history import History, Subject
from windsieve.findings.offsets import offsets
from windsieve.findings.steps import Step, Track, daily_plot, exact_time_s, median, wrapped

#: Healthy vanes at La Haute Borne move against each other by up to 7 degrees.
_LEAST_DEG, _LEAST_DAYS, _WINDOW_DAYS = 10.0, 3, 21
#: A sound vane's days lie this near to their level.
_STEADY_DEG = 15
#: Vanes that were set by eye differ by less than this.
_FAR_DEG = 25
_LABEL = "Direction against the neighbours' (°)"


def find(subject: Subject) -> Iterator[Finding]:
    own = subject.own
    pairs = [
        (one.history.turbine_id, wrapped(_yawed(own) - one.of(_yawed(one.history))))
        for one in subject.neighbours
        if not np.isnan(one.history.direction_deg).all()
    ]
    if not pairs or np.isnan(own.direction_deg).all():
        return
    names, apart = zip(*pairs, strict=True)
    track = Track.of(own, apart, angles=True)
    steps = track.steps(_LEAST_DEG, _LEAST_DAYS, _WINDOW_DAYS, partial(_is_steady, track))
    times = {step.day: _time_s(own, track, np.array(apart), step) for step in steps}
    for step, span, against, is_certain in offsets(
        own.turbine_id, names, track, steps, times, _LEAST_DEG
    ):
        size, than = round(step.size), "before"
        plot = daily_plot(own, track.from_before(step), step, _LABEL)
        if is_certain and step == steps[0] and _is_mended(track, step):
            size, than, span = -size, "afterwards", Span(end=span.start)
            first_days = Step(0, size, step.after, step.before, until=step.day)
            plot = daily_plot(own, track.from_before(first_days), first_days, _LABEL)
        turned = f"{abs(size)}° further {'clockwise' if size > 0 else 'anticlockwise'} than {than}"
        change = Change(turbine=own.turbine_id, kind="vane", size=size, **words.edges(span))
        yield Finding(
            turbine_id=own.turbine_id,
            farm=own.farm,
            kind="direction_step",
            size=size,
            message=words.sentence(
                f"{words.when(span)} its wind direction {words.tense(span, 'reads', 'read')}",
                f"{turned}, against {against}"
                + ("" if is_certain else ", and no majority shows which vane turned"),
            ),
            declaration=change.as_toml() if is_certain else "",
            plot=plot,
            **{"start": moment(int(own.time_s[0]))} | words.edges(span),
        )


def _is_steady(track: Track, step: Step) -> bool:
    """A vane that has come loose reads something else each day, and no size puts that right."""
    figures = track.from_before(step)
    off = (figures[step.before], figures[step.after] - step.size)
    return all(np.nanmedian(np.abs(wrapped(days))) < _STEADY_DEG for days in off)


def _is_mended(track: Track, step: Step) -> bool:
    """Whether it was far from the neighbours' direction, and the step brought it into line."""
    before, after = (
        abs(wrapped(median(median(track.values[days], angles=True), angles=True)))
        for days in (step.before, step.after)
    )
    return bool(before > _FAR_DEG and after < before / 3)


def _yawed(history: History) -> Floats:
    """A turbine that stands may not follow the wind."""
    return np.where(history.standing | np.isnan(history.power_kw), np.nan, history.direction_deg)


def _time_s(own: History, track: Track, apart: Floats, step: Step) -> int:
    turned = apart - median(track.values[step.before], angles=True)[:, None]
    nearer_after = np.abs(wrapped(turned)) - np.abs(wrapped(turned - step.size))
    return exact_time_s(own, step.day, median(nearer_after))
