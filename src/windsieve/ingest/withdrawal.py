"""Taking a file out again."""

import json
from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.ingest import inbox
from windsieve.ingest.logs import logs_in
from windsieve.ingest.register import Register, registering
from windsieve.ingest.staged_read import options_for_rereading, stage
from windsieve.progress import listener
from windsieve.store import originals
from windsieve.store.ledger import Entry
from windsieve.store.workspace import Workspace


def withdraw(workspace: Workspace, name: str, *, all_versions: bool = False) -> Entry:
    """Withdraw the file with this path, name or `file_id`. Its original is kept.

    The files whose place it took count again, unless `all_versions` are to go.
    """
    with registering(workspace) as register:
        entry = _find(workspace, register, name)
        for one in [entry, *logs_in(entry, register.active())]:
            register.put(replace(one, status="withdrawn", amended_at=datetime.now(UTC)))
            for earlier in register.every():
                if earlier.replaced_by == one.file_id and not all_versions:
                    _reinstate(workspace, register, earlier, one)
        return entry


def _reinstate(workspace: Workspace, register: Register, earlier: Entry, later: Entry) -> None:
    back = replace(earlier, status="ingested", replaced_by=None, amended_at=datetime.now(UTC))
    copies = [later.original(workspace), workspace.root / later.path, workspace.root / back.path]
    # The beginning of a file is read as the whole was, with whatever a person had corrected.
    model = later if earlier.status == "superseded" else earlier
    try:
        if not originals.keep(workspace, back, copies):
            raise InputError(f"{back.original(workspace)} is lost or damaged.")
        given = options_for_rereading(workspace.settings, model, ReadOptions())
        owner = json.loads(model.description).get("owner")
        register.put(stage(workspace, back, back.original(workspace), given, owner)[0])
    except InputError as error:
        register.put(replace(back, status="withdrawn"))
        listener().warn(f"Warning: the file before it cannot be brought back: {error}")
    else:
        listener().say(f"The file whose place it took counts again: {_described(back)}")
        listener().say("To withdraw that one and all before it, forget it with --all-versions.")


def _find(workspace: Workspace, register: Register, name: str) -> Entry:
    """The one ingested file that `name` stands for."""
    entries = register.every()
    active, path = [entry for entry in entries if entry.active], Path(name)
    sha256, shown = inbox.sha256(path) if path.is_file() else None, inbox.shown(workspace, path)
    tests: list[Callable[[Entry], bool]] = [
        lambda entry: entry.sha256 == sha256 and entry.path == shown,
        lambda entry: entry.sha256 == sha256,
        lambda entry: entry.path in (shown, name),
        lambda entry: name in (entry.name, str(entry.file_id)),
    ]
    found = next(filter(None, ([e for e in active if test(e)] for test in tests)), [])
    found = [one for one in found if not any(logs_in(other, [one]) for other in found)]
    if len(found) > 1:
        choices = "".join(f"\n  {_described(entry)}" for entry in found)
        raise InputError(f"{name} names several files. Give the number of one:{choices}")
    if found:
        return found[0]
    if any(Path(refused).name == path.name for refused in inbox.refusals(workspace)):
        raise InputError(f"{name} was refused, so none of it went in. Delete it from the inbox.")
    gone = next((entry for test in tests for entry in reversed(entries) if test(entry)), None)
    if gone is None:
        raise InputError(f"{name} is not among the ingested files. See the `files` table.")
    if (later := register.standing_for(gone.file_id)).active:
        raise InputError(f"{name} was {gone.status} by a later file: {_described(later)}")
    raise InputError(f"{name} is withdrawn already.")


def _described(entry: Entry) -> str:
    return f"{entry.file_id}  {entry.path}, ingested {entry.ingested_at:%Y-%m-%d %H:%M}"
