"""Whose rows these are: by a column, a note above the header, a sheet or the file's name."""

import re
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.readers.containers import Part
from windsieve.readers.dates import MONTHS
from windsieve.readers.header import note, unescaped
from windsieve.readers.names import Name, penalty, plain, ranked
from windsieve.readers.paths import named_turbine, stem
from windsieve.readers.stamps import DAY
from windsieve.readers.table import Block, Floats, Header, Ints, as_text, nan_as_null

#: Words that name a slice of the data and not a turbine.
_SLICE_WORDS = """sheet tabelle feuil feuille hoja 工作表 年 月 data daten donnees datos 数据 scada
    export readings raw part page week month year q csv min"""
_SLICES = frozenset(MONTHS).union(_SLICE_WORDS.split())
_NO_NAME = ("nan", "null", "none", "n/a", "#n/a", "<na>", "-")
_PROBE_ROWS = 5000
#: A value that names a turbine or a farm has at least this many rows.
_LEAST_ROWS = 10
#: Plainly a turbine's name: WT07, Turbine 7, or a partition such as turbine=R80711.
_TURBINE_NAME = re.compile(
    r"(?:turbine|asset|wtg)(?:_?(?:id|name))?=(.+)|(?:wtg?|we[ac]|turbine|t(?=\d\d))[ _-]?\d+", re.I
)
_FARM = re.compile(r"farm|park|par(c|que)\b|site|plant|project|风场|电场|场站", re.I)


class Fallback(NamedTuple):
    """The turbine of rows that do not name one. It is None if the pattern found nothing."""

    turbine: str | None
    from_stem: bool = False


def noted_turbine(notes: list[str]) -> str | None:
    """The turbine that a line outside the table names."""
    return note(notes, "(?:wind )?turbine(?: name| id)?|anlage|[eé]olienne|aerogenerador|风机")


def fallback(path: Path, part: Part, header: Header, options: ReadOptions, alone: bool) -> Fallback:
    """`alone` tells whether this is the only sheet of readings in its workbook."""
    inner = [PurePosixPath(name) for name in reversed(part.files)]
    sheet = [PurePosixPath(part.sheet)] if part.sheet else []
    named = next(filter(None, (named_turbine(n, options) for n in (*inner, path, *sheet))), None)
    if named := named or noted_turbine(header.notes):
        return Fallback(named)
    if options.turbine_pattern:
        return Fallback(None)
    if part.sheet and not alone and not _is_slice(part.sheet):
        return Fallback(part.sheet.strip())
    for member in inner:
        for name in (stem(member.name), *reversed(member.parent.parts)):
            if not _is_slice(name):
                return Fallback(name, from_stem=True)
    return Fallback(_folder_turbine(path) or stem(path.name), from_stem=True)


def path_turbine(path: Path, options: ReadOptions) -> str | None:
    """The turbine that the options or the path plainly name. Just any stem does not count."""
    short = re.fullmatch(r"[A-Za-z]{1,3}[ _-]?\d{1,5}", stem(path.name))
    return named_turbine(path, options) or _folder_turbine(path) or (short[0] if short else None)


def _folder_turbine(path: Path) -> str | None:
    """The turbine of a path such as WT07/2024/03/13.csv."""
    for name in (stem(path.name), *(folder.name for folder in path.absolute().parents)):
        if found := _TURBINE_NAME.fullmatch(name):
            return found[1] or found[0]
        if not (_is_slice(name.rpartition("=")[2]) or name.isdigit()):
            break
    return None


def dated_name(turbine: str) -> list[str]:
    """A warning if a turbine that is named after its file would have another name tomorrow."""
    if not re.search(r"(?<!\d)20\d\d([-_.]?)(0[1-9]|1[012])\1[0-3]\d(?!\d)", turbine):
        return []
    return [
        f'the turbine was named "{turbine}" after the file, so each day\'s file is a new turbine; '
        "give --turbine-pattern or --turbine-id"
    ]


