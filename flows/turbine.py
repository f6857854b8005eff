"""The turbine flow: one turbine's stale days, from readings to published rows."""

from collections.abc import Mapping
from datetime import UTC, date, datetime
from typing import Any

from prefect import flow, task
from prefect.cache_policies import NO_CACHE
from prefect.runtime import flow_run, task_run

from windsieve.cleaning.neighbours.candidates import candidates as find_candidates
from windsieve.cleaning.stages import FINISHING, SCREENING
from windsieve.days import Span
from windsieve.runs.turbine_run import TurbineRun, turbine_run
from windsieve.store.journal import Run
from windsieve.store.ledger import unmerged_entries
from windsieve.store.workspace import Workspace
from windsieve.tasks import clean, ingest, publish


def run_name(subject: str, start: date | None, end: date | None) -> str:
    """A run's name: whose it is, and for which days. With no days asked for, the day it ran."""
    if start == end:
        return f"{subject} {start or datetime.now(UTC).date()}"
    return f"{subject} {start or 'start'} to {end or 'end'}"


def _name(given: Mapping[str, Any]) -> str:
    return run_name(given["turbine_id"], given.get("start"), given.get("end"))


@flow(name="turbine", flow_run_name=lambda: _name(flow_run.parameters), persist_result=False)
def turbine(
    workspace: str,
    turbine_id: str,
    start: date | None = None,
    end: date | None = None,
    refit: bool = False,
    caller: str = "turbine",
    candidates: list[str] | None = None,
    allow_changes: bool = False,
) -> str:
    """Clean and publish one turbine's stale days, from `start` to `end` if they are given.

    Its `candidates` for neighbours, by default those of the settings, are read as last screened.
    """
    opened = Workspace.open(workspace)
    if candidates is None:
        candidates = find_candidates({*opened.turbines(), turbine_id}, opened.settings)[turbine_id]
    record = Run(turbine_id, str(flow_run.id), caller)
    return _clean(opened, record, (start, end), refit, candidates, allow_changes)


@task(
    name="turbine",
    task_run_name=lambda: _name(task_run.parameters),
    cache_policy=NO_CACHE,
    persist_result=False,
)
def turbine_task(
    workspace: Workspace,
    turbine_id: str,
    start: date | None,
    end: date | None,
    refit: bool,
    caller: str,
    candidates: list[str],
    allow_changes: bool,
) -> str:
    """`turbine` within a run of several. A subflow would take a quarter of a second longer."""
    record = Run(turbine_id, str(task_run.id), caller)
    return _clean(workspace, record, (start, end), refit, candidates, allow_changes)


@task(
    name="screen",
    task_run_name="{turbine_id} screening",
    cache_policy=NO_CACHE,
    persist_result=False,
)
def screen(
    workspace: Workspace, turbine_id: str, refit: bool, caller: str, allow_changes: bool
) -> None:
    """The first half of `turbine` alone, so that other turbines can read this one's flags."""
    with turbine_run(workspace, Run(turbine_id, str(task_run.id), caller), publishes=False) as run:
        _screen(run, refit, allow_changes)


def _clean(
    workspace: Workspace,
    record: Run,
    days: tuple[date | None, date | None],
    refit: bool,
    candidates: list[str],
    allow_changes: bool,
) -> str:
    span = Span.of_dates(*days, workspace.settings.report_timezone)
    with turbine_run(workspace, record) as run:
        _screen(run, refit, allow_changes)
        if clean.load_screened(run, candidates, span):
            for stage in FINISHING:
                clean.STAGE_TASKS[stage](run)
            publish.validate(run)
            publish.publish(run)
    return run.summary()


def _screen(run: TurbineRun, refit: bool, allow_changes: bool) -> None:
    if unmerged_entries(run.workspace, run.turbine_id):
        ingest.ingest(run)
    if clean.load_readings(run, refit, allow_changes):
        for stage in SCREENING:
            clean.STAGE_TASKS[stage](run)
        clean.store_screened(run)
