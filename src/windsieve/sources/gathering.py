"""Fetches from every source into the inbox, and ingests that."""

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from pathlib import Path

from windsieve import readers
from windsieve.config.reading import ReadOptions
from windsieve.config.sources import Source
from windsieve.errors import describe
from windsieve.ingest import inbox, intake
from windsieve.progress import listener
from windsieve.sources import attempts
from windsieve.sources.errors import SourceDownError
from windsieve.sources.secrets import BlockReader, Secrets
from windsieve.store import atomic
from windsieve.store.workspace import Workspace

#: A source that is down is asked again after each of these pauses.
RETRY_PAUSES_S: Sequence[float] = (2, 10)


@dataclass
class Gathered(intake.Receipt):
    """What became of the files, and of the sources."""

    unfetched: dict[str, str] = field(default_factory=dict)
    """Why each source could not be fetched, by its name."""
    newly_unfetched: list[str] = field(default_factory=list)
    """The reasons that this run found, and did not take over from another of the same night."""


def gather(
    workspace: Workspace,
    paths: Sequence[Path],
    given: ReadOptions,
    *,
    status_log: Path | None = None,
    reread: bool = False,
    refetch_from: date | None = None,
    due_at: datetime | None = None,
    read_block: BlockReader | None = None,
) -> Gathered:
    """As `intake.receive`, but without `paths` the sources are fetched first.

    A source that fails stops nothing else. One that was asked after `due_at` is not asked again,
    so that the runs of one night share a fetch. Databases are asked from `refetch_from` at least.
    """

    def receive() -> Gathered:
        receipt = intake.receive(workspace, paths, given, status_log=status_log, reread=reread)
        return Gathered(**vars(receipt))

    if paths or not (sources := workspace.settings.fetched_sources()):
        return receive()
    with workspace.lock("fetch"):
        news = []
        for source in sources:
            last, now = attempts.last_attempt(workspace, source), datetime.now(UTC)
            if not (due_at and last and due_at <= last.started_at <= now):
                failure = _fetch(workspace, source, given, refetch_from, Secrets(read_block))
                attempts.record(workspace, source, now, failure)
                news += [failure] if failure else []
        unfetched = attempts.failures(workspace)
        for why in unfetched.values():
            listener().warn(f"Error: {why}")
        folders = [workspace.root / source.folder for source in sources]
        fetched = readers.expand(filter(Path.exists, folders))
        gathered = receive()
        for path in fetched:
            if inbox.shown(workspace, path) not in gathered.refused:
                _remove(path, workspace.inbox)  # the store has its copy
    gathered.unfetched, gathered.newly_unfetched = unfetched, news
    return gathered


def _fetch(
    workspace: Workspace,
    source: Source,
    given: ReadOptions,
    refetch_from: date | None,
    secrets: Secrets,
) -> str | None:
    """Returns why it failed. No exception leaves here, since its traceback could show a secret."""
    from windsieve.sources import files, rows  # SQLAlchemy and fsspec are slow to import

    def attempt() -> None:
        if source.database is None:
            files.fetch_files(workspace, source, secrets)
        else:
            rows.fetch_rows(workspace, source, given, refetch_from, secrets)

    try:
        atomic.sweep(workspace.root / source.folder)
        atomic.sweep(attempts.cache_folder(workspace, source))
        for pause_s in RETRY_PAUSES_S:
            with suppress(SourceDownError):
                attempt()
                return None
            listener().say(f"{source.name} does not answer. It is asked again in {pause_s} s.")
            time.sleep(pause_s)
        attempt()
    except Exception as error:
        why = " ".join(secrets.masked(describe(error)).split())
        return f"The source {source.name} could not be fetched: {why}"
    return None


def _remove(path: Path, top: Path) -> None:
    """Remove a file, and the folders below `top` that it leaves empty."""
    with suppress(OSError):
        path.unlink()
        for folder in path.relative_to(top).parents[:-1]:
            (top / folder).rmdir()
