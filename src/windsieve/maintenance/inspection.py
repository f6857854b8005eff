"""Reads all of a store, and compares it with the ledger and the originals. It changes nothing."""

import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import dataclass, field
from pathlib import Path

from windsieve import derived, engine
from windsieve.days import year_of
from windsieve.errors import DamagedFileError, WindsieveError
from windsieve.maintenance.ledger_recovery import recover_ledger
from windsieve.progress import listener
from windsieve.runs import references
from windsieve.runs.admission import admitted_index
from windsieve.runs.refit_causes import settings_id
from windsieve.runs.refits import reference_in_force
from windsieve.schema.columns import TABLES
from windsieve.store import atomic, catalogue, census, findings, migration, originals, parquet
from windsieve.store.ledger import Entry, entries_of
from windsieve.store.partitions import Partitions
from windsieve.store.staging import staged_schema
from windsieve.store.tables import read_table
from windsieve.store.workspace import LABEL_FILE, Workspace, slug


@dataclass
class Inspection:
    """What is wrong, and what a repair must do about it."""

    faults: dict[Path, str] = field(default_factory=dict)
    """What is wrong with each file, in words that follow its name."""
    unreadable: set[Path] = field(default_factory=set)
    """The files that are of no more use."""
    entries: list[Entry] = field(default_factory=list)
    """The ledger as it should be."""
    to_merge: dict[int, set[str]] = field(default_factory=lambda: defaultdict(set))
    """The files whose rows are not as they should be, and in which turbines."""
    lost_originals: set[int] = field(default_factory=set)
    turbines: set[str] = field(default_factory=set)
    """Those that have a fault."""
    warnings: list[str] = field(default_factory=list)

    def add(self, error: DamagedFileError) -> None:
        self.faults.setdefault(error.path, error.fault)

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Note a file that proves unreadable, and go on."""
        try:
            yield
        except DamagedFileError as error:
            self.add(error)
            self.unreadable.add(error.path)


def inspect_store(workspace: Workspace) -> Inspection:
    """The caller holds the `ingest` lock, unless the workspace is read-only."""
    found, is_current = Inspection(), False
    with found.reading():
        is_current = migration.is_current(workspace)
    _inspect_catalogue(workspace, found)
    for path in workspace.store.glob("*.json"):
        with found.reading():
            atomic.read_json(path)
    found.entries, faults, found.warnings = recover_ledger(workspace, has_records=is_current)
    for fault in faults:
        found.add(fault)

    by_turbine = defaultdict(list)
    for done, entry in enumerate(found.entries, start=1):
        os.fsencode(entry.name)  # a name that this locale cannot spell must not pass for missing
        _inspect_file(workspace, entry, found)
        for name in {*entry.turbines, *entry.unmerged}:
            by_turbine[name].append(entry)
        listener().advance("Checking files", done, len(found.entries))
    names = set(by_turbine)
    with suppress(DamagedFileError):
        names.update(workspace.labels())
    for done, name in enumerate(sorted(names), start=1):
        before = len(found.faults)
        with locked(workspace, slug(name)):
            _inspect_turbine(workspace, name, by_turbine[name], found)
        found.turbines.update([name] if len(found.faults) > before else [])
        listener().advance("Checking turbines", done, len(names))
    return found


def missing_files(workspace: Workspace, turbine_ids: Sequence[str]) -> list[DamagedFileError]:
    """What a quick look, at the ledger and the footers alone, shows these turbines to lack."""
    faults = []
    for name in turbine_ids:
        try:
            census.verify(workspace, name)
            lost = _lost_published_years(workspace, name, entries_of(workspace, name))
            faults += [DamagedFileError.that(path, "is missing") for path in lost]
        except DamagedFileError as error:
            faults.append(error)
    return list({fault.path: fault for fault in faults}.values())


def refuse_missing_files(workspace: Workspace, turbine_ids: Sequence[str]) -> None:
    """Rows that were exported from a damaged store must not pass for all of them."""
    if faults := missing_files(workspace, turbine_ids):
        raise WindsieveError("\n".join(["the export may lack rows.", *map(str, faults)]))


def locked(workspace: Workspace, name: str) -> AbstractContextManager[None]:
    """A lock, where anything could be writing."""
    return nullcontext() if workspace.is_read_only else workspace.lock(name)


def _inspect_catalogue(workspace: Workspace, found: Inspection) -> None:
    if not catalogue.stamp_file(workspace.store).exists():
        return  # the next command builds it
    for path in catalogue.own_files(workspace.store, workspace.warehouse).values():
        with found.reading():
            if not path.exists():
                raise DamagedFileError.that(path, "is missing")
            if path != workspace.warehouse:
                with parquet.opened(path):
                    continue
            if not engine.catalogue_views(path).issuperset(
                [*catalogue.PARTITIONED, *derived.VIEWS]
            ):
                raise DamagedFileError.that(path, "lacks some of its views")


def _inspect_file(workspace: Workspace, entry: Entry, found: Inspection) -> None:
    if not entry.active:
        return
    if entry.unmerged and not _is_readable(entry.staged(workspace), entry, found):
        found.to_merge[entry.file_id].update(entry.unmerged)
    if originals.is_whole(workspace, entry):
        return
    original, stand_in = entry.original(workspace), originals.stand_in(workspace, entry)
    if stand_in.exists() and _is_readable(stand_in, entry, found):
        return
    fault = "is not the file that was ingested" if original.exists() else "is missing"
    found.add(DamagedFileError.that(original, fault))
    found.unreadable.add(original)
    found.lost_originals.add(entry.file_id)


def _is_readable(staged: Path, entry: Entry, found: Inspection) -> bool:
    with found.reading():
        if not staged.exists():
            raise DamagedFileError.that(staged, "is missing")
        parquet.read([staged], staged_schema(entry.kind))
        return True
    return False


def _inspect_turbine(
    workspace: Workspace, turbine_id: str, entries: Sequence[Entry], found: Inspection
) -> None:
    folder = workspace.turbine_folder(turbine_id)
    if folder.exists() and not (folder / LABEL_FILE).exists():
        found.add(DamagedFileError.that(folder / LABEL_FILE, "is missing"))
    for path in sorted(folder.glob("[!.]*.json")):
        with found.reading():
            atomic.read_json(path)
    for path in references.reference_files(workspace, turbine_id):
        with found.reading():
            references.read_reference(path)
    for table in (name for name, one in TABLES.items() if one.time_column):
        partitions = Partitions(workspace, table, turbine_id)
        for year in partitions.years():
            with found.reading():
                _inspect_partition(partitions, turbine_id, year, entries)
                if table == "findings":
                    findings.read_year(partitions, year)
    for file_id, error in census.mismatches(workspace, turbine_id, entries, found.unreadable):
        found.add(error)
        found.to_merge[file_id].add(turbine_id)
    try:
        reference_in_force(workspace, turbine_id)
        for path in _lost_published_years(workspace, turbine_id, entries):
            found.add(DamagedFileError.that(path, "is missing"))
    except DamagedFileError as error:
        found.add(error)


def _inspect_partition(
    partitions: Partitions, turbine_id: str, year: int, entries: Sequence[Entry]
) -> None:
    """Raise `DamagedFileError` unless it can be read, and has as many rows as it was given."""
    files, rows = partitions.footer(year).get("files"), partitions.read_year(year)
    if not files:
        return
    counts = census.rows_by_file(rows)
    if any(
        entry.rows_in(turbine_id, year) != counts.get(entry.file_id, 0)
        for entry in entries
        if files.get(str(entry.file_id), {}).get("content") == entry.content
    ):
        raise DamagedFileError.that(partitions.path(year), "has gained or lost rows")


def _lost_published_years(
    workspace: Workspace, turbine_id: str, entries: Sequence[Entry]
) -> Iterator[Path]:
    """The years of `cleaned` that have no file, though a run published their readings."""
    cleaned = Partitions(workspace, "cleaned", turbine_id)
    in_service = workspace.settings.service_span(turbine_id).days()
    days = (day for day in admitted_index(workspace, turbine_id).days if day in in_service)
    readings = [entry for entry in entries if entry.active and entry.kind == "readings"]
    absent = sorted(set(map(year_of, days)).difference(cleaned.years()))
    if not absent:
        return
    runs = read_table(workspace, "runs", turbine_id).dropna(subset="settings_id")
    if runs.empty or runs["settings_id"].iloc[-1] != settings_id(workspace, turbine_id):
        return  # as when a retirement is undone: the year is stale, and not lost
    runs = runs.dropna(subset="first_day")
    for year in absent:
        came = [entry.changed_at for entry in readings if entry.rows_in(turbine_id, year)]
        if came and any(
            first.year <= year <= last.year and started > min(came)
            for started, first, last in runs[["started_at", "first_day", "last_day"]].to_numpy()
        ):
            yield cleaned.path(year)
