"""Brings a turbine's partitions into line with the `files` table. Safe to repeat at any point."""

import numpy as np
import pyarrow as pa

from windsieve import engine
from windsieve.days import epoch_seconds
from windsieve.errors import DamagedFileError, WindsieveError
from windsieve.schema.columns import TABLES
from windsieve.store import atomic, originals
from windsieve.store.day_digests import day_digests
from windsieve.store.ledger import Entry, read_entries, unmerged_entries, write_entries
from windsieve.store.partitions import Footer, Partitions
from windsieve.store.readings import CLEANABLE, in_ingest_order, ranks_in, split_in
from windsieve.store.staging import staged_schema
from windsieve.store.workspace import Workspace


def merge_turbine(workspace: Workspace, turbine_id: str) -> int:
    """Merge what is waiting for one turbine, whose lock the caller holds. Returns the files."""
    waiting = [entry for entry in unmerged_entries(workspace) if turbine_id in entry.unmerged]
    for kind in sorted({entry.kind for entry in waiting}):
        entries = [entry for entry in waiting if entry.kind == kind]
        partitions = Partitions(workspace, kind, turbine_id)
        years = {year for entry in entries for year in entry.years}
        for year in sorted(years.union(partitions.years())):
            _merge_year(workspace, partitions, turbine_id, year, entries)
    return len(waiting)


def merge_all(workspace: Workspace) -> dict[str, str]:
    """Merge everything that is waiting, and let go of the staged files that are done with.

    Returns why any turbine could not be merged. Its rows go on waiting.
    """
    failures = {}
    with workspace.lock("ingest"):
        waiting = unmerged_entries(workspace)
        for turbine_id in sorted({name for entry in waiting for name in entry.unmerged}):
            try:
                with workspace.turbine_lock(turbine_id):
                    merge_turbine(workspace, turbine_id)
            except WindsieveError as error:
                failures[turbine_id] = str(error)
        entries = read_entries(workspace) if waiting else []
        for entry in waiting:  # in case its ingest was killed just after the commit
            originals.write_record(workspace, entry)
        for entry in entries:
            entry.unmerged = [name for name in entry.unmerged if name in failures]
        if entries:
            write_entries(workspace, entries)
        needed = {entry.staged(workspace) for entry in entries if entry.unmerged}
        for path in set((workspace.store / "staged").glob("*")) - needed:
            atomic.remove(path)
    return failures


def _merge_year(
    workspace: Workspace, partitions: Partitions, turbine_id: str, year: int, entries: list[Entry]
) -> None:
    footer = partitions.footer(year)
    contents = {int(file_id): file["content"] for file_id, file in footer.get("files", {}).items()}
    wanted = {
        entry.file_id: entry
        for entry in entries
        if entry.active and turbine_id in entry.turbines and year in entry.years
    }
    changed = [
        entry.file_id
        for entry in entries
        if contents.get(entry.file_id) != (entry.content if entry.file_id in wanted else None)
    ]
    if not changed:
        return
    kind = entries[0].kind
    arriving = [wanted[file_id] for file_id in changed if file_id in wanted]
    staged = engine.Parquet([entry.staged(workspace) for entry in arriving], staged_schema(kind))
    for path in staged.paths:
        if not path.exists():
            raise DamagedFileError.that(path, "is missing")
    parameters = {"file_ids": changed, "turbine_id": turbine_id, "year": year}
    rows = engine.query_arrow(
        "merge_files", parameters, held=partitions.read_year(year), staged=staged
    )
    if not rows.num_rows:
        partitions.remove(year)
        return
    ranks = ranks_in(footer) | {entry.file_id: entry.rank for entry in arriving if entry.rank}
    rows = in_ingest_order(rows, ranks)
    contents |= {entry.file_id: entry.content for entry in arriving}
    split = (split_in(footer) - set(changed)) | {one.file_id for one in arriving if one.is_split}
    partitions.write(year, rows, _footer(rows, kind, contents, ranks, split))


def _footer(
    rows: pa.Table, kind: str, contents: dict[int, str], ranks: dict[int, int], split: set[int]
) -> Footer:
    """Which files the rows come from, and a digest of each day. `rows` is in order of file."""
    file_ids = rows["file_id"].to_numpy()
    times = epoch_seconds(rows[TABLES[kind].time_column].to_pandas())
    starts = np.flatnonzero(np.r_[True, file_ids[1:] != file_ids[:-1]])
    files = {
        file_id: {"content": contents[file_id], "first": int(own.min()), "last": int(own.max())}
        for file_id, own in zip(file_ids[starts].tolist(), np.split(times, starts[1:]), strict=True)
    }
    for file_id in files.keys() & ranks.keys():
        files[file_id]["rank"] = ranks[file_id]
    for file_id in files.keys() & split:
        files[file_id]["split"] = True
    if kind != "readings":
        return {"files": files}
    valued = times[rows["power_kw"].is_valid().to_numpy(zero_copy_only=False)]
    return {
        "files": files,
        "days": day_digests(rows.select(CLEANABLE)),
        "last_power": int(valued.max()) if len(valued) else None,
    }
