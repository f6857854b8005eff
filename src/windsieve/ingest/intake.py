"""Taking files in, and reading them again. Each file goes whole or not at all."""

import json
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import partial
from itertools import islice
from pathlib import Path

from windsieve import readers
from windsieve.config.reading import ReadOptions
from windsieve.errors import DamagedFileError, InputError
from windsieve.ingest import inbox, succession
from windsieve.ingest.logs import logs_in, only_owner, stage_logs_beside
from windsieve.ingest.lookahead import Lookahead
from windsieve.ingest.register import Register, registering
from windsieve.ingest.staged_read import is_outdated, options_for_rereading, stage
from windsieve.progress import listener
from windsieve.readers import siblings
from windsieve.readers.errors import NotReadingsError, errors_named
from windsieve.readers.known_turbines import TurbineIds
from windsieve.store import originals
from windsieve.store.ledger import ACTIVE_READINGS, Entry, Kind
from windsieve.store.workspace import Workspace
from windsieve.time_grid import USUAL_STEP_S

#: The end of the `files` table is rewritten whole, so a long list of files is committed in groups.
_FILES_IN_A_COMMIT = 100
_Step = tuple[Path, Callable[[], None]]


@dataclass
class Receipt:
    """What became of the files that were offered."""

    taken: list[Entry] = field(default_factory=list)
    refused: dict[str, str] = field(default_factory=dict)
    """The reason for each path."""
    newly_refused: list[str] = field(default_factory=list)
    """The reasons that were not known from an earlier look at the inbox."""
    new_turbines: set[str] = field(default_factory=set)
    kept: list[str] = field(default_factory=list)
    """Words for the values that count, though a correction or `forget` meant them to go."""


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
    with registering(workspace) as register:
        files = readers.expand(paths) if paths else inbox.unseen(workspace, register.before)
        # Logs go last, since they may need the readings to tell whose they are.
        logs = dict.fromkeys(filter(readers.is_status_log, files))
        readings = [path for path in files if path not in logs]
        intake = _Intake(workspace, register, given, readings)
        steps: list[_Step] = []
        if reread and not paths:
            steps += [
                (workspace.root / entry.path, partial(intake.reread, entry))
                for entry in register.active()
            ]
        take = partial(intake.take, asked=bool(paths), reread=reread and bool(paths))
        steps += [(path, partial(take, path, "readings")) for path in readings]
        steps += [(path, partial(take, path, "status_log")) for path in logs]
        if status_log:
            steps.append((status_log, partial(intake.take_log_of_readings, status_log)))
        intake.run(steps)
        receipt = intake.receipt
        tried = [inbox.shown(workspace, path) for path, _ in steps]
        receipt.newly_refused = inbox.note_outcomes(
            workspace, tried, receipt.refused, receipt.taken
        )
        return receipt


