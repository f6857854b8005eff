"""The search for findings in a workspace, and when it is due."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from pydantic import BaseModel, ValidationError

from windsieve.cleaning.reference import Reference
from windsieve.cleaning.stages import METHOD_ID, METHOD_VERSION
from windsieve.days import ALWAYS
from windsieve.digest import digest
from windsieve.errors import WindsieveError
from windsieve.findings.finding import Finding
from windsieve.findings.history import COLUMNS
from windsieve.findings.search import farms_of, search_farm
from windsieve.findings.succession import succeed
from windsieve.findings.unmatched import matching_no_row, unknown_names
from windsieve.runs.references import current_reference
from windsieve.runs.refit_causes import settings_id
from windsieve.store import atomic
from windsieve.store.daily import cleaned_table
from windsieve.store.findings import read_findings, replace_findings
from windsieve.store.workspace import Workspace

#: A nightly run searches a farm again once it has this many more days of rows.
SEARCH_DAYS = 7


class _Searched(BaseModel):
    """What a farm's last search saw."""

    days: int = 0
    """The most published days that one of its turbines had."""
    inputs: str = ""
    """A digest of its turbines' settings."""


class _Searches(BaseModel):
    farms: dict[str, _Searched] = {}
    unmatched: list[str] = []
    """What was last said of the declarations that match no row."""
    declarations: str = ""
    """A digest of the declarations of which it was said."""


class Outcome(NamedTuple):
    """What a search came to."""

    farms: list[str]
    """Those that were searched."""
    waiting: list[str]
    """The turbines that were left out, because their rows are not yet those of their settings."""
    unmatched: list[str]
    """What is newly said of the declarations that match no row."""


def search(
    workspace: Workspace, only_if_due: bool, turbine_ids: Sequence[str] | None = None
) -> Outcome:
    """Search the farms of these turbines, or all, and store what is found."""
    settings, everyone = workspace.settings, workspace.turbines()
    farms, outcome = farms_of(everyone, settings), Outcome([], [], [])
    asked = {
        settings.turbine(name).farm for name in (everyone if turbine_ids is None else turbine_ids)
    }
    with workspace.lock("findings"):
        searches, held = _searches(workspace), read_findings(workspace)
        # What was found of a turbine that has since left its farm is looked at with its new one.
        now = [
            one.model_copy(update={"farm": settings.turbine(one.turbine_id).farm})
            if one.turbine_id
            else one
            for one in held
        ]
        now = [
            one
            for one in now
            if one.status != "open" or (one.farm in farms and one.turbine_id in {None, *everyone})
        ]
        for farm in sorted(asked & farms.keys()):
            published = _Published(workspace, farms[farm])
            last = searches.farms.get(farm, _Searched())
            if only_if_due and not published.is_due(last):
                continue
            found = search_farm(
                farm, farms[farm], published.load, settings, is_only_farm=len(farms) == 1
            )
            # Without one turbine's rows, its findings and the farm's cannot be judged.
            kept = {None, *published.waiting} if published.waiting else set()
            judged = [one for one in now if one.farm == farm and one.turbine_id not in kept]
            now = [one for one in now if one not in judged]
            now += succeed(judged, (one for one in found if one.turbine_id not in kept), settings)
            searches.farms[farm] = published.seen()
            outcome.farms.append(farm)
            outcome.waiting.extend(published.waiting)
        replace_findings(workspace, held, now)
        if outcome.farms:
            if not outcome.waiting:
                said = _unmatched(workspace, everyone)
                outcome.unmatched.extend(one for one in said if one not in searches.unmatched)
                searches.unmatched, searches.declarations = said, _declarations_id(workspace)
            atomic.write_json(_path(workspace), searches.model_dump())
    return outcome


def unmatched_declarations(workspace: Workspace) -> list[str]:
    """What is wrong with the declarations. That one matches no row is known only after a search."""
    searches = _searches(workspace)
    if searches.declarations == _declarations_id(workspace):
        return searches.unmatched
    return list(unknown_names(workspace.turbines(), workspace.settings))


@contextmanager
def unalerted_findings(workspace: Workspace) -> Iterator[list[Finding]]:
    """Yield the open findings that no alert has told of, and then count them as told."""
    with workspace.lock("findings"):
        held: list[Finding] = []
        with suppress(WindsieveError):  # the search has failed for the same cause
            held = read_findings(workspace)
        yield [one for one in held if one.status == "open" and not one.alerted]
        replace_findings(
            workspace, held, [one.model_copy(update={"alerted": True}) for one in held]
        )


class _Published:
    """One farm's published rows."""

    def __init__(self, workspace: Workspace, turbine_ids: Sequence[str]) -> None:
        self._workspace, self._days = workspace, 0
        self._references: dict[str, Reference] = {}
        self._settings_ids = {name: settings_id(workspace, name) for name in turbine_ids}
        self.waiting: list[str] = []
        for name in turbine_ids:
            try:
                stored = current_reference(workspace, name)
                days = len(cleaned_table(workspace, name).fingerprints())
            except WindsieveError:  # its own run says what is damaged
                self.waiting.append(name)
                continue
            if stored and days:
                self._days = max(self._days, days)
                if (stored.settings_id, stored.method_version) == (
                    self._settings_ids[name],
                    METHOD_VERSION,
                ):
                    self._references[name] = stored.reference
                else:
                    self.waiting.append(name)

    def seen(self) -> _Searched:
        declared = _declarations_id(self._workspace)
        inputs = digest(METHOD_ID, self._settings_ids, sorted(self._references), declared)
        return _Searched(days=self._days, inputs=inputs)

    def is_due(self, last: _Searched) -> bool:
        changed = self.seen().inputs != last.inputs and not self.waiting
        return changed or abs(self._days - last.days) >= SEARCH_DAYS

    def load(self, name: str) -> tuple[Reference, pd.DataFrame] | None:
        if name not in self._references:
            return None
        return self._references[name], _rows(self._workspace, name)


def _declarations_id(workspace: Workspace) -> str:
    return digest(workspace.settings.model_dump(mode="json", include={"modes", "changes"}))


def _rows(workspace: Workspace, turbine_id: str) -> pd.DataFrame:
    return cleaned_table(workspace, turbine_id).load(ALWAYS, COLUMNS)


def _unmatched(workspace: Workspace, turbine_ids: Sequence[str]) -> list[str]:
    published = [name for name in turbine_ids if cleaned_table(workspace, name).fingerprints()]
    no_row = matching_no_row(published, lambda name: _rows(workspace, name), workspace.settings)
    return [*unknown_names(turbine_ids, workspace.settings), *no_row]


def _searches(workspace: Workspace) -> _Searches:
    with suppress(ValidationError):  # there has been none, or the next one is due at once
        return _Searches.model_validate(atomic.read_cache(_path(workspace)))
    return _Searches()


def _path(workspace: Workspace) -> Path:
    return workspace.store / "searches.json"
