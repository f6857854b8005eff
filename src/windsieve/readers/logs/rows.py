"""What all layouts share: a log's rows with their turbines, times and words."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.readers.cells import Block, as_text, joined
from windsieve.readers.columns.header import Header
from windsieve.readers.columns.names import ColumnName, plain, ranked
from windsieve.readers.formats.header_search import is_not_data
from windsieve.readers.formats.table import RawTable
from windsieve.readers.logs.entry_times import entry_times
from windsieve.readers.logs.entry_turbines import entry_turbines, names_owner
from windsieve.readers.time.zones import as_utc
from windsieve.schema import columns
from windsieve.schema.text import TEXT

#: Each text of an entry and the role of its column, in the order in which they choose.
_TEXTS = {
    "iec_category": "iec_category",
    "code": "code",
    "status": "log_status",
    "message": "message",
}
#: Words that change nothing in the name of a log's column, as in "New state".
_FAMILIAR = frozenset(["new", "neuer", "nouvel", "nuevo", "main", "haupt"])
_NAME = frozenset(["name", "bezeichnung", "nom", "nombre", "title", "名称"])
_WORDLESS = re.compile(r"[\W\d]*|true|false|wahr|falsch")


@dataclass
class LogRows:
    """A log's table, part-way to its entries. A layout takes the columns that it understands."""

    header: Header
    block: Block
    names: dict[int, ColumnName]
    """The columns that are not yet taken."""
    log: pd.DataFrame
    """A row for each of `block`."""

    @classmethod
    def read(cls, table: RawTable, options: ReadOptions, *, with_ends: bool) -> "LogRows":
        """The table with its times taken. Refuses a line that is broken."""
        header, names = table.header, dict(table.header.parsed)
        nothing = Block([pa.array([], pa.string())] * len(names), np.empty(0, np.int64))
        blocks = list(table.blocks()) or [nothing]
        block = joined(blocks)
        start, end = entry_times(header, names, block, options, with_ends)
        faults = {line: cause for each in blocks for line, cause in each.faults.items()}
        keep = np.isfinite(start)
        for row in np.flatnonzero(~keep | np.isin(block.lines, list(faults))).tolist():
            cells, line = block.row(row), int(block.lines[row])
            if keep[row] or (sum(map(bool, cells)) > 1 and not is_not_data(header, cells)):
                cause = faults[line].text if line in faults else "its start time cannot be read"
                raise InputError(f"line {line}: {cause}. Correct or delete that line.")
        log = pd.DataFrame({"start": as_utc(start[keep]), "end": as_utc(end[keep])})
        return cls(header, block.take(np.flatnonzero(keep)), names, log)

    def take(self, index: int | None) -> "pd.Series[str]":
        """A column's texts, which are all missing for None."""
        if index is None:
            return pd.Series(None, self.log.index, TEXT)
        del self.names[index]
        return pd.Series(as_text(self.block.cells[index]).to_pylist(), dtype=TEXT)

    def values(self, index: int) -> set[str]:
        """What a column's cells say, in lower case and without accents."""
        texts = as_text(self.block.cells[index]).drop_null().unique().to_pylist()
        return {plain(text) for text in texts} - {""}

    def take_texts(self) -> dict[str, ColumnName]:
        """Take each text that the log still lacks, and return the names of their columns."""
        taken: dict[str, ColumnName] = {}
        for text, role in _TEXTS.items():
            if text not in self.log:
                index = self._best(role)
                taken |= {} if index is None else {text: self.names[index]}
                self.log[text] = self.take(index)
        return taken

    def entries(self, options: ReadOptions) -> pd.DataFrame:
        """The finished entries. The turbine is sought last, among the columns that are left."""
        turbines = entry_turbines(self.header, self.names, self.block, options)
        return self.log.assign(turbine_id=pd.array(turbines, dtype=TEXT))[list(columns.LOG_ENTRY)]

    def _best(self, role: str) -> int | None:
        """Of names that fit alike, as "Severity" and "Event type" do, one with words under it."""
        fits = ranked(self.names, role, _FAMILIAR)
        if role == "code":
            fits = [fit for fit in fits if _may_be_code(self.names[fit[1]])]
        elif role == "log_status":  # "Status text" is the message, unless there is another
            messages = [index for _, index in ranked(self.names, "message", _FAMILIAR)]
            fits = [fit for fit in fits if [fit[1]] != messages]
        tied = [index for cost, index in fits if cost == fits[0][0]]
        worded = [index for index in tied if not all(map(_WORDLESS.fullmatch, self.values(index)))]
        return next(iter(tied if role == "code" else worded or tied), None)


def _may_be_code(name: ColumnName) -> bool:
    """A "Unit code" is the turbine's, and an "Alarm name" is a message."""
    return not names_owner(name) and _NAME.isdisjoint(word.text for word in name.words)


def roles_of(header: Header, *roles: str) -> set[str]:
    """Those of the roles that some column's name fits."""
    return {role for role in roles if ranked(header.parsed, role, _FAMILIAR)}


def with_mark(mark: "str | pd.Series[str]", status: "pd.Series[str]") -> "pd.Series[str]":
    """Each status behind one of `log_marks`."""
    return (mark + ":" + (" " + status).fillna("")).astype(TEXT)
