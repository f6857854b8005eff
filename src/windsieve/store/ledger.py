"""The `files` table: what was ingested, how it was read, and what is still to be merged."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import pyarrow as pa

from windsieve import engine
from windsieve.days import Span
from windsieve.errors import DamagedFileError
from windsieve.schema.columns import schema
from windsieve.store import atomic, catalogue, parquet

if TYPE_CHECKING:
    from windsieve.store.workspace import Workspace

Kind = Literal["readings", "status_log"]


@dataclass(frozen=True, order=True)
class Share:
    """How many of a file's rows belong in one turbine's partition of one year."""

    turbine_id: str
    year: int
    rows: int


@dataclass
class Entry:
    """One ingested file. The fields are the table's columns, in order."""

    file_id: int
    name: str
    path: str
    sha256: str
    size_bytes: int
    kind: Kind
    status: Literal["ingested", "withdrawn", "superseded", "replaced"]
    ingested_at: datetime
    rows: int = 0
    bad_lines: int = 0
    turbines: list[str] = field(default_factory=list)
    first_timestamp: datetime | None = None
    last_timestamp: datetime | None = None
    options: str = "{}"
    """The reading options in force, as JSON."""
    description: str = "{}"
    """What the reader found, as JSON."""
    given: str = "{}"
    """The options that came from the command, as JSON."""
    context: str = "{}"
    """What the settings said of this file when it was read, as JSON."""
    label: str | None = None
    """The turbine that the options named. Equal bytes under another label are another file."""
    modified_ns: int = 0
    content: str = ""
    """A digest of the rows as read."""
    years: list[int] = field(default_factory=list)
    unmerged: list[str] = field(default_factory=list)
    """The turbines whose partitions may not show this entry yet."""
    replaced_by: int | None = None
    """The file that superseded or replaced it."""
    amended_at: datetime | None = None
    """When it was last withdrawn, or it or its beginning was read with other options."""
    shares: list[Share] = field(default_factory=list)
    rank: int | None = None
    """The `file_id` of its first version, if it has grown. It keeps that place among duplicates,
    so that growing does not undo a correction that came in between."""

    @property
    def active(self) -> bool:
        return self.status == "ingested"

    @property
    def is_split(self) -> bool:
        """Whether its rows are joined with the others of their time."""
        return bool(json.loads(self.description).get("split"))

    @property
    def changed_at(self) -> datetime:
        return self.amended_at or self.ingested_at

    @property
    def span(self) -> Span:
        """From its first time to its last. Empty if it has none."""
        if not (self.first_timestamp and self.last_timestamp):
            return Span(0, 0)
        return Span(int(self.first_timestamp.timestamp()), int(self.last_timestamp.timestamp()) + 1)

    def count(self, shares: Sequence[Share]) -> None:
        """Set where the file's rows lie, and all that follows from that."""
        self.shares = sorted(shares)
        self.rows = sum(share.rows for share in shares)
        self.turbines = sorted({share.turbine_id for share in shares})
        self.years = sorted({share.year for share in shares})

    def rows_in(self, turbine_id: str, year: int) -> int:
        return sum(s.rows for s in self.shares if (s.turbine_id, s.year) == (turbine_id, year))

    def original(self, workspace: "Workspace") -> Path:
        return workspace.store / "originals" / self.sha256[:24] / self.name

    def staged(self, workspace: "Workspace") -> Path:
        return workspace.store / "staged" / f"{self.file_id}-{self.content}.parquet"


class Delivery(NamedTuple):
    """When a turbine's latest file came, and how far its files reach."""

    ingested_at: datetime
    last_timestamp: datetime


def latest_deliveries(workspace: "Workspace") -> dict[str, Delivery]:
    return {row.pop("turbine_id"): Delivery(**row) for row in _rows(workspace, "latest_deliveries")}


def read_entries(workspace: "Workspace") -> list[Entry]:
    """Every entry, in order of ingest."""
    return _entries(workspace, "all_rows")


def unmerged_entries(workspace: "Workspace") -> list[Entry]:
    """The entries that some turbine's partitions may not show yet."""
    return _entries(workspace, "unmerged_files")


def entries_of(workspace: "Workspace", turbine_id: str) -> list[Entry]:
    """The entries that have rows of this turbine, or had until they were last merged."""
    return _entries(workspace, "files_of_turbine", {"turbine_id": turbine_id})


def turbines_with_readings(workspace: "Workspace") -> list[str]:
    """The turbines whose partitions should hold readings with a time."""
    return [row["turbine_id"] for row in _rows(workspace, "turbines_with_readings")]


def standing_for(entries: Sequence[Entry], file_id: int) -> Entry:
    """The file itself, or the last of those that took its place. `entries` is all of them."""
    entry = entries[file_id - 1]
    while entry.replaced_by:
        entry = entries[entry.replaced_by - 1]
    return entry


def write_entries(workspace: "Workspace", entries: list[Entry]) -> None:
    """Commit the table. The caller holds the `ingest` lock."""
    names = schema("files").names
    plain = (vars(one) | {"shares": list(map(vars, one.shares))} for one in entries)
    records = [dict(zip(names, fields.values(), strict=True)) for fields in plain]
    with atomic.replacing(catalogue.files_table(workspace.store)) as draft:
        parquet.write(draft, pa.Table.from_pylist(records, schema("files")))


def _entries(
    workspace: "Workspace", statement: str, parameters: engine.Parameters | None = None
) -> list[Entry]:
    rows = _rows(workspace, statement, parameters)
    for row in rows:
        row["_shares"] = [Share(**share) for share in row["_shares"] or ()]
    return [Entry(*row.values()) for row in rows]


def _rows(
    workspace: "Workspace", statement: str, parameters: engine.Parameters | None = None
) -> list[dict[str, Any]]:
    path = catalogue.files_table(workspace.store)
    if not path.exists():
        raise DamagedFileError.that(path, "is missing")
    held = parquet.read([path], schema("files"))
    rows: list[dict[str, Any]] = engine.query_arrow(statement, parameters, held=held).to_pylist()
    return rows
