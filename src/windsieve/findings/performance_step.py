"""A step in power for the wind, which is the anemometer's doing or the turbine's.

The turbine's own curve shows the step, and its wind and power against the neighbours' show whose
it is.
"""

from collections.abc import Iterator

import numpy as np

from windsieve.config.declarations import Change, Mode
from windsieve.days import Span, moment
from windsieve.findings import words
from windsieve.findings.finding import Finding, Kind, Plot
from windsieve.findings.history import History, Subject
from windsieve.findings.performance import (
    anemometer_share,
    is_anemometer,
    less_wakes,
    log_performance,
    wind_track,
)
from windsieve.findings.repowering import Repowering, repowering
from windsieve.findings.steps import Step, Track, daily_plot, days_span

#: Healthy turbines at La Haute Borne move against each other by up to 4%, and a curve with no
#: control moves by twice that with the weather.
_LEAST, _LEAST_ALONE = 0.05, 0.10
#: An anemometer's calibration is no better than this.
_LEAST_WIND = 0.025
_LEAST_DAYS, _TIE_DAYS, _WINDOW_DAYS = 20, 30, 90


def find(subject: Subject) -> Iterator[Finding]:
    own = subject.own
    performance = log_performance(own)
    apart = [performance - one.of(log_performance(one.history)) for one in subject.neighbours]
    track = Track.of(own, [less_wakes(one, own.direction_deg) for one in apart or [performance]])

    def confirms(step: Step) -> bool:
        if not apart:
            return track.is_sudden(step)
        # In a tie, a step that its own curve does not show is the neighbours'. The weather moves
        # that curve too, and turbines lose power more often than they gain it.
        near = slice(max(step.day - _TIE_DAYS, 0), step.day), slice(step.day, step.day + _TIE_DAYS)
        shown = Track.of(own, [performance]).change(*near) / step.size
        return track.is_outvoted(step) or shown > (1 / 3 if step.size < 0 else 2 / 3)

    least = _LEAST if apart else _LEAST_ALONE
    steps = track.steps(least, _LEAST_DAYS, _WINDOW_DAYS, confirms)
    if found := repowering(own, steps):
        steps = [step for step in steps if step != found.step]
        yield _repowered(subject, found, track)
    for step in track.lasting(steps, least):
        if subject.neighbours and is_anemometer(subject, step):
            if abs((finding := _anemometer(subject, step, track)).size) >= _LEAST_WIND:
                yield finding
        elif subject.neighbours and step.size < 0:
            yield _loss(subject, step, track)
        else:
            yield _new_normal(subject, step, track)


def _finding(subject: Subject, step: Step, track: Track, kind: Kind, **fields: object) -> Finding:
    own, against = subject.own, ", against the neighbours'" * bool(subject.neighbours)
    plot = _plot(own, track, step, f"Power for its wind{against} (%)")
    about = {"turbine_id": own.turbine_id, "farm": own.farm, "kind": kind, "plot": plot}
    return Finding.model_validate(about | words.edges(days_span(own, step)) | fields)


def _plot(own: History, track: Track, step: Step, label: str) -> Plot:
    return daily_plot(own, 100 * np.expm1(track.from_before(step)), step, label)


def _false_loss_kwh(own: History, step: Step) -> float:
    """The loss that is booked, on the step's lower side, beyond the share of its higher side."""
    inside = days_span(own, step).holds(own.rows["timestamp"])
    lower = inside if step.size < 0 else ~inside
    booked = np.where(own.running, own.booked_kwh, 0)
    made = np.where(own.running, own.power_kw * own.hours, 0)
    usual = booked[~lower].sum() / max(made[~lower].sum(), 1) * made[lower].sum()
    return max(float(booked[lower].sum() - usual), 0.0)


