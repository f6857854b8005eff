"""The object that `windsieve.open` returns."""

import datetime
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, Literal, TypeAlias, cast

import pandas as pd
from pydantic import PositiveInt

from windsieve import engine
from windsieve.config.base import Model
from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError, WindsieveError, describe
from windsieve.export import TABLES
from windsieve.export.layouts import FORMATS
from windsieve.export.selection import Selection
from windsieve.export.series import Shape
from windsieve.farm.flows import run_in_child
from windsieve.farm.frames import receive_frame
from windsieve.farm.output import RefusedError, printing
from windsieve.farm.status import status_frame
from windsieve.maintenance.inspection import refuse_missing_files
from windsieve.monitoring.after_ingest import merge_and_tell
from windsieve.monitoring.overview import overview
from windsieve.readers.description import listed
from windsieve.saved_reference import Reference, of_workspace
from windsieve.sources import gather
from windsieve.store import catalogue
from windsieve.store.tables import read_table
from windsieve.store.workspace import Workspace

FilePath: TypeAlias = str | PathLike[str]
Day: TypeAlias = datetime.date | str


class _Arguments(Model):
    """What the commands' options would have checked."""

    turbine: str | None = None
    farm: str | None = None
    start: datetime.date | None = None
    end: datetime.date | None = None
    date: datetime.date | None = None
    refit: bool = False
    workers: PositiveInt = 1
    dask_address: str | None = None
    allow_changes: bool = False


def open(folder: FilePath = ".") -> "Farm":
    """Open the workspace in `folder`, which `windsieve init` made.

    >>> farm = windsieve.open("farm")
    >>> farm.table("cleaned", turbine="WT07", start="2024-01-01", end="2024-01-31")
    """
    return Farm(folder)


