"""One file packed with gzip, bzip2 or xz."""

import bz2
import gzip
import io
import lzma
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import IO, Any

from windsieve.readers.budget import Meter
from windsieve.readers.formats.content import Content, Parts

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
    meter = Meter(content.unpacked_bytes)
    opener = partial(_unpacked, content, unpack, meter)
    yield from content.inner_parts(opener, content.part.within(name))


@contextmanager
def _unpacked(content: Content, unpack: _Unpacker, meter: Meter) -> Iterator[IO[bytes]]:
    with content.open() as packed, unpack(packed) as file:
        yield io.BufferedReader(_LimitedStream(file, meter))


class _LimitedStream(io.RawIOBase):
    """Counts bytes as they are unpacked, since these formats do not state their size first."""

    def __init__(self, file: io.BufferedIOBase, meter: Meter) -> None:
        self._file, self._meter, self._position = file, meter, 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        size = self._file.readinto(buffer)
        self._position += size
        self._meter.reach(self._position)
        return size
