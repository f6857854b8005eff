"""Which of a database's rows the workspace has, and how far they reach.

Both follow from the ingested files, so nothing can say that a row came when it did not. Each file
has an index: the keys of its rows, and those of the earlier rows that it corrects. An index that is
lost is made again from the file.
"""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from pydantic import BaseModel

from windsieve.config.reading import ReadOptions
from windsieve.days import DAY_S
from windsieve.digest import digest
from windsieve.sources.row_keys import NO_TIME, KeyReader, Keys
from windsieve.store import atomic
from windsieve.store.ledger import Entry
from windsieve.store.workspace import Workspace

_INDEX = pa.schema({"time": pa.int64(), "hash": pa.uint64(), "corrected": pa.bool_()})
_UNREADABLE = (OSError, pa.ArrowException, ValueError, KeyError)
_NO_KEYS = Keys(np.empty(0, np.int64), np.empty(0, np.uint64))
#: A day is set against this many of the latest, to tell whether it is well filled.
_USUAL_DAYS = 90


class Summary(BaseModel):
    """What an index says of its file without being read."""

    is_zoned: bool
    knows_corrections: bool
    last_time: int = NO_TIME
    has_untimed: bool = False
    days: dict[int, int] = {}
    """The number of rows on each UTC day, but for those that lay in the future when they came."""


class IndexWriter:
    def __init__(self, file: pq.ParquetWriter, summary: Summary, came_at: datetime) -> None:
        self._file, self._summary, self._came_at = file, summary, came_at.timestamp()

    def add(self, keys: Keys, corrected: bool = False) -> None:
        times, summary = keys.times, self._summary
        self._file.write_table(pa.table([*keys, np.full(len(times), corrected)], schema=_INDEX))
        summary.last_time = int(times.max(initial=summary.last_time))
        summary.has_untimed |= bool((times == NO_TIME).any())
        if not corrected:
            past = times[(times > NO_TIME) & (times <= self._came_at)]
            for day, rows in zip(*np.unique(past // DAY_S, return_counts=True), strict=True):
                summary.days[int(day)] = summary.days.get(int(day), 0) + int(rows)


class Holdings:
    """The files that one database has given, in order."""

    def __init__(
        self, workspace: Workspace, folder: Path, entries: Sequence[Entry], options: ReadOptions
    ) -> None:
        self._workspace, self._folder, self._options = workspace, folder, options
        self._files = [(entry, self._summary(entry)) for entry in entries]
        for stale in set(folder.glob("*.parquet")) - {self._path(one.sha256) for one in entries}:
            stale.unlink()

    @property
    def is_zoned(self) -> bool:
        """Whether the times carry their offset, as against being those of a wall clock."""
        return next((summary.is_zoned for _, summary in reversed(self._files) if summary), False)

    def mark(self) -> datetime | None:
        """The start of the latest well-filled day, so that a few wild times cannot move it."""
        days: Counter[int] = Counter()
        for entry, summary in self._files:
            if entry.active and summary:
                days.update(summary.days)
        if not (latest := sorted(days)[-_USUAL_DAYS:]):
            return None
        usual = np.mean([days[day] for day in latest])
        day = max(day for day in latest if days[day] >= usual / 2)
        return datetime.fromtimestamp(day * DAY_S, UTC)

    def keys(self, first_time: int, withdrawn_too: bool) -> Keys:
        """Of the rows that stand, from `first_time` on or with no time: each once, by hash."""
        held = _NO_KEYS
        for entry, summary in self._files:
            if not (entry.active or withdrawn_too):
                continue
            if summary and summary.last_time < first_time and not summary.has_untimed:
                continue
            held = self._after(entry, held, first_time) if summary else _NO_KEYS
        return held.where(np.unique(held.hashes, return_index=True)[1])

    @contextmanager
    def indexing(self, draft: Path, summary: Summary, came_at: datetime) -> Iterator[IndexWriter]:
        """Write an index to `draft`. It counts once it is kept, and its file is ingested."""
        with pq.ParquetWriter(
            draft, _INDEX, use_dictionary=False, write_page_checksum=True
        ) as file:
            yield IndexWriter(file, summary, came_at)
            file.add_key_value_metadata({"summary": summary.model_dump_json()})

    def keep(self, draft: Path, sha256: str) -> None:
        with atomic.replacing(self._path(sha256)) as target:
            draft.replace(target)

    def _after(self, entry: Entry, held: Keys, first_time: int) -> Keys:
        """What stands after one more file. In doubt a row does not, and is merely stored again."""
        try:
            return self._applied(entry, held, first_time)
        except _UNREADABLE:
            return self._applied(entry, held, first_time) if self._rebuild(entry) else _NO_KEYS

    def _applied(self, entry: Entry, held: Keys, first_time: int) -> Keys:
        time = pc.field("time")
        rows = pq.read_table(
            self._path(entry.sha256),
            filters=(time >= first_time) | (time == NO_TIME),
            page_checksum_verification=True,
        )
        keys = Keys(rows["time"].to_numpy(), rows["hash"].to_numpy())
        corrected = rows["corrected"].to_numpy(zero_copy_only=False)
        if self._stored_summary(entry).knows_corrections:
            held = held.where(~np.isin(held.hashes, keys.hashes[corrected]))
        else:
            held = held.where(~np.isin(held.times, keys.times))
        own = keys.where(~corrected)
        return Keys(np.append(held.times, own.times), np.append(held.hashes, own.hashes))

    def _summary(self, entry: Entry) -> Summary | None:
        try:
            return self._stored_summary(entry)
        except _UNREADABLE:
            return self._rebuild(entry)

    def _stored_summary(self, entry: Entry) -> Summary:
        footer: Any = pq.read_metadata(self._path(entry.sha256)).metadata or {}
        return Summary.model_validate(json.loads(footer[b"summary"]))

    def _rebuild(self, entry: Entry) -> Summary | None:
        """None if the file's own copy is lost too."""
        with suppress(*_UNREADABLE), pq.ParquetFile(entry.original(self._workspace)) as file:
            tables = map(file.read_row_group, range(file.num_row_groups))
            reader = KeyReader(first := next(tables), self._options)
            summary = Summary(is_zoned=reader.is_zoned, knows_corrections=False)
            with (
                atomic.replacing(self._path(entry.sha256)) as draft,
                self.indexing(draft, summary, entry.ingested_at) as index,
            ):
                for table in chain([first], tables):
                    index.add(reader.keys(table))
            return summary
        return None

    def _path(self, sha256: str) -> Path:
        """Under other settings for the time, a file has another index."""
        options = self._options
        clock = digest(
            options.time_col, options.timezone, options.day_first, options.ignore_offsets
        )
        return self._folder / f"{sha256[:24]}-{clock}.parquet"
