"""One farm of a workspace as the search for findings sees it."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import filterfalse

import pandas as pd
from pydantic import BaseModel

from windsieve.cleaning.neighbours.candidates import candidates
from windsieve.cleaning.reference import Reference
from windsieve.cleaning.stages import METHOD_ID, METHOD_VERSION
from windsieve.days import ALWAYS, Span
from windsieve.digest import digest
from windsieve.errors import WindsieveError
from windsieve.findings.finding import Finding
from windsieve.findings.history import COLUMNS
from windsieve.findings.search import search_farm
from windsieve.findings.succession import succeed
from windsieve.runs.chunks import split_days
from windsieve.runs.references import current_reference
from windsieve.runs.refit_causes import settings_id
from windsieve.store.daily import cleaned_table
from windsieve.store.workspace import Workspace

#: A nightly run searches a farm again once one of its turbines has this many more days of rows.
SEARCH_DAYS = 7


class Searched(BaseModel):
    """What a farm's last search saw."""

    days: dict[str, int] = {}
    """How many published days each of its turbines had."""
    inputs: str = ""
    """A digest of its turbines' settings. Empty if a turbine was left out."""


class Farm:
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

    def is_due(self, last: Searched) -> bool:
        if any(abs(n - last.days.get(name, 0)) >= SEARCH_DAYS for name, n in self._days.items()):
            return True
        return self._inputs != last.inputs and not self.waiting

    def searched(self, held: Sequence[Finding], *, is_only_farm: bool) -> list[Finding]:
        """`held`, with what is found now in place of this farm's."""
        settings = self._workspace.settings
        # Without one turbine's rows, its findings and the farm's cannot be judged.
        kept = {None, *self.waiting, *self._without_controls()} if self.waiting else set()

        def is_judged(finding: Finding) -> bool:
            return finding.farm == self.name and finding.turbine_id not in kept

        found = search_farm(
            self.name, self._turbine_ids, self._load, settings, is_only_farm=is_only_farm
        )
        judged = succeed(list(filter(is_judged, held)), filter(is_judged, found), settings)
        return [*filterfalse(is_judged, held), *judged]

    def seen(self) -> Searched:
        return Searched(days=self._days, inputs="" if self.waiting else self._inputs)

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
        return digest(METHOD_ID, turbines, declarations_id(workspace))

    def _without_controls(self) -> Iterator[str]:
        """The turbines that the waiting ones leave with no majority to be set against."""
        for name, nearby in candidates(self._turbine_ids, self._workspace.settings).items():
            if set(nearby) & set(self.waiting) and len(self.ready.keys() & nearby) < 2:
                yield name

    def _load(self, name: str) -> tuple[Reference, Iterator[pd.DataFrame]] | None:
        if name not in self.ready:
            return None
        cleaned, reference = cleaned_table(self._workspace, name), self.ready[name]
        groups = split_days(cleaned.fingerprints(), reference)
        spans = (Span.of_days(days[0], days[-1]) for days in groups)
        return reference, (cleaned.load(span, COLUMNS) for span in spans)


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


def declarations_id(workspace: Workspace) -> str:
    names = {"modes", "changes", "report_timezone"}
    return digest(workspace.settings.model_dump(mode="json", include=names))


def published_rows(workspace: Workspace, turbine_id: str) -> pd.DataFrame:
    return cleaned_table(workspace, turbine_id).load(ALWAYS, COLUMNS)
