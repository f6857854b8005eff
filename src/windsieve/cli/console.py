"""Shows a flow's progress in the terminal."""

import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from rich.console import Console
from rich.progress import (
    BarColumn,
    MofNCompleteColumn,
    Progress,
    TaskID,
    TextColumn,
    TimeRemainingColumn,
)

from windsieve.progress import Listener, listening

#: Without a terminal, as under cron, a long step prints a line at each tenth.
_LINES = 10


class _Warner(Listener):
    def warn(self, text: str) -> None:
        print(text, file=sys.stderr, flush=True)


def printing_warnings() -> AbstractContextManager[None]:
    """Warnings go to standard error, and nothing else is shown."""
    return listening(_Warner())


class _Printer(Listener):
    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self._bars: dict[str, TaskID] = {}

    def say(self, text: str) -> None:
        print(text, flush=True)

    def warn(self, text: str) -> None:
        self._progress.console.out(text, highlight=False)

    def advance(self, label: str, done: int, total: int) -> None:
        if not self._progress.console.is_terminal:
            if done and total >= _LINES and done % (total // _LINES) == 0:
                self.say(f"{label}: {done} of {total}")
            return
        if label not in self._bars:
            self._bars[label] = self._progress.add_task(label, total=total)
        self._progress.update(self._bars[label], completed=done, visible=done < total)


@contextmanager
def printing_progress() -> Iterator[None]:
    """Bars and warnings go to standard error, the rest to standard output."""
    console = Console(stderr=True)
    columns = (
        TextColumn("{task.description}"),
        BarColumn(),
        MofNCompleteColumn(),
        TimeRemainingColumn(),
    )
    progress = Progress(
        *columns,
        console=console,
        transient=True,
        disable=not console.is_terminal,
        redirect_stdout=Console().is_terminal,
    )
    with progress, listening(_Printer(progress)):
        yield
