"""Keeps Ctrl-C from child processes, which their parent then stops in order."""

import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def interrupts_go_to(handler: Callable[[], object]) -> Iterator[None]:
    """Ctrl-C calls `handler`, and processes that are started meanwhile never hear it.

    A terminal sends it to all of them, and each would print a traceback. They inherit this
    thread's mask, so another thread must be running already to take the signal.
    """
    if os.name != "posix" or threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGINT, lambda *_: handler())
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        signal.signal(signal.SIGINT, before)
