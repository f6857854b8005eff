"""The ledger as it should be, from what is left of it, of its records, and of the rows."""

import json
from collections import Counter
from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import product
from pathlib import Path
from typing import NamedTuple

from windsieve.days import moment
from windsieve.errors import DamagedFileError
from windsieve.ingest import inbox
from windsieve.store import catalogue, census, originals
from windsieve.store.ledger import Entry, Share, read_entries
from windsieve.store.partitions import Partitions
from windsieve.store.workspace import Workspace


class Recovered(NamedTuple):
    entries: list[Entry]
    faults: list[DamagedFileError]
    warnings: list[str]
    """What could not be recovered."""


def recover_ledger(workspace: Workspace, *, has_records: bool) -> Recovered:
    """Nothing is written. A workspace of an old format has no records."""
    path, faults, held = catalogue.files_table(workspace.store), [], None
    try:
        held = read_entries(workspace)
        census.count_shares(workspace, held)
    except DamagedFileError as error:
        faults += [error] if path.exists() or catalogue.holds_data(workspace.store) else []
    records = {}
    for file in originals.record_files(workspace):
        try:
            record = originals.read_record(file)
            records[record.file_id] = record
        except DamagedFileError as error:
            faults.append(error)

    known = {entry.file_id: entry for entry in held or ()}
    newer = {key: one for key, one in records.items() if _is_newer(one, known.get(key))}
    if held is not None and newer:
        faults.append(DamagedFileError.that(path, "is older than the records of its files"))
    reported = {fault.path for fault in faults}
    for entry in known.values() if has_records else ():
        file = originals.record_file(workspace, entry)
        agrees = entry.file_id in newer or records.get(entry.file_id) == originals.as_recorded(
            entry
        )
        if not (agrees or entry.unmerged or file in reported):
            fault = "does not match the ledger" if file.exists() else "is missing"
            faults.append(DamagedFileError.that(file, fault))
    known |= newer
    if held is not None and not newer:
        return Recovered(held, faults, [])
    warnings = list(_fill_from_rows(workspace, known))
    return Recovered([known[key] for key in sorted(known)], faults, warnings)


def _is_newer(record: Entry, entry: Entry | None) -> bool:
    def age(one: Entry) -> tuple[datetime, bool]:
        return one.changed_at, one.replaced_by is not None

    return entry is None or age(record) > age(entry)


def _fill_from_rows(workspace: Workspace, known: dict[int, Entry]) -> Iterator[str]:
    """Add an entry for each file that is in neither the ledger nor a record. Yields warnings."""
    claimed = {entry.original(workspace) for entry in known.values()}
    unclaimed = [p for p in workspace.store.glob("originals/*/[!.]*") if p not in claimed]
    described = _described_by_rows(workspace, known)
    originals_named, files_named = (
        Counter(one.name for one in each) for each in (unclaimed, described)
    )
    for entry in described:
        if originals_named[entry.name] == files_named[entry.name] == 1:  # else it is anyone's guess
            [original] = (path for path in unclaimed if path.name == entry.name)
            unclaimed.remove(original)
            _attach(entry, original)
        known[entry.file_id] = entry
        yield f"The rows of {entry.name} are kept, but the options that it was read with are lost."
    last = max([*known, *(entry.replaced_by or 0 for entry in known.values())], default=0)
    for file_id in set(range(1, last + 1)) - known.keys():
        known[file_id] = _unknown(file_id)
    for file_id, path in enumerate(sorted(unclaimed), start=last + 1):
        known[file_id] = _unknown(file_id, path.name)
        _attach(known[file_id], path)
        yield f"{path} counts as withdrawn. If its rows are missing, name it to `windsieve ingest`."


def _attach(entry: Entry, original: Path) -> None:
    entry.sha256, entry.size_bytes = inbox.sha256(original), original.stat().st_size


def _described_by_rows(workspace: Workspace, known: dict[int, Entry]) -> list[Entry]:
    found: dict[int, Entry] = {}
    for turbine_id, kind in product(_labels(workspace), census.KINDS):
        partitions = Partitions(workspace, kind, turbine_id)
        for year in filter(partitions.is_readable, partitions.years()):
            files = partitions.footer(year)["files"]
            rows = partitions.read_year(year, ["file_id", "file"]).to_pandas()
            for (file_id, name), count in rows.value_counts().items():
                if count and file_id not in known:
                    entry = found.setdefault(file_id, _unknown(file_id, name))
                    entry.kind, entry.status = kind, "ingested"
                    entry.content = files[str(file_id)]["content"]
                    entry.count([*entry.shares, Share(turbine_id, year, count)])
                    if year:
                        _widen(entry, files[str(file_id)])
    return [found[key] for key in sorted(found)]


def _labels(workspace: Workspace) -> list[str]:
    try:
        return workspace.labels()
    except DamagedFileError:  # a label is lost as well, and so is the ledger that could give it
        return []


def _widen(entry: Entry, file: dict[str, int]) -> None:
    first, last = moment(file["first"]), moment(file["last"])
    entry.first_timestamp = min(first, entry.first_timestamp or first)
    entry.last_timestamp = max(last, entry.last_timestamp or last)


def _unknown(file_id: int, name: str = "unknown") -> Entry:
    return Entry(
        file_id=file_id,
        name=name,
        path=Path("inbox", name).as_posix(),
        sha256="unknown",
        size_bytes=0,
        kind="readings",
        status="withdrawn",
        ingested_at=datetime.now(UTC),
        context=json.dumps({"options": {}, "aliases": {}, "ratings": []}),
    )
