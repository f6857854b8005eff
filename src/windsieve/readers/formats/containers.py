"""The tables inside a file, which is known by its first bytes and never by its name."""

import bz2
import gzip
import io
import lzma
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import IO, Any

import pyarrow as pa

from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.ordering import natural_key
from windsieve.readers import limits
from windsieve.readers.formats.delimited import Opener, text_table
from windsieve.readers.formats.paths import is_litter
from windsieve.readers.formats.sheets import open_workbook, sheet_table
from windsieve.readers.formats.table import Table
from windsieve.readers.formats.typed import parquet_table

_PACKED: dict[bytes, tuple[str, Callable[[IO[bytes]], Any]]] = {
    b"\x1f\x8b": ("gzip", gzip.open),
    b"BZh": ("bzip2", bz2.open),
    b"\xfd7zXZ": ("xz", lzma.open),
}
_UNSUPPORTED = {b"7z\xbc\xaf": "7z", b"Rar!": "RAR", b"\x28\xb5\x2f\xfd": "Zstandard"}
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_DAMAGE = (EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, UnicodeError)


@dataclass(frozen=True)
class Part:
    """A place that may hold a table. It can be opened until the next part is asked for."""

    containers: tuple[str, ...] = ()
    files: tuple[str, ...] = ()
    """The path through archives."""
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    """All the sheets of its workbook."""

    @property
    def member(self) -> str | None:
        return "/".join(filter(None, [*self.files, self.sheet])) or None

    def within(self, container: str) -> "Part":
        return replace(self, containers=(*self.containers, container))


Parts = Generator[tuple[Part, Callable[[], Table]]]


@contextmanager
def blamed(where: object) -> Iterator[None]:
    """Name the file or member in any failure to read it."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{where}: {error}" if where else str(error)) from None
    except (*_DAMAGE, OSError, pa.ArrowInvalid, pa.ArrowNotImplementedError) as error:
        cause = f"it is damaged or cut short ({error}). Copy or export it again."
        if isinstance(error, OSError) and error.strerror:
            cause = f"it cannot be read: {error.strerror}."
        raise InputError(f"{where}: {cause}" if where else cause) from None


def parts(path: Path, options: ReadOptions) -> Parts:
    """Each place in a file that may hold a table, with a function that opens it."""
    if path.exists() and not path.is_file():
        raise InputError("it is a folder or a pipe, where a file is needed.")
    allowance = max(limits.EXPANSION_FREE_BYTES, limits.EXPANSION * path.stat().st_size)
    yield from _Walk(options, allowance).parts(lambda: path.open("rb"), Part())


@dataclass
class _Walk:
    options: ReadOptions
    allowance: int
    """The bytes that may yet be unpacked."""

    def parts(self, opener: Opener, part: Part) -> Parts:
        if len(part.containers) > limits.NESTING:
            raise InputError(f"it holds archives over {limits.NESTING} deep. Unpack it first.")
        with opener() as file:
            magic = file.read(512)
        for mark, name in _UNSUPPORTED.items():
            if magic.startswith(mark):
                raise InputError(f"{name} archives are not read. Unpack it first.")
        if magic[257:262] == b"ustar":
            raise InputError("tar archives are not read. Unpack it first.")
        for mark, (name, unpack) in _PACKED.items():
            if magic.startswith(mark):
                yield from self.parts(partial(self._unpacked, opener, unpack), part.within(name))
                return
        if magic.startswith((b"PK\x03\x04", b"PK\x05\x06", b"PAR1", b"\xd0\xcf\x11\xe0")):
            with _seekable(opener, packed=bool(part.containers)) as file:
                yield from self._binary(file, magic, part)
        else:
            yield part.within("text"), partial(text_table, opener, self.options)

    def _binary(self, file: IO[bytes], magic: bytes, part: Part) -> Parts:
        if magic.startswith(b"PAR1"):
            yield part.within("Parquet"), partial(parquet_table, file)
            return
        if magic.startswith(b"PK"):
            with zipfile.ZipFile(file) as archive:
                self._spend(sum(member.file_size for member in archive.infolist()))
                if _WORKBOOK_PARTS.isdisjoint(archive.namelist()):
                    yield from self._members(archive, part.within("zip"))
                    return
        with open_workbook(file) as book:
            part = replace(part.within("Excel"), sheets=tuple(book.sheet_names))
            for name in part.sheets:
                yield replace(part, sheet=name), partial(sheet_table, book, name, self.options)

    def _members(self, archive: zipfile.ZipFile, part: Part) -> Parts:
        if len(archive.infolist()) > limits.MEMBERS:
            raise InputError(f"it holds over {limits.MEMBERS:,} files. Unpack it first.")
        for member in sorted(archive.infolist(), key=lambda member: natural_key(member.filename)):
            name = member.filename.replace("\\", "/")
            steps = [step for step in name.split("/") if step not in (".", "..")]
            if member.is_dir() or any(map(is_litter, steps)):
                continue
            try:
                archive.open(member).close()
            except RuntimeError:
                raise InputError(
                    f"{name} has a password, or is packed in a rare way. Unpack it first."
                ) from None
            inside = replace(part, files=(*part.files, name))
            yield from self.parts(partial(archive.open, member), inside)

    @contextmanager
    def _unpacked(self, opener: Opener, unpack: Callable[[IO[bytes]], Any]) -> Iterator[IO[bytes]]:
        with opener() as packed, unpack(packed) as file:
            yield io.BufferedReader(_Metered(file, self.allowance))

    def _spend(self, size: int) -> None:
        self.allowance -= size
        _check_allowance(self.allowance)


class _Metered(io.RawIOBase):
    """A stream that does not say how large it is, stopped when it has grown too large."""

    def __init__(self, file: io.BufferedIOBase, allowance: int) -> None:
        self._file, self._allowance = file, allowance

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        size = self._file.readinto(buffer)
        self._allowance -= size
        _check_allowance(self._allowance)
        return size


def _check_allowance(allowance: int) -> None:
    if allowance < 0:
        raise InputError(
            f"it unpacks to over {limits.EXPANSION} times its size, which no SCADA export does. "
            "If it is sound, unpack it first."
        )


@contextmanager
def _seekable(opener: Opener, packed: bool) -> Iterator[IO[bytes]]:
    with ExitStack() as stack:
        file = stack.enter_context(opener())
        if packed:
            copy = stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(file, copy)
            file = copy
        yield file
