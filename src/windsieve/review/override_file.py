"""Adds a line to `overrides.csv`, and takes it out again. All else in it stays as it was typed."""

import codecs
import csv
import io
import re
from contextlib import suppress
from zoneinfo import ZoneInfo

from windsieve.config.overrides import TEMPLATE, Override
from windsieve.days import moment
from windsieve.errors import InputError
from windsieve.readers.columns.header import escaped
from windsieve.readers.formats.decoding import small_encoding
from windsieve.readers.formats.delimited import SEPARATORS
from windsieve.readers.overrides import overrides_by_line, overrides_text
from windsieve.store.user_files import rewrite
from windsieve.store.workspace import Workspace

#: The encoding is a guess. Bytes that it has no letter for are carried through.
_AS_IT_WAS = "surrogateescape"
_LINE = re.compile(r"[^\r\n]*(?:\r\r?\n|\r|\n|\Z)")


def add_override(workspace: Workspace, new: Override) -> None:
    path, zone = workspace.overrides_file, ZoneInfo(workspace.settings.report_timezone)

    def add(before: bytes) -> bytes:
        wanted = [*_held(workspace, before).values(), new]
        if not overrides_text(before, path).strip():
            before = TEMPLATE.encode()
        encoding = _encoding(before)
        text = before.decode(encoding, _AS_IT_WAS)
        newline = "\r\n" if "\r" in text else "\n"
        text += "" if text.endswith(("\r", "\n")) else newline
        # A spreadsheet may have saved it with semicolons. Whichever is tried must read back.
        for separator in sorted(SEPARATORS, key=text.splitlines()[-1].count, reverse=True):
            longer = text + _line(new, separator, zone) + newline
            if before.isascii() and encoding == "utf-8" and not longer.isascii():
                longer = "\N{BYTE ORDER MARK}" + longer  # by which a spreadsheet knows UTF-8
            with suppress(InputError, UnicodeError):
                after = longer.encode(encoding, _AS_IT_WAS)
                if list(_held(workspace, after).values()) == wanted:
                    return after
        raise InputError(
            f"{path} would not read back with this line, so it was left alone. "
            "Save it as 'CSV UTF-8', and try again."
        )

    rewrite(path, add)


def remove_override(workspace: Workspace, old: Override) -> None:
    """It is found by what it says, so the file may have been sorted or saved anew."""

    def remove(before: bytes) -> bytes:
        held, encoding = _held(workspace, before), _encoding(before)
        gone = max((line for line, override in held.items() if override == old), default=None)
        lines = enumerate(_LINE.findall(before.decode(encoding, _AS_IT_WAS)), start=1)
        kept = "".join(line for number, line in lines if number != gone)
        return kept.encode(encoding, _AS_IT_WAS)

    rewrite(workspace.overrides_file, remove)


def _held(workspace: Workspace, content: bytes) -> dict[int, Override]:
    path, zone = workspace.overrides_file, workspace.settings.report_timezone
    return overrides_by_line(overrides_text(content, path), path, zone)


def _encoding(content: bytes) -> str:
    """One that takes a byte order mark for text, so that the same bytes are written back."""
    encoding = small_encoding(content).lower().removesuffix("-sig")
    order = "le" if content.startswith(codecs.BOM_UTF16_LE) else "be"
    return f"{encoding}-{order}" if encoding in ("utf-16", "utf-32") else encoding


def _line(override: Override, separator: str, zone: ZoneInfo) -> str:
    start, end = (moment(edge).astimezone(zone).isoformat(" ") for edge in override.span)
    cells = [escaped(override.turbine_id), start, end, override.mark, override.reason]
    csv.writer(text := io.StringIO(), delimiter=separator, lineterminator="").writerow(cells)
    return text.getvalue()
