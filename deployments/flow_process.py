"""One flow in a process of its own, for `farm/flows.py`. They talk in pickles, through pipes."""

import os
import pickle
import signal
import threading
import traceback
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

from windsieve import children
from windsieve.deployments.launch import run_flow
from windsieve.errors import WindsieveError, describe
from windsieve.progress import Listener, listening


class _Parent(Listener):
    def __init__(self, pipe: BinaryIO) -> None:
        self._pipe, self._lock = pipe, threading.Lock()

    def say(self, text: str) -> None:
        self.send("say", text)

    def warn(self, text: str) -> None:
        self.send("warn", text)

    def send(self, kind: str, value: object) -> None:
        with self._lock, suppress(OSError):  # the parent has gone, and the interrupt is on its way
            self._pipe.write(pickle.dumps((kind, value)))
            self._pipe.flush()


def main() -> None:
    """Read what to run, send what it says, and last send how it ended."""
    requests, parent = children.pipe_from_parent(), _Parent(os.fdopen(os.dup(1), "wb"))
    os.dup2(2, 1)  # what a library prints must not get among the pickles
    warnings.showwarning = lambda message, *_, **__: parent.warn(str(message))
    name, folder, parameters = pickle.load(requests)
    signal.signal(signal.SIGINT, signal.default_int_handler)  # an idle kernel hands down SIG_IGN
    with suppress(KeyboardInterrupt), listening(parent):
        children.when_closed(requests, lambda: signal.raise_signal(signal.SIGINT))
        ending = _ending(name, folder, parameters)
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        parent.send(*ending)


def _ending(name: str, folder: Path, parameters: dict[str, Any]) -> tuple[str, object]:
    try:
        return "refused", run_flow(name, folder, **parameters)
    except WindsieveError as error:
        return "failed", error
    except Exception as error:  # a library's error may not survive pickling
        failure = WindsieveError(describe(error))
        failure.add_note(traceback.format_exc())
        return "failed", failure


if __name__ == "__main__":
    main()