def _is_slice(name: str) -> bool:
    """Whether a name is like Sheet2, March or 2021-03. A bare 07 is a turbine."""
    words = re.findall(r"[^\W\d_]+", plain(name))
    return (
        all(word in _SLICES for word in words) if words else bool(re.search(r"(19|20)\d\d", name))
    )


def farm_column(header: Header, options: ReadOptions) -> int | None:
    """The first column of a `turbine_col` such as Site+Turbine."""
    given = options.turbine_col or ""
    if "+" not in given or header.matching(given):
        return None
    return header.find(given.partition("+")[0], "--turbine-col")


def named_column(header: Header, names: dict[int, Name], options: ReadOptions) -> int | None:
    """The column whose name says that it holds the turbine."""
    if given := options.turbine_col:
        alone = farm_column(header, options) is None
        return header.find(given if alone else given.partition("+")[2], "--turbine-col")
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


def restarting_column(names: dict[int, Name], sample: Block, times: Floats) -> int | None:
    """The label that changes just where time starts over, in a table sorted by turbine.

    In a large one, the first block is all one turbine's and shows no repeats.
    """
    rows = np.flatnonzero(np.isfinite(times))
    steps = np.diff(times[rows])
    restarts = steps * np.sign(np.sign(steps).sum()) < -DAY
    for _, index in ranked(names, "label") if restarts.any() else []:
        codes, _ = turbine_codes(sample.cells[index].take(rows))
        changes = np.diff(codes) != 0
        few = changes.sum() < min(2 * restarts.sum(), len(rows) / _LEAST_ROWS)
        if few and changes[restarts].all():
            return index
    return None


def labelling_column(names: dict[int, Name], sample: Block) -> int | None:
    """A column such as "System name", or any label of values such as WTG 3, but no row number."""
    machines = [index for _, index in ranked(names, "machine_id")]
    labels = {index: turbine_codes(sample.cells[index])[1] for _, index in ranked(names, "label")}
    fits = [
        index
        for index, ids in labels.items()
        if any(ids)
        and len(ids) <= max(1, len(sample) / _LEAST_ROWS)
        and (index in machines or all(map(_TURBINE_NAME.fullmatch, filter(None, ids))))
    ]
    # A name is kinder to read than a number.
    return min(fits, key=lambda index: "".join(labels[index]).isdigit(), default=None)


def check_one_farm(header: Header, turbine_col: int, sample: Block, times: Floats) -> None:
    """Refuse a table in which two farms use one turbine's name at the same time."""
    farms = [i for i, name in enumerate(header.names) if _FARM.search(name) and i != turbine_col]
    for index in farms:
        if header.parsed[index].meanings - {"wind", "id", "place", "code"}:
            continue  # a measurement, such as the farm's power
        farm, turbine = (turbine_codes(sample.cells[i])[0] for i in (index, turbine_col))
        rows = pd.DataFrame({"farm": farm, "turbine": turbine, "time": times}).dropna()
        rows = rows.drop_duplicates()
        shared = rows.duplicated(["turbine", "time"]).sum()
        if shared > _LEAST_ROWS and _LEAST_ROWS * farm.max() < len(rows):
            one, other = header.names[index], header.names[turbine_col]
            raise InputError(
                f'several values of "{one}" use the same names in "{other}". To keep their '
                f'turbines apart, give --turbine-col "{one}+{other}". If they are the same '
                f'turbines, give --turbine-col "{other}".'
            )


def turbine_codes(cells: pa.Array) -> tuple[Ints, list[str]]:
    """Each row's place in a list of names, in which "" stands for none."""
    distinct = as_text(nan_as_null(cells)).fill_null("").dictionary_encode()
    ids = [unescaped(text) for text in distinct.dictionary.to_pylist()]
    codes: Ints = distinct.indices.to_numpy().astype(np.int64)
    return codes, ["" if text.casefold() in _NO_NAME else text for text in ids]
