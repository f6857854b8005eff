"""When a turbine's reference is due to be fitted again."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Literal, NamedTuple

from pydantic import BaseModel, ValidationError

from windsieve.cleaning import stages
from windsieve.cleaning.eras import LEAST_MODE_S, PlannedFit, plan_fits
from windsieve.cleaning.fitting import covered_s
from windsieve.cleaning.reference import Era
from windsieve.config.declarations import Mode
from windsieve.days import DAY_S, Span, hull
from windsieve.digest import digest
from windsieve.runs.declared_readings import limits_on, true_extent
from windsieve.runs.references import StoredReference
from windsieve.store import atomic
from windsieve.store.ledger import Entry, open_ledger
from windsieve.store.readings import ReadingsIndex
from windsieve.store.workspace import Workspace

#: Until a reference has seen every season, it is refitted each time that its data doubles.
MATURE_DAYS = 360
_MATURE_MODE_S = 90 * DAY_S


class RefitCause(NamedTuple):
    """Why a new reference is due."""

    words: str
    kind: Literal["correction", "withdrawal", "era", "replacement", "upgrade", "automatic"]
    """After a correction it is fitted on the same files again, and so ends as if the mistake had
    not been made. The last three must leave a curve, and the last must not move the loss."""


class HeldRefit(BaseModel):
    """An automatic refit that the guard did not let replace a reference."""

    in_force: str
    """That reference's id."""
    days: int
    """How many days had readings."""
    words: str

    def is_worth_retrying(self, index: ReadingsIndex) -> bool:
        return len(index.days) >= min(2 * self.days, self.days + MATURE_DAYS)


def held_refit_file(workspace: Workspace, turbine_id: str) -> Path:
    return workspace.turbine_folder(turbine_id) / "held-refit.json"


def held_refit(workspace: Workspace, turbine_id: str, stored: StoredReference) -> HeldRefit | None:
    """The refit that was held back from replacing `stored`, if one was."""
    with suppress(ValidationError):  # there is none, or it is tried and held again
        held = HeldRefit.model_validate(atomic.read_cache(held_refit_file(workspace, turbine_id)))
        return held if held.in_force == stored.id else None
    return None


def asked_window(workspace: Workspace, turbine_id: str) -> Span:
    settings = workspace.settings.cleaning(turbine_id)
    asked = Span.of_dates(settings.fit_start, settings.fit_end, workspace.settings.report_timezone)
    return asked.within(workspace.settings.service_span(turbine_id))


def planned_fits(
    workspace: Workspace, turbine_id: str, available: Span, index: ReadingsIndex
) -> list[PlannedFit]:
    """What a new reference would be fitted on, of the `available` readings."""
    fleet, in_service = (
        workspace.settings,
        available.within(workspace.settings.service_span(turbine_id)),
    )
    settings, declared = fleet.cleaning(turbine_id), fleet.declared(turbine_id)
    return plan_fits(in_service, index.days, settings, fleet.report_timezone, declared)


def settings_id(workspace: Workspace, turbine_id: str) -> str:
    """A digest of the settings that a reference depends on."""
    settings = workspace.settings.cleaning(turbine_id)
    asked = asked_window(workspace, turbine_id)
    declared = workspace.settings.declared(turbine_id).model_dump(
        mode="json", exclude_defaults=True
    )
    # What is not there adds nothing, so that older references keep their ids.
    more = filter(None, [declared, *limits_on(workspace, turbine_id).values()])
    return digest(settings.model_dump(mode="json", exclude_defaults=True), asked, *more)


def readings_id(index: ReadingsIndex, window: Span) -> str:
    days = window.days()
    return digest([content for day, content in sorted(index.days.items()) if day in days])


def successors(
    workspace: Workspace, stored: StoredReference, index: ReadingsIndex
) -> Mapping[int, Entry]:
    """For each file behind `stored` that a later one stands for, that one."""
    gone = stored.files.keys() - index.files.keys()
    if not gone:
        return {}
    ledger = open_ledger(workspace)
    standing = {key: ledger.standing_for(key) for key in gone if key <= len(ledger)}
    return {key: entry for key, entry in standing.items() if entry.active and entry.file_id != key}


