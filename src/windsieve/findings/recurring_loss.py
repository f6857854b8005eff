"""Less power, or a standstill, whenever the hour, weekday, season, sector or status is the same.

The weather too makes nights and sectors differ, but by degrees. A controller switches at an edge.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from windsieve.arrays import Floats, Indices, Mask
from windsieve.cleaning.flags import has_reason
from windsieve.cleaning.modes.conditions import holds
from windsieve.cleaning.power_curve.load import IDLING_SHARE
from windsieve.cleaning.timeline import lasts
from windsieve.config.declarations import Mode
from windsieve.days import DAY_S, HOUR_S, moment
from windsieve.findings import words
from windsieve.findings.axes import Scale, scales
from windsieve.findings.boxes import Box, Range, Search
from windsieve.findings.finding import Finding, Plot
from windsieve.findings.history import Subject

#: The axes that a loss can come back by, and those that may narrow it.
_LEADS = ("hours", "sector", "weekdays", "status", "months")
_NARROWING = ("wind", "months", "weekdays", "hours", "sector", "temperature", "time")
#: The least share of the power that is lost, and of the time that it stands.
_LEAST_REDUCED, _LEAST_STANDING = 0.06, 0.5
#: The weather moves whole months further than hours or sectors.
_LEAST_BY_SEASON = 0.10
#: It is seen on this many days, in this many weeks, and on this share of those that could show it.
_LEAST_DAYS, _LEAST_WEEKS, _MOST_DAYS = 10, 4, 0.75
#: This share of it sets in at each edge.
_SHARP = 0.55
#: It stands out by this many standard errors as a whole, and at each edge. The best of many ranges
#: of La Haute Borne's healthy months reaches 5 at an edge.
_LEAST_Z, _LEAST_EDGE_Z = 8.0, 5.5
#: A standstill that lasts this long is an outage.
_OUTAGE_S = 3 * DAY_S
#: Hours that fit no zone of the settings may follow the summer time of one of these.
_SUMMER_TIMES = ("Europe/Paris", "America/Chicago", "Australia/Sydney")
_MOST_FINDINGS = 4
#: An axis is followed up if it shows this much by itself.
_FIRST_LOOK = 0.015


@dataclass(frozen=True)
class _Evidence:
    """The rows that can show one sort of loss, and the share that each lost."""

    subject: Subject
    stops: bool
    rows: Indices
    own_share: Floats
    share: Floats
    """The same, less what the neighbours lost too."""
    weights: Floats
    zone: str

    @classmethod
    def of_standstill(cls, subject: Subject) -> Self:
        own = subject.own
        stood = own.standing & ~lasts(own.standing, own.hours * HOUR_S, _OUTAGE_S)
        usable = (
            (own.running | stood)
            & ~own.explained
            & ~has_reason(own.rows, "icing", "storm_shutdown")
        )
        rows = np.flatnonzero(usable & (own.load > IDLING_SHARE))
        share = stood[rows].astype(float)
        return cls(subject, True, rows, share, share, np.ones(len(rows)), subject.zones[0])

    @classmethod
    def of_running(cls, subject: Subject) -> Self:
        own = subject.own
        rows = np.flatnonzero(own.running & (own.load > 0.05))
        made, expected = np.full((2, len(own.rows)), 0.05)
        for one in subject.neighbours:
            other = one.history
            usable = other.healthy & other.running & (other.load > 0)
            made += np.nan_to_num(one.of(other.load * other.power_kw / other.expected_kw, usable))
            expected += np.nan_to_num(one.of(other.load, usable))
        own_share = (1 - own.power_kw / own.expected_kw)[rows].clip(-0.5, 1)
        share = (own_share - (1 - made / expected)[rows]).clip(-0.5, 1)
        return cls(subject, False, rows, own_share, share, own.load[rows], subject.zones[0])

    @cached_property
    def scales(self) -> dict[str, Scale]:
        return scales(self.subject.own, self.rows, self.zone)

    @cached_property
    def search(self) -> Search:
        return Search(
            self.share, self.weights, {name: one.axis for name, one in self.scales.items()}
        )

    @property
    def least(self) -> float:
        return _LEAST_STANDING if self.stops else _LEAST_REDUCED

    def uncontrolled(self) -> Self:
        return replace(self, share=self.own_share)


def find(subject: Subject) -> Iterator[tuple[Finding, Mask]]:
    """Each finding, with the rows that it explains."""
    for _ in range(_MOST_FINDINGS):
        found = next(filter(None, map(_strongest, _evidence(subject))), None)
        if found is None:
            return
        yield found
        subject = subject.without(found[1])


def _evidence(subject: Subject) -> Iterator[_Evidence]:
    yield _Evidence.of_standstill(subject)
    yield (running := _Evidence.of_running(subject))
    if subject.neighbours:  # they may all be in the same mode
        yield running.uncontrolled()


def _strongest(evidence: _Evidence) -> tuple[Finding, Mask] | None:
    if len(evidence.rows) < 100 or not evidence.share.any():
        return None
    # A status that says that the turbine stands is no news.
    leads = [
        one for one in _LEADS if one in evidence.scales and not (evidence.stops and one == "status")
    ]
    looks = {lead: evidence.search.best_range({}, lead) for lead in leads}
    for first in sorted(leads, key=lambda lead: -looks[lead][0]):
        if not _contrast(evidence.search, {first: looks[first][1]}, first) > _FIRST_LOOK:
            continue
        others = [one for one in _NARROWING if one in evidence.scales]
        if not evidence.stops:
            others = [one for one in others if one != "temperature"]
        box = evidence.search.best_box(first, others)
        lead = next(one for one in leads if one in box)
        if _is_large_and_steady(evidence, box, lead):
            box = {name: box[name] for name in box if _is_needed(evidence, box, lead, name)}
            zoned, box = _in_best_zone(evidence, box) if "hours" in box else (evidence, box)
            if _is_sharp(zoned, box, lead) and (found := _finding(zoned, box, lead)):
                return found
    return None


def _is_needed(evidence: _Evidence, box: Box, lead: str, name: str) -> bool:
    """Whether the loss is clearly absent from the rows that a condition leaves out."""
    if name in (lead, "wind"):
        return True
    search, day = evidence.search, evidence.subject.own.day[evidence.rows]
    left_out = search.inside({key: box[key] for key in box.keys() - {lead, name}})
    left_out &= ~box[name].holds(search.axes[name])
    led = box[lead].holds(search.axes[lead])
    there, error = search.difference(left_out & led, left_out & ~led, day)
    size = _contrast(search, box, lead)
    return not (there > size / 2 or size - there < 3 * error)


def _in_best_zone(evidence: _Evidence, box: Box) -> tuple[_Evidence, Box]:
    """A mode's hours are mostly local, and so move with summer time."""
    best, (score, _) = evidence, evidence.search.best_range(box, "hours")
    for zone in dict.fromkeys([*evidence.subject.zones, "UTC", *_SUMMER_TIMES]):
        zoned = replace(evidence, zone=zone)
        gain, hours = zoned.search.best_range(box, "hours")
        if gain > 1.01 * score:
            best, score, box = zoned, gain, box | {"hours": hours}
    return best, box


