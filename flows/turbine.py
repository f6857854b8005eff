"""The turbine flow: one turbine's stale days, from readings to published rows."""

from datetime import UTC, date, datetime

from prefect import flow
from prefect.runtime import flow_run

from windsieve.days import Span
from windsieve.runs.turbine_run import turbine_run
from windsieve.store.journal import Run
from windsieve.store.workspace import Workspace
from windsieve.tasks import clean, ingest, publish


def run_name(subject: str, start: date | None, end: date | None) -> str:
    """A run's name: whose it is, and for which days. With no days asked for, the day it ran."""
    if start == end:
        return f"{subject} {start or datetime.now(UTC).date()}"
    return f"{subject} {start or 'start'} to {end or 'end'}"


def _name() -> str:
    given = flow_run.parameters
    return run_name(given["turbine_id"], given.get("start"), given.get("end"))


@flow(name="turbine", flow_run_name=_name, persist_result=False)
def turbine(
    workspace: str,
    turbine_id: str,
    start: date | None = None,
    end: date | None = None,
    refit: bool = False,
    caller: str = "turbine",
) -> str:
    """Clean and publish one turbine's stale days, from `start` to `end` if they are given."""
    opened = Workspace.open(workspace)
    span = Span.of_dates(start, end, opened.settings.report_timezone)
    with turbine_run(opened, Run(turbine_id, str(flow_run.id), caller, "turbine")) as run:
        ingest.ingest(run)
        if clean.prepare(run, span, refit):
            clean.check(run)
            clean.apply_rules(run)
            clean.apply_regression(run)
            clean.apply_morphology(run)
            clean.correct(run)
            publish.validate(run)
            publish.publish(run)
    return run.summary()
