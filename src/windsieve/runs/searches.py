"""The search for findings in a workspace, and when it is due."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property, partial
from itertools import filterfalse
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from pydantic import BaseModel, ValidationError

from windsieve.cleaning.reference import Reference
from windsieve.cleaning.stages import METHOD_ID, METHOD_VERSION
from windsieve.config.fleet import FleetSettings
from windsieve.days import ALWAYS
from windsieve.digest import digest
from windsieve.errors import WindsieveError
from windsieve.findings.finding import Finding
from windsieve.findings.history import COLUMNS
from windsieve.findings.search import LEAST_DAYS, farms_of, search_farm
from windsieve.findings.succession import succeed
from windsieve.findings.unmatched import matching_no_row, unknown_names
from windsieve.runs.references import current_reference
from windsieve.runs.refit_causes import settings_id
from windsieve.store import atomic
from windsieve.store.daily import cleaned_table
from windsieve.store.findings import findings_lock, read_findings, replace_findings
from windsieve.store.workspace import Workspace

#: A nightly run searches a farm again once one of its turbines has this many more days of rows.
SEARCH_DAYS = 7


class _Searched(BaseModel):
    """What a farm's last search saw."""

    days: dict[str, int] = {}
    """How many published days each of its turbines had."""
    inputs: str = ""
    """A digest of its turbines' settings. Empty if a turbine was left out."""


class _Searches(BaseModel):
    farms: dict[str, _Searched] = {}
    no_row: list[str] = []
    """A sentence for each declaration that matched no row."""
    declarations: str = ""
    """A digest of the declarations of which that was so."""
    told: list[str] = []
    """All that the last search had to say of the declarations."""


class Outcome(NamedTuple):
    """What a search came to."""

    farms: list[str]
    """Those that were searched."""
    waiting: list[str]
    """The turbines that were left out, because their rows are not yet those of their settings."""
    unmatched: list[str]
    """What is newly said of the declarations that name no turbine or match no row."""


def search(
    workspace: Workspace, only_if_due: bool, turbine_ids: Sequence[str] | None = None
) -> Outcome:
    """Search the farms of these turbines, or all, and store what is found."""
    settings, everyone = workspace.settings, workspace.turbines()
    farms = {
        name: _Farm(workspace, name, own) for name, own in farms_of(everyone, settings).items()
    }
    asked = farms_of(everyone if turbine_ids is None else turbine_ids, settings)
    with findings_lock(workspace):
        searches, held = _searches(workspace), read_findings(workspace)
        due = [
            farm
            for name, farm in sorted(farms.items())
            if name in asked
            and (not only_if_due or farm.is_due(searches.farms.get(name, _Searched())))
        ]
        now = list(_in_todays_farms(held, everyone, settings))
        for farm in due:
            now = farm.searched(now, is_only_farm=len(farms) == 1)
            searches.farms[farm.name] = farm.seen()
        replace_findings(workspace, held, now)
        if not due:
            return Outcome([], [], [])
        unmatched = _judge_declarations(workspace, farms.values(), searches)
        atomic.write_json(_path(workspace), searches.model_dump())
    waiting = [name for farm in due for name in farm.waiting]
    return Outcome([farm.name for farm in due], waiting, unmatched)


def has_searched(workspace: Workspace) -> bool:
    """Whether any search had enough rows to look at."""
    farms = _searches(workspace).farms.values()
    return any(days >= LEAST_DAYS for farm in farms for days in farm.days.values())


def unmatched_declarations(workspace: Workspace) -> list[str]:
    """What is wrong with the declarations. That one matches no row is known only after a search."""
    searches = _searches(workspace)
    no_row = searches.no_row if searches.declarations == _declarations_id(workspace) else []
    return [*unknown_names(workspace.turbines(), workspace.settings), *no_row]


@contextmanager
def unalerted_findings(workspace: Workspace) -> Iterator[list[Finding]]:
    """Yield the open findings that no alert has told of, and then count them as told."""
    with findings_lock(workspace):
        held: list[Finding] = []
        with suppress(WindsieveError):  # the search has failed for the same cause
            held = read_findings(workspace)
        yield [one for one in held if one.status == "open" and not one.alerted]
        replace_findings(
            workspace, held, [one.model_copy(update={"alerted": True}) for one in held]
        )


