"""Times that are written as a range, from a period's start to its end."""

import re

import pyarrow as pa
import pyarrow.compute as pc

from windsieve.readers.cells import is_text, spread_cells
from windsieve.readers.time.dates import parse_clock, parse_offset

_SAMPLE_ROWS = 60
#: A fleet across North America has fewer offsets than this.
MOST_OFFSETS = 8

# Python and Arrow both run these patterns, so they have no lookaround.
_TO = r"\s*(?:--|[-–—−~～/至到]|\.\.|\s(?:to|till?|until|bis|à|au|al?|hasta|tot|do)\s)\s*"
_CLOCK = r"(?:\d\d?[:h]\d\d(?::\d\d(?:[.,]\d+)?)?|T\d{4}(?:\d\d)?)"
_HALF = r"(?:\s?[ap]\.?m\.?)?"
_OFFSET = r"(?:(?:UTC|GMT)[+-]|\+)\d\d?(?::?\d\d)?|-[01]\d:?[03]0"
_ZONE = rf"(?:\s?\(?(?:Z|Uhr|{_OFFSET}|[a-z]{{2,3}}[tz]|UTC)\)?)?"
_DATE = r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\w{1,3}[-/.]\d{4}"
_RANGE = (
    rf"(?i)^(?P<start>.*?{_CLOCK})(?P<half>{_HALF})(?P<zone>{_ZONE})(?P<to>{_TO})"
    rf"(?P<end>P[\dT][\dDTHMS]+|.*?{_CLOCK})(?P<last_half>{_HALF})(?P<rest>.*)$"
)
#: Other forms, and what makes each a `_RANGE`.
_REWRITES = {
    rf"(^|\s)(\d\d?)\.(\d\d)({_TO})(\d\d?)\.(\d\d)($|\s)": r"\1\2:\3\4\5:\6\7",
    rf"^({_DATE})({_TO})({_DATE})($|\s*\()": r"\1 0:00 - \3 0:00\4",
    rf"(?i)\b(11:\d\d(?::00)?)({_TO}12:\d\d(?::00)?\s?p)": r"\1 am\2",
    rf"(?i)\b(11:\d\d(?::00)?)({_TO}12:\d\d(?::00)?\s?a)": r"\1 pm\2",
}
#: As in "(CET/CEST)": the zone of all the year, and not this time's offset.
_ZONE_PAIR = r"\(?\b[A-Z]{3,4} ?/ ?[A-Z]{3,4}\b\)?"


def holds_ranges(cells: pa.Array) -> bool:
    """Whether a column holds ranges. One such as 04:00-05:00 may be a time and its offset."""
    if not is_text(cells):
        return False
    filled = cells.drop_null()
    if not any(map(_parts, filled[:3].to_pylist())):
        return False
    texts = filled[:_SAMPLE_ROWS].to_pylist() + spread_cells(filled, _SAMPLE_ROWS).to_pylist()
    ranges = [found for found in map(_parts, texts) if found]
    doubtful = [found for found in ranges if _may_be_offset(found)]
    if 2 * len(ranges) <= len(texts) or 10 * len(doubtful) < 9 * len(ranges):
        return 2 * len(ranges) > len(texts)
    ends = {found["end"] for found in doubtful}
    lengths = {_seconds(found["end"]) - _seconds(found["start"]) for found in doubtful}
    return len(ends) > MOST_OFFSETS or (len(ends) > 1 and len(lengths) == 1)


def range_starts(cells: pa.Array) -> pa.Array:
    """Each range's start, with any zone or date that is written only after its end."""
    if not is_text(cells):
        return cells
    for pattern, rewritten in _REWRITES.items():
        cells = pc.replace_substring_regex(cells, pattern, rewritten)
    found = pc.extract_regex(pc.replace_substring_regex(cells, _ZONE_PAIR, ""), _RANGE)

    def either(own: str, shared: str) -> pa.Array:
        one, other = (pc.struct_field(found, name) for name in (own, shared))
        return pc.replace_substring_regex(pc.if_else(pc.equal(one, ""), other, one), "[()]", "")

    parts = pc.struct_field(found, "start"), either("half", "last_half"), either("zone", "rest")
    starts = pc.binary_join_element_wise(*parts, "")
    return pc.coalesce(pc.utf8_trim_whitespace(starts), cells)


def zone_after(cells: pa.Array) -> str:
    """A zone such as "(CET/CEST)" that follows the first range. Empty if there is none."""
    found = re.search(_ZONE_PAIR, cells.drop_null()[0].as_py())
    return found[0] if found else ""


def _parts(text: str) -> re.Match[str] | None:
    if not 9 <= len(text) <= 100:
        return None
    for pattern, rewritten in _REWRITES.items():
        text = re.sub(pattern, rewritten, text)
    return re.match(_RANGE, text)


def _may_be_offset(found: re.Match[str]) -> bool:
    signed = not found["zone"] and found["to"].lstrip() in ("-", "−")
    bare = signed and re.fullmatch(r"\d\d?:\d\d", found["end"])
    return bool(bare) and parse_offset(f"-{found['end']}") is not None


def _seconds(text: str) -> float:
    return parse_clock(re.split(r"[\sT]", text)[-1]).seconds
