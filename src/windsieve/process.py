"""Settings for the processes that windsieve itself starts. The library never applies them."""

import ctypes
import gc
import platform
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module

#: New objects between two collections. At Python's 700, much time goes to looking for cycles.
_COLLECT_AFTER = 50_000
#: M_TRIM_THRESHOLD, M_TOP_PAD and M_MMAP_THRESHOLD, as mallopt(3) numbers them.
_MALLOC_OPTIONS = {-1: 128 * 2**20, -2: 64 * 2**20, -3: 32 * 2**20}


@contextmanager
def loading() -> Iterator[None]:
    """Import large libraries, whose objects the garbage collector then never has to visit."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.set_threshold(_COLLECT_AFTER)
        gc.enable()


def load(*modules: str) -> None:
    """Import these modules as `loading` does."""
    with loading():
        for module in modules:
            import_module(module)


def reuse_memory() -> None:
    """Have glibc keep freed memory for the next turbine.

    Dask has it hand back every array at once. Paging them in again doubles a worker's time.
    """
    if platform.libc_ver()[0] == "glibc":
        for option, value in _MALLOC_OPTIONS.items():
            ctypes.CDLL(None).mallopt(option, value)


def ignore_interrupts() -> None:
    """Leave Ctrl-C to the command, which then stops its workers quietly."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def prepare_worker(query_threads: int) -> None:
    """Load what a turbine's flow needs, and keep its queries to their share of the cores."""
    load("windsieve.flows.fleet", "windsieve.quality")
    from windsieve import engine

    engine.use_threads(query_threads)
