"""The `files` table, while the ingest lock is held to change it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Literal, get_args

import pyarrow as pa
import pyarrow.compute as pc

from windsieve.days import Span, moment
from windsieve.errors import DamagedFileError
from windsieve.readers.description import Description
from windsieve.store import atomic, catalogue, originals
from windsieve.store.ledger import ACTIVE_READINGS, Entry, amend_entries, last_in_place, open_ledger
from windsieve.store.workspace import Workspace

_Indexed = Literal["sha256", "path", "first_timestamp"]


@contextmanager
def registering(workspace: Workspace) -> Iterator["Register"]:
    """Take the lock, and commit at the end."""
    with workspace.lock("ingest"):
        atomic.sweep(workspace.store / "staged")
        register = Register(workspace)
        yield register
        register.commit()


class Register:
    """The entries, with the changes that are not yet committed."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        #: As it was when the lock was taken.
        self.before = open_ledger(workspace)
        self.next_id = len(self.before) + 1
        if originals.record_files(workspace, self.next_id):  # as when it is back from a backup
            ledger = catalogue.files_table(workspace.store)
            raise DamagedFileError.that(ledger, "lacks files that were ingested")
        self.uncommitted: set[int] = set()
        self._read: dict[int, Entry] = {}
        self._put: dict[tuple[str, object], set[int]] = defaultdict(set)

    def entry(self, file_id: int) -> Entry:
        return self._entries([file_id])[0]

    def every(self) -> list[Entry]:
        """In order of `file_id`. Not for a night's work, since it grows with the years."""
        return self._entries(range(1, self.next_id))

    def active(self) -> list[Entry]:
        return [entry for entry in self.every() if entry.active]

    def having(self, column: _Indexed, value: object) -> list[Entry]:
        """The entries with this value, in order."""
        held = self.before.index[column]
        same = held.is_null() if value is None else pc.equal(held, pa.scalar(value, held.type))
        file_ids = {
            *self.before.index["file_id"].filter(same).to_pylist(),
            *self._put[column, value],
        }
        return [one for one in self._entries(sorted(file_ids)) if getattr(one, column) == value]

    def described(self, span: Span) -> Iterator[Description]:
        """What was found in the files of readings that count, and are new or reach into `span`."""
        new = range(len(self.before) + 1, self.next_id)
        return self._described({*self.before.ids_where(_active_in(span)), *new})

    def described_near(self, turbine_ids: Iterable[str], span: Span) -> Iterator[Description]:
        """The same for these turbines alone."""
        for name in turbine_ids:
            held = self.before.ids_where(_active_in(span), name)
            yield from self._described({*held, *self._put["turbines", name]})

    def standing_for(self, file_id: int) -> Entry:
        return self.entry(last_in_place(file_id, self._replaced_by))

    def put(self, entry: Entry, also: Iterable[str] = ()) -> None:
        """Add an entry, or replace that of its id. Its turbines and `also` are to merge it."""
        old = self.entry(entry.file_id) if entry.file_id < self.next_id else None
        entry.unmerged = sorted(
            {*entry.turbines, *(old.turbines + old.unmerged if old else ()), *also}
        )
        self._read[entry.file_id], self.next_id = entry, max(self.next_id, entry.file_id + 1)
        for column in get_args(_Indexed):
            self._put[column, getattr(entry, column)].add(entry.file_id)
        for name in entry.turbines:
            self._put["turbines", name].add(entry.file_id)
        self.uncommitted.add(entry.file_id)

    def commit(self) -> None:
        if not (changed := self._entries(sorted(self.uncommitted))):
            return
        amend_entries(self._workspace, changed)
        for entry in changed:
            originals.write_record(self._workspace, entry)
            if entry.status == "superseded":
                self._drop_original(entry)
        self.uncommitted.clear()

    def _entries(self, file_ids: Sequence[int]) -> list[Entry]:
        if unread := [one for one in file_ids if one not in self._read]:
            self._read |= {one.file_id: one for one in self.before.entries(unread)}
        return [self._read[one] for one in file_ids]

    def _described(self, file_ids: Iterable[int]) -> Iterator[Description]:
        entries = self._entries(sorted(file_ids))
        return (one.described() for one in entries if one.active and one.kind == "readings")

    def _replaced_by(self, file_id: int) -> int | None:
        entry = self._read.get(file_id)
        return entry.replaced_by if entry else self.before.replaced_by(file_id)

    def _drop_original(self, entry: Entry) -> None:
        """Its bytes are the first of its successor's."""
        twins = self.having("sha256", entry.sha256)
        if all(twin.status == "superseded" for twin in twins if twin.name == entry.name):
            path = entry.original(self._workspace)
            path.unlink(missing_ok=True)
            with suppress(OSError):  # it also holds these bytes under another name
                path.parent.rmdir()


def _active_in(span: Span) -> pc.Expression:
    first, last = pc.field("first_timestamp"), pc.field("last_timestamp")
    return ACTIVE_READINGS & (first < moment(span.end)) & (last >= moment(span.start))
