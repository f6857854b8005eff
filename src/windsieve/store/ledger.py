"""The `files` table: what was ingested, how it was read, and what is still to be merged."""

from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any, Literal, NamedTuple

import pyarrow as pa

from windsieve import engine
from windsieve.schema.columns import schema
from windsieve.store import atomic, catalogue, parquet
from windsieve.store.workspace import Workspace

Kind = Literal["readings", "status_log"]


@dataclass
class Entry:
    """One ingested file. The fields are the table's columns, in order."""

    file_id: int
    name: str
    path: str
    sha256: str
    size_bytes: int
    kind: Kind
    status: Literal["ingested", "withdrawn"]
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

    @property
    def active(self) -> bool:
        return self.status == "ingested"

    def original(self, workspace: Workspace) -> Path:
        return workspace.store / "originals" / self.sha256[:24] / self.name

    def staged(self, workspace: Workspace) -> Path:
        return workspace.store / "staged" / f"{self.file_id}-{self.content}.parquet"


class Delivery(NamedTuple):
    """When a turbine's latest file came, and how far its files reach."""

    ingested_at: datetime
    last_timestamp: datetime


def latest_deliveries(workspace: Workspace) -> dict[str, Delivery]:
    return {row.pop("turbine_id"): Delivery(**row) for row in _rows(workspace, "latest_deliveries")}


def read_entries(workspace: Workspace) -> list[Entry]:
    """Every entry, in order of ingest."""
    return _entries(workspace, "all_rows")


def unmerged_entries(workspace: Workspace) -> list[Entry]:
    """The entries that some turbine's partitions may not show yet."""
    return _entries(workspace, "unmerged_files")


def write_entries(workspace: Workspace, entries: list[Entry]) -> None:
    """Commit the table. The caller holds the `ingest` lock."""
    names = schema("files").names
    records = [dict(zip(names, vars(entry).values(), strict=True)) for entry in entries]
    with atomic.replacing(catalogue.files_table(workspace.store)) as draft:
        parquet.write(draft, pa.Table.from_pylist(records, schema("files")))


def _entries(workspace: Workspace, statement: str) -> list[Entry]:
    return [Entry(*row.values()) for row in _rows(workspace, statement)]


def _rows(workspace: Workspace, statement: str) -> list[dict[str, Any]]:
    held = engine.Parquet([catalogue.files_table(workspace.store)], schema("files"))
    rows: list[dict[str, Any]] = engine.query_arrow(statement, held=held).to_pylist()
    return rows
