"""The stages of cleaning."""

from prefect import get_run_logger

from windsieve.cleaning import stages
from windsieve.days import Span
from windsieve.runs.turbine_run import TurbineRun
from windsieve.tasks.policy import step


@step("Reference and stale days")
def prepare(run: TurbineRun, span: Span, refit: bool) -> bool:
    has_work = run.prepare(span, refit=refit)
    logger = get_run_logger()
    for note in run.notes:
        logger.info("%s", note)
    logger.info("Stale days: %d", len(run.plan.stale) if has_work else 0)
    return has_work


@step("Missing values and duplicates")
def check(run: TurbineRun) -> None:
    run.check()


@step("Physical rules")
def apply_rules(run: TurbineRun) -> None:
    run.apply(stages.apply_rules)


@step("RANSAC and IQR")
def apply_regression(run: TurbineRun) -> None:
    run.apply(stages.apply_regression)


@step("Morphology")
def apply_morphology(run: TurbineRun) -> None:
    run.apply(stages.apply_morphology)


@step("Spline correction")
def correct(run: TurbineRun) -> None:
    run.correct()
