"""Numbers as people and loggers write them."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from windsieve.arrays import Floats, Mask
from windsieve.readers.cells import blank, is_text, mask

#: Spellings of "no value", in lower case: of programs, spreadsheets and historians.
_MISSING = (
    r"na|n/a|n.a.|n.a|nan|-nan|+nan|nat|<na>|null|(null)|none|nil|\n|missing|no data|nodata|"
    "no value|bad|invalid|error|err|undefined|unknown|-|--|---|----|–|—|?|.|*|**|***|inf|+inf|-inf|"
    "infinity|+infinity|-infinity|∞|-∞|#n/a|#na|#nv|#value!|#wert!|#valeur!|#div/0!|#ref!|#num!|"
    "#name?|#null!|1.#qnan|-1.#ind|1.#ind|1.#inf|-1.#inf|bad input|i/o timeout|comm fail|"
    "not connect|scan off|calc failed|pt created|shutdown|k.a.|n.v.|n/d|n.d.|nd|s/d|"
    "无|空|无数据|缺失"
)
MISSING = frozenset(_MISSING.split("|"))

#: A code such as -88.8 is this far off, as a share, once it has been stored as a 32-bit float.
_FLOAT32_ERROR = 2e-7

_PLAIN = r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"
#: A number such as 1,234, whose mark could be a decimal mark or a thousands mark.
_EITHER = r"^[+-]?[1-9]\d{0,2}%s\d{3}$"
#: A number that makes sense only if `mark` is the decimal mark and `other` is not.
_SHOWS = (
    r"^[+-]?((\d[\d{other} ']*)?{mark}(\d{{1,2}}|\d{{4,}}|\d+[eE][+-]?\d+)"
    r"|(0|\d{{4,}}|\d+([{other} ']\d{{3}})+){mark}\d+|\d+({other}\d{{3}}){{2,}})( ?[^\d.,:]+)?$"
)
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,' ])\d{3}(?:\1\d{3})*")


class Numbers(NamedTuple):
    values: Floats
    unreadable: Mask
    """Where a cell is neither a number nor a spelling of "missing"."""


@dataclass(frozen=True)
class NumberFormat:
    """How a column writes its numbers."""

    decimal: str = "."
    missing: tuple[str, ...] = ()
    """More spellings of "missing". One that is a number matches however it is written."""
    unit: str = ""
    """A unit that may follow the number in each cell."""

    def parse(self, cells: pa.Array) -> Numbers:
        """The cells as finite floats, or NaN."""
        if is_text(cells):
            values, unreadable = self._from_text(cells)
        elif pa.types.is_timestamp(cells.type):
            values, unreadable = np.full(len(cells), np.nan), mask(cells.is_valid())
        else:
            values, unreadable = _floats(cells), np.zeros(len(cells), bool)
        values[np.isinf(values)] = np.nan
        for code in self._missing_numbers:
            values[np.isclose(values, code, rtol=_FLOAT32_ERROR, atol=0)] = np.nan
        return Numbers(values, unreadable)

    def parse_one(self, text: str) -> float | None:
        """One cell's value: NaN for "missing", and None for what is no number."""
        text = unicodedata.normalize("NFKC", text).strip().casefold()
        if not text or text in self._missing_words or set(text) == {"#"}:
            return math.nan
        text = text.removesuffix(self.unit.casefold()).strip().removeprefix("'")
        text = text.translate({0x2212: "-", 0x2013: "-", 0x2019: "'"})
        if negative := re.fullmatch(r"\(([\d.,' ]+)\)|([\d.,' ]+)-", text):
            text = f"-{negative[1] or negative[2]}"
        parts = re.fullmatch(r"([+-]?)([0-9.,' ]+)(e[+-]?[0-9]+)?", text)
        digits = _digits(parts[2], "" if parts[3] else self.decimal) if parts else None
        return float(f"{parts[1]}{digits}{parts[3] or ''}") if parts and digits else None

    def _from_text(self, cells: pa.Array) -> tuple[Floats, Mask]:
        plain = cells
        if self.decimal == ",":
            plain = pc.replace_substring(pc.replace_substring(cells, ".", "_"), ",", ".")
        try:
            plain.slice(0, 100).cast(pa.float64())  # a cast is slow to fail on many cells
            return _floats(plain), np.zeros(len(cells), bool)
        except pa.ArrowInvalid:
            odd = pc.invert(pc.match_substring_regex(plain, _PLAIN))
        values, unreadable, rows = _floats(blank(plain, odd)), np.zeros(len(cells), bool), mask(odd)
        distinct = cells.filter(rows).dictionary_encode()
        parsed = [self.parse_one(text) for text in distinct.dictionary.to_pylist()]
        which = distinct.indices.to_numpy()
        values[rows] = np.array(parsed, float)[which]
        unreadable[rows] = np.array([value is None for value in parsed], bool)[which]
        return values, unreadable

    @cached_property
    def _missing_words(self) -> frozenset[str]:
        return MISSING.union(text.strip().casefold() for text in self.missing)

    @cached_property
    def _missing_numbers(self) -> list[float]:
        values = map(NumberFormat().parse_one, self.missing)
        return [value for value in values if value is not None]


def _floats(cells: pa.Array) -> Floats:
    return np.array(cells.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False))


def _digits(text: str, decimal: str) -> str | None:
    """The number with a decimal point and no thousands marks. `decimal` decides 1,234."""
    if (grouped := _GROUPED.fullmatch(text)) and decimal:
        mark = grouped[1]
        if mark != decimal or text.count(mark) > 1:
            return text.replace(mark, "")
    if text.isdigit():
        return text
    parts = re.fullmatch(r"(.*)([.,])(\d*)", text)
    if not parts or not (parts[1] or parts[3]):
        return None
    if (grouped := _GROUPED.fullmatch(parts[1])) and grouped[1] != parts[2]:
        return f"{parts[1].replace(grouped[1], '')}.{parts[3]}"
    return f"{parts[1]}.{parts[3]}" if parts[1].isdigit() or not parts[1] else None


def shown_decimal(cells: pa.Array, small: bool = False) -> str | None:
    """The decimal mark that most cells prove, if any. `small` says that values are under 1,000."""
    if not is_text(cells):
        return None
    counts = {}
    for mark, other in (".,", ",."):
        pattern = _SHOWS.format(mark=f"[{mark}]", other=f"\\{other}")
        if small:
            pattern = rf"^\d+[{mark}]\d"
        counts[mark] = pc.match_substring_regex(cells, pattern).true_count
    return max(counts, key=lambda mark: counts[mark]) if any(counts.values()) else None


def doubtful_comma(cells: pa.Array) -> str | None:
    """A cell such as 1,234, if there is one."""
    found = cells.filter(pc.match_substring_regex(cells, _EITHER % ",")) if is_text(cells) else []
    return str(found[0].as_py()) if len(found) else None


def unit_in_cells(cells: pa.Array) -> str:
    """The text that follows the number in most cells, as in `5.3 m/s`."""
    texts = cells.drop_null().slice(0, 50).to_pylist() if is_text(cells) else []
    units = [m[1] for t in texts if (m := re.fullmatch(r"[-−\d.,' ]*\d\s*([^\d\s.,)-]{1,6})", t))]
    commonest = max(units, key=units.count, default="")
    return str(commonest) if 2 * units.count(commonest) > len(texts) else ""
