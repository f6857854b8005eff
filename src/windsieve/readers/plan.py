"""Every decision about how to read a table, made before any row is converted."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.readers.cells import Block, Ints, ProblemKind, is_text, spread_cells
from windsieve.readers.columns.given import given_name, option_of
from windsieve.readers.columns.header import Header
from windsieve.readers.columns.layout import (
    LABELS,
    POWER,
    WIND,
    ColumnChooser,
    TurbineColumns,
    is_unnamed,
    named_as,
)
from windsieve.readers.columns.names import ColumnName, parse, ranked
from windsieve.readers.columns.numbers import NumberFormat
from windsieve.readers.columns.numeric_columns import ColumnFormats
from windsieve.readers.columns.turbines import (
    farm_column,
    labelling_column,
    named_column,
    noted_turbine,
    turbine_codes,
)
from windsieve.readers.columns.units import ENERGY
from windsieve.readers.errors import IsLogError, NeedsOptionError, NotReadingsError
from windsieve.readers.formats.table import FirstPass, RawTable, first_pass
from windsieve.readers.logs.status_log import is_log
from windsieve.readers.time.repeats import check_one_farm, distinguishing_column, restarting_column
from windsieve.readers.time.stamps import DAY, SECOND
from windsieve.readers.time.time_columns import choose_time
from windsieve.readers.time.time_reader import TimeReader, check_clock, usual_step_s
from windsieve.schema.channels import CHANNELS, MEASURED

#: This many rows, from all over a table, show how its numbers are written.
_FORMAT_ROWS = 1000
#: An extra column is numeric if this share of its cells are numbers. The rest become empty.
_NUMERIC_SHARE = 0.99
#: A meter's reading is told from each period's energy by this many steps, of which few fall.
_METER_STEPS, _METER_FALLS = 48, 0.02
#: How many rows a maker's power curve may have, with wind in steps of 0.1 to 2 m/s.
_CURVE_ROWS = range(8, 400)


@dataclass(frozen=True)
class ReadingPlan:
    table: RawTable
    first_pass: FirstPass
    time_reader: TimeReader | None
    turbine_col: int | None
    turbine: str
    """The turbine of every row, where no column names one."""
    groups: list[TurbineColumns]
    extra_formats: dict[str, dict[int, NumberFormat]]
    """For each extra column of the result, the format of its source columns. Empty for text."""
    warnings: list[str]
    farm_col: int | None
    """A column whose value goes before the turbine's name."""
    options: ReadOptions

    @property
    def names_turbines(self) -> bool:
        return self.turbine_col is not None or self.groups[0].turbine is not None

    @property
    def reads_energy(self) -> bool:
        powers = (group.numeric.get(POWER) for group in self.groups)
        return any(power and power.unit in ENERGY for power in powers)

    def spacing_s(self) -> int | None:
        """The step of its first rows or, if they show none, their least distance."""
        head = self.first_pass.head
        if not self.time_reader:
            return None
        times = self.time_reader.written(head)[0]
        if step_s := usual_step_s(times, _codes(head, self.turbine_col)):
            return step_s
        distances = np.diff(np.unique(times[np.isfinite(times)]))
        return int(distances.min() / SECOND) if len(distances) else None


def check_readings(header: Header, options: ReadOptions) -> None:
    """Refuse a table whose names do not allow for wind and power, or if it is split, any signal."""

    def has(role: str) -> bool:
        if given := given_name(role, options):
            return bool(header.matching(given))
        return bool(ranked(header.parsed, named_as(role, header.parsed, options)))

    lacking = [role for role in MEASURED if not has(role)]
    if lacking and is_log(header):
        raise IsLogError(
            "it is a status log, with no wind and power. "
            "Give it as --status-log, beside a file of readings."
        )
    if options.split_signals and any(map(has, (*MEASURED, *CHANNELS, "nacelle_direction"))):
        return
    for role in lacking:
        if given := given_name(role, options):
            header.find(given, option_of(role))
    if lacking:
        what, option = map(LABELS.__getitem__, lacking), map(option_of, lacking)
        raise NeedsOptionError(
            f"no column of measured {' or '.join(what)} was found. "
            f"If it has one, name it with {' and '.join(option)}.\n{header.listing()}"
        )


