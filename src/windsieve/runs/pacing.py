"""Work for the whole workspace, shared among runs that are each for one turbine or one farm.

If each did it, a night would grow with the square of the turbines. So it is done by the night's
first run, and then only so often that it takes a fixed share of the time.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path

from windsieve.store import atomic
from windsieve.store.workspace import Workspace

#: It is done again after this many times as long as it took.
_PAUSE = 10
#: Work that took no longer than this is done by every run.
_NEGLIGIBLE_S = 0.5


@contextmanager
def paced(workspace: Workspace, work: str, night: datetime | None) -> Iterator[bool]:
    """Yields whether to do it now. Without the time at which a `night` was due, that is so."""
    path, began = _path(workspace, work), time.time()
    owed, under_way = _marks(workspace, work)
    if night and (last := atomic.read_cache(path)):
        is_tonights = night.timestamp() <= last.get("began", 0) <= began
        took_s = last.get("took_s", 0)
        if is_tonights and took_s > _NEGLIGIBLE_S and began < last["began"] + _PAUSE * took_s:
            owed.touch()
            yield False
            return
    worked_s = time.process_time()  # so no wait counts
    with suppress(FileNotFoundError):  # it stays owed if this run dies, or another leaves it out
        owed.replace(under_way)
    was_owed = under_way.exists()
    yield True
    if was_owed:
        under_way.unlink(missing_ok=True)
    if night:
        atomic.write_json(path, {"began": began, "took_s": time.process_time() - worked_s})


def forget_pace(workspace: Workspace, work: str) -> None:
    """After a turn that had more to do than the next one will."""
    _path(workspace, work).unlink(missing_ok=True)


def is_owed(workspace: Workspace, work: str) -> bool:
    """Whether a run has left it out since it was last done."""
    return any(mark.exists() for mark in _marks(workspace, work))


def _marks(workspace: Workspace, work: str) -> tuple[Path, Path]:
    """That of work which was left out, and its name while a run makes up for it."""
    path = _path(workspace, work)
    return path.with_suffix(".owed"), path.with_suffix(".under-way")


def _path(workspace: Workspace, work: str) -> Path:
    return workspace.store / "paced" / f"{work}.json"
