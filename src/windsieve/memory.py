"""Refusing work that cannot fit in memory, before the system ends the process for it."""

import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

import psutil

from windsieve.errors import InputError

#: The rest is for Python, its libraries and their threads.
_USABLE_SHARE = 0.7


def check_fits(needed_bytes: float) -> None:
    """Refuse readings that need this much memory at once, if the process cannot have it."""
    if needed_bytes > _USABLE_SHARE * limit_bytes():
        raise InputError(
            f"the readings are too many to hold at once in {limit_bytes() / 2**30:,.1f} GiB of "
            "memory. Give fewer turbines, months or columns at a time, or use a workspace: see "
            "`windsieve init`."
        )


@cache
def limit_bytes() -> float:
    """The least of the machine's memory, its container's and `ulimit -v`."""
    limits: list[int] = [psutil.virtual_memory().total]
    if sys.platform != "win32":
        import resource

        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    with suppress(OSError, ValueError):  # it holds "max" if there is no limit
        limits.append(int(Path("/sys/fs/cgroup/memory.max").read_bytes()))
    return min(limit for limit in limits if limit > 0)
