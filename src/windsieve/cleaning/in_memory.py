"""Every stage on a frame of readings, with no workspace."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import cache, cached_property, reduce
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from windsieve import engine, memory
from windsieve.arrays import Indices, Mask
from windsieve.cleaning.changes import in_true_time
from windsieve.cleaning.eras import PlannedFit, fit_eras, plan_fits
from windsieve.cleaning.events import event_ids
from windsieve.cleaning.far_times import far_from_fit, far_or_future, held_aside_words
from windsieve.cleaning.fitting import days_of, extent, fit_reference
from windsieve.cleaning.flags import as_text, with_columns
from windsieve.cleaning.inputs import Inputs
from windsieve.cleaning.log_causes import with_mapped_causes
from windsieve.cleaning.log_use import turbine_note
from windsieve.cleaning.modes.farm_limit import Limited, periods_at_limit, sharing_limits
from windsieve.cleaning.neighbours.candidates import candidates, settled
from windsieve.cleaning.neighbours.comparison import SHARED
from windsieve.cleaning.neighbours.neighbourhood import Neighbourhood, fit_neighbourhoods
from windsieve.cleaning.reference import Reference
from windsieve.cleaning.saved import SavedFit
from windsieve.cleaning.stages import FINISHING, SCREENING, apply_stages
from windsieve.cleaning.status_log import logs_by_turbine
from windsieve.config.declarations import Mode
from windsieve.config.fleet import FleetSettings
from windsieve.days import Span, epoch_seconds, with_days
from windsieve.errors import InputError
from windsieve.schema.channels import CHANNELS
from windsieve.schema.columns import CLEANED, EVIDENCE
from windsieve.time_grid import nearest_slot

#: The most memory that cleaning takes, as measured on nine million rows.
_BYTES_FOR_A_READING = 450


@dataclass(frozen=True)
class CleanedTurbine:
    """One turbine's cleaned grid, and what leads from it back to the input."""

    grid: pd.DataFrame
    reference: Reference
    window: Span | None
    """What the reference was fitted on."""
    readings: pd.DataFrame
    """The input rows that went into the grid."""
    log: pd.DataFrame | None
    held_reading: Indices
    """For each row of the grid, the position of its reading. -1 for a gap."""
    conflicts: int
    """How many steps have readings that differ."""
    neighbourhood: Neighbourhood
    log_notes: tuple[str, ...] = ()
    """How many of the status log's entries were used, if there is a log."""

    @property
    def neighbours(self) -> tuple[str, ...]:
        """Those of its neighbourhood."""
        return self.neighbourhood.turbine_ids

    @property
    def public_grid(self) -> pd.DataFrame:
        return self.grid.drop(columns=list(EVIDENCE))

    def as_stored(self, zone: str) -> pa.Table:
        """The grid as a workspace stores it, for the tables that SQL derives."""
        stored = [name for name in (*CLEANED, *EVIDENCE) if name != "event_id"]
        stored += ["pressure_hpa", "pitch_deg", "temperature_c"]
        return engine.to_arrow(with_days(self.grid[stored], zone))

    @cached_property
    def slot(self) -> Indices:
        """For each reading, its row of the grid."""
        if self.reference.clock is None:
            return np.arange(len(self.readings))
        times, starts = (epoch_seconds(one["timestamp"]) for one in (self.readings, self.grid))
        return nearest_slot(times, starts)

    @cached_property
    def stands(self) -> Mask:
        """For each reading, whether its row holds it, rather than a duplicate of it."""
        return np.asarray(self.held_reading[self.slot] == np.arange(len(self.readings)))


class _Screened(NamedTuple):
    readings: pd.DataFrame
    window: Span | None
    inputs: Inputs
    rows: pd.DataFrame


def clean_turbines(
    readings: pd.DataFrame,
    settings: FleetSettings,
    log: pd.DataFrame | None = None,
    *,
    named: bool = False,
    asked: bool = True,
    saved: Mapping[str, SavedFit] | None = None,
) -> dict[str, CleanedTurbine]:
    """Clean each turbine of a standard frame, leaving out rows with no turbine or usable time.

    `named` says that a column of the input named the turbines. `asked` says that the user gave the
    log, which did not just lie beside the readings. With what was `saved` of each turbine, nothing
    is fitted.
    """
    if readings.empty:
        raise InputError("there are no rows to clean")
    memory.check_fits(_BYTES_FOR_A_READING * len(readings))
    groups = _positions_by_turbine(readings["turbine_id"])
    groups.pop("", None)
    if not groups:
        raise InputError("no row names a turbine. Give --turbine-col or --turbine-id.")
    logs = {} if log is None else logs_by_turbine(log, list(groups), named=named, asked=asked)
    own = {
        name: in_true_time(
            readings if len(positions) == len(readings) else readings.take(positions),
            saved[name].fitted.declared if saved else settings.declared(name),
        )
        for name, positions in groups.items()
    }

    @cache
    def at_limit(mode: Mode, names: tuple[str, ...]) -> Indices:
        return periods_at_limit(mode, [own[name] for name in names if name in own])

    screened = {}
    for name in own:
        fit = saved[name] if saved else None
        limits = dict(fit.limits) if fit else sharing_limits(settings, name, own.keys)
        limited = {mode: at_limit(mode, names) for mode, names in limits.items()}
        screened[name] = _screen(name, own[name], settings, logs.get(name), limited, fit)
    nearby, cleaned = candidates(screened, settings), {}
    rows = {name: turbine.rows for name, turbine in screened.items()}
    for name, alone in screened.items():
        near = (
            saved[name].neighbourhood
            if saved
            else _neighbourhood(name, alone, {other: rows[other] for other in nearby[name]})
        )
        cleaned[name] = _finish(name, alone, near, rows)
    if log is not None:
        for name, turbine in cleaned.items():
            causes = settings.accounts(name).log_causes
            note = turbine_note(log, logs.get(name), causes, _covered(turbine.grid))
            cleaned[name] = replace(turbine, log_notes=(note,))
    return cleaned


