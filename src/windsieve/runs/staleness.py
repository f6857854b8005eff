"""Which of a turbine's days must be redone: those whose inputs are not what they were made from.

Days are UTC days, counted from 1970.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from windsieve.cleaning.inputs import Inputs
from windsieve.cleaning.neighbours.neighbourhood import Neighbourhood
from windsieve.cleaning.reference import Reference
from windsieve.cleaning.stages import (
    FINISHING_REACH_S,
    LONE_FINISHING_REACH_S,
    METHOD_ID,
    REACH_S,
    SCREENING_REACH_S,
)
from windsieve.cleaning.status_log import stops_and_curtailments
from windsieve.config.overrides import Override
from windsieve.days import ALWAYS, DAY_S, Span, epoch_seconds, hull
from windsieve.digest import digest, digest_of_bytes
from windsieve.runs.declared_readings import (
    further_inputs,
    load_limited,
    load_log,
    load_true_readings,
    true_extent,
)
from windsieve.runs.neighbourhoods import Candidates
from windsieve.runs.references import StoredReference
from windsieve.schema.text import TEXT
from windsieve.store.daily import PublishedDay, ScreenedDay, cleaned_table, screened_table
from windsieve.store.readings import ReadingsIndex
from windsieve.store.tables import scan_table
from windsieve.store.workspace import Workspace
from windsieve.time_grid import USUAL_STEP_S


@dataclass(frozen=True)
class ScreeningPlan:
    """What is to be done to a turbine's screened layer."""

    days: range
    """All of the days that it should hold."""
    stale: dict[int, str]
    """The days to redo, each with the digest of its inputs."""
    obsolete: list[int]
    """The days that it holds and should not."""
    extent: Span
    """From the first reading to the last one in service."""
    days_read: Collection[int]
    """The days that have readings."""
    log: pd.DataFrame | None
    overrides: list[Override]

    def load(
        self, workspace: Workspace, turbine_id: str, span: Span, reference: Reference
    ) -> tuple[pd.DataFrame, Inputs]:
        """What the screening stages need to make the rows of `span`."""
        span = span.within(self.extent)
        limited = load_limited(workspace, turbine_id, span)
        inputs = Inputs(reference, span, self.log, self.overrides, limited)
        return load_true_readings(workspace, turbine_id, span), inputs


@dataclass(frozen=True)
class PublishingPlan:
    """What is to be done to a turbine's published rows."""

    stale: dict[int, PublishedDay]
    """The days to redo, each with its new fingerprint."""
    obsolete: list[int]
    """The published days that no longer lie between the first reading and the last."""
    for_own_sake: bool
    """Whether anything would be left to do if its neighbours had not changed."""


