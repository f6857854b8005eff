"""What is waiting to be done for a turbine, and so which turbines each wave of a run takes.

Nothing here takes a lock or writes a file.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from windsieve.cleaning.neighbours.neighbourhood import Neighbourhood
from windsieve.errors import WindsieveError
from windsieve.runs import staleness
from windsieve.runs.admission import admitted_index
from windsieve.runs.neighbourhoods import Candidates
from windsieve.runs.references import current_reference
from windsieve.runs.refit_causes import RefitCause, refit_cause
from windsieve.store.daily import cleaned_table, screened_table
from windsieve.store.ledger import unmerged_turbines
from windsieve.store.screened_checks import ScreenedChecks
from windsieve.store.workspace import Workspace


class Backlog(NamedTuple):
    """What a turbine's next run would find."""

    stale_days: int
    """At most this many days are to be redone."""
    needs_screening: bool
    for_own_sake: bool
    """Whether anything would be left to do if its neighbours had not changed."""
    refit_cause: RefitCause | None = None


NO_BACKLOG = Backlog(0, needs_screening=False, for_own_sake=False)


def backlog(workspace: Workspace, turbine_id: str, candidates: Sequence[str]) -> Backlog:
    """That of a turbine with these `candidates` for neighbours. Unmerged files do not count."""
    index, stored = admitted_index(workspace, turbine_id), current_reference(workspace, turbine_id)
    cause = refit_cause(workspace, turbine_id, stored, index) if stored and index.files else None
    if stored is None or cause or not index.files:
        days = max(len(cleaned_table(workspace, turbine_id).fingerprints()), len(index.days))
        to_screen = bool(index.files or screened_table(workspace, turbine_id).fingerprints())
        return Backlog(days, to_screen, bool(days), cause)

    screening = staleness.plan_screening(workspace, turbine_id, index, stored)
    others = Candidates(workspace, turbine_id, stored, candidates)
    neighbourhood = others.current_neighbourhood()
    publishing = staleness.plan_publishing(
        workspace, turbine_id, screening.days, stored, others, neighbourhood or Neighbourhood()
    )
    stale = {*screening.stale, *publishing.stale, *publishing.obsolete}
    if neighbourhood is None:
        stale.update(screening.days)
    to_screen = bool(screening.stale or screening.obsolete)
    return Backlog(len(stale), to_screen, to_screen or publishing.for_own_sake)


def first_wave(
    workspace: Workspace,
    chosen: Collection[str],
    nearby: Mapping[str, Sequence[str]],
    redo: bool,
    idle: Collection[str] = (),
) -> list[str]:
    """The turbines to screen before any is published: those that another turbine will read.

    With `redo` the chosen ones may get a new reference, though nothing of theirs is stale. The
    `idle` are known to have nothing to screen.
    """
    read_by_others = {name for others in nearby.values() for name in others}
    due = unmerged_turbines(workspace).union(chosen if redo else ())
    return [
        name
        for name in sorted(_with_candidates(chosen, nearby) & read_by_others.difference(idle))
        if name in due or _needs_screening(workspace, name)
    ]


def second_wave(
    workspace: Workspace, chosen: Collection[str], nearby: Mapping[str, Sequence[str]]
) -> list[str]:
    """The turbines to publish: the chosen ones, and the others that only those have made stale.

    Another turbine that has changes of its own waits for its own run, which then publishes once.
    """
    screened = _with_candidates(chosen, nearby)
    left_out = unmerged_turbines(workspace).union(chosen)
    others = [
        name
        for name, candidates in nearby.items()
        if name not in left_out
        and screened.intersection(candidates)
        and (found := _known_backlog(workspace, name, candidates))
        and found.stale_days
        and not found.for_own_sake
    ]
    return sorted([*chosen, *others])


def _with_candidates(chosen: Collection[str], nearby: Mapping[str, Sequence[str]]) -> set[str]:
    return set(chosen).union(*(nearby.get(name, ()) for name in chosen))


def _needs_screening(workspace: Workspace, name: str) -> bool:
    """Also if a file of the turbine cannot be read. Its own run then rebuilds it, or says which."""
    try:
        is_stale = backlog(workspace, name, ()).needs_screening
        return is_stale or ScreenedChecks(workspace, name).is_damaged()
    except (WindsieveError, OSError):
        return True


def _known_backlog(workspace: Workspace, name: str, candidates: Sequence[str]) -> Backlog | None:
    """None if a file of the turbine cannot be read. Its own run then says which."""
    try:
        return backlog(workspace, name, candidates)
    except (WindsieveError, OSError):
        return None
