"""One run for one turbine: the steps of the turbine flow, each over all of the stale days."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import pandas as pd

from windsieve.cleaning import chain
from windsieve.cleaning.checks import check
from windsieve.cleaning.counts import FlagCounts, conflict_note, count_flags
from windsieve.cleaning.reference import Reference
from windsieve.cleaning.status_log import mark_logged
from windsieve.days import ALWAYS, Span
from windsieve.runs import staleness
from windsieve.runs.drift import recent_drift
from windsieve.runs.gate import Gate, recorded
from windsieve.runs.references import StoredReference, ensure_reference
from windsieve.runs.scratch import Scratch
from windsieve.schema.channels import MEASURED
from windsieve.store import cleaned
from windsieve.store.journal import Run
from windsieve.store.merge import merge_turbine
from windsieve.store.readings import load_readings, readings_index
from windsieve.store.workspace import Workspace

Stage = Callable[[pd.DataFrame, Reference], pd.DataFrame]


@contextmanager
def turbine_run(workspace: Workspace, record: Run) -> Iterator["TurbineRun"]:
    """Hold the turbine's lock from reading to publishing, and record how the run ends."""
    with workspace.turbine_lock(record.turbine_id), recorded(workspace, record):
        run = TurbineRun(workspace, record)
        try:
            yield run
        finally:
            run.scratch.clear()


class TurbineRun:
    """Each step goes through the stale days a chunk at a time."""

    stored: StoredReference
    plan: staleness.Plan

    def __init__(self, workspace: Workspace, record: Run) -> None:
        self.workspace, self.record, self.turbine_id = workspace, record, record.turbine_id
        self.scratch = Scratch(workspace.turbine_folder(self.turbine_id) / "scratch")
        self.gate = Gate(workspace, record)
        self.counts = FlagCounts()
        self.notes: list[str] = []
        self._chunks: list[list[int]] = []
        self._latest = "checked"

    def ingest(self) -> int:
        """Merge the files that are waiting. Returns how many there were."""
        return merge_turbine(self.workspace, self.turbine_id)

    def prepare(self, span: Span = ALWAYS, *, refit: bool = False) -> bool:
        """See to the reference and find the stale days. Returns whether there are any."""
        workspace, turbine_id, record = self.workspace, self.turbine_id, self.record
        held = readings_index(workspace, turbine_id)
        if not held.files:
            self._unpublish(list(cleaned.fingerprints(workspace, turbine_id)))
            self.gate.page.unlink(missing_ok=True)
            return False
        self.stored, is_new = ensure_reference(workspace, turbine_id, held, refit=refit)
        stored, reference = self.stored, self.stored.reference
        if is_new:
            self.notes = [f"Fitted reference {stored.version}: {stored.cause}.", *reference.notes]
        record.reference_id, record.reference_version = stored.id, stored.version
        record.settings_id, record.method = stored.settings_id, reference.settings.method
        self.plan = staleness.plan(workspace, turbine_id, held, stored, span)
        self._chunks = staleness.chunks(self.plan.stale, reference)
        if not self._chunks:
            self._unpublish(self.plan.obsolete)
            record.drift_share = recent_drift(workspace, turbine_id, reference)
        return bool(self._chunks)

    def check(self) -> None:
        """Put the readings on the time grid, with enough around them for every stage's reach."""
        self.record.conflicts = 0
        for days in self._chunks:
            own = Span.of_days(days[0], days[-1])
            context = own.widened(staleness.REACH_S).within(self.plan.extent)
            readings = load_readings(self.workspace, self.turbine_id, context)
            checked = check(readings, self.stored.reference.clock, context)
            self._save("checked", days, mark_logged(checked.rows, self.plan.log))
            self._save("raw", days, staleness.on_days(readings[["timestamp", *MEASURED]], days))
            self.record.conflicts += len(staleness.on_days(checked.conflicts, days))

    def apply(self, stage: Stage) -> None:
        """Run one of the detector's stages."""
        for days in self._chunks:
            self._save(
                stage.__name__, days, stage(self._load(self._latest, days), self.stored.reference)
            )
        self._advance_to(stage.__name__)

    def correct(self) -> None:
        """Apply the overrides and the correction, and let go of the rows around the stale days."""
        reference, zone = self.stored.reference, self.workspace.settings.report_timezone
        for days in self._chunks:
            rows = self._load(self._latest, days)
            rows = chain.finish(rows, reference, self.turbine_id, self.plan.overrides)
            self._save("cleaned", days, chain.with_days(staleness.on_days(rows, days), zone))
        self._advance_to("cleaned")

    def validate(self) -> None:
        """Run both suites. Raises `QualityError` if the cleaned rows fail theirs."""
        reference = self.stored.reference
        self.gate = Gate(self.workspace, self.record)
        for days in self._chunks:
            self.gate.validate("raw", self._load("raw", days), reference)
            self.gate.validate("cleaned", self._load("cleaned", days), reference)
        self.gate.close()

    def publish(self) -> None:
        """Replace the stale days, a year's file at a time."""
        record, self.counts = self.record, FlagCounts()
        labels = {
            "run_id": record.run_id,
            "reference_id": record.reference_id,
            "settings_id": record.settings_id,
            "report_timezone": self.workspace.settings.report_timezone,
        }
        for days in self._chunks:
            rows = self._load("cleaned", days)
            marks = {day: cleaned.Fingerprint(self.plan.stale[day]) for day in days}
            cleaned.publish(self.workspace, self.turbine_id, rows, marks, **labels)
            self.counts += count_flags(rows)
        self._unpublish(self.plan.obsolete)
        record.published(list(self.plan.stale))
        record.rows, record.flagged_rows = self.counts.rows, sum(self.counts.flagged.values())
        record.lost_energy_kwh = sum(self.counts.lost_energy_kwh.values())
        record.drift_share = recent_drift(self.workspace, self.turbine_id, self.stored.reference)

    def summary(self) -> str:
        """What the run found, in a few lines."""
        record, notes = self.record, self.notes + self.gate.findings()
        lines = self.counts.lines(self.turbine_id)
        if not record.days:
            done = "days withdrawn" if record.status == "published" else "nothing to do"
            lines = [f"{self.turbine_id}: {done}"]
        return "\n".join(
            lines + [f"  {note}" for note in (*notes, *conflict_note(record.conflicts))]
        )

    def _unpublish(self, days: list[int]) -> None:
        if days:
            cleaned.publish(self.workspace, self.turbine_id, pd.DataFrame(), dict.fromkeys(days))
            self.record.status = "published"

    def _advance_to(self, name: str) -> None:
        for days in self._chunks:
            self.scratch.discard(f"{self._latest}-{days[0]}")
        self._latest = name

    def _save(self, name: str, days: list[int], rows: pd.DataFrame) -> None:
        self.scratch.save(f"{name}-{days[0]}", rows, on_disk=len(self._chunks) > 1)

    def _load(self, name: str, days: list[int]) -> pd.DataFrame:
        return self.scratch.load(f"{name}-{days[0]}")
