"""Whose rows these are: by a column, a note above the header, a sheet or the file's name."""

import re
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.readers.containers import Part
from windsieve.readers.dates import MONTHS
from windsieve.readers.header import note, unescaped
from windsieve.readers.names import Name, penalty, plain, ranked
from windsieve.readers.paths import named_turbine, stem
from windsieve.readers.table import Block, Floats, Header, Ints, as_text

#: Words that name a slice of the data and not a turbine.
_SLICE_WORDS = """sheet tabelle feuil feuille hoja 工作表 年 月 data daten donnees datos 数据 scada
    export readings raw part page week month year q csv min"""
_SLICES = frozenset(MONTHS).union(_SLICE_WORDS.split())
_NO_NAME = ("nan", "null", "none", "n/a", "#n/a", "<na>", "-")
_PROBE_ROWS = 5000


class Fallback(NamedTuple):
    """The turbine of rows that do not name one. It is None if the pattern found nothing."""

    turbine: str | None
    from_stem: bool = False


def noted_turbine(header: Header) -> str | None:
    """The one turbine that a line above the header names."""
    return note(header, "(?:wind )?turbine(?: name| id)?|anlage|[eé]olienne|aerogenerador|风机")


def fallback(path: Path, part: Part, header: Header, options: ReadOptions, alone: bool) -> Fallback:
    """`alone` tells whether this is the only sheet of readings in its workbook."""
    inner = [PurePosixPath(name) for name in reversed(part.files)]
    sheet = [PurePosixPath(part.sheet)] if part.sheet else []
    named = next(filter(None, (named_turbine(n, options) for n in (*inner, path, *sheet))), None)
    if named := named or noted_turbine(header):
        return Fallback(named)
    if options.turbine_pattern:
        return Fallback(None)
    if part.sheet and not alone and not _is_slice(part.sheet):
        return Fallback(part.sheet.strip())
    for member in inner:
        for name in (stem(member.name), *reversed(member.parent.parts)):
            if not _is_slice(name):
                return Fallback(name, from_stem=True)
    return Fallback(stem(path.name), from_stem=True)


def _is_slice(name: str) -> bool:
    """Whether a name is like Sheet2, March or 2021-03. A bare 07 is a turbine."""
    words = re.findall(r"[^\W\d_]+", plain(name))
    return (
        all(word in _SLICES for word in words) if words else bool(re.search(r"(19|20)\d\d", name))
    )


def named_column(header: Header, names: dict[int, Name], options: ReadOptions) -> int | None:
    """The column whose name says that it holds the turbine."""
    if options.turbine_col:
        return header.find(options.turbine_col, "--turbine-col")
    fits = [index for _, index in ranked(names, "turbine_id")]
    # "WT01" heads a turbine's own column, and "Turbine data" nothing that we know.
    return next((index for index in fits if not names[index].free), None)


def telling_column(
    header: Header, names: dict[int, Name], block: Block, times: Floats
) -> int | None:
    """Where times repeat, the column that tells the rows apart as a turbine's name would."""
    rows = np.flatnonzero(np.isfinite(times))
    ordered = np.sort(times[rows], kind="stable")
    if len(rows) < 4 or np.count_nonzero(np.diff(ordered)) + 1 > 0.7 * len(rows):
        return None
    rows = rows[times[rows] <= ordered[:_PROBE_ROWS][-1]]
    moments = np.unique(times[rows], return_inverse=True)[1]
    telling = []
    for index in names:
        codes, ids = turbine_codes(block.cells[index].take(rows))
        unique = len(np.unique(moments * len(ids) + codes)) >= 0.98 * len(rows)
        if unique and 1 < len(ids) <= min(1.5 * np.bincount(moments).max(), len(rows) / 2):
            telling.append(index)
    for index in telling:
        if penalty(names[index], "label") is not None:
            return index
    unknown = [index for index in telling if not names[index].meanings - {"plain"}]
    if unknown:
        name = header.names[unknown[0]]
        raise InputError(
            f'its times repeat, once for each value of "{name}". If that is the turbine, give '
            f'--turbine-col "{name}". If all rows are one turbine\'s, give --turbine-id.'
        )
    return None


def turbine_codes(cells: pa.Array) -> tuple[Ints, list[str]]:
    """Each row's place in a list of names, in which "" stands for none."""
    if pa.types.is_floating(cells.type):
        cells = pc.if_else(pc.is_nan(cells), None, cells)
    distinct = as_text(cells).fill_null("").dictionary_encode()
    ids = [unescaped(text) for text in distinct.dictionary.to_pylist()]
    codes: Ints = distinct.indices.to_numpy().astype(np.int64)
    return codes, ["" if text.casefold() in _NO_NAME else text for text in ids]
