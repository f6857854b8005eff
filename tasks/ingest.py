"""Sources and files into DuckDB."""

from collections.abc import Sequence
from datetime import date, datetime
from pathlib import Path
from typing import Any

from prefect import get_run_logger
from prefect.blocks.system import Secret

from windsieve.config.reading import ReadOptions
from windsieve.runs.turbine_run import TurbineRun
from windsieve.sources import Gathered, gather
from windsieve.sources.errors import SourceError
from windsieve.store.merge import merge_all, merge_turbine
from windsieve.store.workspace import Workspace
from windsieve.tasks.policy import step


@step("Read new files")
def read_files(
    workspace: Workspace,
    paths: Sequence[str],
    options: ReadOptions,
    status_log: str | None = None,
    refetch_from: date | None = None,
    due_at: datetime | None = None,
) -> Gathered:
    receipt = gather(
        workspace,
        [Path(path) for path in paths],
        options,
        status_log=Path(status_log) if status_log else None,
        refetch_from=refetch_from,
        due_at=due_at,
        read_block=_read_secret,
    )
    logger = get_run_logger()
    for entry in receipt.taken:
        logger.info("%s: %d rows, %d bad lines", entry.path, entry.rows, entry.bad_lines)
    for why in receipt.refused.values():
        logger.error("Refused: %s", why)
    for why in receipt.unfetched.values():
        logger.error("%s", why)
    return receipt


def _read_secret(name: str) -> str:
    try:
        block: Any = Secret.load(name)
    except ValueError:
        raise SourceError(
            f"Prefect's server has no Secret block {name}. Make it under Blocks in its UI."
        ) from None
    return str(block.get())


@step("Ingest into DuckDB")
def ingest(run: TurbineRun) -> None:
    files = merge_turbine(run.workspace, run.turbine_id)
    get_run_logger().info("Files merged into readings: %d", files)


@step("Finish the ingest")
def finish_ingest(workspace: Workspace) -> dict[str, str]:
    return merge_all(workspace)
