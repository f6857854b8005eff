"""Files and frames of readings, as standard frames."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import cast

import numpy as np
import pandas as pd

from windsieve import memory
from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.readers.budget import Allowance, HeldFrames
from windsieve.readers.columns.direction import is_none
from windsieve.readers.columns.plausibility import ColumnUnit
from windsieve.readers.convert import Batch, Rating, batches, ratings
from windsieve.readers.counts import RowCounter
from windsieve.readers.description import Description, listed, merged
from windsieve.readers.errors import EmptyError, NeedsOptionError, NotReadingsError, errors_named
from windsieve.readers.formats.containers import file_parts
from windsieve.readers.formats.content import Part
from windsieve.readers.formats.frames import frame_table
from windsieve.readers.formats.table import RawTable
from windsieve.readers.plan import check_not_curve, check_readings, make_plan
from windsieve.readers.time.zones import as_floats
from windsieve.readers.turbine_names import DefaultTurbine, dated_name, default_turbine
from windsieve.schema import columns
from windsieve.schema.channels import CHANNELS, MEASURED, NUMERIC_CHANNELS
from windsieve.schema.text import TEXT

Sink = Callable[[pd.DataFrame], None]
#: A table's or a file's standard frames, followed by one description of them all.
Items = Iterator[pd.DataFrame | Description]

_KEYS = ("turbine_id", "timestamp")
_STANDARD = (*_KEYS, *MEASURED, *CHANNELS, *columns.PROVENANCE)
_COLUMN_OPTIONS = ("wind_col", "power_col", "direction_col", "nacelle_col")
_TYPES = {"timestamp": "datetime64[us, UTC]", "line": "int64"} | dict.fromkeys(
    (*MEASURED, *NUMERIC_CHANNELS), "float64"
)


def stream_file(
    path: Path, options: ReadOptions, rating: Rating, sink: Sink, origin: Path | None = None
) -> Description:
    """Hand a file's rows to `sink` as standard frames of bounded size, in the file's order.

    The file may still be refused after some frames. Frames from different sheets or members
    can differ in their optional columns. If `path` is a copy, `origin` is where the file came
    from, since its folders may name the turbine.
    """
    frames = _frames(path, origin or path, options, rating)
    while True:
        # The sink's own failures, such as a full disk, must not be blamed on the file.
        with errors_named(path):
            item = next(frames)
        if isinstance(item, Description):
            return item
        sink(item)


def read_file(path: Path, options: ReadOptions, rating: Rating) -> tuple[pd.DataFrame, Description]:
    """All of a file's rows as one standard frame."""
    frames = HeldFrames()

    def hold(frame: pd.DataFrame) -> None:
        with errors_named(path):
            frames.append(frame)

    description = stream_file(path, options, rating, hold)
    if len(frames) == 1:
        return frames[0], description
    # A column that is text in one sheet or member is text in all of them.
    texts = {name for frame in frames for name, dtype in frame.dtypes.items() if dtype == TEXT}
    alike = [frame.astype({name: TEXT for name in texts if name in frame}) for frame in frames]
    # Each row gets every column of the others.
    names = {name for frame in frames for name in frame}
    with errors_named(path):
        memory.check_fits(8 * len(names) * sum(map(len, frames)))
    frame = pd.concat(alike, ignore_index=True)
    ours = [name for name in _STANDARD if name in frame]
    return frame.reindex(columns=ours + [n for n in frame if n not in ours]), description


def standardise(
    frame: pd.DataFrame, options: ReadOptions, rating: Rating
) -> tuple[pd.DataFrame, Description]:
    """A user's frame as a standard one, row for row. The frame itself is left as it is."""
    with errors_named("the frame"):
        if _is_standard(frame, options):
            return _passed_through(frame.reset_index(drop=True), rating)
        if all(name in frame for name in (*_KEYS, *MEASURED, *columns.PROVENANCE)):
            # This frame came from a reader, so its units and times must not be converted again.
            done = dict.fromkeys(
                ["power_unit", "wind_unit", "stamped_at", "time_col", "turbine_col"]
            )
            named = {name: getattr(options, name) for name in _COLUMN_OPTIONS}
            gone = {n: None for n, col in named.items() if col not in frame and not is_none(col)}
            options = options.model_copy(update=done | gone)
        table = frame_table(frame)
        check_readings(table.header, options)
        turbine = DefaultTurbine(options.turbine_id or "turbine")
        standard, description = _table_frames(table, Part(("frame",)), turbine, options, rating)
    return cast(pd.DataFrame, standard), cast(Description, description)


