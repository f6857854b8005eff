"""Less power, or none, whenever the hour, weekday, season, sector or status is the same."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from windsieve.arrays import Mask
from windsieve.cleaning.flags import has_reason
from windsieve.cleaning.modes.conditions import holds
from windsieve.config.declarations import Mode
from windsieve.days import moment
from windsieve.findings import words
from windsieve.findings.finding import Finding, Plot
from windsieve.findings.history import Subject
from windsieve.findings.recurring.boxes import Box
from windsieve.findings.recurring.criteria import (
    is_large_and_steady,
    is_needed,
    is_seen_in_one_year,
    is_sharp,
)
from windsieve.findings.recurring.evidence import Evidence

#: The axes that a loss can come back by, and those that may narrow it.
_LEADS = ("hours", "sector", "weekdays", "status", "months")
_NARROWING = ("wind", "months", "weekdays", "hours", "sector", "temperature", "time")
#: Hours that fit no zone of the settings may follow the summer time of one of these.
_SUMMER_TIMES = ("Europe/Paris", "America/Chicago", "Australia/Sydney")
_MOST_FINDINGS = 4
#: An axis is followed up if it shows this much by itself.
_FIRST_LOOK = 0.015
#: Curtailment in this share of the rows may drown a slighter loss that keeps its hours, so
#: a last look counts no row for more than a slight loss.
_OFTEN_CURTAILED, _SLIGHT = 0.03, 0.15


def find(subject: Subject) -> Iterator[tuple[Finding, Mask]]:
    """Each finding, with the rows that it explains."""
    for _ in range(_MOST_FINDINGS):
        found = next(filter(None, map(_strongest, _evidence(subject))), None)
        if found is None:
            return
        yield found
        subject = subject.without(found[1])


def _evidence(subject: Subject) -> Iterator[Evidence]:
    yield Evidence.of_standstill(subject)
    yield (running := Evidence.of_running(subject))
    if subject.neighbours:  # they may all be in the same mode
        yield running.uncontrolled()
    if has_reason(subject.own.rows, "curtailed").mean() > _OFTEN_CURTAILED:
        yield replace(running, most=_SLIGHT)


def _strongest(evidence: Evidence) -> tuple[Finding, Mask] | None:
    if len(evidence.rows) < 100 or not evidence.share.any():
        return None
    # A status that says that the turbine stands is no news.
    leads = [
        one for one in _LEADS if one in evidence.scales and not (evidence.stops and one == "status")
    ]
    looks = {lead: evidence.search.best_range({}, lead) for lead in leads}
    for first in sorted(leads, key=lambda lead: -looks[lead][0]):
        if not evidence.contrast({first: looks[first][1]}, first) > _FIRST_LOOK:
            continue
        others = [one for one in _NARROWING if one in evidence.scales]
        if not evidence.stops:
            others = [one for one in others if one != "temperature"]
        box = evidence.search.best_box(first, others)
        if "months" in box and not evidence.stops and is_seen_in_one_year(evidence, box):
            box = evidence.search.best_box(first, [one for one in others if one != "months"])
        lead = next(one for one in leads if one in box)
        box = {name: box[name] for name in box if is_needed(evidence, box, lead, name)}
        if is_large_and_steady(evidence, box, lead):
            zoned, box = _in_best_zone(evidence, box) if "hours" in box else (evidence, box)
            if is_sharp(zoned, box, lead) and (found := _finding(zoned, box, lead)):
                return found
    return None


def _in_best_zone(evidence: Evidence, box: Box) -> tuple[Evidence, Box]:
    """A mode's hours are mostly local, and so move with summer time."""
    best, (score, _) = evidence, evidence.search.best_range(box, "hours")
    for zone in dict.fromkeys([*evidence.subject.zones, "UTC", *_SUMMER_TIMES]):
        zoned = replace(evidence, zone=zone)
        gain, hours = zoned.search.best_range(box, "hours")
        if gain > 1.01 * score:
            best, score, box = zoned, gain, box | {"hours": hours}
    return best, box


def _finding(evidence: Evidence, box: Box, lead: str) -> tuple[Finding, Mask] | None:
    subject, own = evidence.subject, evidence.subject.own
    order = dict.fromkeys([lead, *(name for name in _NARROWING if name != "wind"), "wind"])
    declared = {name: evidence.scales[name].declare(box[name]) for name in order if name in box}
    narrowing = ", ".join(
        phrase for name, (_, phrase) in declared.items() if name != lead and phrase
    )
    if not evidence.stops:  # the winds in which a mode takes power are learnt when it is applied
        declared.pop("wind", None)
    conditions = {
        key: value for settings, _ in declared.values() for key, value in settings.items()
    }
    phrases = [phrase for _, phrase in declared.values()]
    cause, title = _cause(evidence, box, lead)
    mode = Mode.model_validate(
        {"name": f"{title} {phrases[0]}", "cause": cause, "turbines": [own.turbine_id]} | conditions
    )
    held = holds(mode.resolved(evidence.zone), own.rows, {})
    alike = ~own.explained & (own.standing if evidence.stops else own.running)
    taken = held & alike
    potential = subject.potential_kw(~held)
    lost_kwh, lacking_kwh = own.lost_kwh(taken & (own.wind_ms > own.reference.cut_in_ms), potential)
    could_kwh, usual_kwh = (
        np.nansum((potential * own.hours)[rows & (own.running | alike)]) for rows in (held, ~held)
    )
    if not evidence.stops:  # it is curtailed as often in these hours as in others
        lost_kwh -= could_kwh * own.booked_kwh[alike & ~held].sum() / max(usual_kwh, 1)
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
        plot=_plot(replace(evidence, most=1), box, lead, narrowing),
    )
    return finding, held


def _cause(evidence: Evidence, box: Box, lead: str) -> tuple[str, str]:
    """The usual cause of such a mode, which the operator may know better, and a name for it."""
    if lead == "sector":
        return "sector", "Sector management"
    if lead == "hours" and box[lead].length >= evidence.scales[lead].axis.size / 6:
        if not evidence.stops:
            return "noise", "Noise mode"
        if "wind" in box:
            return "wildlife", "Bat stops"
    return "other", "Stops" if evidence.stops else "Less power"


def _plot(evidence: Evidence, box: Box, lead: str, narrowing: str) -> Plot:
    scale, search, (first, length) = evidence.scales[lead], evidence.search, box[lead]
    rest, count = search.inside(box, but=lead), scale.axis.size
    means = search.means(scale.axis.bins, count, rest)
    label = "Time at a standstill"
    if not evidence.stops:
        means, label = search.mean(rest & ~search.inside(box)) - means, "Power for its wind"
    label = ", ".join(filter(None, [label, narrowing])) + " (%)"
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
