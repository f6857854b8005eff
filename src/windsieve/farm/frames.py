"""A user's frame as a file, so that it is ingested, read again and withdrawn like any other."""

from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from windsieve.config.reading import ReadOptions
from windsieve.digest import digest
from windsieve.errors import InputError
from windsieve.ingest import inbox, intake
from windsieve.ingest.intake import Receipt
from windsieve.readers.cells import joined
from windsieve.readers.errors import errors_named
from windsieve.readers.formats.frames import frame_table
from windsieve.schema.channels import MEASURED
from windsieve.schema.columns import PROVENANCE
from windsieve.store import atomic
from windsieve.store.workspace import Workspace

#: A `turbine_pattern` that finds nothing, so that no turbine is named after the file.
_NO_NAME = "(?!)"
_UNNAMED = "the frame names no turbine. Give turbine_id, or name its column with turbine_col."


def receive_frame(
    workspace: Workspace,
    frame: pd.DataFrame,
    given: ReadOptions,
    *,
    status_log: Path | None,
    reread: bool,
) -> Receipt:
    """The file is named after its content, and only its copy among the originals is kept."""
    options = given.given() | {"turbine_pattern": _NO_NAME}
    if all(name in frame for name in (*MEASURED, *PROVENANCE)):
        # It came from `windsieve.read`, so the settings must not convert it a second time.
        frame = frame.drop(columns=list(PROVENANCE))
        options = ReadOptions().model_dump(exclude={"admit_far_times"}) | options
    folder = workspace.store / "frames"
    with workspace.lock("frames"):
        path = folder / "frame.parquet"
        try:
            atomic.sweep(folder)
            with atomic.replacing(path) as draft:
                pq.write_table(_as_table(frame), draft, compression="zstd")
            name = f"frame-{digest(inbox.sha256(path), given.turbine_id)}.parquet"
            path = path.replace(folder / name)
            receipt = intake.receive(
                workspace, [path], ReadOptions.parse(options), status_log=status_log, reread=reread
            )
        finally:
            path.unlink(missing_ok=True)
    shown = inbox.shown(workspace, path)
    if why := receipt.refused.get(shown):
        why = why.replace(str(Path(shown)), "the frame")
        receipt.refused[shown] = _UNNAMED if _NO_NAME in why else why
    return receipt


def _as_table(frame: pd.DataFrame) -> pa.Table:
    """The columns that `windsieve.clean` would see, those of the index among them."""
    if frame.empty:
        raise InputError("the frame is empty, so there is nothing to ingest.")
    with errors_named("the frame"):
        table = frame_table(frame)
    block = joined(list(table.blocks()))
    names = [name or f"__index_level_{n}__" for n, name in enumerate(table.header.names)]
    return pa.table(list(block.cells), names=names)
