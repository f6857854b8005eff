"""Files into DuckDB."""

from collections.abc import Sequence
from pathlib import Path

from prefect import get_run_logger

from windsieve.config.reading import ReadOptions
from windsieve.ingest import intake
from windsieve.runs.turbine_run import TurbineRun
from windsieve.store.merge import merge_all, merge_turbine
from windsieve.store.workspace import Workspace
from windsieve.tasks.policy import step


@step("Read new files")
def read_files(
    workspace: Workspace, paths: Sequence[str], options: ReadOptions, status_log: str | None = None
) -> intake.Receipt:
    log = Path(status_log) if status_log else None
    receipt = intake.receive(workspace, [Path(path) for path in paths], options, status_log=log)
    logger = get_run_logger()
    for entry in receipt.taken:
        logger.info("%s: %d rows, %d bad lines", entry.path, entry.rows, entry.bad_lines)
    for why in receipt.refused.values():
        logger.error("Refused: %s", why)
    return receipt


@step("Ingest into DuckDB")
def ingest(run: TurbineRun) -> None:
    files = merge_turbine(run.workspace, run.turbine_id)
    get_run_logger().info("Files merged into readings: %d", files)


@step("Finish the ingest")
def finish_ingest(workspace: Workspace) -> dict[str, str]:
    return merge_all(workspace)