class _Farm:
    """One farm's published rows. Nothing is read until it is needed."""

    def __init__(self, workspace: Workspace, name: str, turbine_ids: Sequence[str]) -> None:
        self._workspace, self.name, self._turbine_ids = workspace, name, turbine_ids

    @cached_property
    def ready(self) -> dict[str, Reference]:
        """The reference of each turbine whose rows are all those of its settings."""
        references = {name: _applied_reference(self._workspace, name) for name in self._days}
        return {name: reference for name, reference in references.items() if reference}

    @property
    def waiting(self) -> list[str]:
        """The other turbines that have rows."""
        return [name for name in self._days if name not in self.ready]

    def is_due(self, last: _Searched) -> bool:
        if any(abs(n - last.days.get(name, 0)) >= SEARCH_DAYS for name, n in self._days.items()):
            return True
        return self._inputs != last.inputs and not self.waiting

    def searched(self, held: Sequence[Finding], *, is_only_farm: bool) -> list[Finding]:
        """`held`, with what is found now in place of this farm's."""
        settings = self._workspace.settings
        # Without one turbine's rows, its findings and the farm's cannot be judged.
        kept = {None, *self.waiting} if self.waiting else set()

        def is_judged(finding: Finding) -> bool:
            return finding.farm == self.name and finding.turbine_id not in kept

        found = search_farm(
            self.name, self._turbine_ids, self._load, settings, is_only_farm=is_only_farm
        )
        judged = succeed(list(filter(is_judged, held)), filter(is_judged, found), settings)
        return [*filterfalse(is_judged, held), *judged]

    def seen(self) -> _Searched:
        return _Searched(days=self._days, inputs="" if self.waiting else self._inputs)

    @cached_property
    def _days(self) -> dict[str, int]:
        """How many days each turbine has that has any. A damaged one counts, with none."""
        days = {}
        for name in self._turbine_ids:
            try:
                if published := cleaned_table(self._workspace, name).fingerprints():
                    days[name] = len(published)
            except WindsieveError:
                days[name] = 0
        return days

    @cached_property
    def _inputs(self) -> str:
        workspace, settings = self._workspace, self._workspace.settings
        turbines = {
            name: (settings_id(workspace, name), settings.turbine(name).given(), name in self._days)
            for name in self._turbine_ids
        }
        return digest(METHOD_ID, turbines, _declarations_id(workspace))

    def _load(self, name: str) -> tuple[Reference, pd.DataFrame] | None:
        return (self.ready[name], _rows(self._workspace, name)) if name in self.ready else None


def _applied_reference(workspace: Workspace, turbine_id: str) -> Reference | None:
    """The one in force, if it is of today's settings and method, and made every published row.

    A neighbour's run fits it, and may end long before the turbine's own run publishes.
    """
    with suppress(WindsieveError):  # the turbine's own run says what is damaged
        stored, wanted = (
            current_reference(workspace, turbine_id),
            settings_id(workspace, turbine_id),
        )
        if stored and (stored.settings_id, stored.method_version) == (wanted, METHOD_VERSION):
            made_with = {"reference_id": stored.id, "settings_id": wanted}
            rows = cleaned_table(workspace, turbine_id).load(ALWAYS, ["timestamp", *made_with])
            if all(rows[name].eq(value).all() for name, value in made_with.items()):
                return stored.reference
    return None


def _in_todays_farms(
    held: Iterable[Finding], turbine_ids: Collection[str], settings: FleetSettings
) -> Iterator[Finding]:
    """A finding follows its turbine to another farm. An open one goes with its turbine or farm."""
    farms = farms_of(turbine_ids, settings)
    for one in held:
        farm = settings.turbine(one.turbine_id).farm if one.turbine_id else one.farm
        is_there = one.turbine_id in turbine_ids if one.turbine_id else farm in farms
        if is_there or one.status != "open":
            yield one.model_copy(update={"farm": farm})


def _judge_declarations(
    workspace: Workspace, farms: Collection[_Farm], searches: _Searches
) -> list[str]:
    """Note in `searches` what is wrong with the declarations, and return what is new of it."""
    settings = workspace.settings
    if not (settings.modes or settings.changes):
        searches.no_row, searches.declarations = [], ""
    elif not any(farm.waiting for farm in farms):
        names = [name for farm in farms for name in farm.ready]
        searches.no_row = list(matching_no_row(names, partial(_rows, workspace), settings))
        searches.declarations = _declarations_id(workspace)
    told = searches.told
    searches.told = [*unknown_names(workspace.turbines(), settings), *searches.no_row]
    return [words for words in searches.told if words not in told]


def _declarations_id(workspace: Workspace) -> str:
    names = {"modes", "changes", "report_timezone"}
    return digest(workspace.settings.model_dump(mode="json", include=names))


def _rows(workspace: Workspace, turbine_id: str) -> pd.DataFrame:
    return cleaned_table(workspace, turbine_id).load(ALWAYS, COLUMNS)


def _searches(workspace: Workspace) -> _Searches:
    with suppress(ValidationError):  # there has been none, or the next one is due at once
        return _Searches.model_validate(atomic.read_cache(_path(workspace)))
    return _Searches()


def _path(workspace: Workspace) -> Path:
    return workspace.store / "searches.json"
