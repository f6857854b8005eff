"""Every kind of finding, looked for in a fleet's histories."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache

import numpy as np
import pandas as pd

from windsieve.cleaning.in_memory import CleanedTurbine
from windsieve.cleaning.neighbours.candidates import MOST_CANDIDATES, candidates
from windsieve.cleaning.neighbours.links import MIN_COMMON_HOURS, MIN_CORRELATION
from windsieve.cleaning.reference import Reference
from windsieve.config.declarations import Declared
from windsieve.config.fleet import FleetSettings
from windsieve.days import DAY_S
from windsieve.findings import (
    below_peers,
    clock_shift,
    direction_step,
    farm_limit,
    performance_step,
    recurring_loss,
)
from windsieve.findings.finding import Finding, in_order
from windsieve.findings.history import History, Neighbour, Subject, searched_rows
from windsieve.findings.succession import declarations_of

#: The kinds that are looked for in one turbine's rows, after clocks, vanes and recurring losses.
KINDS = (performance_step.find, below_peers.find)
#: With fewer days nothing can be said to last.
LEAST_DAYS = 7

#: Gives a turbine's reference and its cleaned rows in parts, or nothing if it has none.
Load = Callable[[str], tuple[Reference, Iterable[pd.DataFrame]] | None]


def can_be_searched(reference: Reference, rows: pd.DataFrame) -> bool:
    return reference.clock is not None and rows["step_s"].sum() >= LEAST_DAYS * DAY_S


def search_turbines(
    turbines: Mapping[str, CleanedTurbine], settings: FleetSettings
) -> list[Finding]:
    """The findings of turbines that were cleaned in memory, the dearest first."""

    def load(name: str) -> tuple[Reference, list[pd.DataFrame]]:
        return turbines[name].reference, [turbines[name].grid]

    farms = settings.farms(turbines)
    return in_order(
        finding
        for farm, names in farms.items()
        for finding in search_farm(farm, names, load, settings, is_only_farm=len(farms) == 1)
    )


def search_farm(
    farm: str, names: Sequence[str], load: Load, settings: FleetSettings, *, is_only_farm: bool
) -> Iterator[Finding]:
    """Only a few turbines' rows are in memory at a time, however large the farm."""

    @lru_cache(4 * MOST_CANDIDATES)
    def history(name: str) -> History | None:
        reference, parts = load(name) or (None, ())
        if reference is None or reference.clock is None:
            return None
        if not can_be_searched(reference, rows := searched_rows(reference, parts)):
            return None
        turbine = settings.turbine(name)
        model = (turbine.model, reference.settings.rated_power_kw)
        return History.of(name, farm, model, reference, rows)

    limit = None
    if len(names) > 1:
        named = None if farm or is_only_farm else tuple(names)
        limit = farm_limit.find(farm, lambda: filter(None, map(history, names)), named)

    @lru_cache(4 * MOST_CANDIDATES)
    def unlimited(name: str) -> History | None:
        found = history(name)
        return found.without(limit.holds(found)) if found and limit else found

    zones = tuple(filter(None, [settings.report_timezone, settings.reading.timezone]))
    has_wrong_clock = False
    for name, nearby in candidates(names, settings).items():
        if own := unlimited(name):
            others = [Neighbour(own, other) for other in filter(None, map(unlimited, nearby))]
            subject = Subject(own, [one for one in others if _shares_wind(own, one)], zones)
            for finding in _search_turbine(subject):
                has_wrong_clock |= finding.kind == "clock_shift" and bool(finding.declaration)
                yield finding.named()
    if limit:
        yield (limit.under_a_wrong_clock() if has_wrong_clock else limit.finding).named()


def _search_turbine(subject: Subject) -> Iterator[Finding]:
    clocks = list(clock_shift.find(subject))
    yield from clocks
    subject = _put_right(subject, clocks)
    # Under a wrong clock that stays so, directions are set against those of another time.
    unsure = [one for one in clocks if not one.declaration]
    vanes = [
        vane
        for vane in direction_step.find(subject)
        if not any(one.holds_at(vane.start) for one in unsure)
    ]
    yield from vanes
    subject = _put_right(subject, vanes)
    for finding, explained in recurring_loss.find(subject):
        yield finding
        subject = subject.without(explained)
    for find in KINDS:
        yield from find(subject)


def _put_right(subject: Subject, findings: Sequence[Finding]) -> Subject:
    """Hours and sectors are declared by the true clock and vane, and so are looked for by them."""
    if not (changes := declarations_of(findings).changes):
        return subject
    own = subject.own.after(Declared(changes=changes))
    others = [Neighbour(own, one.history) for one in subject.neighbours]
    return Subject(own, others, subject.zones)


def _shares_wind(own: History, neighbour: Neighbour) -> bool:
    """By daily means, which a wrong clock hardly moves."""
    theirs = neighbour.of(neighbour.history.wind_ms)
    both = ~np.isnan(own.wind_ms + theirs)
    if own.hours[both].sum() < MIN_COMMON_HOURS:
        return False
    daily = pd.DataFrame({0: own.wind_ms[both], 1: theirs[both]}).groupby(own.day[both]).mean()
    return bool(daily.corr().to_numpy()[0, 1] >= MIN_CORRELATION)
