"""Taking files in, reading them again, and withdrawing them. Each file goes whole or not at all."""

import hashlib
import json
import shutil
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

from windsieve import readers
from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.ingest import inbox
from windsieve.ingest.staged_read import options_for_rereading, stage
from windsieve.progress import listener
from windsieve.store import atomic
from windsieve.store.ledger import Entry, Kind, read_entries, write_entries
from windsieve.store.workspace import Workspace

#: The `files` table is rewritten whole, so a long list of files is committed in groups.
_FILES_IN_A_COMMIT = 100


@dataclass
class Receipt:
    """What became of the files that were offered."""

    taken: list[Entry] = field(default_factory=list)
    refused: dict[str, str] = field(default_factory=dict)
    """The reason for each path."""
    newly_refused: list[str] = field(default_factory=list)
    """The reasons that were not known from an earlier look at the inbox."""
    new_turbines: set[str] = field(default_factory=set)


def receive(
    workspace: Workspace,
    paths: Sequence[Path],
    given: ReadOptions,
    *,
    status_log: Path | None = None,
    reread: bool = False,
) -> Receipt:
    """Stage and commit `paths`; without any, the inbox, and with `reread` every file held.

    The rows reach `readings` when they are merged.
    """
    with _intake(workspace, given) as intake:
        files = readers.expand(paths) if paths else inbox.unseen(workspace, intake.entries)
        steps: list[tuple[Path, Callable[[], None]]] = []
        if reread and not paths:
            active = [entry for entry in intake.entries if entry.active]
            steps += [
                (workspace.root / entry.path, partial(intake.reread, entry)) for entry in active
            ]
        # Logs go last, since they may need the readings to tell whose they are.
        logs = {path for path in files if readers.is_status_log(path)}
        for path in sorted(files, key=logs.__contains__):
            kind: Kind = "status_log" if path in logs else "readings"
            steps.append(
                (path, partial(intake.take, path, kind, bool(paths), reread and bool(paths)))
            )
        if status_log:
            steps.append((status_log, partial(intake.take_log_of_readings, status_log)))
        intake.run(steps)
        receipt = intake.receipt
        tried = [inbox.shown(workspace, path) for path, _ in steps]
        receipt.newly_refused = inbox.note_outcomes(workspace, tried, receipt.refused)
        return receipt


def withdraw(workspace: Workspace, name: str) -> Entry:
    """Withdraw the file with this path, name or `file_id`. Its original is kept."""
    with _intake(workspace, ReadOptions()) as intake:
        entry = intake.find(name)
        intake.put(replace(entry, status="withdrawn"), entry)
        return entry


@contextmanager
def _intake(workspace: Workspace, given: ReadOptions) -> Iterator["_Intake"]:
    with workspace.lock("ingest"):
        atomic.sweep(workspace.store / "staged")
        intake = _Intake(workspace, given)
        yield intake
        intake.commit()


