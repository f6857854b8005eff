"""The `files` table, while the ingest lock is held to change it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress

from windsieve.errors import DamagedFileError
from windsieve.store import atomic, catalogue, originals
from windsieve.store.ledger import Entry, read_entries, write_entries
from windsieve.store.workspace import Workspace


@contextmanager
def registering(workspace: Workspace) -> Iterator["Register"]:
    """Take the lock, and commit at the end."""
    with workspace.lock("ingest"):
        atomic.sweep(workspace.store / "staged")
        register = Register(workspace)
        yield register
        register.commit()


class Register:
    """Every entry, in order of `file_id`, with the changes that are not yet committed."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self.entries = read_entries(workspace)
        if originals.record_files(workspace, self.next_id):  # as when it is back from a backup
            ledger = catalogue.files_table(workspace.store)
            raise DamagedFileError.that(ledger, "lacks files that were ingested")
        self.uncommitted: set[int] = set()
        self._ids_by_hash: dict[str, set[int]] = defaultdict(set)
        for entry in self.entries:
            self._ids_by_hash[entry.sha256].add(entry.file_id)

    @property
    def next_id(self) -> int:
        return len(self.entries) + 1

    def active(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.active]

    def with_hash(self, sha256: str) -> list[Entry]:
        return [self.entries[file_id - 1] for file_id in self._ids_by_hash[sha256]]

    def put(self, entry: Entry, also: Iterable[str] = ()) -> None:
        """Add an entry, or replace that of its id. Its turbines and `also` are to merge it."""
        place = slice(entry.file_id - 1, entry.file_id)
        before = [name for old in self.entries[place] for name in old.turbines + old.unmerged]
        entry.unmerged = sorted({*entry.turbines, *before, *also})
        self.entries[place] = [entry]
        self._ids_by_hash[entry.sha256].add(entry.file_id)
        self.uncommitted.add(entry.file_id)

    def commit(self) -> None:
        if not self.uncommitted:
            return
        write_entries(self._workspace, self.entries)
        for file_id in sorted(self.uncommitted):
            entry = self.entries[file_id - 1]
            originals.write_record(self._workspace, entry)
            if entry.status == "superseded":
                self._drop_original(entry)
        self.uncommitted.clear()

    def _drop_original(self, entry: Entry) -> None:
        """Its bytes are the first of its successor's."""
        twins = self.with_hash(entry.sha256)
        if all(twin.status == "superseded" for twin in twins if twin.name == entry.name):
            path = entry.original(self._workspace)
            path.unlink(missing_ok=True)
            with suppress(OSError):  # it also holds these bytes under another name
                path.parent.rmdir()
