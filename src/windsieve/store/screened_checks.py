"""Whether a turbine's screened files can be read.

Reading one to its end takes far longer than its checksum, so a file that is known to be
sound has its checksum noted.
"""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from windsieve.digest import sha256_of
from windsieve.store import atomic
from windsieve.store.partitions import Partitions
from windsieve.store.workspace import Workspace


class ScreenedChecks:
    """Whoever drops or vouches holds the turbine's lock."""

    def __init__(self, workspace: Workspace, turbine_id: str) -> None:
        self._partitions = Partitions(workspace, "screened", turbine_id)
        self._path = workspace.turbine_folder(turbine_id) / "screened.json"

    def is_damaged(self) -> bool:
        return not all(map(self._partitions.is_readable, self._unknown_years()))

    def drop_damaged(self) -> None:
        """Remove the years that cannot be read, which makes their days stale."""
        unknown = self._unknown_years()
        for year in unknown:
            if not self._partitions.is_readable(year):
                self._partitions.remove(year)
        if unknown:
            self.vouch_for(unknown)

    def vouch_for(self, years: Iterable[int]) -> None:
        """Note these years' files as sound."""
        fresh = {str(year): _checksum(self._partitions.path(year)) for year in years}
        atomic.write_json(self._path, self._noted() | fresh)

    def _unknown_years(self) -> list[int]:
        noted, path = self._noted(), self._partitions.path
        return [y for y in self._partitions.years() if noted.get(str(y)) != _checksum(path(y))]

    def _noted(self) -> dict[str, str | None]:
        return atomic.read_cache(self._path) or {}


def _checksum(path: Path) -> str | None:
    with suppress(FileNotFoundError):
        return sha256_of(path)
    return None