class _Intake:
    """The `files` table, while the ingest lock is held."""

    def __init__(self, workspace: Workspace, given: ReadOptions) -> None:
        self.entries = read_entries(workspace)
        self.receipt = Receipt()
        self._workspace, self._given = workspace, given
        self._ids_by_hash: dict[str, set[int]] = defaultdict(set)
        for entry in self.entries:
            self._ids_by_hash[entry.sha256].add(entry.file_id)
        held = [one for one in self.entries if one.active and one.kind == "readings"]
        self._turbines = {name for one in held for name in one.turbines}
        self._offered: list[Entry] = []
        self._uncommitted = 0

    def run(self, steps: Sequence[tuple[Path, Callable[[], None]]]) -> None:
        for done, (path, step) in enumerate(steps):
            listener().advance("Reading files", done, len(steps))
            try:
                step()
            except InputError as error:
                why = inbox.in_workspace_terms(self._workspace, str(error))
                self.receipt.refused[self._shown(path)] = why
                listener().warn(f"Error: {why}")
            if self._uncommitted >= _FILES_IN_A_COMMIT:
                self.commit()
        listener().advance("Reading files", len(steps), len(steps))

    def take(
        self, path: Path, kind: Kind, asked: bool, reread: bool, *, of_readings: bool = False
    ) -> None:
        """Ingest a file, unless it is held. A withdrawn one comes back only if `asked` for."""
        before, sha256 = inbox.size_and_time(path), _sha256(path)
        options = self._workspace.settings.read_options(Path(self._shown(path)), self._given)
        known = self._twin(path, sha256, options, reread)
        if known and known.active:
            self._offered.append(known)
            if reread:
                self.reread(known)
            elif known.path != self._shown(path):
                listener().say(f"{path}: passed over, as a copy of {known.path}.")
            elif asked:
                listener().say(f"{path}: already ingested. To read it again, give --reread.")
        elif asked or not known:
            entry = Entry(
                file_id=len(self.entries) + 1,
                name=inbox.as_text(path.name),
                path=self._shown(path),
                sha256=sha256,
                size_bytes=before[0],
                modified_ns=before[1],
                kind=kind,
                status="ingested",
                ingested_at=datetime.now(UTC),
            )
            owner = self._owner(path, options, of_readings) if kind == "status_log" else None
            entry, description = stage(self._workspace, entry, path, self._given, owner)
            with atomic.replacing(entry.original(self._workspace)) as draft:
                shutil.copyfile(path, draft)
                if inbox.size_and_time(path) != before:
                    raise InputError(f"{path} changed while it was read. Ingest it again.")
            self._accept(entry, None, description)

    def take_log_of_readings(self, path: Path) -> None:
        self.take(path, "status_log", asked=True, reread=False, of_readings=True)

    def reread(self, old: Entry) -> None:
        given = options_for_rereading(self._workspace.settings, old, self._given)
        owner = json.loads(old.description).get("owner")
        if old.kind == "status_log":
            owner = given.turbine_id or owner
        entry, description = stage(
            self._workspace, old, old.original(self._workspace), given, owner
        )
        self._accept(entry, old, description)

    def find(self, name: str) -> Entry:
        """The one ingested file that `name` stands for."""
        active, path = [entry for entry in self.entries if entry.active], Path(name)
        sha256 = _sha256(path) if path.is_file() else None
        tests: list[Callable[[Entry], bool]] = [
            lambda entry: entry.sha256 == sha256 and entry.path == self._shown(path),
            lambda entry: entry.sha256 == sha256,
            lambda entry: entry.path in (self._shown(path), name),
            lambda entry: name in (entry.name, str(entry.file_id)),
        ]
        found = next(filter(None, ([e for e in active if test(e)] for test in tests)), [])
        if not found and any(Path(p).name == path.name for p in inbox.refusals(self._workspace)):
            raise InputError(
                f"{name} was refused, so none of it went in. Delete it from the inbox."
            )
        if not found and any(test(entry) for test in tests for entry in self.entries):
            raise InputError(f"{name} is withdrawn already.")
        if not found:
            raise InputError(f"{name} is not among the ingested files. See the `files` table.")
        if len(found) > 1:
            choices = "".join(
                f"\n  {entry.file_id}  {entry.path}, ingested {entry.ingested_at:%Y-%m-%d %H:%M}"
                for entry in found
            )
            raise InputError(f"{name} names several files. Give the number of one:{choices}")
        return found[0]

    def put(self, entry: Entry, old: Entry | None) -> None:
        """Add an entry, or replace `old`, and leave its turbines to be merged."""
        entry.unmerged = sorted({*entry.turbines, *(old.turbines + old.unmerged if old else [])})
        self.entries[entry.file_id - 1 : entry.file_id] = [entry]
        self._ids_by_hash[entry.sha256].add(entry.file_id)
        self._uncommitted += 1

    def commit(self) -> None:
        if self._uncommitted:
            write_entries(self._workspace, self.entries)
            self._uncommitted = 0

    def _twin(self, path: Path, sha256: str, options: ReadOptions, reread: bool) -> Entry | None:
        """The entry with these bytes. Two idle turbines can send equal files, so paths count."""
        label = readers.path_turbine(path, options)

        def same_turbine(entry: Entry) -> bool:
            found = json.loads(entry.description).get("turbines", entry.turbines)
            named_by_path = entry.label in found or options.turbine_id
            return label in (None, entry.label) or not named_by_path

        twins = [self.entries[file_id - 1] for file_id in self._ids_by_hash[sha256]]
        return max(
            (entry for entry in twins if reread or same_turbine(entry)),
            key=lambda entry: (entry.active, entry.path == self._shown(path), entry.file_id),
            default=None,
        )

    def _accept(self, entry: Entry, old: Entry | None, found: readers.Description | None) -> None:
        self.put(entry, old)
        self._offered.append(entry)
        self.receipt.taken.append(entry)
        if found:
            self.receipt.new_turbines |= set(entry.turbines) - self._turbines - {""}
            listener().say(f"{entry.name}: " + found.summary().replace("\n", "\n  "))
            aliases = self._workspace.settings.aliases()
            for name in filter(aliases.__contains__, found.turbines):
                listener().say(f"  {name} is stored as {aliases[name]}")
            for warning in found.warnings:
                listener().warn(f"Warning: {warning}")
        else:
            turbines = ", ".join(entry.turbines)
            listener().say(f"{entry.name}: a status log of {entry.rows:,} entries for {turbines}")
            known = self._turbines | self.receipt.new_turbines
            for name in sorted(set(entry.turbines) - known):
                listener().warn(f"Warning: there are no readings of {name!r} for this log yet.")

    def _owner(self, path: Path, options: ReadOptions, of_readings: bool) -> str | None:
        """The turbine that a log is for, where its own words cannot be relied on to say so."""
        names = set(readers.read_status_log(path, options)["turbine_id"])
        if len(names) != 1:
            return None
        if named := readers.named_turbine(path, options):
            return named
        scope = self._offered if of_readings and self._offered else self.entries
        files = [entry for entry in scope if entry.active and entry.kind == "readings"]
        turbines = {name for entry in files for name in entry.turbines} - {""}
        unnamed = all(json.loads(entry.description)["turbine_from_stem"] for entry in files)
        if len(turbines) == 1 and (of_readings or unnamed or names == {""}):
            return turbines.pop()
        return None

    def _shown(self, path: Path) -> str:
        return inbox.shown(self._workspace, path)


def _sha256(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
