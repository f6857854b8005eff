"""The fleet step in a workspace: revises a turbine's published days from its neighbours'.

It is a function of single-turbine results alone, so any order of runs ends the same way.
"""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from windsieve.cleaning import estimates
from windsieve.cleaning.correction import correct
from windsieve.cleaning.neighbours.candidates import settled
from windsieve.cleaning.neighbours.comparison import SHARED
from windsieve.cleaning.neighbours.neighbourhood import Neighbourhood, fit_neighbourhood
from windsieve.cleaning.neighbours.stage import NEIGHBOURS_REACH_S, apply_neighbours
from windsieve.cleaning.stages import METHOD_VERSION
from windsieve.days import DAY_S, HOUR_S, Span
from windsieve.digest import digest
from windsieve.runs import staleness
from windsieve.runs.gate import Gate, recorded
from windsieve.runs.references import StoredReference, current_reference
from windsieve.store import atomic, cleaned, revisions
from windsieve.store.journal import Run, latest_runs
from windsieve.store.workspace import Workspace

_REACH_S = NEIGHBOURS_REACH_S + estimates.REACH_S + 2 * HOUR_S
_REACH_DAYS = -(-_REACH_S // DAY_S)


def revise(workspace: Workspace, record: Run, candidates: Sequence[str]) -> int:
    """Redo the days whose neighbours have changed. Returns how many there were."""
    turbine_id = record.turbine_id
    with workspace.turbine_lock(turbine_id):
        stored = current_reference(workspace, turbine_id)
        if stored is None:
            return 0
        step = _Step(workspace, turbine_id, stored, candidates)
        last = latest_runs(workspace, turbine_id).get("neighbours")
        if step.stale or (last and not last.succeeded):
            record.reference_id, record.reference_version = stored.id, stored.version
            with recorded(workspace, record):
                step.run(record)
        return len(step.stale)


class _Step:
    def __init__(
        self, workspace: Workspace, turbine_id: str, stored: StoredReference, others: Sequence[str]
    ) -> None:
        self._workspace, self._turbine_id, self._stored = workspace, turbine_id, stored
        # Fingerprints are read before rows: rows that are newer than them only get redone.
        self._published = cleaned.fingerprints(workspace, turbine_id)
        theirs = {name: cleaned.fingerprints(workspace, name) for name in others}
        self._own = {
            name: {day: mark.own for day, mark in marks.items()}
            for name, marks in ({turbine_id: self._published} | theirs).items()
        }
        # The next turbine has mostly the same neighbours, but only so many years fit in memory.
        self._keep = len(staleness.chunks(self._published, stored.reference)) == 1
        self._neighbourhood = self._fit(others)
        wanted = dict.fromkeys(self._published, "")
        if self._neighbourhood.turbine_ids:
            fixed = digest(METHOD_VERSION, self._neighbourhood.model_dump(mode="json"))
            inputs = [self._own[name] for name in (turbine_id, *self._neighbourhood.turbine_ids)]
            wanted = staleness.within_reach(self._published, _REACH_DAYS, fixed, inputs)
        self.stale = {
            day: mark for day, mark in wanted.items() if self._published[day].neighbours != mark
        }

    def run(self, record: Run) -> None:
        reference = self._stored.reference
        gate = Gate(self._workspace, record)
        for days in staleness.chunks(self.stale, reference):
            context = Span.of_days(days[0], days[-1]).widened(_REACH_S)
            alone = revisions.load_alone(self._workspace, self._turbine_id, context)
            alone = alone.assign(farm_wide=False)
            others = {name: self._shared(name, context) for name in self._neighbourhood.turbine_ids}
            rows = correct(
                apply_neighbours(alone, reference, self._neighbourhood, others), reference
            )
            rows = staleness.on_days(revisions.remembering(alone, rows), days)
            gate.validate("cleaned", rows, reference)
            gate.block_on_failure()
            marks = {day: self._published[day]._replace(neighbours=self.stale[day]) for day in days}
            cleaned.publish(self._workspace, self._turbine_id, rows, marks)
            record.rows += len(rows)
            record.flagged_rows += int(rows["flagged"].sum())
            record.lost_energy_kwh += float(rows["lost_energy_kwh"].sum())
        if self.stale:
            gate.close()
            record.published(list(self.stale))

    def _fit(self, others: Sequence[str]) -> Neighbourhood:
        """The neighbourhood, from the file that holds it unless its inputs have changed."""
        if not others:
            return Neighbourhood()
        window = settled(self._stored.window)
        seen = {name: [own.get(day) for day in window.days()] for name, own in self._own.items()}
        inputs = digest(METHOD_VERSION, self._stored.id, window, seen)
        path = self._workspace.turbine_folder(self._turbine_id) / "neighbourhood.json"
        held: dict[str, Any] = atomic.read_json(path) or {}
        if held.get("inputs") == inputs:
            return Neighbourhood.model_validate(held["neighbourhood"])
        rows = {name: self._shared(name, window) for name in self._own}
        fitted = fit_neighbourhood(rows.pop(self._turbine_id), self._stored.reference, rows)
        atomic.write_json(path, {"inputs": inputs, "neighbourhood": fitted.model_dump(mode="json")})
        return fitted

    def _shared(self, turbine_id: str, span: Span) -> pd.DataFrame:
        return revisions.load_shared(self._workspace, turbine_id, span, SHARED, keep=self._keep)
