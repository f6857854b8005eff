"""One table's blocks, as standard frames."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from windsieve.arrays import Floats, Mask
from windsieve.errors import InputError
from windsieve.readers.cells import (
    Block,
    Ints,
    LineProblem,
    ProblemKind,
    as_text,
    mask,
    nan_as_null,
)
from windsieve.readers.columns.layout import Group
from windsieve.readers.columns.signals import SENTINELS, is_among
from windsieve.readers.columns.turbines import turbine_codes
from windsieve.readers.plan import Plan
from windsieve.readers.sections import Sections
from windsieve.readers.time.zones import as_utc
from windsieve.schema.channels import CHANNELS, MEASURED
from windsieve.schema.text import TEXT

Rating = Callable[[str], float | None]


@dataclass(frozen=True)
class Batch:
    """A standard frame, and its rows in the form that the checks and the tally work on."""

    frame: pd.DataFrame
    times: Floats
    codes: Ints
    turbines: list[str]
    rated_kw: Floats
    first_problem: ProblemKind | None = None
    """The kind of problem of the first row that has one."""


class _Problems:
    """The first thing that is wrong with each row."""

    def __init__(self, block: Block) -> None:
        rows = np.searchsorted(block.lines, list(block.faults)).tolist()
        self.causes = dict(zip(rows, block.faults.values(), strict=True))

    def add(self, rows: Mask, kind: ProblemKind, cause: str, cells: pa.Array | None = None) -> None:
        for row in np.flatnonzero(rows).tolist():
            value = None if cells is None else cells[row].as_py()
            text = cause if value is None else f'{cause}: "{str(value)[:60]}"'
            self.causes.setdefault(row, LineProblem(kind, text))


def batches(plan: Plan, member: str | None, rating: Rating) -> Iterator[Batch]:
    rating, sections = cache(rating), Sections(plan)
    for block in plan.survey.blocks():
        local, offset_s = np.full((2, len(block)), np.nan)
        if plan.timeline:
            local, offset_s = plan.timeline.written(block)
        keep = np.ones(len(block), bool) if plan.table.typed else sections.data_rows(block, local)
        if not keep.all():
            block, local, offset_s = block.only(keep), local[keep], offset_s[keep]
        if len(block) or plan.table.typed:
            yield _convert(plan, sections, block, local, offset_s, member, rating)


def ratings(turbines: list[str], rating: Rating) -> Floats:
    """Each turbine's rating, or NaN."""
    return np.array([(name and rating(name)) or np.nan for name in turbines], float)


