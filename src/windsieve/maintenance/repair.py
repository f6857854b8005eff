"""Rebuilds what an inspection found wrong. It deletes nothing, and can be repeated if killed."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from windsieve import readers
from windsieve.errors import DamagedFileError, InputError
from windsieve.ingest.register import Register, registering
from windsieve.ingest.staged_read import stage_again
from windsieve.maintenance.inspection import Inspection, inspect_store, locked
from windsieve.progress import listener
from windsieve.runs import references
from windsieve.runs.admission import admitted_index
from windsieve.runs.refits import ensure_reference, reference_in_force
from windsieve.store import atomic, catalogue, migration, originals, parquet
from windsieve.store.ledger import Entry, write_entries
from windsieve.store.merge import merge_all
from windsieve.store.partitions import Partitions
from windsieve.store.set_aside import set_aside
from windsieve.store.workspace import Workspace


def check(workspace: Workspace) -> Inspection:
    """Inspect the store, once it is of this release's format if it can be."""
    with suppress(DamagedFileError):  # the inspection finds it too
        if not (migration.is_current(workspace) or workspace.is_read_only):
            migration.migrate(workspace)
    with locked(workspace, "ingest"):
        return inspect_store(workspace)


def repair(workspace: Workspace) -> Inspection:
    """Rebuild all but the screened and published rows, which a run does. Returns what was wrong."""
    if workspace.is_read_only:
        raise InputError(f"{workspace.root} is read-only. Copy it, and repair the copy.")
    with workspace.lock("ingest"):
        found = inspect_store(workspace)
        if not found.faults:
            return found
        for path in filter(Path.exists, sorted(found.unreadable)):
            _set_aside(workspace, path)
        write_entries(workspace, found.entries)
        for entry in found.entries:
            originals.write_record(workspace, entry)
    for turbine_id in found.turbines:
        with workspace.turbine_lock(turbine_id):  # which also writes its label
            pass
    if found.unreadable.intersection(
        catalogue.own_files(workspace.store, workspace.warehouse).values()
    ):
        catalogue.stamp_file(workspace.store).unlink(missing_ok=True)
    Workspace.open(workspace.root)

    with registering(workspace) as register:
        lost = list(map(register.entry, sorted(found.lost_originals)))
        lost = [one for one in lost if not originals.keep(workspace, one, _copies(workspace, one))]
        for file_id, turbine_ids in sorted(found.to_merge.items()):
            _merge_again(workspace, register, file_id, turbine_ids)
    merge_all(workspace)
    for entry in lost:
        _keep_rows_instead(workspace, entry)
    for turbine_id in sorted(found.turbines):
        with workspace.turbine_lock(turbine_id), suppress(DamagedFileError):
            _restore_reference(workspace, turbine_id)
    return found


def _set_aside(workspace: Workspace, path: Path) -> None:
    set_aside(workspace.store, path)
    if path.parent.name == "closed_months":
        listener().warn(
            f"Warning: the closed figures in {path} are lost. Restore that file from a backup, or "
            "close its months again."
        )


def _copies(workspace: Workspace, entry: Entry) -> Iterator[Path]:
    """Where a copy of the entry's file may lie."""
    yield workspace.root / entry.path
    yield from entry.original(workspace).parent.glob("*")
    others = readers.expand([workspace.inbox]) if workspace.inbox.exists() else []
    yield from (path for path in others if path.stat().st_size == entry.size_bytes)


def _merge_again(
    workspace: Workspace, register: Register, file_id: int, turbine_ids: Iterable[str]
) -> None:
    entry = register.entry(file_id)
    try:
        register.put(stage_again(workspace, entry) if entry.active else entry, also=turbine_ids)
    except InputError as error:
        listener().warn(
            f"Warning: the rows of {entry.path} cannot be rebuilt: {error} Put a copy of the file "
            f"in the inbox and repair again, or give it up with `windsieve forget {file_id}`."
        )


def _keep_rows_instead(workspace: Workspace, entry: Entry) -> None:
    """With no original left, keep a second copy of the file's rows, if they are all there."""
    parts = []
    for share in entry.shares:
        rows = Partitions(workspace, entry.kind, share.turbine_id).read_year(share.year)
        rows = rows.filter(pc.field("file_id") == entry.file_id)
        parts.append(rows.append_column("_year", pa.repeat(share.year, rows.num_rows)))
    if parts and sum(part.num_rows for part in parts) == entry.rows:
        with atomic.replacing(originals.stand_in(workspace, entry)) as draft:
            parquet.write(draft, pa.concat_tables(parts))
        listener().warn(
            f"Warning: the original of {entry.path} is lost. Its rows are kept in its place, but "
            "it cannot be read again with other options."
        )


def _restore_reference(workspace: Workspace, turbine_id: str) -> None:
    if spare := references.spare_reference(workspace, turbine_id):
        references.save_reference(workspace, turbine_id, spare)
    try:
        reference_in_force(workspace, turbine_id)
    except DamagedFileError:
        if (index := admitted_index(workspace, turbine_id)).files:
            ensure_reference(workspace, turbine_id, index, refit=True, allow_changes=True)
            listener().warn(f"Warning: the reference of {turbine_id} is lost, so it was refitted.")
