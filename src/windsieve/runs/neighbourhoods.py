"""A turbine's stored neighbourhood, and when a new one is due.

It is fitted on the settled part of the reference's window. It is refitted when a reference or the
list of candidates changes, or when a day of that part gains or loses its readings, as when a late
archive arrives. A corrected value, a log entry or an override refits nothing.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import pandas as pd
from pydantic import BaseModel, ValidationError

from windsieve.cleaning.neighbours.candidates import settled
from windsieve.cleaning.neighbours.comparison import SHARED
from windsieve.cleaning.neighbours.neighbourhood import Neighbourhood, fit_neighbourhoods
from windsieve.cleaning.stages import METHOD_ID
from windsieve.days import Span
from windsieve.digest import digest
from windsieve.errors import DamagedFileError
from windsieve.runs.references import StoredReference
from windsieve.store import atomic
from windsieve.store.daily import ScreenedDay, screened_table
from windsieve.store.workspace import Workspace


class _StoredNeighbourhood(BaseModel):
    inputs: str
    neighbourhood: Neighbourhood


class Candidates:
    """The screened layers of the turbines that may be one turbine's neighbours.

    They are read without their locks, since two runs that each held two locks could wait for each
    other. The fingerprints are read first, so rows that are newer than them only get redone.
    """

    def __init__(
        self, workspace: Workspace, turbine_id: str, stored: StoredReference, names: Sequence[str]
    ) -> None:
        self._workspace, self._turbine_id, self._stored = workspace, turbine_id, stored
        self._path = _path(workspace, turbine_id)
        self.fingerprints: dict[str, dict[int, ScreenedDay]] = {}
        for name in names:
            with suppress(DamagedFileError):  # that turbine's own run rebuilds it
                if days := screened_table(workspace, name).fingerprints():
                    self.fingerprints[name] = days

    def rows(self, name: str, span: Span) -> pd.DataFrame:
        """What is read of a turbine to compare others with it."""
        return screened_table(self._workspace, name).load(span, SHARED)

    def current_neighbourhood(self) -> Neighbourhood | None:
        """The stored neighbourhood, unless a new one is due."""
        if not self.fingerprints:
            return Neighbourhood()
        held = _read(self._path)
        return held.neighbourhood if held and held.inputs == self._inputs() else None

    def ensure_neighbourhood(self) -> Neighbourhood:
        """The neighbourhood, fitted first if that is due. The caller holds the turbine's lock."""
        if (current := self.current_neighbourhood()) is not None:
            return current
        reference, window = self._stored.reference, settled(self._stored.window)
        names = list(self.fingerprints)
        fitted = fit_neighbourhoods(self._turbine_id, reference, window, names, self.rows)
        held = _StoredNeighbourhood(inputs=self._inputs(), neighbourhood=fitted)
        atomic.write_json(self._path, held.model_dump(mode="json"))
        return fitted

    def _inputs(self) -> str:
        stored, own = self._stored, screened_table(self._workspace, self._turbine_id).fingerprints()
        layers, window = self.fingerprints | {self._turbine_id: own}, settled(stored.window)
        seen = {name: _coverage(days, window) for name, days in layers.items()}
        return digest(METHOD_ID, stored.version, stored.id, seen)


def stored_neighbourhood(workspace: Workspace, turbine_id: str) -> Neighbourhood:
    """The one that it was last published with."""
    held = _read(_path(workspace, turbine_id))
    return held.neighbourhood if held else Neighbourhood()


def _path(workspace: Workspace, turbine_id: str) -> Path:
    return workspace.turbine_folder(turbine_id) / "neighbourhood.json"


def _read(path: Path) -> _StoredNeighbourhood | None:
    with suppress(DamagedFileError, ValidationError):  # it can be fitted again
        return _StoredNeighbourhood.model_validate(atomic.read_json(path))
    return None


def _coverage(days: Mapping[int, ScreenedDay], window: Span) -> tuple[int, list[str]]:
    """How many of the window's days have readings, and the references that screened them."""
    references = [
        days[day].reference_id for day in window.days() if day in days and days[day].has_readings
    ]
    return len(references), sorted(set(references))
