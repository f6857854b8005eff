"""The turbines that a run has nothing to do for, and so starts no task for."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from typing import NamedTuple

from windsieve.errors import WindsieveError
from windsieve.runs.backlog import NO_BACKLOG, backlog
from windsieve.runs.drift import recent_rows
from windsieve.runs.references import has_both_copies
from windsieve.store import census
from windsieve.store.journal import Run, latest_run, record_run
from windsieve.store.ledger import unmerged_turbines
from windsieve.store.migration import conform_turbine
from windsieve.store.screened_checks import ScreenedChecks
from windsieve.store.workspace import Workspace

#: What a run with nothing to do says just as the one before it did.
_UNCHANGED = ("drift_share", "method", "reference_id", "reference_version", "settings_id")


class Idle(NamedTuple):
    last: Run
    since: datetime
    """From before anything was looked at, so that a run which came between stays the latest."""


def idle_turbines(
    workspace: Workspace, chosen: Iterable[str], nearby: Mapping[str, Sequence[str]]
) -> dict[str, Idle]:
    """Those that are sound and have no stale day, and whose last run went well."""
    since = datetime.now(UTC)
    awaited = unmerged_turbines(workspace)
    return {
        name: Idle(last, since)
        for name in chosen
        if name not in awaited and (last := _if_idle(workspace, name, nearby.get(name, ())))
    }


def record_idle(workspace: Workspace, record: Run, idle: Idle) -> None:
    """Put the run in `runs`, as one that found the turbine up to date."""
    with workspace.turbine_lock(record.turbine_id):
        conform_turbine(workspace, record.turbine_id)  # a file may be back from an old backup
        now, unchanged = datetime.now(UTC), {name: getattr(idle.last, name) for name in _UNCHANGED}
        done = replace(
            record, started_at=idle.since, finished_at=now, status="up_to_date", **unchanged
        )
        record_run(workspace, done)


def _if_idle(workspace: Workspace, name: str, candidates: Sequence[str]) -> Run | None:
    try:
        last = latest_run(workspace, name)
        if not (last and last.succeeded) or backlog(workspace, name, candidates) != NO_BACKLOG:
            return None
        census.verify(workspace, name)
        recent_rows(workspace, name)  # a run would read them, and so notice damage
        is_sound = (
            has_both_copies(workspace, name) and not ScreenedChecks(workspace, name).is_damaged()
        )
    except (WindsieveError, OSError):  # its own run mends it, or says what is wrong
        return None
    return last if is_sound else None
