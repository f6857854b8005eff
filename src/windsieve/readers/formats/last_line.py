"""A last line with no line break: is it whole, or is its file still being written?

Many whole files end so, and only the last cell can have lost anything unseen. So that cell is set
against the rest of its column. It is found whole, or cut, or it stays in doubt.
"""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import replace
from enum import Enum, auto

import numpy as np
import pyarrow as pa

from windsieve.arrays import Floats
from windsieve.readers.cells import Block, LineProblem, OpenEnd, ProblemKind, blank

#: The cell is set against at most this many of the cells above it.
_ROWS = 2000
#: What this many cells all have is the column's format, and not chance.
_ENOUGH_ROWS = 20
#: So many of the latest cells show the level that a measurement is at.
_LATEST_ROWS = 6
#: Digits after this many decimals change no reading, nor an Excel time by a second.
_AMPLE_DECIMALS = 6
#: A whole number lacks no digit if one more would make it this many times the column's largest.
_OUT_OF_RANGE = 3

_INTEGER = re.compile(r"[-+]?(0|[1-9]\d{0,17})")
_NUMBER = re.compile(r"[-+]?(\d+)(?:[.,](\d+))?")


class Verdict(Enum):
    WHOLE = auto()
    DOUBTFUL = auto()
    CUT = auto()


def judged(block: Block, fields: int, is_closed: bool) -> Block:
    """A file's last block, once its unended last line has been judged.

    That line has so many `fields`, and `is_closed` if the last ends in a closing quote.
    """
    column = min(fields, len(block.cells)) - 1
    if fault := block.faults.get(int(block.lines[-1])):
        return _as_cut(block, column, fault.text) if fields <= len(block.cells) else block
    if len(block) > _ENOUGH_ROWS and any(c.null_count == 1 for c in block.cells[fields:]):
        return _as_cut(block, column, f"{fields} fields where the header has {len(block.cells)}")
    if is_closed:
        return block
    *above, cell = (text or "" for text in block.cells[column][-_ROWS:].to_pylist())
    verdict = _verdict(cell, above)
    if verdict is Verdict.CUT:
        return _as_cut(block, column, f'"{cell[:60]}" is unlike the rest of its column')
    return replace(block, open_end=OpenEnd(column, cell, verdict is Verdict.DOUBTFUL))


def with_keys_judged(
    block: Block, turbine_col: int | None, time_cols: Collection[int], times: Floats | None
) -> Block:
    """Judge an open end again if it is the turbine or the time, which place the whole row.

    `times` are the rows' times, if a turbine has one row for each.
    """
    end = block.open_end
    if end is None or end.column not in (turbine_col, *time_cols):
        return block
    same_turbine = np.ones(len(block) - 1, bool)
    if turbine_col is not None:
        *names, name = block.cells[turbine_col].fill_null("").to_pylist()
        same_turbine = np.array([other == name for other in names], bool)
        if end.column == turbine_col and not same_turbine.any():
            begins_another = any(other.startswith(name) for other in names)
            # In a list of turbines with one row each, a new name is no sign.
            if begins_another or (end.doubtful and len(set(names)) < len(names)):
                return _as_cut(block, end.column, f'no other line is of turbine "{name[:60]}"')
    if times is None or not (end.doubtful or end.column == turbine_col):
        return block
    if end.doubtful and end.column != turbine_col and np.isnan(times[-1]):
        return _as_cut(block, end.column, "its time is incomplete")
    earlier = times[:-1][same_turbine & np.isfinite(times[:-1])]
    if times[-1] in earlier and len(np.unique(earlier)) == len(earlier):
        twin = int(np.argmax(same_turbine & (times[:-1] == times[-1])))
        if end.doubtful or block.row(twin) != block.row(len(block) - 1):
            return _as_cut(block, end.column, "it alone repeats a turbine and time")
    return block


def is_cut(block: Block) -> bool:
    """Whether the block's last line was found to be cut."""
    fault = block.faults.get(int(block.lines[-1])) if len(block) else None
    return fault is not None and fault.kind is ProblemKind.CUT


def warnings_of(block: Block, fate: str) -> list[str]:
    """What to say of the block's last line. `fate` is what becomes of one that is cut."""
    advice = "if the file was still being written, read it again when it is whole"
    if is_cut(block):
        return [f"its last line, {block.lines[-1]}, seems cut short and {fate}; {advice}"]
    if block.open_end and block.open_end.doubtful:
        return [
            f'its last line, {block.lines[-1]}, has no line break, and "{block.open_end.text[:60]}"'
            f" at its end was taken to be whole; {advice}"
        ]
    return []


