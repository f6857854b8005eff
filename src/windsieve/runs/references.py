"""A turbine's stored references: immutable versions, and a spare copy of the one in force."""

import json
from contextlib import suppress
from datetime import datetime
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationError

from windsieve.cleaning.reference import Reference
from windsieve.days import Span
from windsieve.digest import digest
from windsieve.errors import DamagedFileError
from windsieve.store import atomic
from windsieve.store.readings import SourceFile
from windsieve.store.workspace import Workspace


class StoredReference(BaseModel):
    """One version of a turbine's reference, with what it was fitted on."""

    model_config = ConfigDict(frozen=True)

    version: int
    id: str
    """A digest of `fitted`, so that equal references have equal ids."""
    cause: str
    created_at: datetime
    method_version: int
    settings_id: str
    window: Span
    asked_window: Span
    """What `fit_start` and `fit_end` asked for."""
    last_file_id: int
    files: dict[int, SourceFile]
    vacated: list[Span]
    """Where withdrawn files had readings. Their replacements belong in the reference."""
    fitted: dict[str, Any]
    seen_s: int | None = None
    """The length of `window` without its long silences. Older versions do not say."""
    modes_until_s: int | None = None
    """The end of the readings, as logged, from which the modes' effects could be learnt."""
    readings_id: str | None = None
    """A digest of the values of the days in `asked_window`."""

    @cached_property
    def reference(self) -> Reference:
        return Reference.model_validate(self.fitted)


def reference_files(workspace: Workspace, turbine_id: str) -> list[Path]:
    """Every version's file, the one in force last."""
    return sorted(workspace.turbine_folder(turbine_id).glob("references/[0-9]*.json"))


def spare_file(workspace: Workspace, turbine_id: str) -> Path:
    """A reference cannot be fitted again once more readings have come, so it is kept twice."""
    return workspace.turbine_folder(turbine_id) / "spare-reference.json"


def read_reference(path: Path) -> StoredReference:
    try:
        return _parsed(atomic.read_bytes(path))
    except (FileNotFoundError, ValidationError):
        raise DamagedFileError.of(path, ValueError("it is not a reference")) from None
    except ValueError as error:
        raise DamagedFileError.of(path, error) from None


@lru_cache(maxsize=16)  # a run asks for it many times
def _parsed(content: bytes) -> StoredReference:
    stored = StoredReference.model_validate(json.loads(content.decode()))
    if digest(stored.fitted) != stored.id:
        raise ValueError("its values have been changed")
    return stored


def spare_reference(workspace: Workspace, turbine_id: str) -> StoredReference | None:
    with suppress(DamagedFileError):  # the next run writes it again
        return read_reference(spare_file(workspace, turbine_id))
    return None


def current_reference(workspace: Workspace, turbine_id: str) -> StoredReference | None:
    spare = spare_reference(workspace, turbine_id)  # first, since it is written last
    files = reference_files(workspace, turbine_id)
    stored = read_reference(files[-1]) if files else None
    if spare and spare.version > (stored.version if stored else 0):
        raise DamagedFileError.that(_path(workspace, turbine_id, spare), "is missing")
    return stored


def has_both_copies(workspace: Workspace, turbine_id: str) -> bool:
    """Whether the reference in force and its spare are there, and alike."""
    files, spare = reference_files(workspace, turbine_id), spare_file(workspace, turbine_id)
    if not (files and spare.exists()):
        return False
    return atomic.read_bytes(spare) == atomic.read_bytes(files[-1])


def save_reference(workspace: Workspace, turbine_id: str, stored: StoredReference) -> None:
    """Write whichever of its two copies is lacking. The caller holds the turbine's lock."""
    if _path(workspace, turbine_id, stored).exists() and has_both_copies(workspace, turbine_id):
        return
    content, path = stored.model_dump(mode="json"), _path(workspace, turbine_id, stored)
    if not path.exists():
        atomic.write_json(path, content)
    if atomic.read_cache(spare_file(workspace, turbine_id)) != content:
        atomic.write_json(spare_file(workspace, turbine_id), content)


def _path(workspace: Workspace, turbine_id: str, stored: StoredReference) -> Path:
    folder = workspace.turbine_folder(turbine_id) / "references"
    return folder / f"{stored.version:05d}-{stored.id}.json"
