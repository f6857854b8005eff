"""A table's header: the names of its columns, and the notes above them."""

import re
from dataclasses import dataclass, field
from functools import cached_property

from windsieve.errors import InputError
from windsieve.readers import limits
from windsieve.readers.columns.names import ColumnName, parse, plain
from windsieve.readers.errors import NeedsOptionError
from windsieve.schema.text import FORMULA


@dataclass(frozen=True)
class Header:
    """The names of a table's columns, and what is written around them."""

    names: list[str]
    labels: list[str]
    """Each name together with the rows under it, such as a unit."""
    notes: list[str] = field(default_factory=list)
    """The lines above the header."""
    rows: list[list[str]] = field(default_factory=list)
    """The header's rows as written, which recur where files were joined."""
    line: int | None = None
    data_line: int = 1

    @cached_property
    def parsed(self) -> dict[int, ColumnName]:
        return {index: parse(label) for index, label in enumerate(self.labels)}

    def find(self, name: str, option: str) -> int:
        """The column that a user named, in any letter case and padding."""
        if not (found := self.matching(name)):
            raise NeedsOptionError(f'there is no column "{name}" for {option}.\n{self.listing()}')
        return self.names.index(name) if name in self.names else found[0]

    def matching(self, name: str) -> list[int]:
        def bare(text: str) -> str:
            return "".join(plain(text).split())

        pairs = enumerate(zip(self.names, self.labels, strict=True))
        return [index for index, pair in pairs if bare(name) in map(bare, pair)]

    def untagged(self, index: int, turbine: str | None) -> str:
        """A column's name, without the turbine's name that a wide table has in it."""
        name = self.names[index]
        return (turbine and name.replace(turbine, "", 1).strip(" _-.:/|")) or name

    def listing(self, most: int = 20) -> str:
        names = [f'"{name[:60]}"' for name in self.names if name]
        rest = f" and {len(names) - most:,} more" if len(names) > most else ""
        listing = f"Its columns are {', '.join(names[:most])}{rest}."
        return listing if listing.isascii() else f"{listing} If they are garbled, give --encoding."


def check_width(names: list[str]) -> None:
    if len(names) > limits.COLUMNS:
        raise InputError(f"it has over {limits.COLUMNS:,} columns. Export fewer channels.")


def as_note(row: list[str]) -> str:
    """A row outside the table as one line. Two cells are a key and its value."""
    cells = [cell for cell in row if cell]
    keyed = len(cells) == 2 and not re.search(r"[:=：]", cells[0])
    return (": " if keyed else " ").join(cells)


def note(notes: list[str], key: str) -> str | None:
    """The value of a line such as `# Turbine: Kelmarsh 1`."""
    for line in notes:
        if found := re.match(rf"[#\s]*(?:{key})\s*[:=：]\s*(\S.*)", line, re.I):
            return found[1].strip()
    return None


def escaped(text: str) -> str:
    """Text that no spreadsheet takes for a formula."""
    return f"'{text}" if re.match(FORMULA, text) else text


def unescaped(text: str) -> str:
    """Text without the guards that exports add for spreadsheets, as in '=A1 or ="007"."""
    if kept := re.fullmatch(r'="(\w+)"', text):
        return kept[1]
    return text[1:] if text.startswith("'") and re.match(FORMULA, text[1:]) else text
