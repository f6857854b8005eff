"""What is known of the files in the inbox: which are new, and why some were refused."""

import os
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from windsieve import readers
from windsieve.config.reading import ReadOptions
from windsieve.digest import sha256_of
from windsieve.errors import InputError
from windsieve.store import atomic
from windsieve.store.ledger import Entry, Ledger, open_ledger
from windsieve.store.workspace import SETTINGS_FILE, Workspace

#: The setting that each option stands for.
_SETTINGS = {f"--{name.replace('_', '-')}": name for name in ReadOptions.model_fields} | {
    "--rated-power": "rated_power_kw",
    "--month-first": "day_first",
    "--missing-value": "missing_values",
}


def unseen(workspace: Workspace, ledger: Ledger) -> list[Path]:
    """The files that were not ingested just as they are."""
    if not workspace.inbox.exists():
        with suppress(OSError):  # as in a read-only backup
            workspace.inbox.mkdir()
        return []
    files = [(path, shown(workspace, path)) for path in readers.expand([workspace.inbox])]
    held = ledger.index.select(["path", "size_bytes", "_modified_ns"])
    held = held.filter(pc.field("path").isin(pa.array([name for _, name in files], pa.string())))
    seen = set(zip(*held.to_pydict().values(), strict=True))
    return [path for path, name in files if (name, *size_and_time(path)) not in seen]


def waiting(workspace: Workspace) -> list[str]:
    """The files that no run has looked at."""
    if workspace.settings.fetched_sources() and workspace.is_held("fetch"):
        return []  # a run is looking now, and removes what it has fetched as it goes
    known = _outcomes(workspace).keys()
    return [
        name
        for path in unseen(workspace, open_ledger(workspace))
        if (name := shown(workspace, path)) not in known
    ]


def refusals(workspace: Workspace) -> dict[str, str]:
    """Why each file that is still in the inbox was refused."""
    return {path: why for path, why in _outcomes(workspace).items() if why}


def note_outcomes(
    workspace: Workspace, tried: Sequence[str], refused: Mapping[str, str], taken: Sequence[Entry]
) -> list[str]:
    """Remember how the paths that were `tried` went. Returns the refusals that are news."""
    known = _outcomes(workspace)
    now = known | {path: refused.get(path, "") for path in tried if path.startswith("inbox/")}
    for entry in taken:  # the ledger knows of these
        if not now.get(entry.path):
            now.pop(entry.path, None)
    if now != known:
        atomic.write_json(workspace.store / "inbox.json", now)
    return [why for path, why in refused.items() if known.get(path) != why]


def in_workspace_terms(workspace: Workspace, refusal: str) -> str:
    """A reader's message, with short paths and the settings that its options stand for."""
    named = [_SETTINGS[flag] for flag in re.findall("--[a-z-]+", refusal) if flag in _SETTINGS]
    hint = f" In {SETTINGS_FILE}, set {' or '.join(dict.fromkeys(named))}." if named else ""
    return refusal.replace(f"{workspace.root}{os.sep}", "") + hint


def shown(workspace: Workspace, path: Path) -> str:
    """A path that stays true when the workspace moves."""
    root = workspace.root
    # A folder in the inbox may be a link.
    whole = path if path.is_relative_to(root) else path.parent.resolve() / path.name
    return as_text((whole.relative_to(root) if whole.is_relative_to(root) else whole).as_posix())


def as_text(name: str) -> str:
    """A file's name, even one that is not valid Unicode."""
    return os.fsencode(name).decode(errors="replace")


def size_and_time(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns


def sha256(path: Path) -> str:
    try:
        return sha256_of(path)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None


def _outcomes(workspace: Workspace) -> dict[str, str]:
    """For each file that a run has looked at, why it was refused; or else nothing."""
    known = atomic.read_cache(workspace.store / "inbox.json") or {}
    return {path: why for path, why in known.items() if (workspace.root / path).exists()}
