"""Child processes that their parent stops in order, and that end even if it is killed."""

import os
import subprocess
import sys
import threading
from collections.abc import Callable
from typing import Any, BinaryIO

if sys.platform == "win32":
    _OWN_GROUP: dict[str, Any] = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
else:
    _OWN_GROUP: dict[str, Any] = {"start_new_session": True}


def start(module: str, *arguments: str, **options: Any) -> "subprocess.Popen[bytes]":
    """Run a module where Ctrl-C does not reach it. To stop it, close its standard input."""
    command = [sys.executable, "-P", "-m", module, *arguments]
    return subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, **_OWN_GROUP, **options
    )


def pipe_from_parent() -> BinaryIO:
    """In the child, take standard input away from the libraries.

    On Windows a thread that waits on it would block whatever else touches it, such as an import.
    """
    pipe = os.fdopen(os.dup(0), "rb")
    with open(os.devnull, "rb") as nothing:  # noqa: PTH123
        os.dup2(nothing.fileno(), 0)
    return pipe


def when_closed(pipe: BinaryIO, action: Callable[[], object]) -> None:
    """Call `action`, in another thread, once the parent has closed the pipe or died."""

    def wait() -> None:
        while os.read(pipe.fileno(), 1):  # the buffer's lock would keep Python from exiting
            pass
        action()

    threading.Thread(target=wait, daemon=True).start()