class Farm:
    """A workspace, with the commands as methods and its tables as pandas frames.

    It holds no lock and nothing that could go stale: each call reads the folder as it is then.
    Days are dates or `YYYY-MM-DD`, in the workspace's `report_timezone`. Times are in UTC.
    """

    def __init__(self, folder: FilePath = ".") -> None:
        #: The workspace's folder, as an absolute path.
        self.folder: Path = Workspace.open(Path(folder).expanduser()).root

    @property
    def turbines(self) -> list[str]:
        """The turbines' ids, sorted. FLASC's `pow_000` is the first one's power."""
        return self._open().turbines()

    def table(
        self,
        name: str,
        turbine: str | None = None,
        start: Day | None = None,
        end: Day | None = None,
        *,
        format: Literal["openoa", "flasc"] | None = None,
    ) -> pd.DataFrame:
        """The rows that `windsieve export` writes: of one turbine or all, from `start` to `end`.

        `name` is one of files, readings, cleaned, events, power_curves, daily, monthly,
        farm_monthly, losses, closed_months, quality, runs, status_log, findings and series.
        Both days are included. With `format`, `cleaned` has that tool's layout, and flagged
        values are empty.
        """
        if name == "series" and format is None:
            return self.series(turbine=turbine, start=start, end=end)
        if name not in TABLES:
            raise InputError(f"table: there is no table {name!r}. There are {', '.join(TABLES)}.")
        if format is not None and (format not in FORMATS or name != "cleaned"):
            raise InputError(f"table: format is {' or '.join(FORMATS)}, for the table cleaned.")
        given = _Arguments.parse({"turbine": turbine, "start": start, "end": end}, "table")
        workspace = self._open()
        selection = Selection(workspace, given.turbine, given.start, given.end)
        parts = list(selection.batches(name, format))
        refuse_missing_files(workspace, selection.turbines)
        return pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)

    def series(
        self,
        by: Literal["turbine", "farm"] = "turbine",
        minutes: int = 60,
        *,
        turbine: str | None = None,
        start: Day | None = None,
        end: Day | None = None,
    ) -> pd.DataFrame:
        """Means over regular periods, to train a forecast on, as `windsieve export series`."""
        shape = Shape.parse({"by": by, "minutes": minutes}, "series")
        given = _Arguments.parse({"turbine": turbine, "start": start, "end": end}, "series")
        workspace = self._open()
        selection = Selection(workspace, given.turbine, given.start, given.end)
        refuse_missing_files(workspace, workspace.turbines())
        return pd.concat(selection.series(shape), ignore_index=True)

    def reference(self) -> Reference:
        """The turbines' references as they are in force, for `windsieve.clean`."""
        return of_workspace(self._open())

    def sql(
        self, query: str, parameters: Sequence[Any] | Mapping[str, Any] | None = None
    ) -> pd.DataFrame:
        """Run one query, in DuckDB's SQL, on the tables. It cannot change them.

        `parameters` is a list for each `?`, or a dict for each `$name`.

        >>> farm.sql("FROM events WHERE turbine_id = ? AND start >= ?", ["WT07", "2024-01-01"])
        """
        workspace = self._open()
        store, database = workspace.store, workspace.warehouse
        if workspace.is_read_only and not catalogue.is_current(store, database, workspace.terms):
            raise WindsieveError(
                f"{database} was built for another folder or other settings, and the workspace is "
                "read-only. Use `table`, or a copy that can be written to."
            )
        files = store.glob(f"turbines/*/*/{catalogue.YEAR_FILES}")
        return engine.users_query(database, query, parameters, files)

    def ingest(
        self,
        source: pd.DataFrame | FilePath | Iterable[FilePath] | None = None,
        *,
        status_log: FilePath | None = None,
        reread: bool = False,
        **options: Any,
    ) -> pd.DataFrame:
        """Take in a frame, files or folders; by default the sources and the inbox.

        `options` are the reading settings, such as `timezone="Europe/Paris"`. What is held already
        is passed over, unless `reread` is set. Returns the rows of `files` for what was taken.
        If anything is refused, the rest is taken, and then `InputError` is raised.
        """
        workspace, reading = self._open(), _reading(options, "ingest")
        log = _path(status_log) if status_log else None
        with printing():
            if isinstance(source, pd.DataFrame):
                receipt = receive_frame(workspace, source, reading, status_log=log, reread=reread)
                unfetched = {}
            else:
                paths = _paths(source)
                receipt = gather(workspace, paths, reading, status_log=log, reread=reread)
                unfetched = receipt.unfetched
            merge_and_tell(workspace, receipt)
            _raise_refusals([*unfetched.values(), *receipt.refused.values()])
        files = read_table(workspace, "files")
        taken = files["file_id"].isin([entry.file_id for entry in receipt.taken])
        return files[taken].reset_index(drop=True)

    def nightly(
        self,
        turbine: str | None = None,
        date: Day | None = None,
        *,
        allow_changes: bool = False,
        farm: str | None = None,
        workers: int = 1,
        dask_address: str | None = None,
    ) -> None:
        """Fetch, ingest and clean what is stale, or only one `date`, as `windsieve nightly`.

        `allow_changes` publishes what the guard held back. A refused file or a turbine that fails
        stops no other: `InputError` or `WindsieveError` is raised at the end.
        """
        given: dict[str, object] = {
            "turbine": turbine,
            "date": date,
            "allow_changes": allow_changes,
        }
        given |= {"farm": farm, "workers": workers, "dask_address": dask_address}
        with printing():
            _raise_refusals(run_in_child("nightly", self.folder, **_checked(given, "nightly")))

    def backfill(
        self,
        paths: FilePath | Iterable[FilePath] | None = None,
        *,
        turbine: str | None = None,
        start: Day | None = None,
        end: Day | None = None,
        refit: bool = False,
        workers: int = 1,
        dask_address: str | None = None,
        allow_changes: bool = False,
        status_log: FilePath | None = None,
        **options: Any,
    ) -> None:
        """Ingest archives, by default the inbox, and clean a range, as `windsieve backfill`.

        `refit` fits new references first. Turbines are cleaned on `workers` local processes, or on
        the Dask cluster at `dask_address`. `options` are as for `ingest`, and errors as `nightly`.
        """
        given = {
            "turbine": turbine,
            "start": start,
            "end": end,
            "refit": refit,
            "workers": workers,
            "dask_address": dask_address,
            "allow_changes": allow_changes,
        }
        parameters = _checked(given, "backfill") | {
            "paths": _paths(paths),
            "status_log": str(_path(status_log)) if status_log else None,
            "reading": _reading(options, "backfill").given(),
        }
        with printing():
            _raise_refusals(run_in_child("backfill", self.folder, **parameters))

    def status(self) -> pd.DataFrame:
        """How each turbine stands, as `windsieve status`: all is well if `status["ok"].all()`.

        `alerts` lists what needs attention. If any is about the workspace, such as a refused file,
        there is a last row for it, with no `turbine_id`.
        """
        return status_frame(overview(self._open()))

    def __repr__(self) -> str:
        try:
            workspace = self._open()
            turbines, files = workspace.turbines(), read_table(workspace, "files")
        except (WindsieveError, OSError) as error:
            return f"<windsieve.Farm at {self.folder}: {describe(error)}>"
        held = files[(files["status"] == "ingested") & (files["kind"] == "readings")]
        first, last = held["first_timestamp"].min(), held["last_timestamp"].max()
        readings = "none" if pd.isna(first) else f"{first:%Y-%m-%d} to {last:%Y-%m-%d}"
        return (
            f"<windsieve.Farm at {self.folder}\n  turbines: {listed(turbines) or 'none'}\n"
            f"  readings: {readings}\n  tables:   {', '.join(TABLES)}>"
        )

    def _open(self) -> Workspace:
        return Workspace.open(self.folder)


def _checked(arguments: Mapping[str, Any], method: str) -> dict[str, Any]:
    if arguments["workers"] != 1 and arguments["dask_address"]:
        raise InputError(f"{method}: give workers or dask_address, not both.")
    return _Arguments.parse(arguments, method).model_dump(exclude_unset=True)


def _reading(options: Mapping[str, Any], method: str) -> ReadOptions:
    """An option that is None leaves the settings alone."""
    return ReadOptions.parse({k: v for k, v in options.items() if v is not None}, method)


def _paths(given: object) -> list[Path]:
    if given is None:
        return []
    is_one = isinstance(given, str | pd.DataFrame) or not isinstance(given, Iterable)
    names = [given] if is_one else list(cast(Iterable[object], given))
    if not names:  # as from a glob that found nothing. It must not mean the inbox.
        raise InputError("the list of paths is empty.")
    return list(map(_path, names))


def _path(given: object) -> Path:
    if not isinstance(given, str | PathLike):
        hint = " Give a frame to `ingest`, on its own." * isinstance(given, pd.DataFrame)
        raise InputError(f"a path is needed, not {type(given).__name__}.{hint}")
    if not (given and (path := Path(given).expanduser()).exists()):
        raise InputError(f"{given}: there is no such file or folder.")
    return path.absolute()


def _raise_refusals(reasons: Sequence[str]) -> None:
    if reasons:
        raise RefusedError("\n".join(reasons))
