"""Whose each entry of a log is. A farm's log that is taken for one turbine's would invent stops."""

import re

import pyarrow as pa
import pyarrow.compute as pc

from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.readers.cells import Block, as_text
from windsieve.readers.columns.header import Header
from windsieve.readers.columns.names import ColumnName
from windsieve.readers.columns.turbines import (
    TURBINE_NAME,
    farm_column,
    named_column,
    noted_turbine,
    turbine_codes,
)
from windsieve.readers.description import listed
from windsieve.readers.formats.content import Part

#: The meanings of a name such as Unit, Station or Serial no., and those that may go with them.
_OWNERS = frozenset(["turbine", "place", "system", "serial"])
_NEUTRAL = frozenset(["plain", "id", "code", "wind"])
#: A short text with a digit, such as K1 or 5107342, and no decimal number, time or sentence.
_ID = re.compile(r"(?!-?\d+[.,]\d+$|.*\d:\d\d)(?=.*\d)[^ ]{1,24}( [^ ]{1,12}){0,2}")
#: Words in the names of columns that describe an entry, whatever they hold.
_DETAIL = re.compile(
    r"t|par|param.*|arg.*|value|wert|prio.*|sub|main|group|gruppe|index|seq.*|row|line|unnamed"
    r"|user|benutzer|operator|comment.*|remarks?|notes?|bemerkung|kommentar|ack.*|program.*"
    r"|component|komponente|subsystem|tag|count|anzahl|occurrences|tickets?|order|version"
)


def entry_turbines(
    header: Header, names: dict[int, ColumnName], block: Block, options: ReadOptions
) -> list[str]:
    """Each row's turbine, or "". `names` are the columns that have no other use."""
    cells = _given(header, block, options)
    if cells is None:
        held = {index: set(turbine_codes(block.cells[index])[1]) - {""} for index in names}
        filled = {index: names[index] for index in names if held[index]}
        index = named_column(header, filled, ReadOptions())
        noted = noted_turbine(header.notes)
        if index is None and not noted:
            index = _by_values(filled, held)
        if index is None:
            if not (noted or options.turbine_id):
                _check_one_turbine(header, filled, held, len(block))
            return [noted or ""] * len(block)
        cells = block.cells[index]
    codes, ids = turbine_codes(cells)
    return [ids[code] for code in codes]


def member_turbine(part: Part, options: ReadOptions) -> str | None:
    """The turbine in the name of a log's member or sheet, as in Alarms_WT07.csv."""
    if not part.member:
        return None
    if pattern := options.turbine_pattern:
        found = re.search(pattern, part.member if "/" in pattern else part.member.split("/")[-1])
        return found[1 if found.re.groups else 0] if found else None
    found = re.search(rf"(?<![^\W_])(?:{TURBINE_NAME.pattern})(?![^\W_])", part.member, re.I)
    return (found[1] or found[0]).split("/")[0] if found else None


def _given(header: Header, block: Block, options: ReadOptions) -> pa.Array | None:
    """The cells that `turbine_col` names. It is meant for the readings, so a log may lack it."""
    given = options.turbine_col
    if not given or not (header.matching(given) or all(map(header.matching, given.split("+", 1)))):
        return None
    found = farm_column(header, options), named_column(header, header.parsed, options)
    parts = [as_text(block.cells[index]) for index in found if index is not None]
    return pc.binary_join_element_wise(*parts, " ")


def _by_values(names: dict[int, ColumnName], held: dict[int, set[str]]) -> int | None:
    """A column of names like WT07, or of ids under a name like Unit. A farm's has fewer values."""
    fits = [
        index
        for index, name in names.items()
        if all(map(TURBINE_NAME.fullmatch, held[index]))
        or (names_owner(name) and not name.unknown and all(map(_ID.fullmatch, held[index])))
    ]
    # A name is easier to read than a number.
    return max(fits, key=lambda i: (len(held[i]), not "".join(held[i]).isdigit()), default=None)


def _check_one_turbine(
    header: Header, names: dict[int, ColumnName], held: dict[int, set[str]], rows: int
) -> None:
    for index, name in names.items():
        if len(held[index]) > 1 and _may_name_turbines(name, held[index], rows):
            column = header.names[index]
            raise InputError(
                f'"{column}" holds {listed(sorted(held[index]), 3)}, which may be turbines. If '
                f'they are, give --turbine-col "{column}", or rename the column to Turbine. If '
                "all entries are one turbine's, give --turbine-id."
            )


def _may_name_turbines(name: ColumnName, values: set[str], rows: int) -> bool:
    if not name.text or name.units or name.meanings - _OWNERS - _NEUTRAL or _is_detail(name):
        return False
    are_ids = all(map(_ID.fullmatch, values))
    if names_owner(name):
        # A "System" of words is a part of the turbine, such as Pitch or Yaw.
        return are_ids or all(word.text != "system" for word in name.words)
    counts_rows = "id" in name.meanings and len(values) == rows and "".join(values).isdigit()
    return are_ids and not counts_rows and "code" not in name.meanings


def names_owner(name: ColumnName) -> bool:
    """Whether a name is like "Station" or "Unit code"."""
    owners = name.meanings - _NEUTRAL
    return bool(owners) and owners <= _OWNERS and not _is_detail(name)


def _is_detail(name: ColumnName) -> bool:
    return any(_DETAIL.fullmatch(word.text.rstrip("#")) for word in name.words)