def refit_cause(
    workspace: Workspace,
    turbine_id: str,
    stored: StoredReference,
    index: ReadingsIndex,
    *,
    even_if_held: bool = False,
) -> RefitCause | None:
    """Why `stored` can no longer be used, if that is so."""
    later = successors(workspace, stored, index)
    if stored.files.keys() - index.files.keys() - later.keys():
        return RefitCause("a file behind it was withdrawn", "withdrawal")
    if stored.settings_id != settings_id(workspace, turbine_id):
        return RefitCause("the settings changed", "correction")
    if any(
        index.files.get(key, file).content != file.content for key, file in stored.files.items()
    ) or any(one.amended_at and one.amended_at > stored.created_at for one in later.values()):
        return RefitCause("its files were read again", "correction")
    if stored.method_version != stages.METHOD_VERSION:
        return RefitCause("the method changed", "upgrade")
    if mode := _mode_with_more_rows(stored, index):
        return RefitCause(f"{mode.title} has many more rows", "correction")
    return _cause_in_new_files(workspace, turbine_id, stored, index, even_if_held)


def _mode_with_more_rows(stored: StoredReference, index: ReadingsIndex) -> Mode | None:
    """A new mode's effect is learnt again each time that its days double."""
    latest_s = max((file.span.end for file in index.files.values()), default=0)
    for mode in stored.reference.declared.modes:
        start, end = mode.span()
        seen_s, now_s = (min(end, until) - start for until in (stored.modes_until_s or 0, latest_s))
        is_new = start > stored.window.end - LEAST_MODE_S and seen_s < _MATURE_MODE_S
        if is_new and now_s >= max(2 * seen_s, min(LEAST_MODE_S, end - start)):
            return mode
    return None


def _cause_in_new_files(
    workspace: Workspace,
    turbine_id: str,
    stored: StoredReference,
    index: ReadingsIndex,
    even_if_held: bool,
) -> RefitCause | None:
    new = [file.span for key, file in index.files.items() if key > stored.last_file_id]
    watched = stored.asked_window
    if new and (declared := workspace.settings.declared(turbine_id)).changes_of("turbine"):
        available = true_extent(hull(file.span for file in index.files.values()), declared)
        *past, present = planned_fits(workspace, turbine_id, available, index)
        past = [one for one in past if one.is_declared]
        earlier = [one for one in stored.reference.earlier if one.is_declared]
        if [one.era.end for one in past] != [one.end for one in earlier]:
            return RefitCause("its readings now cross a declared change of the turbine", "era")
        for one, era in zip(past, earlier, strict=True):
            if any(map(one.window.overlaps, new)) and _has_outgrown(one.window, era):
                return RefitCause("readings arrived from before a change of the turbine", "era")
        if not present.era.overlaps(watched):  # fit_start and fit_end are of another era
            watched = present.era.within(workspace.settings.service_span(turbine_id))
    arrived = [span for span in new if span.overlaps(watched)]
    if any(span.overlaps(gap) for span in arrived for gap in stored.vacated):
        return RefitCause("a withdrawn file was replaced", "replacement")
    held = None if even_if_held else held_refit(workspace, turbine_id, stored)
    if not arrived or (held and not held.is_worth_retrying(index)):
        return None
    if stored.readings_id == readings_id(index, watched):
        return None
    words = _outgrown(workspace, turbine_id, stored, index, hull([stored.window, *arrived]))
    return RefitCause(words, "automatic") if words else None


def _has_outgrown(window: Span, era: Era) -> bool:
    now_s, seen_s = (one.end - one.start for one in (window, era.window))
    return not era.reference.has_curve or now_s >= 2 * seen_s


def _outgrown(
    workspace: Workspace, turbine_id: str, stored: StoredReference, index: ReadingsIndex, now: Span
) -> str | None:
    if not (stored.reference.has_curve or stored.reference.rating_in_doubt):
        return "it had too little data for a curve"
    *past, (_, available, settings, _) = planned_fits(workspace, turbine_id, now, index)
    first_s = min([stored.window.start, *(era.window.start for era in stored.reference.earlier)])
    if past and past[0].window.start < first_s - MATURE_DAYS * DAY_S / 2:
        return "an archive arrived from long before the readings that it was fitted on"
    if settings.fit_end:
        return "readings arrived for the days that it is to be fitted on"
    seen_s = stored.seen_s or stored.window.end - stored.window.start
    enough_s = min(2 * seen_s, (MATURE_DAYS + 30) * DAY_S)
    if seen_s < MATURE_DAYS * DAY_S and covered_s(available, index.days) >= enough_s:
        return "it had seen under a year, and there is much more data now"
    every = workspace.settings.schedule.refit_days
    if every and available.end - stored.window.end >= every * DAY_S:
        return f"{every} days have passed"
    return None