def plan_screening(
    workspace: Workspace, turbine_id: str, index: ReadingsIndex, stored: StoredReference
) -> ScreeningPlan:
    """Compare each screened day with the readings, log entries and overrides within its reach."""
    step_s, offset_s = stored.reference.clock or (USUAL_STEP_S, 0)
    logged = hull(file.span for file in index.files.values())
    extent = true_extent(logged, workspace.settings.declared(turbine_id))
    extent = extent.within(Span(end=workspace.settings.service_span(turbine_id).end - step_s + 1))
    has_log = bool(scan_table(workspace, "status_log", turbine_id).paths)
    log = stops_and_curtailments(load_log(workspace, turbine_id)) if has_log else None
    overrides = workspace.overrides_of(turbine_id)

    # A reading just before midnight can belong to the next day's first step.
    edges = [extent.start, extent.end - 1]
    edges += [(edge - offset_s + step_s // 2) // step_s * step_s + offset_s for edge in edges]
    days = Span(min(edges), max(edges) + 1).days() if extent.start < extent.end else range(0)
    inputs = [
        _daily_inputs(index, extent, log, overrides),
        *further_inputs(workspace, turbine_id, index),
    ]
    wanted = _within_reach(days, SCREENING_REACH_S, digest(METHOD_ID, stored.id), inputs)
    held = screened_table(workspace, turbine_id).fingerprints()
    stale = {
        day: mark for day, mark in wanted.items() if day not in held or held[day].inputs != mark
    }
    obsolete = sorted(held.keys() - wanted.keys())
    return ScreeningPlan(days, stale, obsolete, extent, index.days.keys(), log, overrides)


def plan_publishing(
    workspace: Workspace,
    turbine_id: str,
    days: range,
    stored: StoredReference,
    candidates: Candidates,
    neighbourhood: Neighbourhood,
    span: Span = ALWAYS,
) -> PublishingPlan:
    """Compare each published day with the screened rows within its reach, the neighbours' too.

    Only the `days` in `span` are looked at, and the published ones that their readings can change.
    """
    rows = _row_digests(screened_table(workspace, turbine_id).fingerprints())
    zone = workspace.settings.report_timezone
    fixed = digest(METHOD_ID, stored.id, stored.settings_id, zone)
    own = _within_reach(days, LONE_FINISHING_REACH_S, fixed, [rows])
    shared = dict.fromkeys(days, "")
    if neighbourhood.turbine_ids:
        theirs = [_row_digests(candidates.fingerprints[name]) for name in neighbourhood.turbine_ids]
        links = digest(neighbourhood.model_dump(mode="json"))
        shared = _within_reach(days, FINISHING_REACH_S, links, [rows, *theirs])

    published = cleaned_table(workspace, turbine_id).fingerprints()
    asked, touched = span.days(), span.widened(REACH_S).days()
    wanted = {day: PublishedDay(own[day], shared[day]) for day in days}
    stale = {
        day: mark
        for day, mark in wanted.items()
        if day in (touched if day in published else asked) and published.get(day) != mark
    }
    obsolete = sorted(published.keys() - wanted.keys())
    own_changed = any(day not in published or published[day].own != own[day] for day in stale)
    return PublishingPlan(stale, obsolete, own_changed or bool(obsolete))


def _row_digests(days: Mapping[int, ScreenedDay]) -> dict[int, str]:
    return {day: fingerprint.rows for day, fingerprint in days.items()}


def _within_reach(
    days: range, reach_s: int, fixed: str, inputs: Sequence[Mapping[int, str]]
) -> dict[int, str]:
    """For each day, a digest of `fixed` and of the `inputs` of the days within reach."""
    offsets = Span(0, DAY_S).widened(reach_s).days()
    reached = range(days.start + offsets.start, days.stop + offsets.stop - 1)
    own = ["/".join([one.get(day, "") for one in inputs]) for day in reached]
    return {
        day: digest_of_bytes("|".join([fixed, *own[at : at + len(offsets)]]).encode())
        for at, day in enumerate(days)
    }


def _daily_inputs(
    index: ReadingsIndex, extent: Span, log: pd.DataFrame | None, overrides: list[Override]
) -> dict[int, str]:
    """A digest of all that concerns each day itself: readings, log entries and overrides."""
    marks: list[tuple[Span, Any]] = [
        (Span(edge, edge + 1), "end") for edge in (extent.start, extent.end - 1)
    ]
    marks += [(override.span, (override.mark, override.reason)) for override in overrides]
    marks += [] if log is None else _log_marks(log)
    parts = defaultdict(list)
    for span, mark in marks:
        for day in span.within(extent).days():
            parts[day].append((span.within(Span.of_days(day, day)), mark))
    marked = {day: digest(index.days.get(day), own) for day, own in parts.items()}
    return {day: index.days.get(day, "no readings") for day in extent.days()} | marked


def _log_marks(log: pd.DataFrame) -> list[tuple[Span, Any]]:
    """An entry's whole span decides how it ranks among others, on each of its days."""
    spans = map(Span, epoch_seconds(log["start"]).tolist(), epoch_seconds(log["end"]).tolist())
    words = log[["is_stop", "code", "message", "iec_category", "mapped_cause"]].astype(TEXT)
    return [
        (span, (span, said)) for span, said in zip(spans, words.to_numpy().tolist(), strict=True)
    ]