def _covered(grid: pd.DataFrame) -> Span:
    """From the start of the first step to the end of the last. No log applies without times."""
    if grid["timestamp"].isna().any():
        return Span(0, 0)
    first, last = epoch_seconds(grid["timestamp"].iloc[[0, -1]]).tolist()
    return Span(first, last + int(grid["step_s"].iloc[-1]))


def _screen(
    turbine_id: str,
    readings: pd.DataFrame,
    fleet: FleetSettings,
    log: pd.DataFrame | None,
    limited: Limited,
    saved: SavedFit | None,
) -> _Screened:
    if log is not None:
        log = with_mapped_causes(log, fleet.accounts(turbine_id).log_causes)
    timed = readings["timestamp"].notna()
    notes: list[str] = []
    if timed.any():
        readings = readings if timed.all() else readings[timed]
        if not fleet.reading.admit_far_times:
            readings, notes = _believed(turbine_id, readings, saved.window if saved else None)
    reference, window = (
        (saved.fitted, saved.window) if saved else _fit(turbine_id, readings, fleet, log, limited)
    )
    inputs = Inputs(reduce(Reference.noting, notes, reference), log=log, limited=limited)
    return _Screened(readings, window, inputs, apply_stages(SCREENING, readings, inputs))


def _fit(
    turbine_id: str,
    readings: pd.DataFrame,
    fleet: FleetSettings,
    log: pd.DataFrame | None,
    limited: Limited,
) -> tuple[Reference, Span | None]:
    settings, declared = fleet.cleaning(turbine_id), fleet.declared(turbine_id)
    if readings["timestamp"].hasnans:
        return fit_reference(readings, None, settings, log, (), declared, limited), None

    def fit(one: PlannedFit) -> Reference:
        for_modes = one.for_modes(extent(readings), declared)
        return fit_reference(
            readings, one.window, one.settings, log, (), declared, limited, for_modes
        )

    zone = fleet.report_timezone
    planned = plan_fits(extent(readings), days_of(readings), settings, zone, declared)
    return fit_eras(planned, fit), planned[-1].window


def _believed(
    turbine_id: str, readings: pd.DataFrame, fitted_on: Span | None
) -> tuple[pd.DataFrame, list[str]]:
    """The readings whose times are believed, and a note of any others."""
    times, now = readings["timestamp"], datetime.now(UTC)
    far = far_from_fit(times, fitted_on, now) if fitted_on else far_or_future(times, now)
    if not far.any():
        return readings, []
    words = (
        f"{held_aside_words(readings['timestamp'][far])}. To clean them, give --admit-far-times."
    )
    if far.all():
        raise InputError(f"{turbine_id} has no other readings. {words}")
    return readings[~far], [words]


def _finish(
    turbine_id: str,
    turbine: _Screened,
    neighbourhood: Neighbourhood,
    screened: Mapping[str, pd.DataFrame],
) -> CleanedTurbine:
    def rows_of(name: str) -> pd.DataFrame:
        """A neighbour of a saved fit may have no rows."""
        return screened.get(name, turbine.rows[:0])

    inputs = replace(turbine.inputs, neighbourhood=neighbourhood, screened_rows=rows_of)
    rows = apply_stages(FINISHING, turbine.rows, inputs)
    rows = with_columns(rows, turbine_id=as_text([turbine_id], np.zeros(len(rows), np.intp)))
    rows = with_columns(rows, event_id=event_ids(rows))
    return CleanedTurbine(
        grid=rows.filter(items=[*CLEANED, *EVIDENCE, *CHANNELS]),
        reference=inputs.reference,
        window=turbine.window,
        readings=turbine.readings,
        log=inputs.log,
        held_reading=rows["reading"].to_numpy(),
        conflicts=int(rows["conflict"].sum()),
        neighbourhood=neighbourhood,
    )


def _neighbourhood(
    turbine_id: str, turbine: _Screened, others: Mapping[str, pd.DataFrame]
) -> Neighbourhood:
    if not others or turbine.window is None:
        return Neighbourhood()

    def in_window(name: str, window: Span) -> pd.DataFrame:
        rows = others.get(name, turbine.rows)
        return rows.loc[window.holds(rows["timestamp"]), list(SHARED)].reset_index(drop=True)

    reference, window = turbine.inputs.reference, settled(turbine.window)
    return fit_neighbourhoods(turbine_id, reference, window, list(others), in_window)


def _positions_by_turbine(turbine_ids: "pd.Series[str]") -> dict[str, NDArray[np.intp]]:
    if (turbine_ids == turbine_ids.iloc[0]).all():
        return {turbine_ids.iloc[0]: np.arange(len(turbine_ids))}
    codes, names = pd.factorize(turbine_ids, sort=True)
    positions = np.split(np.argsort(codes, kind="stable"), np.bincount(codes).cumsum()[:-1])
    return dict(zip(names, positions, strict=True))
