"""Cleaned turbines as one frame for the user, with the input's other columns beside them."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from windsieve.cleaning.checks import without_impossible
from windsieve.cleaning.flags import text_column, with_columns
from windsieve.cleaning.in_memory import CleanedTurbine
from windsieve.schema.channels import CHANNELS, NUMERIC_CHANNELS
from windsieve.schema.columns import CLEANED, PROVENANCE


def grid_rows(readings: pd.DataFrame, turbines: dict[str, CleanedTurbine]) -> pd.DataFrame:
    """One row for each turbine and time step."""
    grid = pd.concat([turbine.public_grid for turbine in turbines.values()], ignore_index=True)
    source = np.concatenate([_source_of_rows(turbine) for turbine in turbines.values()])
    return _presented(grid, readings, source)


def input_rows(readings: pd.DataFrame, turbines: dict[str, CleanedTurbine]) -> pd.DataFrame:
    """One row for each reading, in the order of the input."""
    parts = [_readings_of(turbine) for turbine in turbines.values()]
    if sum(map(len, parts)) < len(readings):
        unplaced = readings.index.difference(pd.Index(np.concatenate([p.index for p in parts])))
        parts.append(_set_aside(readings.loc[unplaced], "missing", parts[0]))
    rows = pd.concat(parts).sort_index()
    if readings["problem"].notna().any():
        rows = rows.assign(problem=readings["problem"], raw_line=readings["raw_line"])
    return _presented(rows, readings, np.arange(len(rows)))


def _readings_of(turbine: CleanedTurbine) -> pd.DataFrame:
    slot, stands = turbine.slot, turbine.stands
    grid = turbine.public_grid
    if np.array_equal(slot, grid.index):
        return grid.set_axis(turbine.readings.index)
    rows = grid.take(slot[stands]).set_axis(turbine.readings.index[stands])
    if stands.all():
        return rows
    repeats = turbine.readings[~stands]
    times = grid[["timestamp", "step_s"]].take(slot[~stands]).set_axis(repeats.index)
    repeats = repeats.assign(timestamp=times["timestamp"], step_s=times["step_s"])
    return pd.concat([rows, _set_aside(repeats, "duplicate", rows)])


def _set_aside(readings: pd.DataFrame, reason: str, like: pd.DataFrame) -> pd.DataFrame:
    """Readings that are not on the grid: flagged, and with no clean values to add to a sum."""
    rows = without_impossible(readings.filter(items=like.columns)).assign(
        flagged=True,
        stage="checks",
        reason=reason,
        category="measurement",
        correction="not_estimable",
        lost_energy_kwh=0.0,
        power_sound=False,
        down=False,
        farm_wide=False,
        log_disagrees=False,
    )
    return rows.reindex(columns=like.columns).astype(like.dtypes.to_dict())


def _source_of_rows(turbine: CleanedTurbine) -> NDArray[np.intp]:
    """For each row of the grid, the reading that it holds; -1 for a gap."""
    return np.append(turbine.readings.index, -1)[turbine.held_reading]


def _presented(
    rows: pd.DataFrame, readings: pd.DataFrame, source: NDArray[np.intp]
) -> pd.DataFrame:
    """Codes as plain text, and exactly the channels that the input had."""
    absent = [name for name in NUMERIC_CHANNELS if name not in readings]
    codes = {name: text_column(rows, name) for name in ("stage", "reason", "correction")}
    others = [name for name in readings if name not in (*CLEANED, *CHANNELS, *PROVENANCE)]
    rows = with_columns(rows.drop(columns=absent), **codes)
    if not others:
        return rows
    return pd.concat([rows, readings[others].reindex(source).set_axis(rows.index)], axis=1)
