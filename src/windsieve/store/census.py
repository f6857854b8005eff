"""Whether the turbines' partitions hold the rows that the ledger says they should."""

from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from contextlib import suppress
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, get_args

import pyarrow as pa

from windsieve.errors import DamagedFileError
from windsieve.store import parquet
from windsieve.store.ledger import Entry, Kind, Share, open_ledger
from windsieve.store.partitions import Partitions

if TYPE_CHECKING:
    from windsieve.store.workspace import Workspace

KINDS: tuple[Kind, ...] = get_args(Kind)
_PLACES = pa.schema({"turbine_id": pa.string(), "_year": pa.int64()})


class Mismatch(NamedTuple):
    """A partition that lacks a file's rows, or has rows of a file that it should not."""

    file_id: int
    error: DamagedFileError


class _Claim(NamedTuple):
    """What an `Entry` says of the partitions."""

    file_id: int
    kind: Kind
    active: bool
    rows: int
    content: str
    unmerged: list[str]
    shares: list[Share]


def mismatches(
    workspace: "Workspace",
    turbine_id: str,
    entries: Sequence[Entry | _Claim],
    unreadable: Container[Path] = (),
) -> Iterator[Mismatch]:
    """Compare a turbine's footers with its `entries`. Those still to be merged are passed over."""
    waiting = {entry.file_id for entry in entries if turbine_id in entry.unmerged}
    for kind in KINDS:
        partitions = Partitions(workspace, kind, turbine_id)
        wanted = {
            (share.year, entry.file_id): entry.content
            for entry in entries
            if entry.active and entry.kind == kind
            for share in entry.shares
            if share.turbine_id == turbine_id
        }
        held = {
            (year, int(file_id)): file["content"]
            for year in partitions.years()
            if partitions.path(year) not in unreadable
            for file_id, file in partitions.footer(year).get("files", {}).items()
        }
        for year, file_id in sorted({place for place, _ in wanted.items() ^ held.items()}):
            if file_id not in waiting:
                path = partitions.path(year)
                fault = "does not match the ledger" if path.exists() else "is missing"
                yield Mismatch(file_id, DamagedFileError.that(path, fault))


def verify(workspace: "Workspace", turbine_id: str) -> None:
    """Raise `DamagedFileError` unless the turbine has the readings and logs that it should."""
    claims = _claims(workspace, turbine_id)
    if any(claim.rows and not claim.shares for claim in claims):
        return  # a read-only workspace of an old format, whose ledger does not say
    found = next(mismatches(workspace, turbine_id, claims), None)
    # Without the turbine's lock, an ingest may have come between the ledger and the footers.
    if found and claims == _claims(workspace, turbine_id):
        raise found.error


def _claims(workspace: "Workspace", turbine_id: str) -> list[_Claim]:
    index = open_ledger(workspace).index_of(turbine_id)
    names = ("file_id", "kind", "status", "rows", "_content", "_unmerged", "_shares")
    return [
        _Claim(
            file_id,
            kind,
            status == "ingested",
            rows,
            content,
            unmerged,
            [Share(**one) for one in shares or ()],
        )
        for file_id, kind, status, rows, content, unmerged, shares in zip(
            *(index[name].to_pylist() for name in names), strict=True
        )
    ]


def rows_by_file(rows: pa.Table) -> dict[int, int]:
    counts = rows["file_id"].value_counts().to_pylist()
    return {count["values"]: count["counts"] for count in counts}


def count_shares(workspace: "Workspace", entries: Sequence[Entry]) -> list[Entry]:
    """Give their shares to the entries of an old format, which have none. Returns those."""
    uncounted = [entry for entry in entries if entry.rows and not entry.shares]
    stored = _stored_shares(workspace) if uncounted else {}
    for entry in uncounted:
        entry.shares = _expected_shares(workspace, entry, stored.get(entry.file_id, []))
    return uncounted


def _stored_shares(workspace: "Workspace") -> dict[int, list[Share]]:
    """For each file, its rows in the partitions that can be read."""
    shares = defaultdict(list)
    for turbine_id, kind in product(workspace.labels(), KINDS):
        partitions = Partitions(workspace, kind, turbine_id)
        for year in partitions.years():
            with suppress(DamagedFileError):
                for file_id, rows in rows_by_file(partitions.read_year(year, ["file_id"])).items():
                    shares[file_id].append(Share(turbine_id, year, rows))
    return shares


def _expected_shares(workspace: "Workspace", entry: Entry, stored: Sequence[Share]) -> list[Share]:
    """The shares of an entry, given those that are `stored` of it.

    If rows are missing, they are expected in each place that may have held them, so that runs
    stop there until the file is read again.
    """
    if entry.unmerged:
        with suppress(DamagedFileError, FileNotFoundError):
            places = parquet.read([entry.staged(workspace)], _PLACES).cast(_PLACES)
            counts = places.group_by(_PLACES.names).aggregate([([], "count_all")])
            return sorted(Share(*count.values()) for count in counts.to_pylist())
    if sum(share.rows for share in stored) == entry.rows:
        return sorted(stored)
    counted = {(share.turbine_id, share.year): share.rows for share in stored}
    return [Share(*place, counted.get(place, 0)) for place in product(entry.turbines, entry.years)]
