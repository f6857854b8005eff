"""One file packed with gzip, bzip2 or xz."""

import bz2
import gzip
import io
import lzma
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import IO, Any

from windsieve.readers.formats.content import Content, Parts, UnpackBudget

_Unpacker = Callable[[IO[bytes]], Any]
_BY_FIRST_BYTES: dict[bytes, tuple[str, _Unpacker]] = {
    b"\x1f\x8b": ("gzip", gzip.open),
    b"BZh": ("bzip2", bz2.open),
    b"\xfd7zXZ": ("xz", lzma.open),
}


def recognises(first_bytes: bytes) -> bool:
    return first_bytes.startswith(tuple(_BY_FIRST_BYTES))


def parts(content: Content, first_bytes: bytes) -> Parts:
    name, unpack = next(
        packing for start, packing in _BY_FIRST_BYTES.items() if first_bytes.startswith(start)
    )
    yield from content.inner_parts(partial(_unpacked, content, unpack), content.part.within(name))


@contextmanager
def _unpacked(content: Content, unpack: _Unpacker) -> Iterator[IO[bytes]]:
    # A file is opened once for each pass over it, so each pass spends a copy of the budget.
    with content.open() as packed, unpack(packed) as file:
        yield io.BufferedReader(_LimitedStream(file, replace(content.budget)))


class _LimitedStream(io.RawIOBase):
    """Counts bytes as they are unpacked, since these formats do not state their size first."""

    def __init__(self, file: io.BufferedIOBase, budget: UnpackBudget) -> None:
        self._file, self._budget = file, budget

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        size = self._file.readinto(buffer)
        self._budget.spend(size)
        return size
