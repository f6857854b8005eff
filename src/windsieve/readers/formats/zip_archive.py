"""Zip archives. Most workbooks are zip archives too, and are handed on to `sheets`."""

import zipfile
from dataclasses import replace
from functools import partial

from windsieve.errors import InputError
from windsieve.ordering import natural_key
from windsieve.readers.formats.content import Content, Parts
from windsieve.readers.formats.decoding import encoding_of_names
from windsieve.readers.formats.paths import is_ignored
from windsieve.readers.formats.sheets import workbook_parts

_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_UTF8_NAME = 0x800


def recognises(first_bytes: bytes) -> bool:
    return first_bytes.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def parts(content: Content, first_bytes: bytes) -> Parts:
    with content.seekable() as file:
        with zipfile.ZipFile(file) as archive:
            if min((member.header_offset for member in archive.infolist()), default=0):
                # What was found is the list of an archive that is stored inside this one.
                raise zipfile.BadZipFile("its list of files is missing")
            content.unpacked_bytes.spend(sum(member.file_size for member in archive.infolist()))
            if _WORKBOOK_PARTS.isdisjoint(archive.namelist()):
                yield from _members(content, archive)
                return
        yield from workbook_parts(content, file)


def _names(members: list[zipfile.ZipInfo], given: str | None) -> dict[zipfile.ZipInfo, str]:
    """A name that is not marked as UTF-8 is in the code page of the machine that wrote it."""
    unmarked = {
        one: one.orig_filename.encode("cp437") for one in members if not one.flag_bits & _UTF8_NAME
    }
    encoding = encoding_of_names(unmarked.values(), given)
    return {
        one: unmarked[one].decode(encoding, "replace") if one in unmarked else one.filename
        for one in members
    }


def _members(content: Content, archive: zipfile.ZipFile) -> Parts:
    part = content.part.within("zip")
    content.members.spend(len(archive.infolist()))
    names = _names(archive.infolist(), content.options.encoding)
    for member in sorted(names, key=lambda member: natural_key(names[member])):
        name = names[member].replace("\\", "/")
        steps = [step for step in name.split("/") if step not in (".", "..")]
        if member.is_dir() or any(map(is_ignored, steps)):
            continue
        try:
            archive.open(member).close()
        except RuntimeError:
            raise InputError(
                f"{name} has a password, or is packed in a rare way. Unpack it first."
            ) from None
        inside = replace(part, files=(*part.files, name))
        yield from content.inner_parts(partial(archive.open, member), inside)