def _as_cut(block: Block, column: int, sign: str) -> Block:
    """The block with a fault on its last line, and without the cell in which that line ends."""
    fault = LineProblem(ProblemKind.CUT, f"it seems cut short: {sign}")
    cells = list(block.cells)
    cells[column] = blank(cells[column], pa.array(np.arange(len(block)) == len(block) - 1))
    faults = block.faults | {int(block.lines[-1]): fault}
    return replace(block, cells=cells, faults=faults, open_end=None)


def _verdict(cell: str, above: list[str]) -> Verdict:
    if cell.endswith("\ufffd") and not any(other.endswith("\ufffd") for other in above):
        return Verdict.CUT  # a part of a character's bytes
    filled = list(filter(None, above))
    if not cell:
        return Verdict.WHOLE if 2 * len(filled) < len(above) else Verdict.DOUBTFUL
    if not filled:
        return Verdict.DOUBTFUL
    if _NUMBER.fullmatch(cell):
        return _verdict_on_number(cell, filled)
    if cell[0].isalpha():
        return _verdict_on_words(cell, filled)
    return _verdict_on_form(cell, filled)


def _verdict_on_words(cell: str, others: list[str]) -> Verdict:
    rests = {other.removeprefix(cell) for other in others if other.startswith(cell)}
    if "" in rests:
        return Verdict.WHOLE if len(rests) == 1 else Verdict.DOUBTFUL
    if rests and all(rest[0].isalpha() for rest in rests):
        return Verdict.CUT  # it ends inside a word
    return _verdict_on_form(cell, others)


def _verdict_on_number(cell: str, others: list[str]) -> Verdict:
    digits, decimals = _digit_counts(cell)
    numbers = [other for other in others if _NUMBER.fullmatch(other)]
    if decimals >= _AMPLE_DECIMALS:
        has_exponents = any(re.search(r"\d[eE]", other) for other in others)
        return Verdict.DOUBTFUL if has_exponents else Verdict.WHOLE
    if decimals or 2 * len(numbers) < len(others):
        return _verdict_on_form(cell, others)
    # From 1403.3 to 14 in one step is a cut far more often than a stop.
    latest = [_digit_counts(other)[0] for other in numbers[-_LATEST_ROWS:]]
    fall = min(latest) - digits if cell != "0" else 0
    with_decimals = sum(_digit_counts(other)[1] > 0 for other in numbers)
    if fall > 0 and (with_decimals == len(numbers) > 1 or (fall > 1 and len(latest) > 2)):
        return Verdict.CUT
    verdict = _verdict_on_form(cell, others)
    if verdict is Verdict.CUT or not all(map(_INTEGER.fullmatch, [cell, *numbers])):
        return verdict
    largest = max(abs(int(number)) for number in numbers)
    could_grow = 0 < 10 * abs(int(cell)) <= _OUT_OF_RANGE * largest
    return Verdict.DOUBTFUL if could_grow else Verdict.WHOLE


def _verdict_on_form(cell: str, others: list[str]) -> Verdict:
    """Whether the other cells go on where this one ends, whatever their digits are."""
    form = _form(cell)
    # Many programs write a bare 0 among numbers with decimals.
    forms = Counter(_form(other) for other in others if other != "0" or cell == "0")
    longer = sum(count for other, count in forms.items() if _goes_on(other, form))
    shorter = any(_goes_on(form, other) for other in forms)
    ends_well = cell[-1].isdigit()
    if not longer:
        return Verdict.WHOLE if form in forms or (shorter and ends_well) else Verdict.DOUBTFUL
    if form in forms or (shorter and ends_well):
        return Verdict.DOUBTFUL
    # Only a fixed format writes 5.30, and only numbers leave out their end by chance.
    is_fixed = any(re.fullmatch(r"[-+]?\d+[.,]\d+0", other) for other in others)
    by_chance = bool(_NUMBER.fullmatch(cell)) and longer < _ENOUGH_ROWS and not is_fixed
    is_phrase = cell[0].isalpha() and not ends_well
    return Verdict.DOUBTFUL if by_chance or is_phrase else Verdict.CUT


def _form(cell: str) -> tuple[str, int]:
    """The cell without its sign and with 0 for each run of digits, and how many it ends in."""
    return re.sub(r"\d+", "0", cell.lstrip("+-")), len(cell) - len(cell.rstrip("0123456789"))


def _goes_on(form: tuple[str, int], start: tuple[str, int]) -> bool:
    return form[0].startswith(start[0]) and form > start


def _digit_counts(number: str) -> tuple[int, int]:
    """Before and after the decimal mark."""
    whole, _, decimals = number.lstrip("+-").replace(",", ".").partition(".")
    return len(whole), len(decimals)
