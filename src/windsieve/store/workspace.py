"""A workspace: where its parts lie, its settings, and its locks."""

import os
import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from difflib import get_close_matches
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Self

from filelock import FileLock, Timeout

from windsieve.accounts.terms import terms_of
from windsieve.config import template
from windsieve.config.fleet import FleetSettings
from windsieve.config.overrides import TEMPLATE, Override
from windsieve.digest import digest
from windsieve.errors import DamagedFileError, InputError
from windsieve.readers.known_turbines import TurbineIds
from windsieve.readers.overrides import load_overrides
from windsieve.readers.settings import load_settings
from windsieve.schema.terms import Terms
from windsieve.store import atomic, catalogue, ledger, migration

SETTINGS_FILE = "windsieve.toml"
#: In each turbine's folder, it holds the turbine's name.
LABEL_FILE = "turbine.json"


@lru_cache(maxsize=2**16)
def slug(turbine_id: str) -> str:
    """A file name for a turbine. The hash keeps `T1` from `t1`, and `../x` from `x`."""
    plain = unicodedata.normalize("NFKD", turbine_id).encode("ascii", "ignore").decode()
    words = "-".join(re.findall("[a-z0-9]+", plain.lower()))[:40].strip("-")
    return f"{words or 'turbine'}-{digest(turbine_id)[:10]}"


