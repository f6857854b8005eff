"""A turbine's stored references: immutable versions, and when a new one is due."""

from datetime import UTC, datetime
from functools import cached_property
from typing import Any

from pydantic import BaseModel, ConfigDict

from windsieve.cleaning import chain, stages
from windsieve.cleaning.reference import Reference
from windsieve.days import DAY_S, Span
from windsieve.digest import digest
from windsieve.store import atomic
from windsieve.store.readings import EVERY_FILE, ReadingsIndex, SourceFile, hull, load_readings
from windsieve.store.workspace import Workspace

#: Until a reference has seen every season, it is refitted each time that its data doubles.
MATURE_DAYS = 360

_SETTINGS_CHANGED = "the settings changed"
_FILES_REREAD = "its files were read again"


class StoredReference(BaseModel):
    """One version of a turbine's reference, with what it was fitted on."""

    model_config = ConfigDict(frozen=True)

    version: int
    id: str
    """A digest of `fitted`, so that equal references have equal ids."""
    cause: str
    created_at: datetime
    method_version: int
    settings_id: str
    window: Span
    asked_window: Span
    """What `fit_start` and `fit_end` asked for."""
    last_file_id: int
    files: dict[int, SourceFile]
    vacated: list[Span]
    """Where withdrawn files had readings. Their replacements belong in the reference."""
    fitted: dict[str, Any]

    @cached_property
    def reference(self) -> Reference:
        return Reference.model_validate(self.fitted)


def current_reference(workspace: Workspace, turbine_id: str) -> StoredReference | None:
    folder = workspace.turbine_folder(turbine_id) / "references"
    latest = max(folder.glob("[0-9]*.json"), default=None)
    return StoredReference.model_validate(atomic.read_json(latest)) if latest else None


def settings_id(workspace: Workspace, turbine_id: str) -> str:
    """A digest of the settings that a reference depends on."""
    settings = workspace.settings.cleaning(turbine_id)
    asked = _asked_window(workspace, turbine_id)
    return digest(settings.model_dump(mode="json", exclude_defaults=True), asked)


def refit_cause(
    workspace: Workspace, turbine_id: str, stored: StoredReference | None, held: ReadingsIndex
) -> str | None:
    """Why `stored` can no longer be used, if that is so."""
    if stored is None:
        return "it is the first"
    if stored.files.keys() - held.files.keys():
        return "a file behind it was withdrawn"
    if stored.settings_id != settings_id(workspace, turbine_id):
        return _SETTINGS_CHANGED
    if any(held.files[key].content != file.content for key, file in stored.files.items()):
        return _FILES_REREAD
    if stored.method_version != stages.METHOD_VERSION:
        return "the method changed"
    return _outgrown(workspace, turbine_id, stored, held)


def ensure_reference(
    workspace: Workspace, turbine_id: str, held: ReadingsIndex, *, refit: bool
) -> tuple[StoredReference, bool]:
    """The reference to clean with, and whether it is new. The caller holds the turbine's lock."""
    stored = current_reference(workspace, turbine_id)
    cause = "a refit was asked for" if refit else refit_cause(workspace, turbine_id, stored, held)
    if stored and not cause:
        return stored, False
    # A corrected mistake ends as if it had not been made, so the same files are used again.
    same_window = stored and stored.asked_window == _asked_window(workspace, turbine_id)
    if stored and same_window and cause in (_SETTINGS_CHANGED, _FILES_REREAD):
        stored = _fit(workspace, turbine_id, held, stored, cause, stored.last_file_id)
        cause = refit_cause(workspace, turbine_id, stored, held)
    if stored is None or cause:
        stored = _fit(workspace, turbine_id, held, stored, str(cause), EVERY_FILE)
    return stored, True


def _outgrown(
    workspace: Workspace, turbine_id: str, stored: StoredReference, held: ReadingsIndex
) -> str | None:
    later = [
        file.span
        for key, file in held.files.items()
        if key > stored.last_file_id and file.span.overlaps(stored.asked_window)
    ]
    if not later:
        return None
    if not (stored.reference.has_curve or stored.reference.rating_in_doubt):
        return "it had too little data for a curve"
    if workspace.settings.cleaning(turbine_id).fit_end:
        return "readings arrived for the days that it is to be fitted on"
    if any(span.overlaps(gap) for span in later for gap in stored.vacated):
        return "a withdrawn file was replaced"
    available = hull([stored.window, *later]).within(stored.asked_window)
    seen_s, available_s = stored.window.end - stored.window.start, available.end - available.start
    if seen_s < MATURE_DAYS * DAY_S and available_s >= min(2 * seen_s, (MATURE_DAYS + 30) * DAY_S):
        return "it had seen under a year, and there is much more data now"
    every = workspace.settings.schedule.refit_days
    if every and available.end - stored.window.end >= every * DAY_S:
        return f"{every} days have passed"
    return None


def _asked_window(workspace: Workspace, turbine_id: str) -> Span:
    settings = workspace.settings.cleaning(turbine_id)
    asked = Span.of_dates(settings.fit_start, settings.fit_end, workspace.settings.report_timezone)
    return asked.within(workspace.service_span(turbine_id))


def _fit(
    workspace: Workspace,
    turbine_id: str,
    held: ReadingsIndex,
    previous: StoredReference | None,
    cause: str,
    last_file_id: int,
) -> StoredReference:
    settings = workspace.settings.cleaning(turbine_id)
    files = {key: file for key, file in held.files.items() if key <= last_file_id} or held.files
    available = hull(file.span for file in files.values())
    in_service = available.within(workspace.service_span(turbine_id))
    window = chain.fit_window(in_service, settings, workspace.settings.report_timezone)
    readings = load_readings(workspace, turbine_id, window, max(files))
    if readings.empty:  # the step can still be learned
        latest = Span(start=available.end - 30 * DAY_S)
        readings = load_readings(workspace, turbine_id, latest, max(files))
    fitted = chain.fit(readings.drop(columns="other_channels"), window, settings)[0]
    vacated = []
    if previous:
        vacated = [file.span for key, file in previous.files.items() if key not in held.files]
    content = fitted.model_dump(mode="json")
    stored = StoredReference(
        version=previous.version + 1 if previous else 1,
        id=digest(content),
        cause=cause,
        created_at=datetime.now(UTC),
        method_version=stages.METHOD_VERSION,
        settings_id=settings_id(workspace, turbine_id),
        window=window,
        asked_window=_asked_window(workspace, turbine_id),
        last_file_id=max(files),
        files={key: file for key, file in files.items() if file.span.overlaps(window)},
        vacated=vacated,
        fitted=content,
    )
    folder = workspace.turbine_folder(turbine_id) / "references"
    atomic.write_json(
        folder / f"{stored.version:05d}-{stored.id}.json", stored.model_dump(mode="json")
    )
    return stored
