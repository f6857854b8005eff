"""Spares the stages the cost of asking the system for memory again and again."""

from functools import cache

import numpy as np


@cache
def keep_freed_memory() -> None:
    """Free one large block, from which glibc learns to keep up to 60 MB of freed memory for reuse.

    Until then it hands back each year-long array, and the next is paged in anew. Other allocators
    take no notice.
    """
    np.empty(30 * 2**20, np.uint8)
