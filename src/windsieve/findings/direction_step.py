"""A vane or a nacelle's compass that turns against those of the neighbours."""

from collections.abc import Iterator

import numpy as np

from windsieve.arrays import Floats
from windsieve.config.declarations import Change
from windsieve.days import ALWAYS, Span
from windsieve.findings import words
from windsieve.findings.finding import Finding
from windsieve.findings.history import History, Subject
from windsieve.findings.steps import Step, Track, daily_plot, exact_time_s, median, wrapped

#: Healthy vanes at La Haute Borne move against each other by up to 7 degrees.
_LEAST_DEG, _LEAST_DAYS, _WINDOW_DAYS = 10.0, 3, 21


def find(subject: Subject) -> Iterator[Finding]:
    own = subject.own
    pairs = [
        (one.history.turbine_id, wrapped(_yawed(own) - one.of(_yawed(one.history))))
        for one in subject.neighbours
        if not np.isnan(one.history.direction_deg).all()
    ]
    # Of two turbines that have only each other, the first speaks for both.
    if (
        not pairs
        or np.isnan(own.direction_deg).all()
        or (len(pairs) == 1 and pairs[0][0] < own.turbine_id)
    ):
        return
    names, apart = zip(*pairs, strict=True)
    track = Track.of(own, apart, angles=True)
    steps = track.steps(_LEAST_DEG, _LEAST_DAYS, _WINDOW_DAYS)
    times = {step.day: _time_s(own, track, np.array(apart), step) for step in steps}
    for step in track.lasting(steps, _LEAST_DEG):
        span = Span(times[step.day], ALWAYS.end if step.until is None else times[step.until])
        size, has_majority = round(step.size), len(names) > 1
        turned = f"{abs(size)}° further {'clockwise' if size > 0 else 'anticlockwise'} than before"
        against = "the neighbours'" if has_majority else f"that of {names[0]}"
        change = Change(turbine=own.turbine_id, kind="vane", size=size, **words.edges(span))
        yield Finding(
            turbine_id=own.turbine_id,
            farm=own.farm,
            kind="direction_step",
            size=size,
            message=words.sentence(
                f"{words.when(span)} its wind direction {words.tense(span, 'reads', 'read')}",
                f"{turned}, against {against}"
                + ("" if has_majority else ", and two turbines cannot show which vane turned"),
            ),
            declaration=change.as_toml() if has_majority else "",
            plot=daily_plot(
                own, track.from_before(step), step, "Direction against the neighbours' (°)"
            ),
            **words.edges(span),
        )


def _yawed(history: History) -> Floats:
    """A turbine that stands may not follow the wind."""
    return np.where(history.standing | np.isnan(history.power_kw), np.nan, history.direction_deg)


def _time_s(own: History, track: Track, apart: Floats, step: Step) -> int:
    turned = apart - median(track.values[step.before], angles=True)[:, None]
    nearer_after = np.abs(wrapped(turned)) - np.abs(wrapped(turned - step.size))
    return exact_time_s(own, step.day, median(nearer_after))
