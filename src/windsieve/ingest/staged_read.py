"""Reads one file into the staging area, and works out which options apply to it."""

import json
import shutil
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from windsieve import readers
from windsieve.cleaning.log_use import log_words
from windsieve.config.fleet import FleetSettings
from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.ids import KnownIds
from windsieve.readers.known_turbines import TurbineIds
from windsieve.store import atomic, originals
from windsieve.store.ledger import Entry
from windsieve.store.staging import Staging
from windsieve.store.workspace import Workspace


def stage(
    workspace: Workspace,
    entry: Entry,
    source: Path,
    given: ReadOptions,
    owner: str | None = None,
    ids: TurbineIds | None = None,
) -> tuple[Entry, readers.Description | None]:
    """Read all of `source`, and return `entry` as it is to be committed.

    `owner` is the turbine that a status log belongs to, whatever the log itself says.
    """
    settings = workspace.settings
    options = settings.read_options(Path(entry.path), given)
    entry = replace(entry, options=json.dumps(options.given()), given=json.dumps(given.given()))
    entry.label = readers.path_turbine(workspace.root / entry.path, options)
    ids = ids or TurbineIds(settings, entry.turbines)
    description = _read(workspace, entry, source, ids, ids.rated_power_kw, owner)
    entry.context = json.dumps(_context(settings, entry))
    return entry, description


def stage_again(workspace: Workspace, entry: Entry) -> Entry:
    """Stage a file just as it was read before, whatever the settings say now."""
    if not originals.is_whole(workspace, entry):
        if not (rows := originals.stand_in(workspace, entry)).exists():
            raise InputError(f"{entry.original(workspace)} is lost or damaged.")
        with atomic.replacing(entry.staged(workspace)) as draft:
            shutil.copyfile(rows, draft)
        return replace(entry)
    context, found = json.loads(entry.context), json.loads(entry.description)
    ratings = dict(zip(found.get("turbines", []), context["ratings"], strict=False))

    def rating(name: str) -> float | None:
        return ratings.get(name) or workspace.settings.rated_power_kw(name)

    def turbine_id(name: str) -> str:
        return str(context["aliases"].get(name) or held.find(name) or name)

    again, held = replace(entry), KnownIds(entry.turbines)
    _read(workspace, again, entry.original(workspace), turbine_id, rating, found.get("owner"))
    # Its rows are the same, so no reference is to be refitted for another writer's bytes.
    atomic.rename(again.staged(workspace), entry.staged(workspace))
    return replace(again, content=entry.content)


def _read(
    workspace: Workspace,
    entry: Entry,
    source: Path,
    turbine_id: Callable[[str], str],
    rating: readers.Rating,
    owner: str | None,
) -> readers.Description | None:
    """Stage `source` by the entry's options, and fill in what was found."""
    options = ReadOptions.parse(json.loads(entry.options))
    unnamed = workspace.store / "staged" / "reading.parquet"
    description = None
    with (
        atomic.replacing(unnamed) as draft,
        Staging(draft, entry, turbine_id, bool(options.admit_far_times)) as staging,
    ):
        if entry.kind == "status_log":
            log = readers.read_status_log(source, options)
            if owner is None and (log["turbine_id"] == "").all():
                raise InputError(
                    f"{source} is a status log of no named turbine. Give --turbine-id."
                )
            log = log if owner is None else log.assign(turbine_id=owner)
            staging.add(log)
            turbines, use = sorted(set(log["turbine_id"])), log_words(log, workspace.settings)
            entry.description = json.dumps({"owner": owner, "turbines": turbines, "use": use})
        else:
            description = readers.stream_file(
                source, options, rating, staging.add, workspace.root / entry.path
            )
            if not description.has_time:
                raise InputError(
                    f"{source} has no time column, so it cannot be ingested. Name one with "
                    "--time-col, or use `windsieve clean`, which needs none."
                )
            entry.bad_lines = description.bad_lines
            entry.description = json.dumps(description.as_dict())
    atomic.rename(unnamed, entry.staged(workspace))
    return description


def is_outdated(settings: FleetSettings, entry: Entry) -> bool:
    """Whether the settings now say something else about how the file is to be read."""
    return bool(json.loads(entry.context) != _context(settings, entry))


def options_for_rereading(settings: FleetSettings, entry: Entry, given: ReadOptions) -> ReadOptions:
    """The file's earlier options, but for those that `given` or a changed setting corrects."""
    then, now = json.loads(entry.context)["options"], _context(settings, entry)["options"]
    earlier = json.loads(entry.given)
    kept = {name: value for name, value in earlier.items() if then.get(name) == now.get(name)}
    return ReadOptions.parse(kept | given.given())


def _context(settings: FleetSettings, entry: Entry) -> dict[str, Any]:
    description = json.loads(entry.description)
    names, aliases = description.get("turbines", []), KnownIds(settings.aliases())
    in_percent = bool({"percent", "pu"} & set(description.get("power_unit", "").split()))
    return {
        "options": settings.read_options(Path(entry.path), ReadOptions()).given(),
        "aliases": {
            name: settings.turbine_id(one) for name in names if (one := aliases.find(name))
        },
        "ratings": [settings.rated_power_kw(name) for name in names if in_percent],
    }
