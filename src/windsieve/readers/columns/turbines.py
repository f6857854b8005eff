"""The column, or the note above the header, that names the turbine."""

import re

import numpy as np
import pyarrow as pa

from windsieve.config.reading import ReadOptions
from windsieve.readers.cells import Block, Ints, as_text, nan_as_null
from windsieve.readers.columns.header import Header, note, unescaped
from windsieve.readers.columns.names import ColumnName, ranked

_NO_NAME = ("nan", "null", "none", "n/a", "#n/a", "<na>", "-")
#: A value that names a turbine or a farm has at least this many rows.
LEAST_ROWS = 10
#: Plainly a turbine's name: WT07, Turbine 7, or a partition such as turbine=R80711.
TURBINE_NAME = re.compile(
    r"(?:turbine|asset|wtg)(?:_?(?:id|name))?=(.+)|(?:wtg?|we[ac]|turbine|t(?=\d\d))[ _-]?\d+", re.I
)


def noted_turbine(notes: list[str]) -> str | None:
    """The turbine that a line outside the table names."""
    return note(notes, "(?:wind )?turbine(?: name| id)?|anlage|[eé]olienne|aerogenerador|风机")


def farm_column(header: Header, options: ReadOptions) -> int | None:
    """The first column of a `turbine_col` such as Site+Turbine."""
    given = options.turbine_col or ""
    if "+" not in given or header.matching(given):
        return None
    return header.find(given.partition("+")[0], "--turbine-col")


def named_column(header: Header, names: dict[int, ColumnName], options: ReadOptions) -> int | None:
    """The column whose name says that it holds the turbine."""
    if given := options.turbine_col:
        alone = farm_column(header, options) is None
        return header.find(given if alone else given.partition("+")[2], "--turbine-col")
    fits = [index for _, index in ranked(names, "turbine_id")]
    # A name with more in it, such as "WT01", heads one turbine's values and no list of turbines.
    return next((index for index in fits if not names[index].unknown), None)


def labelling_column(names: dict[int, ColumnName], sample: Block) -> int | None:
    """A column of few values that is named like "System name", or holds names like WTG 3."""
    machines = [index for _, index in ranked(names, "machine_id")]
    labels = {index: turbine_codes(sample.cells[index])[1] for _, index in ranked(names, "label")}
    fits = [
        index
        for index, ids in labels.items()
        if any(ids)
        and len(ids) <= max(1, len(sample) / LEAST_ROWS)
        and (index in machines or all(map(TURBINE_NAME.fullmatch, filter(None, ids))))
    ]
    # A name is easier to read than a number.
    return min(fits, key=lambda index: "".join(labels[index]).isdigit(), default=None)


def turbine_codes(cells: pa.Array) -> tuple[Ints, list[str]]:
    """Each row's index into a list of turbine names, and that list. No name is ""."""
    distinct = as_text(nan_as_null(cells)).fill_null("").dictionary_encode()
    ids = [unescaped(text) for text in distinct.dictionary.to_pylist()]
    codes: Ints = distinct.indices.to_numpy().astype(np.int64)
    return codes, ["" if text.casefold() in _NO_NAME else text for text in ids]
