"""A table's rows in blocks of bounded size, and helpers for their Arrow columns."""

from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from windsieve.arrays import Mask
from windsieve.readers import limits

Ints = NDArray[np.int64]


class ProblemKind(Enum):
    FIELD_COUNT = auto()
    OPEN_QUOTE = auto()
    CUT = auto()
    TURBINE = auto()
    TIME = auto()
    NOT_A_NUMBER = auto()


class LineProblem(NamedTuple):
    """What is wrong with a line: its kind for the code, and its text for the user."""

    kind: ProblemKind
    text: str


class OpenEnd(NamedTuple):
    """The cell in which a file ends without a line break, unless it was found to be cut."""

    column: int
    text: str
    doubtful: bool
    """Whether its column has cells that it could be the beginning of."""


@dataclass(frozen=True)
class Block:
    """Consecutive rows. Text is trimmed, and an empty cell is null."""

    cells: list[pa.Array]
    lines: Ints
    faults: dict[int, LineProblem] = field(default_factory=dict)
    """Why a line could not be split into cells, by line number."""
    source: bytes = b""
    """The text that the rows came from, which starts at `first_line`."""
    first_line: int = 1
    open_end: OpenEnd | None = None

    def __len__(self) -> int:
        return len(self.lines)

    def take(self, rows: Ints) -> "Block":
        """The rows at these positions, without the source text and the faults."""
        return Block([column.take(rows) for column in self.cells], self.lines[rows])

    def only(self, keep: Mask) -> "Block":
        """The rows to keep, with their source and faults."""
        kept = self.take(np.flatnonzero(keep))
        dropped = set(self.lines[~keep].tolist())
        faults = {line: cause for line, cause in self.faults.items() if line not in dropped}
        open_end = self.open_end if keep[-1:].all() else None
        return Block(kept.cells, kept.lines, faults, self.source, self.first_line, open_end)

    def spread(self, most: int) -> "Block":
        """At most this many rows, from all over the block."""
        return self if len(self) <= most else self.take(spread(len(self), most))

    def row(self, index: int) -> list[str]:
        values = (column[index].as_py() for column in self.cells)
        return ["" if value is None else str(value) for value in values]

    def raw_line(self, index: int) -> str:
        if not self.source:
            return ",".join(self.row(index))[: limits.RAW_LINE_CHARS]
        line: bytes = self._source_lines[self.lines[index] - self.first_line]
        return line.decode()[: limits.RAW_LINE_CHARS]

    @cached_property
    def _source_lines(self) -> list[bytes]:
        return self.source.split(b"\n")


def joined(blocks: list[Block]) -> Block:
    if len(blocks) == 1:
        return blocks[0]
    columns = zip(*(block.cells for block in blocks), strict=True)
    lines = np.concatenate([block.lines for block in blocks])
    return Block([pa.concat_arrays(column) for column in columns], lines)


def spread(count: int, most: int) -> Ints:
    """Up to `most` of `count` positions, in order.

    They are unevenly spaced, since even steps could hit the same turbine's row every time.
    """
    if count <= most:
        return np.arange(count)
    jitter = np.random.default_rng(0).random(most)
    return ((np.arange(most) + jitter) * (count / most)).astype(np.int64)


def spread_cells(cells: pa.Array, most: int) -> pa.Array:
    """At most this many cells, from all over a column."""
    return cells if len(cells) <= most else cells.take(spread(len(cells), most))


def text_block(rows: list[list[str]], lines: list[int]) -> Block:
    """Rows of equal length as a block."""
    cells = [tidy(pa.array(column, pa.string())) for column in zip(*rows, strict=True)]
    return Block(cells, np.array(lines, np.int64))


def tidy(text: pa.Array) -> pa.Array:
    """Trim cells, and make the empty ones null."""
    text = pc.utf8_trim_whitespace(text)
    return blank(text, pc.equal(pc.binary_length(text), 0))


def blank(cells: pa.Array, where: pa.Array) -> pa.Array:
    return pc.if_else(where, None, cells) if where.true_count else cells


def nan_as_null(cells: pa.Array) -> pa.Array:
    return blank(cells, pc.is_nan(cells)) if pa.types.is_floating(cells.type) else cells


def mask(flags: pa.Array) -> Mask:
    """Arrow's booleans as NumPy's, with null as false."""
    values: Mask = flags.fill_null(False).to_numpy(zero_copy_only=False)
    return values


def is_text(cells: pa.Array) -> bool:
    return bool(pa.types.is_string(cells.type))


def as_text(cells: pa.Array) -> pa.Array:
    return cells if is_text(cells) else cells.cast(pa.string())
