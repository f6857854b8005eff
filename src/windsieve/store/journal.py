"""The `runs` and `quality` tables: what each run did, and what its expectations found."""

from dataclasses import asdict, dataclass, field
from datetime import UTC, date, datetime
from importlib.metadata import version
from typing import Literal

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from windsieve.days import DAY_S, moment
from windsieve.schema.columns import schema
from windsieve.store import parquet
from windsieve.store.partitions import Partitions, conform
from windsieve.store.workspace import Workspace


@dataclass
class Run:
    """A row of `runs`. One that stays `running` was killed."""

    turbine_id: str
    run_id: str
    flow: str
    step: str = "turbine"
    started_at: datetime = field(default_factory=lambda: datetime.now(UTC))
    finished_at: datetime | None = None
    status: Literal["running", "published", "up_to_date", "blocked", "failed"] = "running"
    error: str | None = None
    first_day: date | None = None
    last_day: date | None = None
    days: int = 0
    rows: int = 0
    flagged_rows: int = 0
    conflicts: int = 0
    lost_energy_kwh: float = 0.0
    drift_share: float | None = None
    method: str | None = None
    reference_id: str | None = None
    reference_version: int | None = None
    settings_id: str | None = None
    windsieve_version: str = version("windsieve")

    @property
    def succeeded(self) -> bool:
        return self.status in ("published", "up_to_date")

    def published(self, days: list[int]) -> None:
        """Note that these UTC days, counted from 1970, were replaced."""
        self.status, self.days = "published", len(days)
        self.first_day, self.last_day = (
            moment(day * DAY_S).date() for day in (min(days), max(days))
        )


def record_run(workspace: Workspace, run: Run) -> None:
    """Write or rewrite the run's row."""
    _replace(workspace, "runs", run, pa.Table.from_pylist([asdict(run)], schema("runs")))


def record_quality(workspace: Workspace, run: Run, results: pd.DataFrame) -> None:
    """Write the results of the run's expectations."""
    rows = results.assign(turbine_id=run.turbine_id, run_id=run.run_id, checked_at=run.started_at)
    _replace(workspace, "quality", run, conform(rows, "quality"))


def erase_run(workspace: Workspace, run: Run) -> None:
    """Take the run's row out again."""
    _replace(workspace, "runs", run, schema("runs").empty_table())


def latest_run(workspace: Workspace, turbine_id: str, *, other_than: str = "") -> Run | None:
    """The turbine's latest run, if it has had one of a flow `other_than` that."""
    partitions = Partitions(workspace, "runs", turbine_id)
    # Workspaces of format 1 also hold runs of a step `neighbours`.
    wanted = (pc.field("step") == "turbine") & (pc.field("flow") != other_than)
    for year in reversed(partitions.years()):
        if len(runs := partitions.read_year(year).filter(wanted)):
            [latest] = runs.slice(runs["started_at"].to_numpy().argmax(), 1).to_pylist()
            return Run(**latest)
    return None


def _replace(workspace: Workspace, table: str, run: Run, fresh: pa.Table) -> None:
    partitions, year = Partitions(workspace, table, run.turbine_id), run.started_at.year
    others = partitions.read_year(year).filter(pc.field("run_id") != run.run_id)
    fresh = parquet.with_dictionaries(fresh, partitions.schema)
    partitions.write(year, pa.concat_tables([others, fresh]), {})
