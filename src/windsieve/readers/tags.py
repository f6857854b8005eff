"""A historian's rows of tag, time and value, as a table with a column for each signal."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from windsieve import memory
from windsieve.arrays import Mask
from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.readers.cells import Block, Ints, as_text, blank, joined, mask, spread_cells
from windsieve.readers.columns.header import Header, check_width
from windsieve.readers.columns.names import ColumnName
from windsieve.readers.columns.turbines import named_column, turbine_codes
from windsieve.readers.description import listed
from windsieve.readers.errors import NeedsOptionError, NotReadingsError
from windsieve.readers.formats.table import RawTable
from windsieve.readers.time.time_columns import choose_time

_TAG = re.compile(
    r"(tag|point|signal|channel|variable|parameter|item|metric|attribute|测点)\W?(name|id|名称)?|name",
    re.I,
)
#: The names of the column of values, the likeliest first.
_VALUES = (
    re.compile(r"_?(value|val|wert|messwert|valeur|valor|reading|数?值)", re.I),
    re.compile(r".*(value|wert|valeur|valor|avg|average|mean).*", re.I),
)
_QUALITY = re.compile(r"(opc|data)?[\W_]?(quality|qualit[aä]t|status)", re.I)
_UNIT = re.compile(r"(eng\w*[\W_]?)?(units?|uom|einheit)", re.I)
_BAD = r"^(bad|invalid|false|schlecht|ung(ü|ue)ltig)|\bfail|time ?out|not connected|no data"
#: In OPC DA this quality is good, and those under the other are bad.
_OPC_GOOD, _OPC_UNCERTAIN = 192, 64
#: Its codes for a lost link, a failed sensor and the like, which mean nothing else.
_OPC_FAILURES = range(4, 33, 4)
_SAMPLE_ROWS = 2000
#: The rows are held, and their keys and the result beside them.
_COPIES = 4


def looks_tagged(header: Header) -> bool:
    return _named(header, [_TAG]) is not None and _named(header, _VALUES) is not None


def pivoted(table: RawTable, options: ReadOptions) -> RawTable:
    """One row for each turbine and time. A bad line stays a row of its own."""
    header, rows = table.header, _all_rows(table)
    pattern, sample = re.compile(options.tag_pattern or ""), rows.spread(_SAMPLE_ROWS)
    tag_col = _tag_column(header, rows, pattern)
    names = {index: name for index, name in header.parsed.items() if index != tag_col}
    keys = _key_columns(header, names, sample, options, "turbine" in pattern.groupindex)
    value_col = _value_column(header, names.keys() - set(keys))

    tag_codes, tags = turbine_codes(rows.cells[tag_col])
    found = [match if match and match["signal"] else None for match in map(pattern.search, tags)]
    signals = list(dict.fromkeys(match["signal"] for match in found if match))
    check_width(signals)
    signal = np.array([signals.index(m["signal"]) if m else -1 for m in found])[tag_codes]
    broken = np.isin(rows.lines, list(rows.faults))
    signal[broken] = -1

    key_names, key_cells = [header.names[i] for i in keys], [rows.cells[i] for i in keys]
    key_labels = [header.labels[i] for i in keys]
    if "turbine" in pattern.groupindex:
        turbines = pa.array([match and match["turbine"] for match in found], pa.string())
        key_names, key_labels = ["turbine_id", *key_names], ["turbine_id", *key_labels]
        key_cells.insert(0, turbines.take(tag_codes))
    kept = np.flatnonzero((signal >= 0) | broken)
    place = _places([cells.take(kept) for cells in key_cells], signal[kept], broken[kept])
    first = kept[np.unique(place, return_index=True)[1]]
    memory.check_fits(8 * _COPIES * len(first) * len(signals))

    bad = _are_bad(header, rows, {tag_col, value_col})
    values, unit_col = blank(rows.cells[value_col], pa.array(bad)), _named(header, [_UNIT])
    cells, labels = [cells.take(first) for cells in key_cells], list(key_labels)
    for code, name in enumerate(signals):
        own, source = signal[kept] == code, np.full(len(first), -1)
        source[place[own]] = kept[own]
        cells.append(values.take(pa.array(source, mask=source < 0)))
        units = [] if unit_col is None else rows.cells[unit_col].take(kept[own]).drop_null()
        labels.append(_with_unit(name, units))

    block = Block(cells, rows.lines[first], rows.faults)
    unread = [tag for tag, match in zip(tags, found, strict=True) if tag and not match]
    warnings = [f"--tag-pattern does not match {listed(unread)}"] if unread else []
    warnings += [f"{bad.sum():,} values of bad quality were left out"] if bad.any() else []
    return replace(
        table,
        header=replace(header, names=key_names + signals, labels=labels),
        blocks=lambda: iter([block]),
        warnings=tuple(warnings),
    )


def _all_rows(table: RawTable) -> Block:
    blocks, size = [], 0
    for block in table.blocks():
        size += sum(cells.nbytes for cells in block.cells)
        memory.check_fits(_COPIES * size)
        blocks.append(replace(block, source=b""))
    if not blocks:
        raise NotReadingsError("it has a header and no rows.")
    faults = {line: cause for block in blocks for line, cause in block.faults.items()}
    return replace(joined(blocks), faults=faults)


def _named(header: Header, patterns: Iterable[re.Pattern[str]]) -> int | None:
    fits = (i for one in patterns for i, name in enumerate(header.names) if one.fullmatch(name))
    return next(fits, None)


def _tag_column(header: Header, rows: Block, pattern: re.Pattern[str]) -> int:
    """Of the columns whose words match, one that is named as tags are, or else the most varied."""
    matches = {}
    for index, cells in enumerate(rows.cells):
        texts = as_text(spread_cells(cells, _SAMPLE_ROWS)).drop_null().unique().to_pylist()
        worded = [text for text in texts if re.search(r"[^\W\d]{2}", text)]
        is_named = bool(_TAG.fullmatch(header.names[index]))
        if count := sum(bool(pattern.search(text)) for text in (texts if is_named else worded)):
            matches[index] = (is_named, count)
    if not matches:
        raise NeedsOptionError(
            f"--tag-pattern matches nothing in it. Its first row is {', '.join(rows.row(0)[:8])}."
        )
    return max(matches, key=lambda index: matches[index])


def _key_columns(
    header: Header,
    names: dict[int, ColumnName],
    sample: Block,
    options: ReadOptions,
    tags_name_turbines: bool,
) -> list[int]:
    if not (time := choose_time(header, names, sample, options)):
        raise InputError(f"its tags have no times. Name them with --time-col. {header.listing()}")
    turbine_col = None if tags_name_turbines else named_column(header, names, options)
    return [*([] if turbine_col is None else [turbine_col]), *time.parts.values()]


def _value_column(header: Header, free: set[int]) -> int:
    named = _named(header, _VALUES)
    if named not in free and len(free) != 1:
        raise InputError(f'no column holds the tags\' values. Name it "value". {header.listing()}')
    return named if named in free else free.pop()


def _places(keys: list[pa.Array], signal: Ints, alone: Mask) -> Ints:
    """Each value's row in the result. A time that comes again, as in autumn, starts another."""
    codes = [cells.dictionary_encode(null_encoding="encode").indices.to_numpy() for cells in keys]
    frame = pd.DataFrame(dict(enumerate([*codes, np.cumsum(alone) * alone])))
    moment = frame.groupby(list(frame), sort=False).ngroup()
    again = moment.groupby([moment, signal]).cumcount()
    return np.asarray(moment.groupby([moment, again], sort=False).ngroup(), np.int64)


def _are_bad(header: Header, rows: Block, taken: set[int]) -> Mask:
    """The values that a column of quality calls bad. A bare 0 is good in OPC UA, and bad in DA."""
    index = _named(header, [_QUALITY])
    if index is None or index in taken:
        return np.zeros(len(rows), bool)
    text = as_text(rows.cells[index])
    numbers = pd.to_numeric(text.to_pandas(), errors="coerce").to_numpy(float)
    worded = mask(pc.match_substring_regex(text, _BAD, ignore_case=True))
    if _OPC_GOOD in numbers:
        return np.asarray(worded | (numbers < _OPC_UNCERTAIN))
    return worded | np.isin(
        numbers, _OPC_FAILURES if "qualit" in header.names[index].lower() else ()
    )


def _with_unit(signal: str, units: pa.Array) -> str:
    distinct = units.unique().to_pylist() if len(units) else []
    if len(distinct) > 1:
        raise InputError(
            f'"{signal}" comes in {" and ".join(map(str, distinct))}. Export it in one unit.'
        )
    return f"{signal} ({distinct[0]})" if distinct else signal
