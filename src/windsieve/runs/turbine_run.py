"""One run for one turbine: what it reads for the stages, and where it stores what they make."""

import shutil
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial

import pandas as pd

from windsieve.cleaning.counts import (
    FlagCounts,
    conflict_note,
    count_flags,
    disagreeing_hours,
    log_note,
    standstill_note,
)
from windsieve.cleaning.inputs import Inputs
from windsieve.cleaning.stages import FINISHING_REACH_S, SCREENING_REACH_S
from windsieve.days import ALWAYS, Span, with_days, year_of
from windsieve.runs import guard, staleness
from windsieve.runs.admission import admitted_index
from windsieve.runs.chunks import Chunk, split_days
from windsieve.runs.drift import recent_drift
from windsieve.runs.gate import Gate
from windsieve.runs.neighbourhoods import Candidates
from windsieve.runs.recording import recorded
from windsieve.runs.references import StoredReference
from windsieve.runs.refits import ensure_reference
from windsieve.store import census
from windsieve.store.daily import ScreenedDay, cleaned_table, screened_table
from windsieve.store.day_digests import day_digests
from windsieve.store.journal import Run, latest_run
from windsieve.store.migration import conform_turbine
from windsieve.store.partitions import conform
from windsieve.store.readings import WIND_AND_POWER, load_readings, rows_at_once
from windsieve.store.screened_checks import ScreenedChecks
from windsieve.store.workspace import Workspace


@contextmanager
def turbine_run(
    workspace: Workspace, record: Run, *, publishes: bool = True
) -> Iterator["TurbineRun"]:
    """Hold the turbine's lock throughout, and record how the run ends.

    A run that only screens stays in `runs` only if it fails or is killed.
    """
    with workspace.turbine_lock(record.turbine_id):
        workspace = workspace.as_it_is_now()  # a person may have edited it during the wait
        conform_turbine(workspace, record.turbine_id)  # a file may be back from an old backup
        run = TurbineRun(workspace, record)
        with recorded(workspace, record, keep=publishes):
            try:
                yield run
            finally:
                shutil.rmtree(run.scratch, ignore_errors=True)
                run.chunks = []  # the run may outlive its work, as a task's parameter