def _frames(path: Path, origin: Path, options: ReadOptions, rating: Rating) -> Items:
    """A file's frames, and last its description."""
    descriptions: list[Description] = []
    passed_over: dict[str, NotReadingsError] = {}
    rows = Allowance.of_rows(path.stat().st_size)
    for part, table, alone in _tables(path, options, passed_over):
        try:
            with errors_named(part.member):
                turbine = default_turbine(origin, part, table.header, options, alone)
                for item in _table_frames(table, part, turbine, options, rating):
                    if isinstance(item, Description):
                        descriptions.append(item)
                    else:
                        rows.spend(len(item))
                        yield item
        except NotReadingsError as error:
            passed_over[part.member or ""] = error
    if not sum(description.rows for description in descriptions):
        # A refusal that names a remedy is the most useful one to show.
        errors = sorted(passed_over.values(), key=lambda e: not isinstance(e, NeedsOptionError))
        raise errors[0] if errors else InputError("it holds no readings.")
    names = [name for name, error in passed_over.items() if not isinstance(error, EmptyError)]
    yield merged(descriptions, [f"no readings were found in {listed(names)}"] if names else [])


def _tables(
    path: Path, options: ReadOptions, passed_over: dict[str, NotReadingsError]
) -> Iterator[tuple[Part, RawTable, bool]]:
    """Each table that names wind and power, and whether it is the only one in its workbook."""
    waiting: list[tuple[Part, RawTable]] = []
    count = 0
    for part, open_table in file_parts(path, options):
        try:
            with errors_named(part.member):
                table = open_table()
                check_readings(table.header, options)
                if part.member and len(part.sheets) != 1:
                    check_not_curve(table, options)
            waiting.append((part, table))
            count += 1
        except NotReadingsError as error:
            passed_over[part.member or ""] = error
        last = not part.sheets or part.sheet == part.sheets[-1]
        if last or count > 1:
            yield from ((*each, count == 1) for each in waiting)
            waiting, count = [], 0 if last else count


def _table_frames(
    table: RawTable, part: Part, turbine: DefaultTurbine, options: ReadOptions, rating: Rating
) -> Items:
    plan, counter = make_plan(table, options, turbine.turbine), RowCounter()
    for batch in batches(plan, part.member, rating):
        counter.add(batch)
        yield batch.frame
    description = counter.describe(plan, " in ".join(reversed(part.containers)))
    from_stem = turbine.from_stem and not plan.names_turbines
    yield replace(
        description,
        warnings=(*description.warnings, *(dated_name(plan.turbine) if from_stem else ())),
        members=(part.member,) if part.member else (),
        turbine_from_stem=from_stem,
    )


def _is_standard(frame: pd.DataFrame, options: ReadOptions) -> bool:
    needed = (*_KEYS, *MEASURED, *columns.PROVENANCE)
    if not frame.columns.is_unique or not all(name in frame for name in needed):
        return False
    others = {options.time_col, options.wind_col, options.power_col, options.turbine_col}
    if any(name in frame and name not in needed for name in others):
        return False
    if options.direction_col or options.nacelle_col:
        return False
    for name, dtype in frame.dtypes.items():
        allowed = [_TYPES.get(str(name), TEXT)] if name in _STANDARD else ["float64", TEXT]
        if dtype not in allowed or (name not in _STANDARD and name in columns.CLEANED):
            return False
    finite = not any(np.isinf(frame[name].to_numpy()).any() for name in MEASURED)
    return finite and not frame["turbine_id"].hasnans


def _passed_through(frame: pd.DataFrame, rating: Rating) -> tuple[pd.DataFrame, Description]:
    codes, names = pd.factorize(frame["turbine_id"])
    turbines, times = list(names), as_floats(frame["timestamp"])
    counter = RowCounter()
    counter.add(Batch(frame, times, codes, turbines, ratings(turbines, rating)[codes]))
    wind, power = MEASURED
    warnings = counter.check(
        ColumnUnit(wind, "m/s", stated=True), ColumnUnit(power, "kW", stated=True, given=True)
    )
    timed = bool(np.isfinite(times).any())
    roles = [n for n in (*_KEYS, *MEASURED, *CHANNELS) if n in frame]
    return frame, Description(
        "frame",
        columns={role: role for role in roles if timed or role != "timestamp"},
        date_order="typed" if timed else None,
        zone="UTC" if timed else None,
        warnings=tuple(warnings),
        **counter.counts(),
    )
