"""The table that every format gives, and a first pass over its rows."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from windsieve.readers.cells import Block, joined
from windsieve.readers.columns.header import Header
from windsieve.readers.errors import NotReadingsError

#: Blocks of typed or spreadsheet rows hold about this many cells.
BLOCK_CELLS = 1_000_000
#: A table this small is kept from the first pass, and not parsed again for the second.
HELD_BYTES = 32 << 20
#: The sample that a large table's decisions rest on is thinned to this many cells.
SAMPLE_CELLS = 1_000_000


@dataclass(frozen=True)
class RawTable:
    """A text file, a sheet, a Parquet file or a frame."""

    header: Header
    blocks: Callable[[], Iterator[Block]]
    """Starts a pass over the rows."""
    encoding: str | None = None
    separator: str | None = None
    typed: bool = False
    """Whether it is Parquet or a frame, where every row is data."""
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class FirstPass:
    """What one pass over a table gives: rows to decide on, and a way to read it again."""

    head: Block
    """The first block, whose rows are consecutive."""
    sample: Block
    """Rows from the whole table: all of them, unless it is large."""
    blocks: Callable[[], Iterator[Block]]


def first_pass(table: RawTable) -> FirstPass:
    """Pass over a table once, in bounded memory."""
    held: list[Block] = []
    parts: list[Block] = []
    size, share = 0, 1.0
    random = np.random.default_rng(0)

    def thinned(block: Block, share: float) -> Block:
        return block.take(np.flatnonzero(random.random(len(block)) < share))

    for block in table.blocks():
        size += len(block.source) + sum(column.nbytes for column in block.cells)
        held = [*held, block] if size <= HELD_BYTES else (held or [block])[:1]
        while sum(map(len, parts)) * len(block.cells) > SAMPLE_CELLS:
            parts, share = [thinned(joined(parts), 0.5)], share / 2
        parts.append(block if share == 1 else thinned(block, share))
    if not held:
        raise NotReadingsError("it has a header and no rows.")
    whole = held[-1] is block
    return FirstPass(held[0], joined(parts), (lambda: iter(held)) if whole else table.blocks)