class TurbineRun:
    """Each half begins by loading its stale days into `chunks`, and ends by storing them."""

    #: These two are set once the turbine is known to have readings.
    stored: StoredReference
    _screening: staleness.ScreeningPlan

    def __init__(self, workspace: Workspace, record: Run) -> None:
        self.workspace, self.record, self.turbine_id = workspace, record, record.turbine_id
        self.scratch = workspace.turbine_folder(self.turbine_id) / "scratch"
        self.chunks: list[Chunk] = []
        self.gate = Gate(workspace, record)
        self.counts = FlagCounts()
        self.notes: list[str] = []
        self._screened = screened_table(workspace, self.turbine_id)
        self._checks = ScreenedChecks(workspace, self.turbine_id)
        self._cleaned = cleaned_table(workspace, self.turbine_id)
        self._previous = latest_run(workspace, self.turbine_id)
        self._has_readings = False
        self._disagreeing_hours = self._understated_kwh = 0.0

    def load_readings(self, *, refit: bool = False, allow_changes: bool = False) -> int:
        """See to the reference, and load the days that must be screened. Returns how many."""
        workspace, turbine_id = self.workspace, self.turbine_id
        self._checks.drop_damaged()
        census.verify(workspace, turbine_id)
        index = admitted_index(workspace, turbine_id)
        if not allow_changes:
            guard.keep_days(workspace, turbine_id, index, self._previous)
        guard.let_replacements_pass(workspace, turbine_id, index)
        self._has_readings = bool(index.files)
        if not self._has_readings:
            self._screened.remove(self._screened.fingerprints())
            return 0
        self._use(
            ensure_reference(workspace, turbine_id, index, refit=refit, allow_changes=allow_changes)
        )
        plan = self._screening = staleness.plan_screening(workspace, turbine_id, index, self.stored)
        self._screened.remove(plan.obsolete)

        def load(days: Span) -> tuple[pd.DataFrame, Inputs]:
            span = days.widened(SCREENING_REACH_S)
            return plan.load(workspace, turbine_id, span, self.stored.reference)

        self._load_chunks(plan.stale, load)
        return len(plan.stale)

    def store_screened(self) -> None:
        """Replace the stale days of the screened layer."""
        for chunk in self.chunks:
            rows = conform(chunk.own_rows(), "screened")
            digests, plan = day_digests(rows), self._screening
            marks = {
                day: ScreenedDay(
                    plan.stale[day], digests.get(day, ""), self.stored.id, day in plan.days_read
                )
                for day in chunk.days
            }
            self._screened.replace(rows, marks)
            self._checks.vouch_for(set(map(year_of, chunk.days)))

    def load_screened(self, candidates: Sequence[str], span: Span = ALWAYS) -> int:
        """See to the neighbourhood, and load the days that must be published. Returns how many."""
        workspace, turbine_id = self.workspace, self.turbine_id
        if not self._has_readings:
            self._unpublish(list(self._cleaned.fingerprints()))
            self.gate.page.unlink(missing_ok=True)
            return 0
        others = Candidates(workspace, turbine_id, self.stored, candidates)
        neighbourhood = others.ensure_neighbourhood()
        plan = self._publishing = staleness.plan_publishing(
            workspace, turbine_id, self._screening.days, self.stored, others, neighbourhood, span
        )

        def load(days: Span) -> tuple[pd.DataFrame, Inputs]:
            wider = days.widened(FINISHING_REACH_S)
            theirs = partial(others.rows, span=wider)
            inputs = Inputs(
                self.stored.reference, neighbourhood=neighbourhood, screened_rows=theirs
            )
            return self._screened.load(wider), inputs

        self._load_chunks(plan.stale, load)
        if not plan.stale:
            self._conclude()
        return len(plan.stale)

    def validate(self) -> None:
        """Run both suites. Raises `QualityError` if the cleaned rows fail theirs."""
        self.gate, reference = Gate(self.workspace, self.record), self.stored.reference
        for chunk in self.chunks:
            readings = load_readings(
                self.workspace, self.turbine_id, chunk.span, columns=WIND_AND_POWER
            )
            self.gate.validate(readings, chunk.own_rows(), reference)
        self.gate.close([day for chunk in self.chunks for day in chunk.days])

    def publish(self) -> None:
        """Replace the stale days of `cleaned`, and count what they now hold."""
        record, zone = self.record, self.workspace.settings.report_timezone
        labels = {
            "turbine_id": self.turbine_id,
            "run_id": record.run_id,
            "reference_id": record.reference_id,
            "settings_id": record.settings_id,
            "report_timezone": zone,
        }
        self.counts, record.conflicts = FlagCounts(), 0
        self._disagreeing_hours = self._understated_kwh = 0.0
        for chunk in self.chunks:
            rows = with_days(chunk.own_rows(), zone)
            marks = {day: self._publishing.stale[day] for day in chunk.days}
            self._cleaned.replace(conform(rows, "cleaned", **labels), marks)
            self.counts += count_flags(rows)
            record.conflicts += int(rows["conflict"].sum())
            self._disagreeing_hours += disagreeing_hours(rows)
            self._understated_kwh += rows["_understated_kwh"].sum()
        record.published(list(self._publishing.stale))
        record.rows, record.flagged_rows = self.counts.rows, sum(self.counts.flagged.values())
        record.lost_energy_kwh = sum(self.counts.lost_energy_kwh.values())
        self._conclude()

    def summary(self) -> str:
        """What the run published, in a few lines."""
        record, notes = self.record, self.notes + self.gate.unmet()
        lines = self.counts.lines(self.turbine_id)
        if not record.days:
            done = "days withdrawn" if record.status == "published" else "nothing to do"
            lines = [f"{self.turbine_id}: {done}"]
        notes += [*conflict_note(record.conflicts), *log_note(self._disagreeing_hours)]
        notes += standstill_note(self._understated_kwh)
        return "\n".join(lines + [f"  {note}" for note in notes])

    def _use(self, stored: StoredReference) -> None:
        record, previous, self.stored = self.record, self._previous, stored
        record.reference_id, record.reference_version = stored.id, stored.version
        record.settings_id, record.method = stored.settings_id, stored.reference.settings.method
        told_until = previous and (
            previous.finished_at if previous.succeeded else previous.started_at
        )
        if not told_until or stored.created_at > told_until:
            fitted = f"Fitted reference {stored.version}: {stored.cause}."
            self.notes = [fitted, *stored.reference.notes]

    def _load_chunks(
        self, days: Iterable[int], load: Callable[[Span], tuple[pd.DataFrame, Inputs]]
    ) -> None:
        most_rows = rows_at_once(self.workspace, self.turbine_id)
        groups = split_days(days, self.stored.reference, most_rows)
        folder = self.scratch if len(groups) > 1 else None
        self.chunks = []
        for group in groups:
            self.chunks.append(Chunk(group, *load(Span.of_days(group[0], group[-1])), folder))

    def _conclude(self) -> None:
        self._unpublish(self._publishing.obsolete)
        self.record.drift_share = recent_drift(
            self.workspace, self.turbine_id, self.stored.reference
        )

    def _unpublish(self, days: list[int]) -> None:
        if days:
            self._cleaned.remove(days)
            self.record.status = "published"
