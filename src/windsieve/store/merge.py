"""Brings a turbine's partitions into line with the `files` table. Safe to repeat at any point."""

import heapq
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice, pairwise

import numpy as np
import pandas as pd
import pyarrow as pa

from windsieve.arrays import run_starts
from windsieve.errors import DamagedFileError, WindsieveError
from windsieve.store import atomic, ledger_parts, originals, parquet
from windsieve.store.footer_tally import FooterTally
from windsieve.store.ledger import Entry, amend_entries, unmerged_entries, unmerged_turbines
from windsieve.store.partitions import Partitions
from windsieve.store.readings import ranks_in, split_in
from windsieve.store.staging import staged_rows
from windsieve.store.workspace import Workspace


def merge_turbine(workspace: Workspace, turbine_id: str) -> int:
    """Merge what is waiting for one turbine, whose lock the caller holds. Returns the files."""
    waiting = unmerged_entries(workspace, turbine_id)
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
        for turbine_id in sorted(unmerged_turbines(workspace)):
            try:
                with workspace.turbine_lock(turbine_id):
                    merge_turbine(workspace, turbine_id)
            except WindsieveError as error:
                failures[turbine_id] = str(error)
        for entry in waiting:  # in case its ingest was killed just after the commit
            originals.write_record(workspace, entry)
            entry.unmerged = [name for name in entry.unmerged if name in failures]
        if waiting:
            amend_entries(workspace, waiting)
            ledger_parts.seal(workspace.store)
        needed = {entry.staged(workspace) for entry in waiting if entry.unmerged}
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
    arriving = [entry for entry in arriving if entry.rows_in(turbine_id, year) or not entry.shares]
    for entry in arriving:
        if not entry.staged(workspace).exists():
            raise DamagedFileError.that(entry.staged(workspace), "is missing")
    ranks = ranks_in(footer) | {entry.file_id: entry.rank for entry in arriving if entry.rank}
    contents |= {entry.file_id: entry.content for entry in arriving}
    split = (split_in(footer) - set(changed)) | {one.file_id for one in arriving if one.is_split}

    def place(file: tuple[int, object]) -> tuple[int, int]:
        return ranks.get(file[0], file[0]), file[0]

    # Each file's rows are read only when their turn comes.
    staged = sorted(
        (
            (one.file_id, staged_rows(one.staged(workspace), kind, turbine_id, year))
            for one in arriving
        ),
        key=place,
    )
    held = _kept_runs(partitions.parts(year), changed, [file_id for file_id, _ in staged], ranks)
    parts = chain.from_iterable(rows for _, rows in heapq.merge(held, staged, key=place))
    seen, joined = FooterTally(kind), parquet.joined(parts)
    if not (first := list(islice(joined, 1))):
        partitions.remove(year)
        return
    partitions.write_parts(
        year, map(seen.add, chain(first, joined)), lambda: seen.footer(contents, ranks, split)
    )


def _kept_runs(
    parts: Iterable[pa.Table],
    changed: Sequence[int],
    arriving: Sequence[int],
    ranks: Mapping[int, int],
) -> Iterator[tuple[int, Iterable[pa.Table]]]:
    """The rows of the files that stay, cut wherever another is to come between, by first file."""
    cuts = sorted(ranks.get(file_id, file_id) for file_id in arriving)
    for part in parts:
        file_ids = part["file_id"].to_numpy()
        sides = np.searchsorted(cuts, pd.Series(file_ids).replace(dict(ranks)))
        sides[np.isin(file_ids, changed)] = -1
        for start, end in pairwise([*run_starts(sides), len(sides)]):
            if sides[start] >= 0:
                yield int(file_ids[start]), [part.slice(start, end - start)]
