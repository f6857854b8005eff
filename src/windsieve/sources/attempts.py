"""How the last fetch from each source went. It is a cache: without it the source is asked."""

from datetime import datetime
from pathlib import Path

from pydantic import AwareDatetime, BaseModel, ValidationError

from windsieve.config.sources import Source
from windsieve.store import atomic
from windsieve.store.workspace import Workspace, slug


class Attempt(BaseModel):
    started_at: AwareDatetime
    failure: str | None = None


def cache_folder(workspace: Workspace, source: Source) -> Path:
    return workspace.store / "sources" / slug(str(source.name))


def last_attempt(workspace: Workspace, source: Source) -> Attempt | None:
    try:
        return Attempt.model_validate(atomic.read_cache(_path(workspace, source)))
    except ValidationError:
        return None


def record(workspace: Workspace, source: Source, started_at: datetime, failure: str | None) -> None:
    attempt = Attempt(started_at=started_at, failure=failure)
    atomic.write_text(_path(workspace, source), attempt.model_dump_json(indent=1))


def failures(workspace: Workspace) -> dict[str, str]:
    """For each source whose last fetch failed, why."""
    return {
        str(source.name): attempt.failure
        for source in workspace.settings.fetched_sources()
        if (attempt := last_attempt(workspace, source)) and attempt.failure
    }


def _path(workspace: Workspace, source: Source) -> Path:
    return cache_folder(workspace, source) / "attempt.json"