def _contrast(search: Search, box: Box, lead: str) -> float:
    """Inside the box, against the rows that differ from it only on `lead`."""
    inside = search.inside(box)
    return search.mean(inside) - search.mean(search.inside(box, but=lead) & ~inside)


def _is_large_and_steady(evidence: _Evidence, box: Box, lead: str) -> bool:
    search, day = evidence.search, evidence.subject.own.day[evidence.rows]
    inside = search.inside(box)
    size, error = search.difference(inside, search.inside(box, but=lead) & ~inside, day)
    if not size >= max(evidence.least, _LEAST_Z * error, _LEAST_BY_SEASON * (lead == "months")):
        return False
    daily = search.means(day, day[-1] + 1, inside)
    showing = np.flatnonzero(daily > search.mean(inside) - size * 2 / 3)
    if lead == "months" and not np.isin(showing + 365, showing).sum() >= _LEAST_DAYS:
        return False  # in one year a season cannot be told from two steps
    weights = np.bincount(day[inside], evidence.weights[inside], day[-1] + 1)
    return bool(
        len(showing) >= _LEAST_DAYS
        and len(np.unique(showing // 7)) >= _LEAST_WEEKS
        and np.sqrt(weights[showing]).sum() >= _MOST_DAYS * np.sqrt(weights).sum()
    )


def _is_sharp(evidence: _Evidence, box: Box, lead: str) -> bool:
    """Whether the turbine's own power steps at both edges of the leading range, day after day."""
    search, scale = replace(evidence.search, figures=evidence.own_share), evidence.scales[lead]
    size, (first, length) = _contrast(evidence.search, box, lead), box[lead]
    rest, after = search.inside(box, but=lead), first + length
    width = min(scale.edge_bins, length, scale.axis.count - length)
    sides = [(first, first - width), (after - width, after)]
    edges = [[rest & Range(start, width).holds(scale.axis) for start in one] for one in sides]
    if not width:
        edges = [[search.inside(box), rest & ~search.inside(box)]]
    day = evidence.subject.own.day[evidence.rows]
    steps = [search.difference(inside, outside, day) for inside, outside in edges]
    return all(step >= max(_SHARP * size, _LEAST_EDGE_Z * error) for step, error in steps)


def _finding(evidence: _Evidence, box: Box, lead: str) -> tuple[Finding, Mask] | None:
    subject, own = evidence.subject, evidence.subject.own
    conditions: dict[str, Any] = {}
    phrases = []
    for name in (
        lead,
        *(one for one in _NARROWING[1:] + _NARROWING[:1] if one in box and one != lead),
    ):
        declared, phrase = evidence.scales[name].declare(box[name])
        # The winds in which a mode reduces the power are learnt when it is applied.
        if evidence.stops or name != "wind":
            conditions |= declared
            phrases.append(phrase)
    cause, title = _cause(evidence, box, lead)
    mode = Mode.model_validate(
        {"name": f"{title} {phrases[0]}", "cause": cause, "turbines": [own.turbine_id]} | conditions
    )
    held = holds(mode.resolved(evidence.zone), own.rows, {})
    taken = held & ~own.explained & (own.standing if evidence.stops else own.running)
    potential = subject.potential_kw(~held)
    lost_kwh, lacking_kwh = own.lost_kwh(taken & (own.wind_ms > own.reference.cut_in_ms), potential)
    could_kwh = np.nansum((potential * own.hours)[held & (own.running | taken)])
    # The cleaning has read such a status well enough if it has booked the loss.
    if lost_kwh <= 0 or (lead == "status" and lacking_kwh < lost_kwh / 4):
        return None
    size = min(lost_kwh / could_kwh, 1)
    loss = "it stands still" if evidence.stops else f"it makes {size:.0%} less"
    finding = Finding(
        turbine_id=own.turbine_id,
        farm=own.farm,
        kind="recurring_loss",
        topic=f"{'stops' if evidence.stops else 'less'} by {lead}",
        start=moment(int(own.time_s[taken][0])),
        end=conditions.get("end"),
        size=round(size, 3),
        message=words.sentence(
            loss, ", ".join(filter(None, phrases)) + ",", f"which has cost {words.mwh(lost_kwh)}"
        ),
        energy_kwh=lacking_kwh,
        declaration=mode.as_toml(),
        plot=_plot(evidence, box, lead),
    )
    return finding, held


def _cause(evidence: _Evidence, box: Box, lead: str) -> tuple[str, str]:
    """The usual cause of such a mode, which the operator may know better, and a name for it."""
    if lead == "sector":
        return "sector", "Sector management"
    if lead == "hours" and box[lead].length >= evidence.scales[lead].axis.count / 6:
        if not evidence.stops:
            return "noise", "Noise mode"
        if "wind" in box:
            return "wildlife", "Bat stops"
    return "other", "Stops" if evidence.stops else "Less power"


def _plot(evidence: _Evidence, box: Box, lead: str) -> Plot:
    scale, search, (first, length) = evidence.scales[lead], evidence.search, box[lead]
    rest, count = search.inside(box, but=lead), scale.axis.count
    means = search.means(scale.axis.bins, count, rest)
    label = "Time at a standstill (%)"
    if not evidence.stops:
        means, label = search.mean(rest & ~search.inside(box)) - means, "Power for its wind (%)"
    marked: list[Any]
    if isinstance(scale.ticks, tuple):
        marked = [scale.ticks[(first + at) % count] for at in range(length)]
    else:
        width = 2 * scale.ticks[0]
        ranges = [(first, min(first + length, count)), (0, first + length - count)]
        marked = [(low * width, high * width) for low, high in ranges if high > low]
    return Plot.of(
        scale.ticks, 100 * means, x_label=scale.label, y_label=label, marked=marked, style="bars"
    )
