"""The lines between a table's rows: comments, totals, and the headers of joined files."""

import re

import numpy as np
import pyarrow.compute as pc

from windsieve.arrays import Floats, Mask
from windsieve.errors import InputError
from windsieve.readers.cells import Block, Ints, mask
from windsieve.readers.columns.header import as_note
from windsieve.readers.columns.turbines import noted_turbine, turbine_codes
from windsieve.readers.formats.header_search import is_not_data, may_not_be_data
from windsieve.readers.formats.last_line import is_cut
from windsieve.readers.plan import ReadingPlan
from windsieve.schema.channels import MEASURED

_TOTAL = re.compile(r"((grand|farm|park|site) )?(totals?|sum|summe|gesamt)|合计|总计", re.I)


class Sections:
    """Tells data from other lines, and tracks the `# Turbine:` lines of joined files."""

    def __init__(self, plan: ReadingPlan) -> None:
        self._plan = plan
        noted = noted_turbine(plan.table.header.notes)
        self._by_notes = noted == plan.turbine and not plan.names_turbines
        self._lines, self._turbines = [0], [plan.turbine]
        self._has_turbines = False

    def data_rows(self, block: Block, local: Floats) -> Mask:
        """All but the comments, totals and repeated headers."""
        keep = ~self._farm_totals(block)
        for row in self._rows_to_inspect(block, np.flatnonzero(np.isnan(local))).tolist():
            cells = block.row(row)
            if self._by_notes and (turbine := _turbine_in(block.raw_line(row))):
                if row < len(block) - 1 or not is_cut(block):
                    self._lines.append(int(block.lines[row]))
                    self._turbines.append(turbine)
                keep[row] = False
            else:
                self._check_order(cells, int(block.lines[row]))
                keep[row] = not is_not_data(self._plan.table.header, cells)
        return keep

    def turbines(self, block: Block) -> tuple[Ints, list[str]]:
        """Each row's index into a list of turbines, for a table that has no turbine column."""
        sections = np.searchsorted(self._lines, block.lines, side="right") - 1
        names = list(dict.fromkeys(self._turbines))
        return np.array([names.index(name) for name in self._turbines])[sections], names

    def _farm_totals(self, block: Block) -> Mask:
        """The rows that sum up the turbines at one time."""
        if self._plan.turbine_col is None or not self._plan.time_reader:
            return np.zeros(len(block), bool)
        codes, names = turbine_codes(block.cells[self._plan.turbine_col])
        totals = np.array([bool(_TOTAL.fullmatch(name)) for name in names], bool)
        self._has_turbines |= any(name and not _TOTAL.fullmatch(name) for name in names)
        found: Mask = totals[codes] & self._has_turbines
        return found

    def _rows_to_inspect(self, block: Block, rows: Ints) -> Ints:
        """Those of `rows` whose first cell could start a comment, a total or a header."""
        if not len(rows):
            return rows
        plan, header = self._plan, self._plan.table.header
        first = pc.coalesce(*(column.take(rows) for column in block.cells))
        worded = ~mask(pc.match_substring_regex(first.fill_null("0"), r"^[-+]?[.,]?\d"))
        distinct = first.filter(worded).dictionary_encode()
        suspect = np.array(
            [
                may_not_be_data(header, cell)
                or cell in header.names
                or (self._by_notes and bool(noted_turbine([f"{cell}: any"])))
                for cell in distinct.dictionary.to_pylist()
            ],
            bool,
        )
        which = distinct.indices.to_numpy()
        if plan.turbine_col == 0 and not plan.time_reader:
            # A frequent first cell is a turbine such as Mean Hill, and not a row of means.
            suspect &= np.bincount(which) <= 1 + len(block) / 1000
        suspects: Ints = rows[worded][suspect[which]]
        return suspects

    def _check_order(self, cells: list[str], line: int) -> None:
        """Refuse a second header that has the wind or the power in another place."""
        header = self._plan.table.header
        for role in self._plan.groups[0].numeric.keys() & MEASURED:
            index = self._plan.groups[0].numeric[role].index
            name = header.names[index]
            if name in cells and cells[index] != name:
                raise InputError(
                    f'line {line} is another header, with "{name}" in another column. '
                    "Split the file there, and give both parts."
                )


def _turbine_in(line: str) -> str | None:
    return noted_turbine([as_note([cell.strip(' "\r') for cell in re.split(r"[,;\t|]", line)])])
