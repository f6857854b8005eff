"""The search for findings in a workspace, and when it is due."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

from pydantic import BaseModel, ValidationError

from windsieve.config.fleet import FleetSettings
from windsieve.errors import WindsieveError
from windsieve.findings.finding import Finding
from windsieve.findings.search import LEAST_DAYS
from windsieve.findings.unmatched import matching_no_row, unknown_names
from windsieve.runs.searched_farm import Farm, Searched, declarations_id, published_rows
from windsieve.store import atomic
from windsieve.store.findings import findings_lock, read_findings, replace_findings
from windsieve.store.workspace import Workspace


class _Searches(BaseModel):
    farms: dict[str, Searched] = {}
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
    """Search the farms of these turbines, or all, and store what is found.

    One farm's damage is raised at the end, and stops no other.
    """
    settings, everyone = workspace.settings, workspace.turbines()
    farms = {name: Farm(workspace, name, own) for name, own in settings.farms(everyone).items()}
    asked = settings.farms(everyone if turbine_ids is None else turbine_ids)
    with findings_lock(workspace):
        searches, held = _searches(workspace), read_findings(workspace)
        due = [
            farm
            for name, farm in sorted(farms.items())
            if name in asked
            and (not only_if_due or farm.is_due(searches.farms.get(name, Searched())))
        ]
        now = list(_in_todays_farms(held, everyone, settings))
        errors = []
        for farm in due:
            try:
                now = farm.searched(now, is_only_farm=len(farms) == 1)
                searches.farms[farm.name] = farm.seen()
            except WindsieveError as error:
                errors.append(error)
        replace_findings(workspace, held, now)
        if errors:
            atomic.write_json(_path(workspace), searches.model_dump())
            raise errors[0]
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
    no_row = searches.no_row if searches.declarations == declarations_id(workspace) else []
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


def _in_todays_farms(
    held: Iterable[Finding], turbine_ids: Collection[str], settings: FleetSettings
) -> Iterator[Finding]:
    """A finding follows its turbine to another farm. An open one goes with its turbine or farm."""
    farms = settings.farms(turbine_ids)
    for one in held:
        farm = settings.turbine(one.turbine_id).farm if one.turbine_id else one.farm
        is_there = one.turbine_id in turbine_ids if one.turbine_id else farm in farms
        if is_there or one.status != "open":
            yield one.model_copy(update={"farm": farm})


def _judge_declarations(
    workspace: Workspace, farms: Collection[Farm], searches: _Searches
) -> list[str]:
    """Note in `searches` what is wrong with the declarations, and return what is new of it."""
    settings = workspace.settings
    if not (settings.modes or settings.changes):
        searches.no_row, searches.declarations = [], ""
    elif not any(farm.waiting for farm in farms):
        names = [name for farm in farms for name in farm.ready]
        searches.no_row = list(matching_no_row(names, partial(published_rows, workspace), settings))
        searches.declarations = declarations_id(workspace)
    told = searches.told
    searches.told = [*unknown_names(workspace.turbines(), settings), *searches.no_row]
    return [words for words in searches.told if words not in told]


def _searches(workspace: Workspace) -> _Searches:
    with suppress(ValidationError):  # there has been none, or the next one is due at once
        return _Searches.model_validate(atomic.read_cache(_path(workspace)))
    return _Searches()


def _path(workspace: Workspace) -> Path:
    return workspace.store / "searches.json"