class Workspace:
    """A folder of settings, incoming files, tables and reports. Settings are read once."""

    def __init__(self, root: Path | str) -> None:
        self.root = Path(root).resolve()
        self.inbox = self.root / "inbox"
        self.reports = self.root / "reports"
        self.store = self.root / "store"
        self.overrides_file = self.root / "overrides.csv"
        self.warehouse = self.root / "windsieve.duckdb"
        self._as_opened: dict[Path, bytes | None] = {}

    @classmethod
    def create(cls, root: Path, settings: FleetSettings) -> Self:
        """Start a workspace in `root`, which must not be one already."""
        workspace = cls(root)
        if (workspace.root / SETTINGS_FILE).exists():
            raise InputError(f"{root} is already a workspace. Edit its {SETTINGS_FILE} instead.")
        workspace.inbox.mkdir(parents=True, exist_ok=True)
        if not workspace.overrides_file.exists():
            atomic.write_text(workspace.overrides_file, TEMPLATE)
        atomic.write_text(workspace.root / SETTINGS_FILE, template.render(settings))
        try:
            return cls.open(root)
        except BaseException:
            (workspace.root / SETTINGS_FILE).unlink()  # so that it can be tried again
            raise

    @classmethod
    def find(cls, root: Path | str) -> Self:
        """The workspace in `root`, with nothing of it read or mended."""
        workspace = cls(root)
        if not (workspace.root / SETTINGS_FILE).is_file():
            raise InputError(
                f"{workspace.root} is not a workspace: it has no {SETTINGS_FILE}. "
                "Make one with `windsieve init DIR`, and name it with -w."
            )
        return workspace

    @classmethod
    def open(cls, root: Path | str) -> Self:
        """Check the settings, migrate an older format, and mend the catalogue if the folder moved.

        A workspace that cannot be written to is read as it is.
        """
        workspace = cls.find(root)
        is_current = migration.is_current(workspace)
        workspace._note_users_words()
        _ = workspace.terms, workspace.overrides  # a mistake in either stops a run at its start
        if workspace.is_read_only:
            return workspace
        if not is_current:
            migration.migrate(workspace)
        if not catalogue.is_current(workspace.store, workspace.warehouse, workspace.terms):
            with workspace.lock("catalogue"):
                catalogue.rebuild(workspace.store, workspace.warehouse, workspace.terms)
        return workspace

    def as_it_is_now(self) -> Self:
        """Itself, unless a person has edited its settings, assets or overrides since opening."""
        is_same = self._as_opened and self._as_opened == _contents(self._as_opened)
        return self if is_same else type(self)(self.root)

    @property
    def is_read_only(self) -> bool:
        return self.store.exists() and not os.access(self.store, os.W_OK)

    @cached_property
    def settings(self) -> FleetSettings:
        return load_settings(self.root / SETTINGS_FILE)

    @cached_property
    def terms(self) -> Terms:
        return terms_of(self.settings)

    @cached_property
    def overrides(self) -> list[Override]:
        return load_overrides(self.overrides_file, self.settings.report_timezone)

    def names_of(self, turbine_id: str) -> list[str]:
        """Its aliases, and last its id."""
        return [*self.settings.turbine(turbine_id).aliases, turbine_id]

    def overrides_of(self, turbine_id: str) -> list[Override]:
        names = {"*", *self.names_of(turbine_id)}
        return [override for override in self.overrides if override.turbine_id in names]

    def turbine_folder(self, turbine_id: str) -> Path:
        return self.store / "turbines" / slug(turbine_id)

    def turbines(self) -> list[str]:
        """The turbines that have readings or should, published rows, or settings of their own."""
        names = set(self.settings.turbines)
        with suppress(DamagedFileError):  # the tables can be read without the ledger
            names.update(ledger.open_ledger(self).turbines_with_readings)
        names.update(filter(self._has_rows, self.labels(besides=names)))
        return sorted(names - {""})

    def farms(self) -> dict[str, list[str]]:
        """Each farm's turbines. Those of no named farm are in the farm ""."""
        return self.settings.farms(self.turbines())

    def find_farms(self, name: str | None) -> dict[str, list[str]]:
        """The farm with this name, or else all, each with its turbines."""
        if not (known := self.farms()):
            raise InputError(f"{self.root} has no readings yet.")
        if name is not None and name not in known:
            hint = f"It has {', '.join(map(repr, known))}." if any(known) else "Leave it out."
            raise InputError(f"--farm: {self.root} has no farm {name!r}. {hint}")
        return known if name is None else {name: known[name]}

    def users_files(self) -> list[Path]:
        """What the user wrote, and no output may replace."""
        return [self.overrides_file, *self.settings.files()]

    def find_turbine(self, name: str, known: set[str]) -> str:
        """The turbine among `known` that has this name or alias."""
        turbine_id = TurbineIds(self.settings, known)(name)
        if turbine_id not in known:
            near = get_close_matches(name, known, n=5, cutoff=0)
            hint = f"The nearest names are {', '.join(near)}." if near else "There are none yet."
            raise InputError(f"--turbine: {self.root} has no turbine {name!r}. {hint}")
        return turbine_id

    def labels(self, besides: Iterable[str] = ()) -> list[str]:
        """The name on every turbine's folder, withdrawn ones too. Lines of no turbine have ""."""
        passed_over = set(map(slug, besides))
        folders = (one for one in self.store.glob("turbines/[!_]*/") if one.name not in passed_over)
        labels = {one.name: atomic.read_cache(one / LABEL_FILE) for one in folders}
        names = {label["turbine_id"] for label in labels.values() if label}
        if not all(labels.values()):
            known = ledger.open_ledger(self).turbines()
            names.update(name for name in known if slug(name) in labels)
        return sorted(names)

    def is_busy(self, turbine_id: str | None = None) -> bool:
        """Whether a run holds this turbine, or else any lock on the tables."""
        names = ["ingest", *map(slug, self.labels())] if turbine_id is None else [slug(turbine_id)]
        return any(map(self.is_held, names))

    def is_held(self, lock: str) -> bool:
        if self.is_read_only:
            return False
        try:
            with self.lock(lock, timeout_s=0):
                return False
        except Timeout:
            return True

    @contextmanager
    def lock(self, name: str, timeout_s: float = -1) -> Iterator[None]:
        """Hold an OS lock, which ends with its process. `ingest` is taken before any turbine's."""
        path = self.store / "locks" / f"{name}.lock"
        path.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(path, timeout=timeout_s):
            yield

    @contextmanager
    def turbine_lock(self, turbine_id: str) -> Iterator[None]:
        """Become the only writer of a turbine's folder."""
        folder = self.turbine_folder(turbine_id)
        with self.lock(folder.name):
            atomic.sweep(folder)
            if not atomic.read_cache(folder / LABEL_FILE):
                atomic.write_json(folder / LABEL_FILE, {"turbine_id": turbine_id})
            yield

    def _note_users_words(self) -> None:
        self._as_opened = _contents([self.root / SETTINGS_FILE, self.overrides_file])
        if self.settings.assets:
            self._as_opened |= _contents([Path(self.settings.assets)])

    def _has_rows(self, turbine_id: str) -> bool:
        return any(
            file.stem != catalogue.NO_YEAR
            for table in ("readings", "cleaned")
            for file in (self.turbine_folder(turbine_id) / table).glob(catalogue.YEAR_FILES)
        )


def _contents(paths: Iterable[Path]) -> dict[Path, bytes | None]:
    """None for a file that cannot be read. Reading it for its meaning names the cause."""
    contents = dict[Path, bytes | None].fromkeys(paths)
    for path in contents:
        with suppress(OSError):
            contents[path] = path.read_bytes()
    return contents
