"""The tables inside a file. Its format is known by its first bytes, never by its name."""

from pathlib import Path
from typing import Protocol

from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.readers import limits
from windsieve.readers.budget import Allowance
from windsieve.readers.formats import compressed, delimited, parquet, sheets, zip_archive
from windsieve.readers.formats.content import Content, Part, Parts


class FileFormat(Protocol):
    """A module with these two functions."""

    def recognises(self, first_bytes: bytes) -> bool:
        """Whether content that starts with these 512 bytes is in this format."""

    def parts(self, content: Content, first_bytes: bytes) -> Parts:
        """Each place in the content that may hold a table, with a function that opens it."""


#: The first format that recognises a file reads it. `delimited` takes anything, so it is last.
FORMATS: tuple[FileFormat, ...] = (compressed, zip_archive, sheets, parquet, delimited)

#: Archives that are refused by name: where their mark is, and the mark.
_UNSUPPORTED = {
    "7z": (0, b"7z\xbc\xaf"),
    "RAR": (0, b"Rar!"),
    "Zstandard": (0, b"\x28\xb5\x2f\xfd"),
    "tar": (257, b"ustar"),
}


def file_parts(path: Path, options: ReadOptions) -> Parts:
    """Each place in a file that may hold a table, with a function that opens it."""
    if path.exists() and not path.is_file():
        raise InputError("it is a folder or a pipe, where a file is needed.")
    size = path.stat().st_size
    unpacked, members = Allowance.of_bytes(size), Allowance.of_members(size)
    yield from _parts(Content(lambda: path.open("rb"), Part(), options, unpacked, members, _parts))


def _parts(content: Content) -> Parts:
    if len(content.part.containers) > limits.NESTING:
        raise InputError(f"it holds archives over {limits.NESTING} deep. Unpack it first.")
    with content.open() as file:
        first_bytes = file.read(512)
    for name, (offset, mark) in _UNSUPPORTED.items():
        if first_bytes.startswith(mark, offset):
            raise InputError(f"{name} archives are not read. Unpack it first.")
    file_format = next(each for each in FORMATS if each.recognises(first_bytes))
    yield from file_format.parts(content, first_bytes)
