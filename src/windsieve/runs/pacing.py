"""Work for the whole workspace, shared among runs that are each for one turbine.

If each did it, a night would grow with the square of the turbines. So it is done by the night's
first run, and then only so often that it takes a fixed share of the time.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path

from windsieve.store import atomic
from windsieve.store.workspace import Workspace

#: It is done again after this many times as long as it took. Less than the second is always done.
_PAUSE, _NEGLIGIBLE_S = 10, 0.5


@contextmanager
def paced(workspace: Workspace, work: str, night: datetime | None) -> Iterator[bool]:
    """Yields whether to do it now. Without the time at which a `night` was due, that is so."""
    path, began = _path(workspace, work), time.time()
    if night and (last := atomic.read_cache(path)):
        is_tonights = night.timestamp() <= last.get("began", 0) <= began
        took_s = last.get("took_s", 0)
        if is_tonights and took_s > _NEGLIGIBLE_S and began < last["began"] + _PAUSE * took_s:
            path.with_suffix(".owed").touch()
            yield False
            return
    was_owed, worked_s = is_owed(workspace, work), time.process_time()  # so no wait counts
    path.with_suffix(".owed").unlink(missing_ok=True)
    try:
        yield True
    except BaseException:
        if was_owed:
            path.with_suffix(".owed").touch()
        raise
    if night:
        atomic.write_json(path, {"began": began, "took_s": time.process_time() - worked_s})


def forget_pace(workspace: Workspace, work: str) -> None:
    """After a turn that had more to do than the next one will."""
    _path(workspace, work).unlink(missing_ok=True)


def is_owed(workspace: Workspace, work: str) -> bool:
    """Whether a run has left it out since it was last done."""
    return _path(workspace, work).with_suffix(".owed").exists()


def _path(workspace: Workspace, work: str) -> Path:
    return workspace.store / "paced" / f"{work}.json"
