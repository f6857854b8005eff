"""A turbine's stored references: immutable versions, and when a new one is due."""

from datetime import UTC, datetime
from functools import cached_property
from typing import Any, NamedTuple

from pydantic import BaseModel, ConfigDict, ValidationError

from windsieve.cleaning import fitting, stages
from windsieve.cleaning.reference import Reference
from windsieve.days import DAY_S, Span
from windsieve.digest import digest
from windsieve.errors import DamagedFileError
from windsieve.store import atomic
from windsieve.store.readings import EVERY_FILE, ReadingsIndex, SourceFile, hull, load_readings
from windsieve.store.workspace import Workspace

#: Until a reference has seen every season, it is refitted each time that its data doubles.
MATURE_DAYS = 360


class RefitCause(NamedTuple):
    """Why a new reference is due."""

    words: str
    corrects_mistake: bool = False
    """If so, it is fitted on the same files again, and ends as if the mistake had not been made."""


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
    if latest is None:
        return None
    try:
        return StoredReference.model_validate(atomic.read_json(latest))
    except ValidationError:
        raise DamagedFileError.of(latest, ValueError("it is not a reference")) from None


def settings_id(workspace: Workspace, turbine_id: str) -> str:
    """A digest of the settings that a reference depends on."""
    settings = workspace.settings.cleaning(turbine_id)
    asked = _asked_window(workspace, turbine_id)
    return digest(settings.model_dump(mode="json", exclude_defaults=True), asked)


def refit_cause(
    workspace: Workspace, turbine_id: str, stored: StoredReference, index: ReadingsIndex
) -> RefitCause | None:
    """Why `stored` can no longer be used, if that is so."""
    if stored.files.keys() - index.files.keys():
        return RefitCause("a file behind it was withdrawn")
    if stored.settings_id != settings_id(workspace, turbine_id):
        return RefitCause("the settings changed", corrects_mistake=True)
    if any(index.files[key].content != file.content for key, file in stored.files.items()):
        return RefitCause("its files were read again", corrects_mistake=True)
    if stored.method_version != stages.METHOD_VERSION:
        return RefitCause("the method changed")
    return _outgrown(workspace, turbine_id, stored, index)


def ensure_reference(
    workspace: Workspace, turbine_id: str, index: ReadingsIndex, *, refit: bool
) -> StoredReference:
    """The reference to clean with, fitted first if that is due. The caller holds the lock."""
    stored = current_reference(workspace, turbine_id)
    if stored is None:
        return _fit(workspace, turbine_id, index, None, "it is the first", EVERY_FILE)
    if refit:
        return _fit(workspace, turbine_id, index, stored, "a refit was asked for", EVERY_FILE)
    cause = refit_cause(workspace, turbine_id, stored, index)
    same_window = stored.asked_window == _asked_window(workspace, turbine_id)
    if cause and cause.corrects_mistake and same_window:
        stored = _fit(workspace, turbine_id, index, stored, cause.words, stored.last_file_id)
        cause = refit_cause(workspace, turbine_id, stored, index)
    return _fit(workspace, turbine_id, index, stored, cause.words, EVERY_FILE) if cause else stored


def _outgrown(
    workspace: Workspace, turbine_id: str, stored: StoredReference, index: ReadingsIndex
) -> RefitCause | None:
    later = [
        file.span
        for key, file in index.files.items()
        if key > stored.last_file_id and file.span.overlaps(stored.asked_window)
    ]
    if not later:
        return None
    if not (stored.reference.has_curve or stored.reference.rating_in_doubt):
        return RefitCause("it had too little data for a curve")
    if workspace.settings.cleaning(turbine_id).fit_end:
        return RefitCause("readings arrived for the days that it is to be fitted on")
    if any(span.overlaps(gap) for span in later for gap in stored.vacated):
        return RefitCause("a withdrawn file was replaced")
    available = hull([stored.window, *later]).within(stored.asked_window)
    seen_s, available_s = stored.window.end - stored.window.start, available.end - available.start
    if seen_s < MATURE_DAYS * DAY_S and available_s >= min(2 * seen_s, (MATURE_DAYS + 30) * DAY_S):
        return RefitCause("it had seen under a year, and there is much more data now")
    every = workspace.settings.schedule.refit_days
    if every and available.end - stored.window.end >= every * DAY_S:
        return RefitCause(f"{every} days have passed")
    return None


def _asked_window(workspace: Workspace, turbine_id: str) -> Span:
    settings = workspace.settings.cleaning(turbine_id)
    asked = Span.of_dates(settings.fit_start, settings.fit_end, workspace.settings.report_timezone)
    return asked.within(workspace.service_span(turbine_id))


def _fit(
    workspace: Workspace,
    turbine_id: str,
    index: ReadingsIndex,
    previous: StoredReference | None,
    cause: str,
    last_file_id: int,
) -> StoredReference:
    settings = workspace.settings.cleaning(turbine_id)
    files = {key: file for key, file in index.files.items() if key <= last_file_id} or index.files
    available = hull(file.span for file in files.values())
    in_service = available.within(workspace.service_span(turbine_id))
    window = fitting.fit_window(in_service, settings, workspace.settings.report_timezone)
    readings = load_readings(workspace, turbine_id, window, max(files))
    if readings.empty:  # the step can still be learned
        latest = Span(start=available.end - 30 * DAY_S)
        readings = load_readings(workspace, turbine_id, latest, max(files))
    fitted = fitting.fit_reference(readings.drop(columns="other_channels"), window, settings)
    vacated = []
    if previous:
        vacated = [file.span for key, file in previous.files.items() if key not in index.files]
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
