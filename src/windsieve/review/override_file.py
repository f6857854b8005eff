"""Adds a line to `overrides.csv`, and takes it out again. All else in it stays as it was typed."""

import codecs
import csv
import io
from collections.abc import Callable
from zoneinfo import ZoneInfo

from windsieve.config.overrides import TEMPLATE, Override
from windsieve.days import moment
from windsieve.errors import InputError
from windsieve.readers.columns.header import escaped
from windsieve.readers.formats.delimited import SEPARATORS
from windsieve.readers.overrides import overrides_by_line, overrides_text
from windsieve.store.user_files import rewrite
from windsieve.store.workspace import Workspace


def add_override(workspace: Workspace, new: Override) -> None:
    path, zone = workspace.overrides_file, workspace.settings.report_timezone

    def add(text: str) -> str:
        text = text.removesuffix("\n") + "\n" if text.strip() else TEMPLATE
        wanted = [*overrides_by_line(text, path, zone).values(), new]
        # A spreadsheet may have saved it with semicolons. Whichever is tried must read back.
        for separator in sorted(SEPARATORS, key=text.splitlines()[-1].count, reverse=True):
            longer = text + _line(new, separator, ZoneInfo(zone))
            try:
                if list(overrides_by_line(longer, path, zone).values()) == wanted:
                    return longer
            except InputError:
                continue
        raise InputError(f"{path} would not read back with this line, so it was left alone.")

    _rewrite(workspace, add)


def remove_override(workspace: Workspace, old: Override) -> None:
    """It is found by what it says, so the file may have been sorted or saved anew."""
    path, zone = workspace.overrides_file, workspace.settings.report_timezone

    def remove(text: str) -> str:
        held = overrides_by_line(text, path, zone)
        gone = max((line for line, override in held.items() if override == old), default=None)
        lines = enumerate(text.split("\n"), start=1)
        return "\n".join(line for number, line in lines if number != gone)

    _rewrite(workspace, remove)


def _rewrite(workspace: Workspace, change: Callable[[str], str]) -> None:
    """It is saved as UTF-8, with the mark by which a spreadsheet knows that, if it needs one."""

    def in_bytes(before: bytes) -> bytes:
        text = change(overrides_text(before, workspace.overrides_file))
        text = text.replace("\n", "\r\n") if b"\r" in before else text
        is_marked = before.startswith(codecs.BOM_UTF8) or not text.isascii()
        return text.encode("utf-8-sig" if is_marked else "utf-8")

    rewrite(workspace.overrides_file, in_bytes)


def _line(override: Override, separator: str, zone: ZoneInfo) -> str:
    start, end = (moment(edge).astimezone(zone).isoformat(" ") for edge in override.span)
    cells = [escaped(override.turbine_id), start, end, override.mark, override.reason]
    csv.writer(text := io.StringIO(), delimiter=separator, lineterminator="\n").writerow(cells)
    return text.getvalue()
