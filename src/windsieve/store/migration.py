"""Brings a workspace of an older format up to this release's.

Each file is replaced whole and each step can be repeated, so a migration that is killed goes on
when the workspace is next opened.
"""

import logging
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from windsieve.errors import DamagedFileError, InputError
from windsieve.schema.columns import FORMAT_VERSION, schema
from windsieve.store import atomic, catalogue, census, ledger, originals, parquet

if TYPE_CHECKING:
    from windsieve.store.workspace import Workspace

_CURRENT = {"format_version": FORMAT_VERSION}
#: Readings are the one thing that cannot be made again, so no migration writes to them.
_REWRITTEN = tuple(table for table in catalogue.PARTITIONED if table != "readings")

_log = logging.getLogger(__name__)


def is_current(workspace: "Workspace") -> bool:
    """Whether the workspace is wholly of this format. Refuses one of a newer format."""
    record = atomic.read_json(format_file(workspace))
    if record and record["format_version"] > FORMAT_VERSION:
        raise InputError(
            f"{workspace.root} has format {record['format_version']}, and this windsieve knows "
            f"formats up to {FORMAT_VERSION}. Upgrade windsieve; nothing was changed."
        )
    return bool(record == _CURRENT)


def migrate(workspace: "Workspace") -> None:
    """Give the stored files the columns that `schema/columns.py` lists."""
    with workspace.lock("ingest"):
        if is_current(workspace):  # another process did it meanwhile
            return
        if format_file(workspace).exists():
            _log.warning("Upgrading %s to workspace format %d.", workspace.root, FORMAT_VERSION)
        # From here on an older release refuses the workspace, and this one resumes the migration.
        atomic.write_json(format_file(workspace), _CURRENT | {"migrating": True})
        files = catalogue.files_table(workspace.store)
        parts = filter(Path.exists, [*catalogue.sealed_files(workspace.store), files])
        damaged = _conform_all((part, "files") for part in parts)
        for turbine_id in workspace.labels():
            with workspace.turbine_lock(turbine_id):
                damaged += conform_turbine(workspace, turbine_id)
        for error in damaged:
            _log.warning("%s", error)
        if files.exists() and files not in (error.path for error in damaged):
            _complete_ledger(workspace)
        atomic.write_json(format_file(workspace), _CURRENT)


def conform_turbine(workspace: "Workspace", turbine_id: str) -> list[DamagedFileError]:
    """Bring one turbine's files up to this format, but for the damaged ones, which it returns.

    The caller holds the turbine's lock.
    """
    folder = workspace.turbine_folder(turbine_id)
    return _conform_all(
        (path, table)
        for table in _REWRITTEN
        for path in sorted((folder / table).glob(catalogue.YEAR_FILES))
    )


def _complete_ledger(workspace: "Workspace") -> None:
    """Count where each file's rows lie, and put each entry beside its original."""
    entries = ledger.read_entries(workspace)
    if census.count_shares(workspace, entries):
        ledger.write_entries(workspace, entries)
    for entry in entries:
        if not originals.record_file(workspace, entry).exists():
            originals.write_record(workspace, entry)


def _conform_all(files: Iterable[tuple[Path, str]]) -> list[DamagedFileError]:
    damaged = []
    for path, table in files:
        try:
            _conform(path, table)
        except DamagedFileError as error:  # it fails its own turbine's runs, and no other's
            damaged.append(error)
    return damaged


def _conform(path: Path, table: str) -> None:
    """Add the columns that the file lacks, empty, and drop those that are no longer stored."""
    with parquet.opened(path) as file:
        if file.schema_arrow.names == schema(table).names:
            return
        footer = parquet.footer_of(file.metadata)
    rows = parquet.read([path], schema(table))
    with atomic.replacing(path) as draft:
        parquet.write(draft, rows, footer)


def format_file(workspace: "Workspace") -> Path:
    return workspace.store / "format.json"
