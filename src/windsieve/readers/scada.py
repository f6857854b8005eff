"""Files and frames of readings, as standard frames."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

import numpy as np
import pandas as pd

from windsieve import memory
from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.readers.averaging import averaged
from windsieve.readers.budget import HeldFrames
from windsieve.readers.columns.given import SETTINGS, is_none
from windsieve.readers.columns.plausibility import ColumnUnit
from windsieve.readers.convert import Batch, Rating, ratings
from windsieve.readers.counts import RowCounter
from windsieve.readers.description import Description
from windsieve.readers.errors import errors_named
from windsieve.readers.formats.content import Part
from windsieve.readers.formats.frames import frame_table
from windsieve.readers.joining import join_signals
from windsieve.readers.members import Members
from windsieve.readers.plan import make_plan
from windsieve.readers.tables import Items, table_items, with_signals
from windsieve.readers.time.zones import as_floats
from windsieve.readers.turbine_names import DefaultTurbine
from windsieve.schema import columns
from windsieve.schema.channels import CHANNELS, MEASURED, NUMERIC_CHANNELS
from windsieve.schema.text import TEXT

Sink = Callable[[pd.DataFrame], None]

_KEYS = ("turbine_id", "timestamp")
_STANDARD = (*_KEYS, *MEASURED, *CHANNELS, *columns.PROVENANCE)
_CONVERSIONS = (
    *("power_unit", "wind_unit", "temperature_unit", "negate_power", "tag_pattern"),
    *("stamped_at", "ignore_offsets", "time_col", "turbine_col"),
)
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
    with errors_named(path):
        items = Members(path, origin or path, options, rating).items()
    frames = _averaged(items, options.average_to, rating)
    while True:
        # The sink's own failures, such as a full disk, must not be blamed on the file.
        with errors_named(path):
            item = next(frames)
        if isinstance(item, Description):
            return item
        sink(item)


def read_file(path: Path, options: ReadOptions, rating: Rating) -> tuple[pd.DataFrame, Description]:
    """All of a file's rows as one standard frame."""
    return _joined(*read_unjoined(path, options, rating))


def read_unjoined(
    path: Path, options: ReadOptions, rating: Rating
) -> tuple[pd.DataFrame, Description]:
    """Like `read_file`, but signals that come in different rows stay there."""
    frames = HeldFrames()

    def hold(frame: pd.DataFrame) -> None:
        with errors_named(path):
            frames.append(frame)

    description = stream_file(path, options, rating, hold)
    with errors_named(path):
        return stacked(frames), description


def as_split(path: Path, options: ReadOptions, rating: Rating) -> dict[Path, Description]:
    """What a refused file would give as one of several that share the signals, if anything."""
    options = options.model_copy(update={"split_signals": True})
    try:
        return {path: stream_file(path, options, rating, lambda _: None)}
    except InputError:
        return {}


def stacked(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Standard frames as one. A column that is text in any of them is text in all."""
    if len(frames) == 1:
        return frames[0]
    texts = {name for frame in frames for name, dtype in frame.dtypes.items() if dtype == TEXT}
    alike = [frame.astype({name: TEXT for name in texts if name in frame}) for frame in frames]
    # Each row gets every column of the others.
    names = {name for frame in frames for name in frame}
    memory.check_fits(8 * len(names) * sum(map(len, frames)))
    frame = pd.concat(alike, ignore_index=True)
    ours = [name for name in _STANDARD if name in frame]
    return frame.reindex(columns=ours + [n for n in frame if n not in ours])


def standardise(
    frame: pd.DataFrame, options: ReadOptions, rating: Rating
) -> tuple[pd.DataFrame, Description]:
    """A user's frame as a standard one. The frame itself is left as it is."""
    with errors_named("the frame"):
        *frames, description = _averaged(
            _frame_items(frame, options, rating), options.average_to, rating
        )
    standard = stacked(cast(list[pd.DataFrame], frames))
    return _joined(standard, cast(Description, description))


def _frame_items(frame: pd.DataFrame, options: ReadOptions, rating: Rating) -> Items:
    if _is_standard(frame, options):
        return iter(_passed_through(frame.reset_index(drop=True), rating))
    if all(name in frame for name in (*_KEYS, *MEASURED, *columns.PROVENANCE)):
        # This frame came from a reader, so its units and times must not be converted again.
        named = {name: getattr(options, name) for name in SETTINGS.values()}
        gone = [name for name, col in named.items() if col not in frame and not is_none(col)]
        options = options.model_copy(update=dict.fromkeys([*_CONVERSIONS, *gone]))
    turbine = DefaultTurbine(options.turbine_id or "turbine")
    plan = make_plan(with_signals(frame_table(frame), options), options, turbine.turbine)
    return table_items(plan, Part(("frame",)), turbine, rating)


def _joined(frame: pd.DataFrame, description: Description) -> tuple[pd.DataFrame, Description]:
    return join_signals(frame, np.full(len(frame), description.split)), description


def _averaged(items: Items, minutes: float | None, rating: Rating) -> Items:
    if not minutes:
        yield from items
        return
    descriptions: list[Description] = []

    def frames() -> Iterator[pd.DataFrame]:
        for item in items:
            if isinstance(item, Description):
                descriptions.append(item)
            else:
                yield item

    counter = RowCounter()
    for frame in averaged(frames(), minutes, rating):
        counter.add(_as_batch(frame, lambda _: None))
        yield frame
    counts: dict[str, Any] = counter.counts() | {"step_s": round(minutes * 60)}
    yield replace(descriptions[0], **counts, averaged_from_rows=descriptions[0].rows)


def _as_batch(frame: pd.DataFrame, rating: Rating) -> Batch:
    codes, names = pd.factorize(frame["turbine_id"])
    turbines = list(names)
    times = as_floats(frame["timestamp"])
    return Batch(frame, times, codes, turbines, ratings(turbines, rating)[codes])


def _is_standard(frame: pd.DataFrame, options: ReadOptions) -> bool:
    needed = (*_KEYS, *MEASURED, *columns.PROVENANCE)
    if not frame.columns.is_unique or not all(name in frame for name in needed):
        return False
    others = {options.time_col, options.wind_col, options.power_col, options.turbine_col}
    if any(name in frame and name not in needed for name in others):
        return False
    if any(getattr(options, name) for role, name in SETTINGS.items() if role not in MEASURED):
        return False
    for name, dtype in frame.dtypes.items():
        allowed = [_TYPES.get(str(name), TEXT)] if name in _STANDARD else ["float64", TEXT]
        if dtype not in allowed or (name not in _STANDARD and name in columns.CLEANED):
            return False
    finite = not any(np.isinf(frame[name].to_numpy()).any() for name in MEASURED)
    return finite and not frame["turbine_id"].hasnans


def _passed_through(frame: pd.DataFrame, rating: Rating) -> tuple[pd.DataFrame, Description]:
    counter = RowCounter()
    counter.add(_as_batch(frame, rating))
    wind, power = MEASURED
    warnings = counter.check(
        ColumnUnit(wind, "m/s", stated=True), ColumnUnit(power, "kW", stated=True, given=True)
    )
    timed = frame["timestamp"].notna().any()
    roles = [n for n in (*_KEYS, *MEASURED, *CHANNELS) if n in frame]
    return frame, Description(
        "frame",
        columns={role: role for role in roles if timed or role != "timestamp"},
        date_order="typed" if timed else None,
        zone="UTC" if timed else None,
        warnings=tuple(warnings),
        **counter.counts(),
    )
