"""What every container yields: named columns of cells, in blocks of bounded size."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from windsieve.arrays import Floats as Floats
from windsieve.arrays import Mask as Mask
from windsieve.errors import InputError
from windsieve.readers import limits
from windsieve.readers.names import Name, parse, plain

Ints = NDArray[np.int64]

#: Blocks of typed or spreadsheet rows hold about this many cells.
BLOCK_CELLS = 1_000_000
#: A table this small is kept from the first pass, and not parsed again for the second.
HELD_BYTES = 32 << 20
#: The sample that a large table's decisions rest on is thinned to this many cells.
SAMPLE_CELLS = 1_000_000


class NotReadingsError(InputError):
    """There is no table of wind and power here. In an archive or workbook it is passed over."""


@dataclass(frozen=True)
class Block:
    """Consecutive rows. Text is trimmed, and an empty cell is null."""

    cells: list[pa.Array]
    lines: Ints
    faults: dict[int, str] = field(default_factory=dict)
    """Why a line could not be split into cells, by line number."""
    source: bytes = b""
    """The text that the rows came from, which starts at `first_line`."""
    first_line: int = 1

    def __len__(self) -> int:
        return len(self.lines)

    def take(self, rows: Ints) -> "Block":
        """Those rows, without their source."""
        return Block([column.take(rows) for column in self.cells], self.lines[rows])

    def only(self, keep: Mask) -> "Block":
        """The rows to keep, with their source and faults."""
        kept = self.take(np.flatnonzero(keep))
        dropped = set(self.lines[~keep].tolist())
        faults = {line: cause for line, cause in self.faults.items() if line not in dropped}
        return Block(kept.cells, kept.lines, faults, self.source, self.first_line)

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


@dataclass(frozen=True)
class Header:
    """The names of a table's columns, and what is written around them."""

    names: list[str]
    labels: list[str]
    """Each name with what the rows under it add, such as a unit."""
    notes: list[str] = field(default_factory=list)
    """The lines above the header."""
    rows: list[list[str]] = field(default_factory=list)
    """The header's rows as written, which recur where files were joined."""
    line: int | None = None
    data_line: int = 1

    @cached_property
    def parsed(self) -> dict[int, Name]:
        return {index: parse(label) for index, label in enumerate(self.labels)}

    def find(self, name: str, option: str) -> int:
        """The column that a user named, in any letter case and padding."""
        if not (found := self.matching(name)):
            raise NotReadingsError(f'there is no column "{name}" for {option}.\n{self.listing()}')
        return self.names.index(name) if name in self.names else found[0]

    def matching(self, name: str) -> list[int]:
        def bare(text: str) -> str:
            return "".join(plain(text).split())

        pairs = enumerate(zip(self.names, self.labels, strict=True))
        return [index for index, pair in pairs if bare(name) in map(bare, pair)]

    def listing(self, most: int = 20) -> str:
        names = [f'"{name[:60]}"' for name in self.names if name]
        rest = f" and {len(names) - most:,} more" if len(names) > most else ""
        return f"Its columns are {', '.join(names[:most])}{rest}."


@dataclass(frozen=True)
class Table:
    """A text file, a sheet, a Parquet file or a frame."""

    header: Header
    blocks: Callable[[], Iterator[Block]]
    """Starts a pass over the rows."""
    encoding: str | None = None
    separator: str | None = None
    typed: bool = False
    """Whether it is Parquet or a frame, where every row is data."""


@dataclass(frozen=True)
class Survey:
    """The outcome of a first pass."""

    head: Block
    """The first block, whose rows are consecutive."""
    sample: Block
    """Rows from the whole table: all of them, unless it is large."""
    blocks: Callable[[], Iterator[Block]]


def survey(table: Table) -> Survey:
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
    return Survey(held[0], joined(parts), (lambda: iter(held)) if whole else table.blocks)


def joined(blocks: list[Block]) -> Block:
    if len(blocks) == 1:
        return blocks[0]
    columns = zip(*(block.cells for block in blocks), strict=True)
    lines = np.concatenate([block.lines for block in blocks])
    return Block([pa.concat_arrays(column) for column in columns], lines)


def spread(count: int, most: int) -> Ints:
    """Up to `most` of `count` positions, in order, unevenly so as to miss no turbine's turn."""
    if count <= most:
        return np.arange(count)
    jitter = np.random.default_rng(0).random(most)
    return ((np.arange(most) + jitter) * (count / most)).astype(np.int64)


def spread_cells(cells: pa.Array, most: int) -> pa.Array:
    """At most this many cells, from all over a column."""
    return cells if len(cells) <= most else cells.take(spread(len(cells), most))


def check_width(names: list[str]) -> None:
    if len(names) > limits.COLUMNS:
        raise InputError(f"it has over {limits.COLUMNS:,} columns. Export fewer channels.")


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
