"""The whole pipeline on a frame of readings, with no workspace."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandas.api.extensions import ExtensionArray

from windsieve.cleaning import chain, stages
from windsieve.cleaning.checks import Checked, check
from windsieve.cleaning.correction import correct
from windsieve.cleaning.flags import with_columns
from windsieve.cleaning.neighbours.candidates import candidates, settled
from windsieve.cleaning.neighbours.comparison import SHARED
from windsieve.cleaning.neighbours.neighbourhood import fit_neighbourhood
from windsieve.cleaning.neighbours.stage import apply_neighbours
from windsieve.cleaning.reference import Reference
from windsieve.cleaning.status_log import mark_logged
from windsieve.config.fleet import FleetSettings
from windsieve.days import Span
from windsieve.errors import InputError
from windsieve.memory import keep_freed_memory
from windsieve.schema.channels import CHANNELS, NUMERIC_CHANNELS
from windsieve.schema.columns import CLEANED, PROVENANCE


@dataclass(frozen=True)
class CleanedTurbine:
    """One turbine's cleaned grid, and what leads from it back to the input."""

    grid: pd.DataFrame
    reference: Reference
    window: Span | None
    checked: Checked
    readings: pd.DataFrame
    """The input rows that went into the grid."""
    log: pd.DataFrame | None


def clean_turbines(
    readings: pd.DataFrame, settings: FleetSettings, log: pd.DataFrame | None = None
) -> dict[str, CleanedTurbine]:
    """Clean each turbine of a standard frame, leaving out rows with no turbine or usable time."""
    if readings.empty:
        raise InputError("there are no rows to clean")
    keep_freed_memory()
    groups = _positions_by_turbine(readings["turbine_id"])
    groups.pop("", None)
    logs = {} if log is None else logs_by_turbine(log, list(groups))
    turbines = {}
    for name, positions in groups.items():
        own = readings if len(positions) == len(readings) else readings.take(positions)
        turbines[name] = _clean_turbine(name, own, settings, logs.get(name))
    if not turbines:
        raise InputError("no row names a turbine. Give --turbine-col or --turbine-id.")
    nearby = candidates(turbines, settings)
    return {
        name: _revised(turbine, {other: turbines[other].grid for other in nearby[name]})
        for name, turbine in turbines.items()
    }


def grid_rows(readings: pd.DataFrame, turbines: dict[str, CleanedTurbine]) -> pd.DataFrame:
    """One row for each turbine and time step."""
    grid = pd.concat([turbine.grid for turbine in turbines.values()], ignore_index=True)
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


def _positions_by_turbine(turbine_ids: "pd.Series[str]") -> dict[str, NDArray[np.intp]]:
    if (turbine_ids == turbine_ids.iloc[0]).all():
        return {turbine_ids.iloc[0]: np.arange(len(turbine_ids))}
    codes, names = pd.factorize(turbine_ids, sort=True)
    positions = np.split(np.argsort(codes, kind="stable"), np.bincount(codes).cumsum()[:-1])
    return dict(zip(names, positions, strict=True))


def _clean_turbine(
    turbine_id: str, readings: pd.DataFrame, fleet: FleetSettings, log: pd.DataFrame | None
) -> CleanedTurbine:
    settings = fleet.cleaning(turbine_id)
    timed = readings["timestamp"].notna()
    window = None
    if timed.any():
        readings = readings if timed.all() else readings[timed]
        window = chain.fit_window(chain.extent(readings), settings, fleet.report_timezone)
    reference, checked = chain.fit(readings, window, settings)
    if len(checked.slot) < len(readings):
        checked = check(readings, reference.clock)
    rows = mark_logged(checked.rows, log)
    for stage in (stages.apply_rules, stages.apply_regression, stages.apply_morphology):
        rows = stage(rows, reference)
    grid = chain.finish(rows, reference, turbine_id)
    return CleanedTurbine(grid, reference, window, checked, readings, log)


