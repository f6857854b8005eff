"""What a cleaning found, as text that stays short for a farm of any size."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

import pandas as pd

from windsieve.cleaning.counts import FlagCounts, count_by_turbine
from windsieve.findings.finding import Finding
from windsieve.ordering import natural_key
from windsieve.readers.description import listed

#: Up to this many turbines are each shown in full.
MOST_IN_FULL = 6
#: A run prints up to this many findings.
MOST_FINDINGS = 10
_WORST = 5
_NAMED = 3
#: A number or a day that stands alone. Digits in a word or a quoted name are part of the wording.
_FIGURE = re.compile(r'"[^"]*"|(?<![\w.,])(\d{4}-\d\d-\d\d|-?\d+(?:,\d{3})*(?:\.\d+)?%?)(?![\w:])')


def summary_lines(rows: pd.DataFrame, notes: Mapping[str, Sequence[str]]) -> list[str]:
    """For the turbines in `notes`: each one's flags and notes, or else the total and the worst."""
    found = count_by_turbine(rows)
    counts = {name: found.get(name, FlagCounts()) for name in sorted(notes, key=natural_key)}
    total, title = sum(counts.values(), FlagCounts()), f"All {len(counts):,} turbines"
    if len(counts) <= MOST_IN_FULL:
        lines = []
        for name, own in counts.items():
            lines += [*own.lines(name), *_indented(notes[name])]
        return [*lines, total.headline(title)] if len(counts) > 1 else lines
    losing = [name for name, own in counts.items() if own.lost_kwh > 0]
    worst = sorted(losing, key=lambda name: -counts[name].lost_kwh)[:_WORST]
    sections = {
        "Most energy lost:": [counts[name].headline(name) for name in worst],
        "Notes:": list(grouped(notes, "turbines")),
    }
    lines = total.lines(title)
    for heading, section in sections.items():
        lines += [heading, *_indented(section)] if section else []
    return [
        *lines,
        "Each turbine's figures are in the rows, the events and the report; in Python, see also "
        "`monthly` and `notes`.",
    ]


def finding_lines(
    findings: Sequence[Finding], most: int | None = None, *, with_declarations: bool = False
) -> Iterator[str]:
    """The first `most` findings, each under its id."""
    for one in findings[:most]:
        yield f"{one.finding_id}  {one.subject}: {one}"
        if with_declarations:
            yield from (f"    {line}".rstrip() for line in [*one.declaration.splitlines(), ""])
    if most is not None and len(findings) > most:
        yield f"and {len(findings) - most:,} more"


def grouped(notes: Mapping[str, Sequence[str]], plural: str) -> Iterator[str]:
    """Each wording once, with the range of each of its figures, and whose note it is."""
    kinds: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for name in sorted(notes, key=natural_key):
        for note in notes[name]:
            kinds[_FIGURE.sub(lambda at: "0" if at[1] else at[0], note)].append((name, note))
    for kind in sorted(kinds.values(), key=len, reverse=True):
        names = list(dict.fromkeys(name for name, _ in kind))
        whose = listed(names, _NAMED)
        if len(names) > _NAMED:
            whose = f"{len(names):,} {plural}" + f" ({whose})" * (len(names) < len(notes))
        yield f"{whose}: {_with_ranges([note for _, note in kind])}"


def _with_ranges(notes: Sequence[str]) -> str:
    """Notes that differ only in their figures, as one."""
    figures = zip(*map(_FIGURE.findall, notes), strict=True)

    def spanned(at: re.Match[str]) -> str:
        values = set(next(figures))
        return f"{min(values, key=_size)} to {max(values, key=_size)}" if len(values) > 1 else at[0]

    return _FIGURE.sub(spanned, notes[0])


def _size(figure: str) -> float:
    return float(re.sub(r"[,%]|(?<=\d)-", "", figure))


def _indented(lines: Iterable[str]) -> list[str]:
    return [f"  {line}" for line in lines]
