"""Fitting a turbine's next reference, and putting it in force."""

from datetime import UTC, datetime

import pandas as pd

from windsieve.cleaning import fitting, stages
from windsieve.cleaning.eras import PlannedFit, fit_eras
from windsieve.cleaning.reference import Reference
from windsieve.days import DAY_S, Span, hull
from windsieve.digest import digest
from windsieve.errors import DamagedFileError
from windsieve.runs import guard
from windsieve.runs.declared_readings import load_limited, load_log, load_true_readings, true_extent
from windsieve.runs.references import (
    StoredReference,
    current_reference,
    reference_files,
    save_reference,
    spare_reference,
)
from windsieve.runs.refit_causes import (
    HeldRefit,
    asked_window,
    held_refit_file,
    planned_fits,
    readings_id,
    refit_cause,
    settings_id,
    successors,
)
from windsieve.runs.units import check_stored_units
from windsieve.store import atomic
from windsieve.store.daily import cleaned_table, screened_table
from windsieve.store.readings import EVERY_FILE, FITTED_ON, ReadingsIndex
from windsieve.store.workspace import Workspace


def reference_in_force(workspace: Workspace, turbine_id: str) -> StoredReference | None:
    """Like `current_reference`, but it is damage if rows were cleaned with one that is gone."""
    published = cleaned_table(workspace, turbine_id).fingerprints()
    stored = current_reference(workspace, turbine_id)
    lost = bool(published) and stored is None
    if stored and not spare_reference(workspace, turbine_id):
        kept = {path.stem.partition("-")[2] for path in reference_files(workspace, turbine_id)}
        screened = screened_table(workspace, turbine_id).fingerprints().values()
        lost = any(day.reference_id not in kept for day in screened)
    if lost:
        folder = workspace.turbine_folder(turbine_id) / "references"
        raise DamagedFileError.that(folder, "has lost the reference in force")
    return stored


def ensure_reference(
    workspace: Workspace, turbine_id: str, index: ReadingsIndex, *, refit: bool, allow_changes: bool
) -> StoredReference:
    """The reference to clean with, fitted first if that is due. The caller holds the lock."""
    stored = (current_reference if refit else reference_in_force)(workspace, turbine_id)
    if stored is None or refit:
        words = "a refit was asked for" if stored else "it is the first"
        stored = _fit(workspace, turbine_id, index, stored, words, EVERY_FILE)
    else:
        stored = _corrected(workspace, turbine_id, index, stored)
        stored = _renewed(workspace, turbine_id, index, stored, allow_changes)
    save_reference(workspace, turbine_id, stored)
    return stored


def _corrected(
    workspace: Workspace, turbine_id: str, index: ReadingsIndex, stored: StoredReference
) -> StoredReference:
    """After a person's correction, a fit on the same files, or those that stand for them."""
    cause = refit_cause(workspace, turbine_id, stored, index)
    if not cause or cause.kind != "correction":
        return stored
    last_file_id = EVERY_FILE
    if stored.asked_window == asked_window(workspace, turbine_id):
        later = successors(workspace, stored, index).values()
        last_file_id = max([stored.last_file_id, *(entry.file_id for entry in later)])
    stored = _fit(workspace, turbine_id, index, stored, cause.words, last_file_id)
    save_reference(workspace, turbine_id, stored)
    return stored


def _renewed(
    workspace: Workspace,
    turbine_id: str,
    index: ReadingsIndex,
    stored: StoredReference,
    allow_changes: bool,
) -> StoredReference:
    """A fit on every file, if one is due and the guard lets it through."""
    cause = refit_cause(workspace, turbine_id, stored, index, even_if_held=allow_changes)
    if cause is None:
        return stored
    proposed = _fit(workspace, turbine_id, index, stored, cause.words, EVERY_FILE)
    if allow_changes or cause.kind in ("correction", "withdrawal", "era"):
        return proposed
    guard.keep_curve(stored, proposed)
    if cause.kind == "automatic" and (
        words := guard.moved_loss(workspace, turbine_id, index, stored, proposed)
    ):
        held = HeldRefit(in_force=stored.id, days=len(index.days), words=words)
        atomic.write_json(held_refit_file(workspace, turbine_id), held.model_dump())
        return stored
    return proposed


def _fit(
    workspace: Workspace,
    turbine_id: str,
    index: ReadingsIndex,
    previous: StoredReference | None,
    cause: str,
    last_file_id: int,
) -> StoredReference:
    declared = workspace.settings.declared(turbine_id)
    files = {key: file for key, file in index.files.items() if key <= last_file_id} or index.files
    available = true_extent(hull(file.span for file in files.values()), declared)
    logged = hull(file.span for file in index.files.values())
    every = true_extent(logged, declared)
    planned = planned_fits(workspace, turbine_id, available, index)
    log, overrides = load_log(workspace, turbine_id), workspace.overrides_of(turbine_id)
    seen_s = {}

    def fit(one: PlannedFit) -> Reference:
        window, for_modes = one.window, one.for_modes(every, declared)
        readings = load_true_readings(workspace, turbine_id, window, max(files), columns=FITTED_ON)
        check_stored_units(workspace, turbine_id, readings)
        seen_s[window] = fitting.covered_s(window, fitting.days_of(readings))
        if readings.empty:  # the step can still be learned
            latest = Span(available.end - 30 * DAY_S, available.end)
            readings = load_true_readings(
                workspace, turbine_id, latest, max(files), columns=FITTED_ON
            )
        elif for_modes != window:
            later = load_true_readings(
                workspace, turbine_id, for_modes.within(Span(window.end)), columns=FITTED_ON
            )
            readings = pd.concat([readings, later], ignore_index=True)
        limited = load_limited(workspace, turbine_id, hull([window, for_modes]))
        return fitting.fit_reference(
            readings, window, one.settings, log, overrides, declared, limited, for_modes
        )

    fitted, window = fit_eras(planned, fit), planned[-1].window
    asked = asked_window(workspace, turbine_id)
    vacated = []
    if previous:
        held = index.files.keys() | successors(workspace, previous, index).keys()
        vacated = [file.span for key, file in previous.files.items() if key not in held]
    content = fitted.model_dump(mode="json")
    return StoredReference(
        version=previous.version + 1 if previous else 1,
        id=digest(content),
        cause=cause,
        created_at=datetime.now(UTC),
        method_version=stages.METHOD_VERSION,
        settings_id=settings_id(workspace, turbine_id),
        window=window,
        asked_window=asked,
        last_file_id=max(files),
        files={key: file for key, file in files.items() if any(map(file.span.overlaps, seen_s))},
        vacated=vacated,
        fitted=content,
        seen_s=seen_s[window],
        modes_until_s=logged.end,
        readings_id=readings_id(index, asked) if files == index.files else None,
    )