def check_not_curve(table: RawTable, options: ReadOptions) -> None:
    """Refuse the maker's power curve, which workbooks and archives hold beside the readings."""
    names = table.header.parsed
    winds = ranked(names, WIND)
    if ranked(names, "timestamp") or not winds:
        return
    block = next(table.blocks(), None)
    if block and len(block) in _CURVE_ROWS:
        speeds = ColumnFormats(block, options, [winds[0][1]]).values(winds[0][1])
        if (np.diff(speeds) > 0).all():
            raise NotReadingsError("it is a power curve, and holds no readings.")


def make_plan(table: RawTable, options: ReadOptions, turbine: str | None) -> ReadingPlan:
    """Decide how to read a table.

    `turbine` is the turbine of rows that name none. If it is None, the table must name them.
    """
    header, names = table.header, dict(table.header.parsed)
    seen = first_pass(table)
    _check_shape(seen.head, table.separator)
    time = choose_time(header, names, seen.sample, options)
    time_reader = TimeReader(time, header, seen.sample, options) if time else None
    turbine_col = named_column(header, names, options)
    if turbine_col is not None and not options.turbine_col and len(seen.sample):
        empty = seen.sample.cells[turbine_col].null_count == len(seen.sample)
        turbine_col = None if empty else turbine_col
    taken = {*(time.parts.values() if time else ()), turbine_col}
    names = {index: name for index, name in names.items() if index not in taken}
    if not time:
        names = {i: name for i, name in names.items() if not _is_empty_time(name, seen.sample, i)}

    winds = [index for _, index in ranked(names, WIND)[:1]]
    winds = header.matching(options.wind_col)[:1] if options.wind_col else winds
    few = seen.sample.spread(_FORMAT_ROWS)
    formats = ColumnFormats(few, options, winds)
    chooser = ColumnChooser(header, few, formats, options, _days(time_reader, few))
    groups = chooser.groups(names, may_be_wide=turbine_col is None)
    if time_reader:
        turbine_col = _check_times(time_reader, header, seen, turbine_col, groups, options)
    if turbine_col is None and len(groups) == 1 and turbine is None:
        raise InputError(
            f"--turbine-pattern {options.turbine_pattern} finds no turbine in its name. "
            "Correct the pattern, or give --turbine-id."
        )
    extras = _extra_formats(groups, formats, seen.sample)
    turbine, farm_col = groups[0].turbine or turbine or "", farm_column(header, options)
    warnings = [*table.warnings, *chooser.warnings]
    plan = ReadingPlan(
        table, seen, time_reader, turbine_col, turbine, groups, extras, warnings, farm_col, options
    )
    if options.split_signals and not time_reader:
        raise NeedsOptionError("it has no times to join its signals on. Name them with --time-col.")
    if plan.reads_energy:
        _check_energy(plan)
    return plan


def _check_energy(plan: ReadingPlan) -> None:
    """Refuse an energy whose period is not known, or that is a meter's running total."""
    column, head = plan.groups[0].numeric[POWER], plan.first_pass.head
    name = plan.table.header.names[column.index]
    if not (plan.time_reader or plan.options.period_minutes):
        raise InputError(f'"{name}" is an energy, and there are no times. Give --period-minutes.')
    times = plan.time_reader.written(head)[0] if plan.time_reader else head.lines
    order = np.lexsort((times, _codes(head, plan.turbine_col)))
    steps = np.diff(column.format.parse(head.cells[column.index]).values[order])
    rises, falls = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    if rises >= _METER_STEPS and falls <= _METER_FALLS * rises:
        raise InputError(
            f'"{name}" only ever rises, as a meter\'s total does. Export the power or each '
            "period's energy, and name it with --power-col."
        )


