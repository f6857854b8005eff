"""A step in power for the wind, which is the anemometer's doing or the turbine's.

The turbine's own curve shows the step, and its wind and power against the neighbours' show whose
it is.
"""

from collections.abc import Iterator

import numpy as np

from windsieve.arrays import Floats, Mask
from windsieve.config.declarations import Change, Mode
from windsieve.days import Span, moment
from windsieve.findings import words
from windsieve.findings.finding import Finding, Kind
from windsieve.findings.history import History, Neighbour, Subject
from windsieve.findings.repowering import Repowering, repowering
from windsieve.findings.steps import Step, Track, days_span

#: Healthy turbines at La Haute Borne move against each other by up to 4%, and a curve with no
#: control moves by twice that with the weather.
_LEAST, _LEAST_ALONE = 0.05, 0.10
#: An anemometer's calibration is no better than this.
_LEAST_WIND = 0.025
_LEAST_DAYS, _WINDOW_DAYS = 20, 90
#: The steep part of the curve, as shares of its peak.
_STEEP = (0.1, 0.75)
_SECTOR_DEG = 10
#: A month of ten-minute rows, and the rows that a sector's effect is drawn towards none by.
_BLOCK_ROWS, _PRIOR_ROWS = 4320, 30


def find(subject: Subject) -> Iterator[Finding]:
    own = subject.own
    performance = _performance(own)
    apart = [performance - one.of(_performance(one.history)) for one in subject.neighbours]
    track = Track.of(own, [_less_wakes(one, own.direction_deg) for one in apart or [performance]])

    def confirms(step: Step) -> bool:
        if len(apart) == 1:  # a step that its own curve does not show is the neighbour's
            return Track.of(own, [performance]).change(step.before, step.after) / step.size > 0.5
        return bool(apart) or track.is_sudden(step)

    least = _LEAST if apart else _LEAST_ALONE
    steps = track.steps(least, _LEAST_DAYS, _WINDOW_DAYS, confirms)
    if found := repowering(own, steps):
        steps = [step for step in steps if step != found.step]
        yield _repowered(subject, found, track)
    for step in track.lasting(steps, least):
        if subject.neighbours and _is_anemometer(subject, step):
            if abs((finding := _anemometer(subject, step, track)).size) >= _LEAST_WIND:
                yield finding
        elif subject.neighbours and step.size < 0:
            yield _loss(subject, step, track)
        else:
            yield _new_normal(subject, step, track)


def _on_steep_part(history: History) -> Mask:
    return history.running & (history.load > _STEEP[0]) & (history.load < _STEEP[1])


def _performance(history: History) -> Floats:
    """The logarithm of power over expected power."""
    return np.log(np.where(_on_steep_part(history), history.power_kw / history.expected_kw, np.nan))


def _anemometer_share(subject: Subject, step: Step) -> float:
    """How much higher the anemometer reads, if the whole step is its doing."""

    def excess(history: History) -> Floats:
        """In rows that are chosen by their power, so that the anemometer has no say in which."""
        load = history.power_kw / history.reference.scale_kw
        steep = history.running & (load > _STEEP[0]) & (load < _STEEP[1])
        return np.log(np.where(steep, history.usual_wind_ms / history.rotor_wind_ms, np.nan))

    own = excess(subject.own)
    series = [own - one.of(excess(one.history)) for one in subject.neighbours] or [own]
    return float(np.expm1(Track.of(subject.own, series).change(step.before, step.after)))


def _is_anemometer(subject: Subject, step: Step) -> bool:
    """Whether the measured wind moved against the neighbours' by over half of what would do."""
    track = Track.of(subject.own, [_wind_ratio(subject.own, one) for one in subject.neighbours])
    moved = np.nanmedian(track.combined(step.before)[step.after])
    needed = np.log1p(_anemometer_share(subject, step))
    return bool(needed and moved / needed > 0.5)


def _wind_ratio(own: History, neighbour: Neighbour) -> Floats:
    """The logarithm of its wind over the neighbour's."""
    other = neighbour.history
    ratio = np.where(own.running, own.wind_ms, np.nan) / neighbour.of(other.wind_ms, other.running)
    return _less_wakes(np.log(ratio), neighbour.of(other.direction_deg))


def _less_wakes(figures: Floats, direction_deg: Floats) -> Floats:
    """The figures without what their sector adds to them, as it shows within months.

    A sector's plain mean would take up a part of any step, since the winds differ by season.
    """
    known = np.flatnonzero(~np.isnan(figures + direction_deg))
    if not len(known):
        return figures
    sector = (direction_deg[known] % 360 // _SECTOR_DEG).astype(np.intp)
    block, values = (known - known[0]) // _BLOCK_ROWS, figures[known]
    values = (values - np.median(values)).clip(-0.5, 0.5)
    added = np.zeros(360 // _SECTOR_DEG + 1)
    for _ in range(3):
        level = np.bincount(block, values - added[sector]) / np.bincount(block).clip(1)
        added = np.bincount(sector, values - level[block]) / (np.bincount(sector) + _PRIOR_ROWS)
    corrected = figures.copy()
    corrected[known] -= added[sector]
    return corrected


def _finding(subject: Subject, step: Step, track: Track, kind: Kind, **fields: object) -> Finding:
    own, against = subject.own, ", against the neighbours'" * bool(subject.neighbours)
    plot = track.plot(
        own, step, f"Power for its wind{against} (%)", lambda log: 100 * np.expm1(log)
    )
    about = {"turbine_id": own.turbine_id, "farm": own.farm, "kind": kind, "plot": plot}
    return Finding.model_validate(about | words.edges(days_span(own, step)) | fields)


def _false_loss_kwh(own: History, step: Step) -> float:
    """The loss that is booked, on the step's lower side, beyond the share of its higher side."""
    inside = days_span(own, step).holds(own.rows["timestamp"])
    lower = inside if step.size < 0 else ~inside
    booked = np.where(own.running, np.nan_to_num(own.rows["lost_energy_kwh"].to_numpy(float)), 0)
    made = np.where(own.running, own.power_kw * own.hours, 0)
    usual = booked[~lower].sum() / max(made[~lower].sum(), 1) * made[lower].sum()
    return max(float(booked[lower].sum() - usual), 0.0)


def _anemometer(subject: Subject, step: Step, track: Track) -> Finding:
    own, span = subject.own, days_span(subject.own, step)
    share = round(_anemometer_share(subject, step), 3)
    change = Change(
        turbine=own.turbine_id, kind="anemometer", size=np.clip(share, -0.5, 1), **words.edges(span)
    )
    message = words.sentence(
        f"{words.when(span)} its anemometer {words.tense(span, 'reads', 'read')} {abs(share):.0%}",
        f"{'higher' if share > 0 else 'lower'} than before, while its power keeps pace with the",
        "neighbours'",
    )
    fields = {"size": share, "message": message, "declaration": change.as_toml()}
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
        wind = _anemometer_share(subject, step)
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
