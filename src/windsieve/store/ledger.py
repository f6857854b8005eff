"""The `files` table: what was ingested, how it was read, and what is still to be merged."""

import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from windsieve import engine
from windsieve.arrays import Indices
from windsieve.days import Span
from windsieve.readers.description import Description
from windsieve.schema.columns import schema
from windsieve.store import ledger_parts

if TYPE_CHECKING:
    from windsieve.store.workspace import Workspace

Kind = Literal["readings", "status_log"]

#: Conditions on entries.
EVERY = pc.scalar(True)
ACTIVE_READINGS = (pc.field("status") == "ingested") & (pc.field("kind") == "readings")
UNMERGED = pc.list_value_length(pc.field("_unmerged")) > 0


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

    def described(self) -> Description:
        return Description.from_dict(json.loads(self.description))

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


class Ledger:
    """The entries as they were at one time. Only those that are asked for are read in full."""

    def __init__(self, parts: ledger_parts.Parts) -> None:
        self._parts, self.index = parts, parts.index

    def __len__(self) -> int:
        return len(self.index)

    def rows(self) -> pa.Table:
        return self._parts.rows(self.index["file_id"].to_numpy())

    def entries(self, file_ids: Iterable[int]) -> list[Entry]:
        """In order of ingest."""
        rows = self._parts.rows(np.fromiter(file_ids, np.intp)).to_pylist()
        for row in rows:
            row["_shares"] = [Share(**share) for share in row["_shares"] or ()]
        return [Entry(*row.values()) for row in rows]

    def ids_where(self, condition: pc.Expression, turbine_id: str | None = None) -> list[int]:
        """Of the entries that meet a condition on the `index`."""
        index = self.index if turbine_id is None else self.index_of(turbine_id)
        file_ids: list[int] = index.filter(condition)["file_id"].to_pylist()
        return file_ids

    def where(self, condition: pc.Expression, turbine_id: str | None = None) -> list[Entry]:
        return self.entries(self.ids_where(condition, turbine_id))

    def index_of(self, turbine_id: str) -> pa.Table:
        """The entries that have rows of this turbine, or had until they were last merged."""
        return self.index.take(self._positions.get(turbine_id, np.empty(0, np.intp)))

    def turbines(self, condition: pc.Expression = EVERY) -> set[str]:
        names = pc.list_flatten(
            self.index.select(["turbines", "kind", "status"]).filter(condition)["turbines"]
        )
        return set(names.unique().to_pylist())

    def replaced_by(self, file_id: int) -> int | None:
        later: int | None = self.index["replaced_by"][file_id - 1].as_py()
        return later

    def standing_for(self, file_id: int) -> Entry:
        return self.entries([last_in_place(file_id, self.replaced_by)])[0]

    @cached_property
    def latest_deliveries(self) -> dict[str, Delivery]:
        rows = engine.query_arrow("latest_deliveries", held=self.index).to_pylist()
        return {row.pop("turbine_id"): Delivery(**row) for row in rows}

    @cached_property
    def turbines_with_readings(self) -> list[str]:
        """The turbines whose partitions should hold readings with a time."""
        found = engine.query_arrow("turbines_with_readings", held=self.index)
        return list(found["turbine_id"].to_pylist())

    @cached_property
    def _positions(self) -> dict[str, Indices]:
        lists = [self.index[name].combine_chunks() for name in ("turbines", "_unmerged")]
        names = pa.concat_arrays(list(map(pc.list_flatten, lists))).to_pandas()
        positions = np.concatenate(list(map(pc.list_parent_indices, lists)))
        return {
            name: np.unique(positions[own]) for name, own in names.groupby(names).indices.items()
        }


def last_in_place(file_id: int, replaced_by: Callable[[int], int | None]) -> int:
    """The file itself, or the last of those that took its place."""
    while later := replaced_by(file_id):
        file_id = later
    return file_id


def open_ledger(workspace: "Workspace") -> Ledger:
    return _ledger(ledger_parts.current(workspace.store))


_ledger = lru_cache(maxsize=1)(Ledger)


def read_entries(workspace: "Workspace") -> list[Entry]:
    """Every entry, in order of ingest. Not for a night's work, since it grows with the years."""
    return open_ledger(workspace).where(EVERY)


def unmerged_entries(workspace: "Workspace", turbine_id: str | None = None) -> list[Entry]:
    """The entries that this turbine's partitions, or some turbine's, may not show yet."""
    entries = open_ledger(workspace).where(UNMERGED, turbine_id)
    return [one for one in entries if turbine_id is None or turbine_id in one.unmerged]


def unmerged_turbines(workspace: "Workspace") -> set[str]:
    """Those whose partitions may not show all of their entries yet."""
    return set(pc.list_flatten(open_ledger(workspace).index["_unmerged"]).to_pylist())


def entries_of(workspace: "Workspace", turbine_id: str) -> list[Entry]:
    """The entries that have rows of this turbine, or had until they were last merged."""
    return open_ledger(workspace).where(EVERY, turbine_id)


def amend_entries(workspace: "Workspace", entries: Sequence[Entry]) -> None:
    """Commit these new or changed entries. The caller holds the `ingest` lock."""
    ledger_parts.amend(workspace.store, _as_rows(entries))


def write_entries(workspace: "Workspace", entries: Sequence[Entry]) -> None:
    """Replace the whole table. The caller holds the `ingest` lock."""
    ledger_parts.replace_all(workspace.store, _as_rows(entries))


def _as_rows(entries: Sequence[Entry]) -> pa.Table:
    names = schema("files").names
    plain = (vars(one) | {"shares": list(map(vars, one.shares))} for one in entries)
    records = [dict(zip(names, fields.values(), strict=True)) for fields in plain]
    return pa.Table.from_pylist(records, schema("files"))
