"""Cleaning in memory until all that is found has been declared."""

from collections.abc import Callable
from typing import NamedTuple

from windsieve.cleaning.in_memory import CleanedTurbine
from windsieve.config.fleet import FleetSettings
from windsieve.findings.finding import Finding, in_order
from windsieve.findings.search import search_turbines
from windsieve.findings.succession import declarations_of, succeed

_MOST_ROUNDS = 4

Turbines = dict[str, CleanedTurbine]


class Cleaning(NamedTuple):
    """Cleaned turbines, the settings that they were cleaned with, and their findings."""

    turbines: Turbines
    settings: FleetSettings
    findings: list[Finding]


def with_all_accepted(
    turbines: Turbines, settings: FleetSettings, clean: Callable[[FleetSettings], Turbines]
) -> Cleaning:
    """One declaration may uncover the next, as a clock that is put right does a farm's limit."""
    findings = search_turbines(turbines, settings)
    for _ in range(_MOST_ROUNDS):
        chosen = [one for one in findings if one.status == "open" and one.declaration]
        if not chosen:
            break
        settings = settings.under(declarations_of(chosen))
        turbines = clean(settings)
        held = [
            one.model_copy(update={"status": "accepted"}) if one in chosen else one
            for one in findings
        ]
        findings = succeed(held, search_turbines(turbines, settings), settings)
    return Cleaning(turbines, settings, in_order(findings))
