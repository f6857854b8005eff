"""A run's row in `runs`, from its start to its end."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime

from windsieve.errors import BlockedError, DamagedFileError, describe
from windsieve.store.journal import Run, erase_run, record_run
from windsieve.store.workspace import Workspace


@contextmanager
def recorded(workspace: Workspace, record: Run, *, keep: bool) -> Iterator[None]:
    """Put the run in `runs` before it can publish a row, and again when it ends.

    Without `keep`, a run that ends well is taken out again.
    """
    record.started_at = datetime.now(UTC)
    record_run(workspace, record)
    try:
        yield
    except BaseException as error:
        record.status = "blocked" if isinstance(error, BlockedError) else "failed"
        record.error, record.finished_at = describe(error), datetime.now(UTC)
        with suppress(OSError, DamagedFileError):  # a full disk must not hide the first error
            record_run(workspace, record)
        raise
    if not keep:
        erase_run(workspace, record)
        return
    if record.status == "running":
        record.status = "up_to_date"
    record.finished_at = datetime.now(UTC)
    record_run(workspace, record)