def _codes(block: Block, turbine_col: int | None) -> Ints:
    if turbine_col is None:
        return np.zeros(len(block), np.int64)
    return turbine_codes(block.cells[turbine_col])[0]


def _check_shape(head: Block, separator: str | None) -> None:
    if len(head.faults) > max(2, len(head) / 2):
        line, problem = next(iter(head.faults.items()))
        remedy = "Export it again, with one table in the file."
        if separator == "comma" and problem.kind is ProblemKind.FIELD_COUNT:
            remedy = "If commas are also its decimal mark, export it again with semicolons."
        raise InputError(
            f"most lines do not fit the header (line {line}: {problem.text}). {remedy}"
        )


def _days(time_reader: TimeReader | None, sample: Block) -> float:
    """On how many days the rows fall. Without times, a full sample is taken for an archive's."""
    if not time_reader:
        return np.inf if len(sample) >= _FORMAT_ROWS else 0
    local, _ = time_reader.written(sample)
    return len(np.unique(local[np.isfinite(local)] // DAY))


def _is_empty_time(name: ColumnName, sample: Block, index: int) -> bool:
    """Whether this is the `timestamp` that we write for rows that have none."""
    return name.text == "timestamp" and sample.cells[index].null_count == len(sample)


def _check_times(
    time_reader: TimeReader,
    header: Header,
    seen: FirstPass,
    turbine_col: int | None,
    groups: list[TurbineColumns],
    options: ReadOptions,
) -> int | None:
    """Check times that repeat, and return the turbine's column, which the repeats may reveal."""
    head, sample = seen.head, seen.sample
    (local, _), (sampled, _) = time_reader.written(head), time_reader.written(sample)
    if turbine_col is None and len(groups) == 1 and not options.turbine_id:
        extras = groups[0].extras
        others = {index: header.parsed[index] for index in extras.values()}
        # `pd.concat` of a frame for each turbine leaves their names in an index without a name.
        unnamed = {index for index, name in enumerate(header.names) if is_unnamed(name)}
        others |= dict.fromkeys(unnamed - set(time_reader.columns.parts.values()), parse("id"))
        turbine_col = distinguishing_column(header, others, head, local)
        if turbine_col is None:
            turbine_col = restarting_column(others, sample, sampled)
        if turbine_col is None and not (options.turbine_pattern or noted_turbine(header.notes)):
            turbine_col = labelling_column(others, sample)
        groups[0].extras = {name: index for name, index in extras.items() if index != turbine_col}
    check_clock(time_reader.name, local, _codes(head, turbine_col))
    if turbine_col is not None and not options.turbine_col:
        check_one_farm(header, turbine_col, sample, sampled)
    return turbine_col


def _extra_formats(
    groups: list[TurbineColumns], formats: ColumnFormats, sample: Block
) -> dict[str, dict[int, NumberFormat]]:
    behind: dict[str, set[int]] = {}
    for group in groups:
        for name, index in group.extras.items():
            behind.setdefault(name, set()).add(index)
    return {
        name: {index: formats.of(index) for index in indices}
        if all(_is_numeric(formats, index, sample.cells[index]) for index in indices)
        else {}
        for name, indices in behind.items()
    }


def _is_numeric(formats: ColumnFormats, index: int, cells: pa.Array) -> bool:
    if not is_text(cells):
        return bool(pa.types.is_floating(cells.type) or pa.types.is_integer(cells.type))
    # Codes such as 007 would lose their zeros.
    if pc.match_substring_regex(cells.slice(0, _FORMAT_ROWS), r"^0\d+$").true_count:
        return False
    # A rare remark in an otherwise empty column is missed by a small sample.
    filled = cells.drop_null() if 2 * cells.null_count > len(cells) else cells
    sampled = spread_cells(filled, _FORMAT_ROWS)
    form = formats.of(index)
    if sum(form.parse_one(text) is None for text in sampled.drop_null()[:20].to_pylist()) == 20:
        return False
    values, unreadable = form.parse(sampled)
    return bool(unreadable.sum() <= (1 - _NUMERIC_SHARE) * np.isfinite(values).sum())