def _convert(
    plan: Plan,
    sections: Sections,
    block: Block,
    local: Floats,
    offset_s: Floats,
    member: str | None,
    rating: Rating,
) -> Batch:
    problems = _Problems(block)
    broken = np.zeros(len(block), bool)
    broken[list(problems.causes)] = True
    codes, turbines = _turbines(plan, sections, block, broken, local)
    nameless = np.array([not name for name in turbines], bool)[codes]
    problems.add(nameless, ProblemKind.TURBINE, "it names no turbine")
    times = _starts(plan, block, local, offset_s, codes, turbines, problems)

    width = len(plan.groups)
    if width > 1:
        turbines = [group.turbine or "" for group in plan.groups]
        codes = np.tile(np.arange(width), len(block))
    rated = ratings(turbines, rating)[codes]
    named = np.array([bool(name) for name in turbines], bool)[codes]
    sides, causes = _sides(plan, block, rated, named, problems)

    lines, count = block.lines, len(block) * width
    if width > 1:
        times, lines, broken = times.repeat(width), lines.repeat(width), broken.repeat(width)
    values = _interleaved(sides, broken)
    data = {
        "turbine_id": _strings(pa.array(turbines, pa.large_string()).take(codes)),
        "timestamp": as_utc(times),
        **{role: values.pop(role) for role in (*MEASURED, *CHANNELS) if role in values},
        "member": _strings(pa.repeat(member, count) if member else _nulls(count)),
        "line": lines,
        "problem": _sparse({row: cause.text for row, cause in causes.items()}, count),
        "raw_line": _sparse({row: block.raw_line(row // width) for row in causes}, count),
        **values,
    }
    first_problem = causes[min(causes)].kind if causes else None
    return Batch(pd.DataFrame(data, copy=False), times, codes, turbines, rated, first_problem)


def _turbines(
    plan: Plan, sections: Sections, block: Block, broken: Mask, local: Floats
) -> tuple[Ints, list[str]]:
    if plan.turbine_col is None:
        return sections.turbines(block)
    cells = block.cells[plan.turbine_col]
    if plan.farm_col is not None:
        cells = pc.binary_join_element_wise(
            as_text(block.cells[plan.farm_col]), as_text(cells), " "
        )
    codes, turbines = turbine_codes(cells)
    if plan.table.typed:
        return codes, turbines
    # What stands in a mangled line's turbine column is believed only if a sound line agrees.
    sound = ~broken & np.isfinite(local) if plan.timeline else ~broken
    vouched = np.bincount(codes[sound], minlength=len(turbines)) > 0
    return codes, [name if known else "" for name, known in zip(turbines, vouched, strict=True)]


def _starts(
    plan: Plan,
    block: Block,
    local: Floats,
    offset_s: Floats,
    codes: Ints,
    turbines: list[str],
    problems: _Problems,
) -> Floats:
    """The start of each line's period in UTC. Why a line has none goes into `problems`."""
    if not plan.timeline:
        return local
    cells = block.cells[plan.timeline.columns.first]
    problems.add(mask(cells.is_null()), ProblemKind.TIME, "it has no time")
    problems.add(np.isnan(local), ProblemKind.TIME, "its time cannot be read", cells)
    times, faults = plan.timeline.starts(local, offset_s, codes, turbines)
    for cause, rows in faults.items():
        problems.add(rows, ProblemKind.TIME, cause, cells)
    return times


def _sides(
    plan: Plan, block: Block, rated_kw: Floats, named: Mask, of_lines: _Problems
) -> tuple[list[dict[str, Any]], dict[int, LineProblem]]:
    """Each group's values, and each row's problem. A line gives a row for each group."""
    width = len(plan.groups)
    sides, causes = [], {}
    for place, group in enumerate(plan.groups):
        own = _Problems(block)
        sides.append(_values(plan, group, block, rated_kw[place::width], named[place::width], own))
        for row, cause in (own.causes | of_lines.causes).items():
            causes[row * width + place] = cause
    return sides, causes


def _values(
    plan: Plan, group: Group, block: Block, rated_kw: Floats, named: Mask, problems: _Problems
) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for role, signal in group.signals.items():
        name = plan.table.header.names[signal.index]
        if role == "power_kw" and signal.is_share_of_rating and np.isnan(rated_kw[named]).any():
            raise InputError(f'"{name}" is a share of the rating. Give --rated-power.')
        values[role], unreadable = signal.read(block, rated_kw)
        if role in MEASURED:
            cells = block.cells[signal.index]
            problems.add(unreadable, ProblemKind.NOT_A_NUMBER, f'"{name}" is not a number', cells)
    if group.status is not None:
        values["status"] = _text(block.cells[group.status])
    for name, index in group.extras.items():
        if form := plan.extra_formats[name]:
            numbers = form[index].parse(block.cells[index]).values
            values[name] = np.where(is_among(numbers, SENTINELS), np.nan, numbers)
        else:
            values[name] = _text(block.cells[index])
    return values


def _interleaved(sides: list[dict[str, Any]], broken: Mask) -> dict[str, Any]:
    """The groups' values with each line's together, and none from a mangled line."""
    width, length = len(sides), len(broken) // len(sides)
    if width == 1 and not broken.any():
        return {n: v if isinstance(v, np.ndarray) else _strings(v) for n, v in sides[0].items()}
    order = np.arange(len(broken)).reshape(width, length).T.ravel()
    values: dict[str, Any] = {}
    for name, example in {name: value for side in sides for name, value in side.items()}.items():
        if isinstance(example, np.ndarray):
            pieces = [side[name] if name in side else np.full(length, np.nan) for side in sides]
            values[name] = np.stack(pieces, axis=1).ravel()
            values[name][broken] = np.nan
        else:
            pieces = [side.get(name, pa.nulls(length, pa.string())) for side in sides]
            values[name] = _strings(pa.concat_arrays(pieces).take(pa.array(order, mask=broken)))
    return values


def _text(cells: pa.Array) -> pa.Array:
    text = as_text(nan_as_null(cells))
    if pc.starts_with(text, "'").true_count:
        return pc.replace_substring_regex(text, r"^'([=+\-@])", r"\1")
    return text


@lru_cache(maxsize=1)
def _nulls(count: int) -> pa.Array:
    return pa.nulls(count, pa.large_string())


def _sparse(texts: dict[int, str], count: int) -> Any:
    if not texts:
        return _strings(_nulls(count))
    places = np.full(count, -1)
    places[list(texts)] = np.arange(len(texts))
    return _strings(pa.array(list(texts.values())).take(pa.array(places, mask=places < 0)))


def _strings(cells: pa.Array) -> Any:
    return pd.array(cells.cast(pa.large_string()), dtype=TEXT)
