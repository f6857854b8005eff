"""The copy that is kept of each ingested file, and the record beside it of how it was read.

The records repeat the `files` table, so that either can be rebuilt from the other.
"""

import fnmatch
import hashlib
import os
import shutil
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from pydantic import TypeAdapter, ValidationError

from windsieve.errors import DamagedFileError
from windsieve.store import atomic
from windsieve.store.ledger import Entry

if TYPE_CHECKING:
    from windsieve.store.workspace import Workspace

_RECORD = TypeAdapter(Entry)
_BLOCK = 2**20


def record_file(workspace: "Workspace", entry: Entry) -> Path:
    return entry.original(workspace).parent.with_suffix(f".{entry.file_id}.json")


def stand_in(workspace: "Workspace", entry: Entry) -> Path:
    """Where a file's rows are kept, as they were read, once its original is lost."""
    return record_file(workspace, entry).with_suffix(f".{entry.content}.parquet")


def record_files(workspace: "Workspace", file_id: int | None = None) -> list[Path]:
    """The records of one file, or of all."""
    folder = workspace.store / "originals"
    names = os.listdir(folder) if folder.is_dir() else []  # noqa: PTH208 - there may be millions
    return [folder / name for name in sorted(fnmatch.filter(names, f"[!.]*.{file_id or '*'}.json"))]


def as_recorded(entry: Entry) -> Entry:
    """The entry without what only the ledger need know."""
    return replace(entry, unmerged=[])


def write_record(workspace: "Workspace", entry: Entry) -> None:
    """Bring the entry's record up to date. The caller holds the `ingest` lock."""
    path, text = record_file(workspace, entry), _RECORD.dump_json(as_recorded(entry), indent=1)
    if not path.exists() or path.read_bytes() != text:
        atomic.write_text(path, text.decode())


def read_record(path: Path) -> Entry:
    try:
        return _RECORD.validate_json(path.read_bytes())
    except ValidationError:
        raise DamagedFileError.of(path, ValueError("it is not a file's record")) from None


def beginnings(path: Path, sizes: Iterable[int]) -> Iterator[tuple[int, str]]:
    """For each of these sizes that the file reaches, the SHA-256 of so many of its first bytes."""
    running = hashlib.sha256()
    with path.open("rb") as file:
        for size in sorted(set(sizes)):
            while file.tell() < size:
                if not (block := file.read(min(size - file.tell(), _BLOCK))):
                    return
                running.update(block)
            yield size, running.hexdigest()


def begins_with(path: Path, entry: Entry) -> bool:
    """Whether `path` is the entry's file, or that file with more after it."""
    wanted = (entry.size_bytes, entry.sha256)
    return path.is_file() and wanted in beginnings(path, [entry.size_bytes])


def is_whole(workspace: "Workspace", entry: Entry) -> bool:
    path = entry.original(workspace)
    return begins_with(path, entry) and path.stat().st_size == entry.size_bytes


def keep(workspace: "Workspace", entry: Entry, places: Iterable[Path]) -> bool:
    """See that the original is whole, from the first of `places` that begins with it."""
    if is_whole(workspace, entry):
        return True
    source = next((path for path in places if begins_with(path, entry)), None)
    if source:
        with atomic.replacing(entry.original(workspace)) as draft:
            shutil.copyfile(source, draft)
            os.truncate(draft, entry.size_bytes)
    return source is not None
