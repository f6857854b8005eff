"""Which of a turbine's days must be redone: those whose inputs are not what was published."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from windsieve import time_grid
from windsieve.cleaning import stages
from windsieve.cleaning.reference import Reference
from windsieve.cleaning.status_log import telling_entries
from windsieve.config.overrides import Override
from windsieve.days import ALWAYS, DAY_S, Span, epoch_seconds
from windsieve.digest import digest
from windsieve.runs.references import StoredReference
from windsieve.schema.text import TEXT
from windsieve.store.cleaned import fingerprints
from windsieve.store.readings import ReadingsIndex, hull
from windsieve.store.tables import read_table
from windsieve.store.workspace import Workspace

#: A row's result depends on nothing further from it than this.
REACH_S = time_grid.REACH_S + stages.REACH_S
REACH_DAYS = -(-REACH_S // DAY_S)
#: Bounds the memory of a run: about four years at ten minutes.
CHUNK_ROWS = 220_000


@dataclass(frozen=True)
class Plan:
    """What a run has to do for one turbine. Days are UTC days, counted from 1970."""

    stale: dict[int, str]
    """The days to redo, each with the fingerprint of its inputs."""
    obsolete: list[int]
    """Published days that no longer lie between the first reading and the last."""
    extent: Span
    log: pd.DataFrame
    overrides: list[Override]


def plan(
    workspace: Workspace,
    turbine_id: str,
    held: ReadingsIndex,
    stored: StoredReference,
    span: Span = ALWAYS,
) -> Plan:
    """The stale days in `span`, and the published days that those can change."""
    step_s, offset_s = stored.reference.clock or (time_grid.USUAL_STEP_S, 0)
    extent = hull(file.span for file in held.files.values())
    extent = extent.within(Span(end=workspace.service_span(turbine_id).end - step_s + 1))
    log = telling_entries(read_table(workspace, "status_log", turbine_id))
    overrides = workspace.overrides_of(turbine_id)

    # A reading just before midnight can belong to the next day's first step.
    edges = [extent.start, extent.end - 1]
    edges += [(edge - offset_s + step_s // 2) // step_s * step_s + offset_s for edge in edges]
    days = Span(min(edges), max(edges) + 1).days() if extent.start < extent.end else range(0)
    inputs = _daily_inputs(held, extent, log, overrides)
    zone = workspace.settings.report_timezone
    fixed = digest(stored.id, stored.settings_id, stored.method_version, zone)
    wanted = within_reach(days, REACH_DAYS, fixed, [inputs])

    published = fingerprints(workspace, turbine_id)
    asked, touched = span.days(), span.widened(REACH_S).days()
    stale = {
        day: mark
        for day, mark in wanted.items()
        if (day in touched and published[day].own != mark if day in published else day in asked)
    }
    return Plan(stale, sorted(published.keys() - wanted.keys()), extent, log, overrides)


def within_reach(
    days: Iterable[int], reach_days: int, fixed: str, inputs: Sequence[Mapping[int, str]]
) -> dict[int, str]:
    """For each day, a digest of `fixed` and of the `inputs` of the days within reach."""
    offsets = range(-reach_days, reach_days + 1)
    return {
        day: digest(fixed, "/".join(one.get(day + by, "") for one in inputs for by in offsets))
        for day in days
    }


def on_days(rows: pd.DataFrame, days: list[int]) -> pd.DataFrame:
    """The rows of one of the `chunks`."""
    inside = Span.of_days(days[0], days[-1]).holds(rows["timestamp"])
    return rows if inside.all() else rows[inside].reset_index(drop=True)


def chunks(days: Iterable[int], reference: Reference) -> list[list[int]]:
    """`days` in unbroken runs, each short enough to be cleaned in memory at once."""
    step_s = reference.clock.step_s if reference.clock else time_grid.USUAL_STEP_S
    longest = max(CHUNK_ROWS * step_s // DAY_S, 2 * REACH_DAYS)
    groups: list[list[int]] = []
    for day in sorted(days):
        if groups and day == groups[-1][-1] + 1 and day - groups[-1][0] < longest:
            groups[-1].append(day)
        else:
            groups.append([day])
    return groups


def _daily_inputs(
    held: ReadingsIndex, extent: Span, log: pd.DataFrame, overrides: list[Override]
) -> dict[int, str]:
    """A digest of all that concerns each day itself: readings, log entries and overrides."""
    marks: list[tuple[Span, Any]] = [(extent, "in service")]
    marks += [(override.span, (override.good, override.reason)) for override in overrides]
    spans = map(Span, epoch_seconds(log["start"]).tolist(), epoch_seconds(log["end"]).tolist())
    words = log[["is_stop", "message", "iec_category"]].astype(TEXT).to_numpy().tolist()
    marks += zip(spans, words, strict=True)
    parts = defaultdict(list)
    for span, mark in marks:
        for day in span.within(extent).days():
            parts[day].append((span.within(Span.of_days(day, day)), mark))
    return {day: digest(held.days.get(day), own) for day, own in parts.items()}
