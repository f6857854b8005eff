"""Converts a table's blocks to standard frames, as its plan says."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from windsieve.arrays import Floats, Mask
from windsieve.days import HOUR_S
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
from windsieve.readers.columns.direction import DIRECTION
from windsieve.readers.columns.layout import TurbineColumns
from windsieve.readers.columns.numeric_columns import SENTINELS, is_among
from windsieve.readers.columns.turbines import turbine_codes
from windsieve.readers.formats import last_line
from windsieve.readers.plan import ReadingPlan
from windsieve.readers.sections import Sections
from windsieve.readers.time.zones import as_utc
from windsieve.schema.channels import CHANNELS, MEASURED
from windsieve.schema.text import TEXT

Rating = Callable[[str], float | None]


@dataclass(frozen=True)
class Batch:
    """A standard frame, with arrays of its rows for `RowCounter`."""

    frame: pd.DataFrame
    times: Floats
    codes: Ints
    """Each row's turbine, as an index into `turbines`."""
    turbines: list[str]
    rated_kw: Floats
    first_problem: ProblemKind | None = None
    """The kind of problem of the first row that has one."""
    warnings: Sequence[str] = ()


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


def batches(plan: ReadingPlan, member: str | None, rating: Rating) -> Iterator[Batch]:
    rating, sections = cache(rating), Sections(plan)
    for block in plan.first_pass.blocks():
        local, offset_s = np.full((2, len(block)), np.nan)
        if plan.time_reader:
            local, offset_s = plan.time_reader.written(block)
        keep = np.ones(len(block), bool) if plan.table.typed else sections.data_rows(block, local)
        if not keep.all():
            block, local, offset_s = block.only(keep), local[keep], offset_s[keep]
        block, local = _with_end_judged(plan, block, local)
        if len(block) or plan.table.typed:
            yield _convert(plan, sections, block, local, offset_s, member, rating)


def _with_end_judged(plan: ReadingPlan, block: Block, local: Floats) -> tuple[Block, Floats]:
    """Judge an unended line by its turbine and time. A time that lacks a part is no time."""
    parts = plan.time_reader.columns.parts.values() if plan.time_reader else ()
    block = last_line.with_keys_judged(block, plan.turbine_col, parts, local)
    if last_line.is_cut(block) and not all(block.cells[part][-1].is_valid for part in parts):
        local = np.append(local[:-1], np.nan)
    return block, local


def ratings(turbines: list[str], rating: Rating) -> Floats:
    """Each turbine's rating, or NaN."""
    return np.array([(name and rating(name)) or np.nan for name in turbines], float)


