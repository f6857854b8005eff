"""Whose a status log is, and the logs that come in one file with readings."""

import json
from collections.abc import Collection, Sequence
from datetime import UTC, datetime

from windsieve import readers
from windsieve.cleaning.log_names import may_be_same
from windsieve.config.reading import ReadOptions
from windsieve.ingest.staged_read import stage
from windsieve.readers.known_turbines import TurbineIds
from windsieve.store.ledger import Entry
from windsieve.store.workspace import Workspace


def only_owner(logged: Collection[str], files: Sequence[Entry]) -> str | None:
    """The only turbine of these files of readings, if it can be the only one that a log names."""
    turbines = {name for entry in files for name in entry.turbines} - {""}
    if not len(logged) == len(turbines) == 1:
        return None
    [name], [turbine] = logged, turbines
    named = any(entry.described().has_turbine_column for entry in files)
    return turbine if may_be_same(name, turbine, named=named) else None


def logs_in(file: Entry, entries: Sequence[Entry]) -> list[Entry]:
    """The entry of the logs that lie beside a file's readings, if it has one."""
    same = (one for one in entries if (one.path, one.sha256) == (file.path, file.sha256))
    return [one for one in same if (file.kind, one.kind) == ("readings", "status_log")]


def stage_logs_beside(
    workspace: Workspace, readings: Entry, file_id: int, ids: TurbineIds
) -> Entry | None:
    """Stage the logs in a zip or workbook of readings, if it has any."""
    source, options = readings.original(workspace), ReadOptions.parse(json.loads(readings.options))
    log = readers.logs_beside_readings(source, options)
    if log is None or log.empty:
        return None
    entry = Entry(
        file_id=file_id,
        name=readings.name,
        path=readings.path,
        sha256=readings.sha256,
        size_bytes=readings.size_bytes,
        modified_ns=readings.modified_ns,
        kind="status_log",
        status="ingested",
        ingested_at=datetime.now(UTC),
    )
    given = ReadOptions.parse(json.loads(readings.given))
    owner = only_owner(set(log["turbine_id"]), [readings])
    return stage(workspace, entry, source, given, owner, ids)[0]
