"""Keeps Ctrl-C from child processes, which their parent then stops in order."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager


@contextmanager
def interrupts_go_to(handler: Callable[[], object]) -> Iterator[None]:
    """Ctrl-C calls `handler`, and processes that are started meanwhile never hear it.

    A terminal sends it to all of them, and each would print a traceback. They inherit this
    thread's mask, so another thread must be running already to take the signal. Windows has
    no masks, so there they do hear it.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    with ExitStack() as undo:
        before = signal.signal(signal.SIGINT, lambda *_: handler())
        undo.callback(signal.signal, signal.SIGINT, before)
        if sys.platform != "win32":
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
            undo.callback(signal.pthread_sigmask, signal.SIG_SETMASK, mask)
        yield
