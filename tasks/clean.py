"""The stages of cleaning, and the steps that load and store their rows."""

from collections.abc import Sequence

from prefect import Task, get_run_logger

from windsieve.cleaning.stages import STAGES, Stage
from windsieve.days import Span
from windsieve.runs.turbine_run import TurbineRun
from windsieve.tasks.policy import step


def _task_for(stage: Stage) -> Task[[TurbineRun], None]:
    @step(stage.title)
    def apply_stage(run: TurbineRun) -> None:
        for chunk in run.chunks:
            if chunk.done is not stage:
                chunk.save(stage.apply(chunk.load(), chunk.inputs), after=stage)

    return apply_stage


STAGE_TASKS = {stage: _task_for(stage) for stage in STAGES}


@step("Reference and stale days")
def load_readings(run: TurbineRun, refit: bool, allow_changes: bool) -> int:
    days = run.load_readings(refit=refit, allow_changes=allow_changes)
    logger = get_run_logger()
    for note in run.notes:
        logger.info("%s", note)
    logger.info("Days to screen: %d", days)
    return days


@step("Store the screened rows")
def store_screened(run: TurbineRun) -> None:
    run.store_screened()


@step("Neighbourhood and days to publish")
def load_screened(run: TurbineRun, candidates: Sequence[str], span: Span) -> int:
    days = run.load_screened(candidates, span)
    get_run_logger().info("Days to publish: %d", days)
    return days