def _convert(
    plan: ReadingPlan,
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

    period_h = _periods_h(plan, times, codes, turbines)

    width = len(plan.groups)
    if width > 1:
        turbines = [group.turbine or "" for group in plan.groups]
        codes = np.tile(np.arange(width), len(block))
    rated = ratings(turbines, rating)[codes]
    named = np.array([bool(name) for name in turbines], bool)[codes]
    groups_values, causes = _values_by_group(plan, block, rated, named, period_h, problems)

    lines, count = block.lines, len(block) * width
    if width > 1:
        times, lines, broken = times.repeat(width), lines.repeat(width), broken.repeat(width)
    values = {role: np.full(count, np.nan) for role in MEASURED}
    values |= _interleaved(groups_values, broken)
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
    frame, warnings = (
        pd.DataFrame(data, copy=False),
        last_line.warnings_of(block, "gives no values"),
    )
    return Batch(frame, times, codes, turbines, rated, first_problem, warnings)


def _turbines(
    plan: ReadingPlan, sections: Sections, block: Block, broken: Mask, local: Floats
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
    # A bad line may have anything in its turbine column, so a name must also occur in a good line.
    sound = ~broken & np.isfinite(local) if plan.time_reader else ~broken
    confirmed = np.bincount(codes[sound], minlength=len(turbines)) > 0
    return codes, [name if known else "" for name, known in zip(turbines, confirmed, strict=True)]


def _starts(
    plan: ReadingPlan,
    block: Block,
    local: Floats,
    offset_s: Floats,
    codes: Ints,
    turbines: list[str],
    problems: _Problems,
) -> Floats:
    """The start of each line's period in UTC. Why a line has none goes into `problems`."""
    if not plan.time_reader:
        return local
    cells = block.cells[plan.time_reader.columns.first]
    problems.add(mask(cells.is_null()), ProblemKind.TIME, "it has no time")
    problems.add(np.isnan(local), ProblemKind.TIME, "its time cannot be read", cells)
    times, faults = plan.time_reader.starts(local, offset_s, codes, turbines)
    for cause, rows in faults.items():
        problems.add(rows, ProblemKind.TIME, cause, cells)
    return times


def _periods_h(plan: ReadingPlan, starts: Floats, codes: Ints, turbines: list[str]) -> Floats:
    """The period of each line's energy, if it holds one."""
    if not (plan.reads_energy and plan.time_reader):
        return np.full(len(starts), (plan.options.period_minutes or np.nan) / 60)
    periods_s = plan.time_reader.periods_s(starts, codes, turbines)
    return np.where(periods_s > 0, periods_s / HOUR_S, np.nan)


def _values_by_group(
    plan: ReadingPlan,
    block: Block,
    rated_kw: Floats,
    named: Mask,
    period_h: Floats,
    of_lines: _Problems,
) -> tuple[list[dict[str, Any]], dict[int, LineProblem]]:
    """Each turbine's values and each row's problem. A wide table's line is a row per turbine."""
    width = len(plan.groups)
    groups_values, causes = [], {}
    for place, group in enumerate(plan.groups):
        own = _Problems(block)
        groups_values.append(
            _values(plan, group, block, rated_kw[place::width], named[place::width], period_h, own)
        )
        for row, cause in (own.causes | of_lines.causes).items():
            causes[row * width + place] = cause
    return groups_values, causes


def _values(
    plan: ReadingPlan,
    group: TurbineColumns,
    block: Block,
    rated_kw: Floats,
    named: Mask,
    period_h: Floats,
    problems: _Problems,
) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for role, column in group.numeric.items():
        name = plan.table.header.names[column.index]
        if role == "power_kw" and column.is_share_of_rating and np.isnan(rated_kw[named]).any():
            raise InputError(f'"{name}" is a share of the rating. Give --rated-power.')
        values[role], unreadable = column.read(block, rated_kw, period_h)
        if role in MEASURED:
            cells = block.cells[column.index]
            problems.add(unreadable, ProblemKind.NOT_A_NUMBER, f'"{name}" is not a number', cells)
    if group.direction.sources:
        values[DIRECTION] = group.direction.read(block)
    if group.status is not None:
        values["status"] = _text(block.cells[group.status])
    for name, index in group.extras.items():
        if form := plan.extra_formats[name]:
            numbers = form[index].parse(block.cells[index]).values
            values[name] = np.where(is_among(numbers, SENTINELS), np.nan, numbers)
        else:
            values[name] = _text(block.cells[index])
    return values


def _interleaved(groups_values: list[dict[str, Any]], broken: Mask) -> dict[str, Any]:
    """The turbines' values in the order of the lines. A line that did not split gets none."""
    width, length = len(groups_values), len(broken) // len(groups_values)
    if width == 1 and not broken.any():
        return {
            n: v if isinstance(v, np.ndarray) else _strings(v) for n, v in groups_values[0].items()
        }
    order = np.arange(len(broken)).reshape(width, length).T.ravel()
    values: dict[str, Any] = {}
    for name, example in {
        name: value for group in groups_values for name, value in group.items()
    }.items():
        if isinstance(example, np.ndarray):
            pieces = [
                group[name] if name in group else np.full(length, np.nan) for group in groups_values
            ]
            values[name] = np.stack(pieces, axis=1).ravel()
            values[name][broken] = np.nan
        else:
            pieces = [group.get(name, pa.nulls(length, pa.string())) for group in groups_values]
            values[name] = _strings(pa.concat_arrays(pieces).take(pa.array(order, mask=broken)))
    return values


def _text(cells: pa.Array) -> pa.Array:
    text = as_text(nan_as_null(cells))
    # Exports put an apostrophe before text that a spreadsheet would take for a formula.
    if pc.starts_with(text, "'").true_count:
        return pc.replace_substring_regex(text, r"^'([=+\-@])", r"\1")
    return text


@lru_cache(maxsize=1)
def _nulls(count: int) -> pa.Array:
    return pa.nulls(count, pa.large_string())


def _sparse(texts: dict[int, str], count: int) -> Any:
    """A text column of `count` rows, which is empty except at the rows in `texts`."""
    if not texts:
        return _strings(_nulls(count))
    places = np.full(count, -1)
    places[list(texts)] = np.arange(len(texts))
    return _strings(pa.array(list(texts.values())).take(pa.array(places, mask=places < 0)))


def _strings(cells: pa.Array) -> Any:
    return pd.array(cells.cast(pa.large_string()), dtype=TEXT)
