"""Fetches a database's new and changed rows, as one Parquet file in the inbox."""

import shutil
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from windsieve.config.reading import ReadOptions
from windsieve.config.sources import Source
from windsieve.days import DAY_S, HOUR_S
from windsieve.errors import DamagedFileError
from windsieve.ingest import inbox
from windsieve.progress import listener
from windsieve.sources import database
from windsieve.sources.attempts import cache_folder
from windsieve.sources.delta import Company, Delta
from windsieve.sources.holdings import Holdings, Summary
from windsieve.sources.row_keys import NO_TIME, KeyReader, Keys
from windsieve.sources.secrets import Secrets
from windsieve.sources.spool import Spool
from windsieve.store import atomic
from windsieve.store.ledger import Entry, open_ledger
from windsieve.store.readings import readings_index
from windsieve.store.workspace import Workspace

#: Where the first fetch begins. It is after 1970 in every zone.
_BEGINNING = datetime(1970, 1, 3, tzinfo=UTC)
#: A silent turbine is waited for this long.
_LONGEST_SILENCE = timedelta(days=31)


def fetch_rows(
    workspace: Workspace,
    source: Source,
    given: ReadOptions,
    refetch_from: date | None,
    secrets: Secrets,
) -> None:
    """With `refetch_from`, older rows are asked for too, and withdrawn ones come back."""
    address, query = secrets.url(str(source.database)), str(source.query)
    options = workspace.settings.read_options(Path(source.folder), given)
    held = open_ledger(workspace).where(pc.starts_with(pc.field("path"), source.folder))
    entries = [one for one in held if _number(source, one.path)]
    cache = cache_folder(workspace, source)
    holdings = Holdings(workspace, cache, entries, options)
    since = _since(workspace, source, holdings.mark(), entries, refetch_from)
    # An average needs all of its period, so the first hour is asked for and then passed over.
    by_hours = options.average_to and database.takes_since(query)
    asked = since - timedelta(hours=1) if by_hours else since
    if not holdings.is_zoned:
        asked = asked.astimezone(ZoneInfo(options.timezone or "UTC")).replace(tzinfo=None)

    with _scratch(cache / "spool") as scratch:
        spool = Spool(scratch)
        with closing(database.query_batches(address, query, asked, workspace.root)) as batches:
            for names, rows in batches:
                spool.add(names, rows)
        if not spool.rows:
            listener().warn(
                f"Warning: the query of {source.name} gave no rows since {asked:%Y-%m-%d}. If its "
                "times are numbers, convert :since to one, as with unixepoch(:since) in SQLite."
            )
            return
        fetched = _Fetched(spool, options, scratch)
        latest = next((one for one in reversed(entries) if one.active), None)
        delta = Delta(
            fetched.keys(),
            holdings.keys(fetched.first_time, withdrawn_too=refetch_from is None),
            Company.needed(fetched.reader, options, latest),
            int(since.timestamp()) // HOUR_S if by_hours else None,
        )
        listener().say(f"{source.name}: {delta.new_rows:,} of {spool.rows:,} rows are new.")
        if delta.new_rows:
            target = _target(workspace, source, entries, fetched.first_time)
            _deliver(fetched, delta, holdings, target)


class _Fetched:
    """All that the query gave, with each batch's keys."""

    def __init__(self, spool: Spool, options: ReadOptions, scratch: Path) -> None:
        self.spool, self.scratch = spool, scratch
        self.reader = KeyReader(next(iter(spool)), options)
        self._files: list[Path] = []
        firsts = []
        for rows in spool:
            keys = self.reader.keys(rows)
            self._files.append(scratch / f"{len(self._files)}.npz")
            np.savez(self._files[-1], times=keys.times, hashes=keys.hashes)
            firsts += np.sort(keys.times[keys.times > NO_TIME])[:1].tolist()
        self.first_time: int = min(firsts, default=NO_TIME)

    def keys(self) -> Iterator[Keys]:
        for path in self._files:
            with np.load(path) as stored:
                yield Keys(**stored)


def _since(
    workspace: Workspace,
    source: Source,
    mark: datetime | None,
    entries: Sequence[Entry],
    refetch_from: date | None,
) -> datetime:
    since = _BEGINNING
    if mark:
        turbines = {name for entry in entries if entry.active for name in entry.turbines}
        since = min(
            [mark - timedelta(days=source.look_back_days), *_silences(workspace, turbines, mark)]
        )
    if refetch_from:
        zone = ZoneInfo(workspace.settings.report_timezone)
        since = min(since, datetime.combine(refetch_from, time(), zone))
    return max(since, _BEGINNING).astimezone(UTC)


def _silences(workspace: Workspace, turbines: set[str], mark: datetime) -> Iterator[datetime]:
    """The day of each turbine's last power. One that was cut off sends its rows when it is back."""
    for turbine_id in turbines - {""}:
        with suppress(DamagedFileError):  # the turbine's own run names it
            last = readings_index(workspace, turbine_id).last_power or 0
            if (day := datetime.fromtimestamp(last - last % DAY_S, UTC)) > mark - _LONGEST_SILENCE:
                yield day


def _deliver(fetched: _Fetched, delta: Delta, holdings: Holdings, target: Path) -> None:
    now, index_draft = datetime.now(UTC), fetched.scratch / "index.parquet"
    summary = Summary(is_zoned=fetched.reader.is_zoned, knows_corrections=True)
    # With the time in it, a correction back to earlier values is no copy of an earlier file.
    notes = {"fetched_at": now.isoformat(), "first_time": str(fetched.first_time)}
    schema = fetched.spool.schema.with_metadata(notes)
    with atomic.replacing(target) as draft:
        with (
            pq.ParquetWriter(draft, schema, use_dictionary=False) as file,
            holdings.indexing(index_draft, summary, now) as index,
        ):
            for rows, keys in zip(fetched.spool, fetched.keys(), strict=True):
                if (wanted := delta.wanted(keys)).any():
                    file.write_table(rows.filter(wanted))
                    index.add(keys.where(wanted))
            index.add(delta.corrected, corrected=True)
        holdings.keep(index_draft, inbox.sha256(draft))


def _target(workspace: Workspace, source: Source, entries: Sequence[Entry], first: int) -> Path:
    """The folder has a number and the file the source's name, for rows that name no turbine.

    A file that was not ingested has not moved the mark, so its rows have come again and it is
    replaced. It stays if it reaches further back, as when the database has dropped its old rows.
    """
    folder, name = workspace.root / source.folder, f"{source.name}.parquet"
    ingested = {_number(source, entry.path) for entry in entries}
    present = {_number(source, inbox.shown(workspace, one)) for one in folder.glob("*/*.parquet")}
    last = max(ingested | present, default=0)
    waiting = folder / f"{last:06}" / name
    if last and last not in ingested and _first_time(waiting) >= first:
        return waiting
    return folder / f"{last + 1:06}" / name


def _first_time(path: Path) -> int:
    try:
        return int(pq.read_schema(path).metadata[b"first_time"])
    except (OSError, pa.ArrowException):
        return -NO_TIME  # nothing in it can be read, so nothing is lost with it


def _number(source: Source, path: str) -> int:
    """That of one of the source's files, and 0 for any other."""
    number = path.removeprefix(f"{source.folder}/").removesuffix(f"/{source.name}.parquet")
    return int(number) if number.isdecimal() and number != path else 0


@contextmanager
def _scratch(folder: Path) -> Iterator[Path]:
    """It is on the workspace's disk, since /tmp may be memory, and clears up after a kill."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)