def _revised(turbine: CleanedTurbine, others: dict[str, pd.DataFrame]) -> CleanedTurbine:
    if not others or turbine.window is None:
        return turbine
    window = settled(turbine.window)

    def seen(grid: pd.DataFrame) -> pd.DataFrame:
        return grid.loc[window.holds(grid["timestamp"]), list(SHARED)].reset_index(drop=True)

    theirs = {name: seen(grid) for name, grid in others.items()}
    neighbourhood = fit_neighbourhood(seen(turbine.grid), turbine.reference, theirs)
    grid = apply_neighbours(turbine.grid, turbine.reference, neighbourhood, others)
    return replace(turbine, grid=correct(grid, turbine.reference))


def logs_by_turbine(log: pd.DataFrame, turbine_ids: list[str]) -> dict[str, pd.DataFrame]:
    """Each turbine's entries. One turbine's log goes with one turbine's readings, by any name."""
    logs = {str(name): entries for name, entries in log.groupby("turbine_id")}
    if len(logs) == len(turbine_ids) == 1:
        return {turbine_ids[0]: log}
    if logs and not logs.keys() & set(turbine_ids):
        raise InputError(
            f"the status log is for {', '.join(name or 'no named turbine' for name in logs)}, "
            f"but the readings are of {', '.join(turbine_ids)}. Give the log a turbine column."
        )
    return logs


def _readings_of(turbine: CleanedTurbine) -> pd.DataFrame:
    slot, stands = turbine.checked.slot, turbine.checked.stands
    if np.array_equal(slot, turbine.grid.index):
        return turbine.grid.set_axis(turbine.readings.index)
    rows = turbine.grid.take(slot[stands]).set_axis(turbine.readings.index[stands])
    if stands.all():
        return rows
    repeats = turbine.readings[~stands]
    times = turbine.grid[["timestamp", "step_s"]].take(slot[~stands]).set_axis(repeats.index)
    repeats = repeats.assign(timestamp=times["timestamp"], step_s=times["step_s"])
    return pd.concat([rows, _set_aside(repeats, "duplicate", rows)])


def _set_aside(readings: pd.DataFrame, reason: str, like: pd.DataFrame) -> pd.DataFrame:
    """Readings that are not on the grid: flagged, and with no clean values to add to a sum."""
    rows = readings.filter(items=like.columns).assign(
        flagged=True,
        stage="checks",
        reason=reason,
        category="measurement",
        correction="not_estimable",
        lost_energy_kwh=0.0,
        power_sound=False,
        down=False,
        farm_wide=False,
    )
    return rows.reindex(columns=like.columns).astype(like.dtypes.to_dict())


def _source_of_rows(turbine: CleanedTurbine) -> NDArray[np.intp]:
    """For each row of the grid, the reading that it holds; -1 for a gap."""
    source, stands = np.full(len(turbine.grid), -1), turbine.checked.stands
    source[turbine.checked.slot[stands]] = turbine.readings.index[stands]
    return source


def _presented(
    rows: pd.DataFrame, readings: pd.DataFrame, source: NDArray[np.intp]
) -> pd.DataFrame:
    """Codes as plain text, and exactly the channels that the input had."""
    absent = [name for name in NUMERIC_CHANNELS if name not in readings]
    codes = {name: _as_text(rows[name]) for name in ("stage", "reason", "correction")}
    others = [name for name in readings if name not in (*CLEANED, *CHANNELS, *PROVENANCE)]
    rows = with_columns(rows.drop(columns=absent), **codes)
    if not others:
        return rows
    return pd.concat([rows, readings[others].reindex(source).set_axis(rows.index)], axis=1)


def _as_text(codes: "pd.Series[str]") -> ExtensionArray:
    """`astype(TEXT)`, but without a Python string for each row."""
    words: ExtensionArray = codes.cat.categories.array
    return words.take(codes.cat.codes.to_numpy(), allow_fill=True)
