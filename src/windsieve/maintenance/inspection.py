"""Reads all of a store, and compares it with the ledger and the originals. It changes nothing."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import dataclass, field
from pathlib import Path

from windsieve import engine
from windsieve.days import year_of
from windsieve.errors import DamagedFileError
from windsieve.maintenance.ledger_recovery import recover_ledger
from windsieve.progress import listener
from windsieve.runs import references
from windsieve.runs.admission import admitted_index
from windsieve.runs.refits import reference_in_force
from windsieve.schema.columns import TABLES
from windsieve.store import atomic, catalogue, census, migration, originals, parquet
from windsieve.store.ledger import Entry
from windsieve.store.partitions import Partitions
from windsieve.store.staging import staged_schema
from windsieve.store.tables import read_table
from windsieve.store.workspace import LABEL_FILE, Workspace, slug


@dataclass
class Findings:
    """What is wrong, and what a repair must do about it."""

    faults: dict[Path, str] = field(default_factory=dict)
    """What is wrong with each file, in words that follow its name."""
    unreadable: set[Path] = field(default_factory=set)
    """The files that are of no more use."""
    entries: list[Entry] = field(default_factory=list)
    """The ledger as it should be."""
    to_merge: set[int] = field(default_factory=set)
    """The files whose rows are not where they should be."""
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


def inspect_store(workspace: Workspace) -> Findings:
    """The caller holds the `ingest` lock, unless the workspace is read-only."""
    found, is_current = Findings(), False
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


def locked(workspace: Workspace, name: str) -> AbstractContextManager[None]:
    """A lock, where anything could be writing."""
    return nullcontext() if workspace.is_read_only else workspace.lock(name)


def _inspect_catalogue(workspace: Workspace, found: Findings) -> None:
    if not catalogue.stamp_file(workspace.store).exists():
        return  # the next command builds it
    for path in catalogue.own_files(workspace.store, workspace.warehouse).values():
        with found.reading():
            if not path.exists():
                raise DamagedFileError.that(path, "is missing")
            if path != workspace.warehouse:
                with parquet.opened(path):
                    continue
            views = engine.catalogue_views(path)
            if views is not None and not views.issuperset(catalogue.PARTITIONED + catalogue.DERIVED):
                raise DamagedFileError.that(path, "lacks some of its views")


def _inspect_file(workspace: Workspace, entry: Entry, found: Findings) -> None:
    if not entry.active:
        return
    if entry.unmerged and not _is_readable(entry.staged(workspace), entry, found):
        found.to_merge.add(entry.file_id)
    if originals.is_whole(workspace, entry):
        return
    original, stand_in = entry.original(workspace), originals.stand_in(workspace, entry)
    if stand_in.exists() and _is_readable(stand_in, entry, found):
        return
    fault = "is not the file that was ingested" if original.exists() else "is missing"
    found.add(DamagedFileError.that(original, fault))
    found.unreadable.add(original)
    found.lost_originals.add(entry.file_id)


def _is_readable(staged: Path, entry: Entry, found: Findings) -> bool:
    with found.reading():
        if not staged.exists():
            raise DamagedFileError.that(staged, "is missing")
        parquet.read([staged], staged_schema(entry.kind))
        return True
    return False


def _inspect_turbine(
    workspace: Workspace, turbine_id: str, entries: Sequence[Entry], found: Findings
) -> None:
    folder = workspace.turbine_folder(turbine_id)
    if folder.exists() and not (folder / LABEL_FILE).exists():
        found.add(DamagedFileError.that(folder / LABEL_FILE, "is missing"))
    for path in folder.glob("[!.]*.json"):
        with found.reading():
            atomic.read_json(path)
    for path in references.reference_files(workspace, turbine_id):
        with found.reading():
            references.read_reference(path)
    for table in (name for name, one in TABLES.items() if one.time_column):
        partitions = Partitions(workspace, table, turbine_id)
        for year in partitions.years():
            with found.reading():
                partitions.footer(year)
                counts = census.rows_by_file(rows) if "file_id" in (rows := partitions.read_year(year)).column_names else {}
                if _miscounted(counts, entries, turbine_id, year, partitions):
                    raise DamagedFileError.that(partitions.path(year), "has gained or lost rows")
    for file_id, error in census.mismatches(workspace, turbine_id, entries, found.unreadable):
        found.add(error)
        found.to_merge.add(file_id)
    try:
        reference_in_force(workspace, turbine_id)
        for path in _lost_published_years(workspace, turbine_id, entries):
            found.add(DamagedFileError.that(path, "is missing"))
    except DamagedFileError as error:
        found.add(error)


def _miscounted(
    counts: dict[int, int],
    entries: Sequence[Entry],
    turbine_id: str,
    year: int,
    partitions: Partitions,
) -> bool:
    """Whether the partition has another number of a file's rows than it was given."""
    files = partitions.footer(year).get("files", {})
    return any(
        share.rows != counts.get(entry.file_id, 0)
        for entry in entries
        if files.get(str(entry.file_id), {}).get("content") == entry.content
        for share in entry.shares
        if (share.turbine_id, share.year) == (turbine_id, year)
    )


def _lost_published_years(
    workspace: Workspace, turbine_id: str, entries: Sequence[Entry]
) -> list[Path]:
    """The years of `cleaned` that have no file, though a run published their readings."""
    cleaned, in_service = Partitions(workspace, "cleaned", turbine_id), workspace.service_span(turbine_id).days()
    days = (day for day in admitted_index(workspace, turbine_id).days if day in in_service)
    absent = set(map(year_of, days)).difference(cleaned.years())
    runs = read_table(workspace, "runs", turbine_id).dropna(subset="first_day") if absent else None
    return [
        cleaned.path(year)
        for year in sorted(absent)
        if runs is not None
        and any(
            first.year <= year <= last.year and entry.changed_at < started
            for started, first, last in runs[["started_at", "first_day", "last_day"]].to_numpy()
            for entry in entries
            if entry.active and entry.kind == "readings" and year in entry.years
        )
    ]
