"""How a new file stands to those that are held: it continues them, corrects them, or is cut."""

import json
from collections.abc import Sequence
from pathlib import Path

from windsieve import engine, readers
from windsieve.config.reading import ReadOptions
from windsieve.store import originals
from windsieve.store.ledger import Entry
from windsieve.store.staging import staged_schema
from windsieve.store.tables import scan_table
from windsieve.store.workspace import Workspace


def of_same_turbine(entry: Entry, path: Path, options: ReadOptions) -> bool:
    """Whether `path` may hold the entry's turbine. Two idle turbines can send equal bytes."""
    found = json.loads(entry.description).get("turbines", entry.turbines)
    named_by_path = entry.label in found or options.turbine_id
    return readers.path_turbine(path, options) in (None, entry.label) or not named_by_path


def beginnings_of(
    new: Entry, path: Path, options: ReadOptions, held: Sequence[Entry]
) -> list[Entry]:
    """The `held` files that the one at `path` begins with, the longest last."""
    shorter = [entry for entry in held if entry.size_bytes < new.size_bytes]
    digests = dict(originals.beginnings(path, (entry.size_bytes for entry in shorter)))
    found = [
        entry
        for entry in shorter
        if digests.get(entry.size_bytes) == entry.sha256 and of_same_turbine(entry, path, options)
    ]
    return sorted(found, key=lambda entry: entry.size_bytes)


def whole_of(workspace: Workspace, new: Entry, held: Sequence[Entry]) -> Entry | None:
    """The `held` file of which `new` is only the beginning, if there is one."""
    longer = (one for one in held if one.size_bytes > new.size_bytes)
    return next(
        (one for one in longer if originals.begins_with(one.original(workspace), new)), None
    )


def forgotten_rows(
    new: Entry, path: Path, options: ReadOptions, earlier: Sequence[Entry], begun: Sequence[Entry]
) -> str | None:
    """Words for the rows of a withdrawn file that come back in `new`, and were not in `begun`."""
    held_bytes = max((entry.size_bytes for entry in begun), default=0)
    withdrawn = [e for e in earlier if e.status == "withdrawn" and e.size_bytes > held_bytes]
    if not (found := beginnings_of(new, path, options, withdrawn)):
        return None
    return (
        f"{new.path} has grown, and so brings back the rows of file {found[-1].file_id}, which was "
        "withdrawn. To keep them out, correct the export and `windsieve forget` this one too, or "
        "mark them in overrides.csv."
    )


def kept_values(workspace: Workspace, old: Entry, new: Entry) -> str | None:
    """Words for the values of `old` that stay, though `new` seems to have been sent to end them."""
    fields = staged_schema("readings")
    waiting = [old.staged(workspace)] if old.unmerged and old.staged(workspace).exists() else []
    earlier = scan_table(workspace, "readings", old.turbines)
    [kept] = engine.query_arrow(
        "kept_values",
        {"file_id": old.file_id},
        earlier=engine.Parquet(waiting, fields) if waiting else earlier,
        later=engine.Parquet([new.staged(workspace)], fields),
    ).to_pylist()
    if not kept["readings"]:
        return None
    return (
        f"{new.path} came again, and leaves blank or lacks {kept['readings']:,} earlier readings "
        f"of {', '.join(kept['turbines'])}, from {kept['first_time']:%Y-%m-%d %H:%M} to "
        f"{kept['last_time']:%Y-%m-%d %H:%M} UTC. Their values were kept. If it corrects the "
        f"earlier file, run `windsieve forget {old.file_id}`, and set replace_same_name for its "
        "source."
    )
