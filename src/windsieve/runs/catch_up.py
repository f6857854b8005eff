"""Redoes stale days in this process, without Prefect, for when a person is waiting."""

import uuid
from collections.abc import Collection, Sequence

from windsieve.cleaning.neighbours.candidates import candidates
from windsieve.cleaning.stages import FINISHING, SCREENING, Stage, apply_stages
from windsieve.days import ALWAYS, Span
from windsieve.runs.backlog import backlog, first_wave, second_wave
from windsieve.runs.turbine_run import TurbineRun, turbine_run
from windsieve.store.journal import Run
from windsieve.store.merge import merge_turbine
from windsieve.store.workspace import Workspace


def catch_up(workspace: Workspace, chosen: Collection[str], caller: str) -> None:
    """Publish these turbines' stale days, and those of the neighbours that they make stale."""
    nearby = candidates(workspace.turbines(), workspace.settings)
    for name in first_wave(workspace, chosen, nearby, redo=False):
        run_turbine(workspace, Run(name, str(uuid.uuid4()), caller), publishes=False)
    for name in second_wave(workspace, chosen, nearby):
        if backlog(workspace, name, nearby[name]).stale_days:
            run_turbine(workspace, Run(name, str(uuid.uuid4()), caller), nearby[name])


def run_turbine(
    workspace: Workspace,
    record: Run,
    others: Sequence[str] = (),
    span: Span = ALWAYS,
    *,
    refit: bool = False,
    allow_changes: bool = False,
    publishes: bool = True,
    validates: bool = True,
) -> None:
    """The steps that `screen` and `turbine` run as Prefect's tasks."""
    with turbine_run(workspace, record, publishes=publishes) as run:
        merge_turbine(workspace, record.turbine_id)
        if run.load_readings(refit=refit, allow_changes=allow_changes):
            _apply(SCREENING, run)
            run.store_screened()
        if publishes and run.load_screened(others, span):
            _apply(FINISHING, run)
            if validates:
                run.validate()
            run.publish()


def _apply(stages: Sequence[Stage], run: TurbineRun) -> None:
    for chunk in run.chunks:
        chunk.save(apply_stages(stages, chunk.load(), chunk.inputs))