def _anemometer(subject: Subject, step: Step, track: Track) -> Finding:
    own, span = subject.own, days_span(subject.own, step)
    share = round(anemometer_share(subject, step), 3)
    change = Change(
        turbine=own.turbine_id,
        kind="anemometer",
        size=np.clip(share, -0.5, 0.5),
        **words.edges(span),
    )
    message = words.sentence(
        f"{words.when(span)} its anemometer {words.tense(span, 'reads', 'read')} {abs(share):.0%}",
        f"{'higher' if share > 0 else 'lower'} than before, while its power keeps pace with the",
        "neighbours'",
    )
    plot = _plot(own, wind_track(subject), step, "Its wind, against the neighbours' (%)")
    fields = {"size": share, "message": message, "declaration": change.as_toml(), "plot": plot}
    return _finding(
        subject, step, track, "wind_step", energy_kwh=-_false_loss_kwh(own, step), **fields
    )


def _loss(subject: Subject, step: Step, track: Track) -> Finding:
    own, span = subject.own, days_span(subject.own, step)
    inside, share = span.holds(own.rows["timestamp"]), round(float(np.expm1(step.size)), 3)
    lost_kwh, lacking_kwh = own.lost_kwh(inside & own.running, subject.potential_kw(~inside))
    mode = Mode(
        name=f"Less power from {moment(span.start):%Y-%m-%d}",
        cause="underperformance",
        turbines=(own.turbine_id,),
        **words.edges(span),
    )
    message = words.sentence(
        f"{words.when(span)} it {words.tense(span, 'makes', 'made')} {-share:.0%} less at partial",
        "load than before, by its own wind and by the neighbours', which has cost",
        words.mwh(lost_kwh),
    )
    fields = {"size": share, "message": message, "declaration": mode.as_toml()}
    return _finding(subject, step, track, "power_step", energy_kwh=lacking_kwh, **fields)


def _new_normal(subject: Subject, step: Step, track: Track) -> Finding:
    """A gain, or any step of a turbine alone. No loss is booked that may be the anemometer's."""
    own, span = subject.own, days_span(subject.own, step)
    share = round(float(np.expm1(step.size)), 3)
    made = (
        f"{words.tense(span, 'makes', 'made')} {abs(share):.0%} {'more' if share > 0 else 'less'}"
    )
    rest = "than before, by its own wind and by the neighbours'"
    if not subject.neighbours:
        wind = anemometer_share(subject, step)
        rest = (
            "for its wind than before; with no neighbours, windsieve cannot tell that from an "
            f"anemometer that reads {abs(wind):.0%} {'higher' if wind > 0 else 'lower'}"
        )
    fields = {
        "size": share,
        "message": words.sentence(f"{words.when(span)} it {made} at partial load {rest}"),
        "declaration": Change(
            turbine=own.turbine_id, kind="turbine", **words.edges(span)
        ).as_toml(),
    }
    return _finding(
        subject, step, track, "power_step", energy_kwh=-_false_loss_kwh(own, step), **fields
    )


def _repowered(subject: Subject, found: Repowering, track: Track) -> Finding:
    own, span = subject.own, days_span(subject.own, found.step)
    eras = [(span, found.new_kw)]
    if found.old_kw != own.reference.settings.rated_power_kw:
        eras.insert(0, (Span(end=span.start), found.old_kw))
    changes = [
        Change(turbine=own.turbine_id, kind="turbine", rated_power_kw=kw, **words.edges(era))
        for era, kw in eras
    ]
    fields = {
        "size": round(found.new_kw / found.old_kw - 1, 3),
        "message": words.sentence(
            f"{words.when(span)} it reaches {found.new_kw:,.0f} kW where it had levelled off at",
            f"{found.old_kw:,.0f} kW, as after repowering",
        ),
        "declaration": "\n".join(change.as_toml() for change in changes),
        "energy_kwh": -_false_loss_kwh(own, found.step),
        "plot": found.plot,
    }
    return _finding(subject, found.step, track, "power_step", **fields)