class _Intake:
    """One command's files, on their way into the register."""

    def __init__(
        self, workspace: Workspace, register: Register, given: ReadOptions, offered: Sequence[Path]
    ) -> None:
        self.receipt = Receipt()
        self._workspace, self._register, self._given = workspace, register, given
        self._turbines = register.before.turbines(ACTIVE_READINGS)
        self._ids = TurbineIds(workspace.settings, register.before.turbines())
        self._offered: list[Entry] = []
        self._temperatures, self._temperatures_known = siblings.GuessedTemperatures(), set[str]()
        self._lookahead = Lookahead(
            offered, self._options, self._ids.rated_power_kw, register.described
        )

    def run(self, steps: Sequence[_Step]) -> None:
        for done, (path, step) in enumerate(steps):
            listener().advance("Reading files", done, len(steps))
            try:
                step()
            except InputError as error:
                why = inbox.in_workspace_terms(self._workspace, str(error))
                self.receipt.refused[self._shown(path)] = why
                listener().warn(f"Error: {why}")
            if len(self._register.uncommitted) >= _FILES_IN_A_COMMIT:
                self._register.commit()
        listener().advance("Reading files", len(steps), len(steps))

    def take(
        self, path: Path, kind: Kind, *, asked: bool, reread: bool, of_readings: bool = False
    ) -> None:
        """Ingest a file, unless it is held. A withdrawn one comes back only if `asked` for."""
        (size, modified), sha256 = inbox.size_and_time(path), inbox.sha256(path)
        options = self._options(path)
        known = self._twin(path, kind, sha256, options, reread)
        if known and known.status == "superseded":
            known = self._register.standing_for(known.file_id)
        if known and known.active:
            self._meet_again(known, path, asked, reread)
        elif asked or not known or (known.status == "replaced" and known.path == self._shown(path)):
            entry = Entry(
                file_id=self._register.next_id,
                name=inbox.as_text(path.name),
                path=self._shown(path),
                sha256=sha256,
                size_bytes=size,
                modified_ns=modified,
                kind=kind,
                status="ingested",
                ingested_at=datetime.now(UTC),
            )
            self._take_new(entry, path, options, of_readings)

    def take_log_of_readings(self, path: Path) -> None:
        self.take(path, "status_log", asked=True, reread=False, of_readings=True)

    def reread(self, old: Entry, copy: Path | None = None) -> None:
        workspace = self._workspace
        if not originals.keep(workspace, old, [copy or workspace.root / old.path]):
            raise InputError(
                f"{old.path} cannot be read again, since {old.original(workspace)} is lost or "
                "damaged. Name a copy of it to `windsieve ingest --reread`."
            )
        given = options_for_rereading(workspace.settings, old, self._given)
        owner = json.loads(old.description).get("owner")
        if old.kind == "status_log":
            owner = given.turbine_id or owner
        entry = replace(old, amended_at=datetime.now(UTC))
        entry, description = stage(
            workspace, entry, old.original(workspace), given, owner, self._ids
        )
        self._accept(entry, description)
        self._take_logs_beside(entry)

    def _meet_again(self, known: Entry, path: Path, asked: bool, reread: bool) -> None:
        self._offered.append(known)
        if reread:
            for entry in (known, *logs_in(known, self._register.active())):
                self.reread(entry, path)
        elif known.size_bytes > inbox.size_and_time(path)[0]:
            listener().say(f"{path}: passed over, as the beginning of {known.path}.")
        elif known.path != self._shown(path):
            listener().say(f"{path}: passed over, as a copy of {known.path}.")
        elif asked:
            listener().say(f"{path}: already ingested. To read it again, give --reread.")

    def _take_new(self, entry: Entry, path: Path, options: ReadOptions, of_readings: bool) -> None:
        workspace, given = self._workspace, self._given
        namesakes = _rivals(entry, self._register.having("path", entry.path))
        if whole := succession.whole_of(workspace, entry, namesakes):
            words = (
                f"{entry.path} is only the beginning of the file that came under that name. If the "
                f"rest is meant to go, run `windsieve forget {whole.file_id}`."
            )
            if self._replaces(entry):  # a correction, or an upload that was cut short?
                raise InputError(words)
            listener().warn(f"Warning: {words}")
            return
        if begun := succession.beginnings_of(entry, path, options, namesakes):
            given = options_for_rereading(workspace.settings, begun[-1], given)
        owner = self._owner(path, options, of_readings) if entry.kind == "status_log" else None
        entry, description = self._stage(entry, path, given, owner)
        unchanged = inbox.size_and_time(path) == (entry.size_bytes, entry.modified_ns)
        if not (unchanged and originals.keep(workspace, entry, [path])):
            raise InputError(f"{path} changed while it was read. Ingest it again.")
        read_alike = [
            old
            for old in _rivals(
                entry, self._register.having("first_timestamp", entry.first_timestamp)
            )
            if old.path != entry.path
            and old.options == entry.options
            and set(old.turbines) <= set(entry.turbines)
        ]
        begun += succession.beginnings_of(entry, path, options, read_alike)
        self._accept(entry, description)
        earlier = self._register.having("path", entry.path)
        if forgotten := succession.forgotten_rows(entry, path, options, earlier, begun):
            self._tell_kept(forgotten)
        for old in begun:
            self._supersede(old, entry)
        self._correct([old for old in namesakes if old not in begun], entry)
        self._take_logs_beside(entry)

    def _take_logs_beside(self, readings: Entry) -> None:
        """The logs in a zip or workbook of readings are a second entry for the same file."""
        namesakes = self._register.having("path", readings.path)
        logs = [one for one in namesakes if one.kind == "status_log" and one.active]
        if readings.kind != "readings" or any(one.sha256 == readings.sha256 for one in logs):
            return
        try:
            log = stage_logs_beside(self._workspace, readings, self._register.next_id, self._ids)
        except InputError as error:
            listener().warn(f"Warning: a status log is left out: {error}")
            return
        if log:
            self._accept(log, None)
            self._correct(logs, log)

    def _stage(
        self, entry: Entry, path: Path, given: ReadOptions, owner: str | None
    ) -> tuple[Entry, readers.Description | None]:
        """Stage a new file, as the others of its turbines show that it is to be read."""
        try:
            entry, found = stage(self._workspace, entry, path, given, owner, self._ids)
        except NotReadingsError as refusal:
            if entry.kind != "readings":
                raise
            added = self._lookahead.settings_to_join(path, refusal)
            given = ReadOptions.parse(given.given() | added)
            entry, found = stage(self._workspace, entry, path, given, owner, self._ids)
        source = self._workspace.settings.source(Path(entry.path))
        if found and not (source and source.database):  # its corrections may lie a day apart
            self._lookahead.refuse_summary(path, found)
        if found and (added := self._true_period(entry, path, found)):
            given = ReadOptions.parse(given.given() | added)
            entry, found = stage(self._workspace, entry, path, given, owner, self._ids)
        if found and "temperature_c" in found.assumed_units:
            with errors_named(path):
                self._check_temperatures(entry, found)
        return entry, found

    def _true_period(
        self, entry: Entry, path: Path, found: readers.Description
    ) -> dict[str, object]:
        if (found.step_s or 0) <= USUAL_STEP_S or self._options(path).period_minutes:
            return {}
        near = self._register.described_near(entry.turbines, found.span)
        return siblings.true_period(found, near)

    def _options(self, path: Path) -> ReadOptions:
        return self._workspace.settings.read_options(Path(self._shown(path)), self._given)

    def _check_temperatures(self, entry: Entry, found: readers.Description) -> None:
        """Against each turbine's latest file that had any, which was held to those before it."""
        for name in set(entry.turbines) - self._temperatures_known:
            self._temperatures_known.add(name)
            file_ids = reversed(self._register.before.ids_where(ACTIVE_READINGS, name))
            held = (self._register.entry(file_id).described() for file_id in file_ids)
            self._temperatures.know(
                islice((one for one in held if "temperature_c" in one.assumed_units), 1)
            )
        self._temperatures.add(found)

    def _supersede(self, old: Entry, new: Entry) -> None:
        read_anew = is_outdated(self._workspace.settings, old) or old.options != new.options
        amendments = [new.amended_at, new.ingested_at if read_anew else old.amended_at]
        new.amended_at = max(filter(None, amendments), default=None)
        new.rank = min(old.rank or old.file_id, new.rank or new.file_id)
        self._register.put(replace(old, status="superseded", replaced_by=new.file_id))
        listener().say(f"  It continues file {old.file_id}, and supersedes it.")

    def _correct(self, earlier: Sequence[Entry], new: Entry) -> None:
        """Deal with the earlier files of the same path, which the new one does not continue."""
        overlapping = [old for old in earlier if old.span.overlaps(new.span)]
        if self._replaces(new):
            for old in earlier:
                self._register.put(replace(old, status="replaced", replaced_by=new.file_id))
                listener().say(f"  It replaces file {old.file_id}.")
        elif overlapping and new.kind == "readings":
            with suppress(DamagedFileError):  # the turbine's own run names it
                if words := succession.kept_values(self._workspace, overlapping[-1], new):
                    self._tell_kept(words)
        elif earlier:
            listener().say(
                "  All rows of the earlier file of this name stay. If this one corrects it, run "
                f"`windsieve forget {earlier[-1].file_id}`."
            )

    def _replaces(self, new: Entry) -> bool:
        source = self._workspace.settings.source(Path(new.path))
        return source is not None and source.replace_same_name

    def _tell_kept(self, words: str) -> None:
        self.receipt.kept.append(words)
        listener().warn(f"Warning: {words}")

    def _twin(
        self, path: Path, kind: Kind, sha256: str, options: ReadOptions, reread: bool
    ) -> Entry | None:
        """The entry with these bytes."""
        twins = [one for one in self._register.having("sha256", sha256) if one.kind == kind]
        return max(
            (one for one in twins if reread or succession.of_same_turbine(one, path, options)),
            key=lambda entry: (entry.active, entry.path == self._shown(path), entry.file_id),
            default=None,
        )

    def _accept(self, entry: Entry, found: readers.Description | None) -> None:
        self._register.put(entry)
        self._offered.append(entry)
        self.receipt.taken.append(entry)
        if found:
            self.receipt.new_turbines |= set(entry.turbines) - self._turbines - {""}
            listener().say(f"{entry.name}: " + found.summary().replace("\n", "\n  "))
            for name in filter(self._ids.of_alias, found.turbines):
                listener().say(f"  {name} is stored as {self._ids(name)}")
            for warning in found.warnings:
                listener().warn(f"Warning: {warning}")
        else:
            turbines, use = ", ".join(entry.turbines), json.loads(entry.description)["use"]
            listener().say(f"{entry.name}: a status log for {turbines}\n  {use}")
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
        is_beside = of_readings and self._offered
        if not is_beside and len(self._turbines - {""}) > 1:
            return None
        scope = self._offered if is_beside else self._register.every()
        files = [entry for entry in scope if entry.active and entry.kind == "readings"]
        unnamed = all(json.loads(entry.description).get("turbine_from_stem") for entry in files)
        return only_owner(names, files) if of_readings or unnamed or names == {""} else None

    def _shown(self, path: Path) -> str:
        return inbox.shown(self._workspace, path)


def _rivals(new: Entry, entries: Sequence[Entry]) -> list[Entry]:
    """Those whose place the new file could take."""
    return [entry for entry in entries if entry.active and entry.kind == new.kind]
