"""The measurements behind the speed table. Each is taken once, however many rows use it."""

import shutil
import sys
import tempfile
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import click
import duckdb

from benchmarks import data
from benchmarks.peers import python_of
from benchmarks.processes import SCRIPTS, WINDSIEVE, Run, run, typical
from windsieve.days import DAY_S

ROWS_A_DAY = 144


class Size(NamedTuple):
    """How much work is timed."""

    year_days: int
    turbines: int
    years: int
    few_turbines: int
    """For what grows with the years. What grows with the turbines has these, and ten times."""
    repeats: int
    """Of each short command, whose median counts."""
    calls: int
    """Of a tool's cleaning, whose mean counts."""
    nights: int
    ledger_turbines: int
    """A long ledger has a year's files of so many."""
    fast_days: int
    """The shorter span of fast data. The longer is six times that."""
    fast_step_s: int


FULL = Size(
    year_days=365,
    turbines=25,
    years=4,
    few_turbines=5,
    repeats=5,
    calls=20,
    nights=3,
    ledger_turbines=1000,
    fast_days=10,
    fast_step_s=1,
)
SMALL = Size(
    year_days=10,
    turbines=2,
    years=1,
    few_turbines=1,
    repeats=1,
    calls=1,
    nights=1,
    ledger_turbines=20,
    fast_days=1,
    fast_step_s=30,
)


class Fleet(NamedTuple):
    """A simulated archive, and the nights that follow it."""

    folder: Path
    rows: int
    nights: Sequence[Path]


@dataclass
class Bench:
    """Takes measurements in a scratch folder."""

    folder: Path
    peers: Path
    size: Size
    source: Path | None = None
    """A real file for the single-turbine rows, in place of the simulator's."""
    _runs: dict[Hashable, Run] = field(default_factory=dict)
    _fleets: dict[tuple[int, int], Fleet] = field(default_factory=dict)

    def library(self, tool: str, *options: str) -> Run:
        """A tool's cleaning of one turbine-year that is already in memory."""
        return self._once((tool, options), lambda: self._cleaning(tool, *self._year, *options))

    def quickest(self, tool: str) -> Run:
        """The quickest of those calls."""
        taken = self.library(tool)
        return taken._replace(seconds=float(taken.output.split()[-2]))

    def library_at_step(self, minutes: int) -> Run:
        """`windsieve.clean` on a simulated year at this step."""
        file = data.simulated_turbine(self.folder / "step.csv", self.size.year_days, minutes)
        return self._cleaning("windsieve", file, data.RATED_KW)

    def clean_command(self) -> Run:
        """`windsieve clean`, from CSV to CSV."""
        file, rated_kw = self._year
        out = self.folder / "out.csv"
        return self.repeated(*WINDSIEVE, "clean", file, "--out", out, "--rated-power", rated_kw)

    def flasc_script(self) -> Run:
        """A FLASC script, from CSV to CSV."""
        return self.repeated(*self._script("flasc"), *self._year, "--out", self.folder / "out.csv")

    def repeated(self, *command: object) -> Run:
        """A short command's typical run, after one that warms the caches."""
        run(*command)
        return typical([run(*command) for _ in range(self.size.repeats)])

    def bare_loop(self, turbines: int, years: int) -> Run:
        """`read` and `clean` on each file of an archive."""
        archive = self._fleet(turbines, years).folder / "archive"
        return run(sys.executable, SCRIPTS / "bare_loop.py", archive)

    def backfill(self, turbines: int, years: int, workers: int | None = None) -> Run:
        """`windsieve backfill` of an archive into a new workspace."""

        def measure() -> Run:
            fleet = self._fleet(turbines, years)
            return backfill_of(fleet.folder, fleet.rows, workers)

        return self._once((turbines, years, workers), measure)

    def nightly(self, turbines: int, years: int, *, long_ledger: bool = False) -> Run:
        """`windsieve nightly` with a new day's file for each turbine, after the backfill."""

        def measure() -> Run:
            workspace, fleet, runs = (
                self._backfilled(turbines, years),
                self._fleet(turbines, years),
                [],
            )
            if long_ledger:
                data.lengthen_ledger(workspace, self.size.ledger_turbines, self.size.year_days)
            for folder in fleet.nights:
                shutil.copytree(folder, workspace / "inbox", dirs_exist_ok=True)
                runs.append(run(*WINDSIEVE, "nightly", "-w", workspace))
                expect_rows(workspace, fleet.rows + len(runs) * turbines * ROWS_A_DAY)
            return typical(runs)

        return self._once(("nightly", turbines, years, long_ledger), measure)

    def idle_night(self, turbines: int) -> Run:
        """`windsieve nightly` with nothing new, after a year's backfill."""
        workspace = self._backfilled(turbines, 1)
        return typical(
            [run(*WINDSIEVE, "nightly", "-w", workspace) for _ in range(self.size.nights)]
        )

    def idle_demo(self) -> Run:
        """The same for the demo's farm."""
        run(*WINDSIEVE, "demo", "-w", workspace := self.folder / "demo")
        return typical(
            [run(*WINDSIEVE, "nightly", "-w", workspace) for _ in range(self.size.nights)]
        )

    def wide_backfill(self, years: int) -> Run:
        """Of one turbine with 300 columns."""
        folder = self.folder / f"wide_{years}"
        return backfill_of(
            folder, data.wide_archive(folder / "archive", years * self.size.year_days, 300)
        )

    def fast_backfill(self, days: int) -> Run:
        """Of one turbine whose readings are seconds apart, in one file."""
        folder, step_s = self.folder / f"fast_{days}", self.size.fast_step_s
        data.simulated_turbine(folder / "archive" / "T01.csv", days, step_s / 60)
        return backfill_of(folder, days * DAY_S // step_s)

    def backfill_of_files(self, days: int) -> Run:
        """Of one turbine with a file for each day."""
        folder = self.folder / f"files_{days}"
        return backfill_of(folder, data.daily_files(folder / "archive", days))

    def stored_mb(self, turbines: int, years: int) -> dict[str, float]:
        """The size of each part of the workspace that a backfill leaves."""
        self.backfill(turbines, years)
        return sizes_mb(workspace_in(self._fleet(turbines, years).folder))

    @cached_property
    def _year(self) -> tuple[Path, float]:
        """One turbine-year's file, and the turbine's rating."""
        file = self.folder / "year.csv"
        if self.source:
            return file, data.real_turbine(file, self.source, self.size.year_days)
        return data.simulated_turbine(file, self.size.year_days), data.RATED_KW

    def _fleet(self, turbines: int, years: int) -> Fleet:
        if (turbines, years) not in self._fleets:
            folder, days = self.folder / f"{turbines}x{years}", years * self.size.year_days
            rows, nights = data.simulated_fleet(folder, turbines, days, self.size.nights)
            self._fleets[turbines, years] = Fleet(folder, rows, nights)
        return self._fleets[turbines, years]

    def _backfilled(self, turbines: int, years: int) -> Path:
        """A copy of the workspace that the backfill left."""
        self.backfill(turbines, years)
        copy = Path(tempfile.mkdtemp(dir=self.folder), "workspace")
        return Path(shutil.copytree(workspace_in(self._fleet(turbines, years).folder), copy))

    def _script(self, tool: str) -> tuple[Path, Path]:
        python = Path(sys.executable) if tool == "windsieve" else python_of(tool, self.peers)
        return python, SCRIPTS / f"clean_with_{tool}.py"

    def _cleaning(self, tool: str, *arguments: object) -> Run:
        taken = run(*self._script(tool), *arguments, "--repeats", self.size.calls)
        return taken._replace(seconds=float(taken.output.split()[-1]))

    def _once(self, key: Hashable, measure: Callable[[], Run]) -> Run:
        if key not in self._runs:
            self._runs[key] = measure()
        return self._runs[key]


def workspace_in(folder: Path, workers: int | None = None) -> Path:
    return folder / f"workspace_{workers or 1}"


def sizes_mb(workspace: Path) -> dict[str, float]:
    """Of each of its folders."""
    return {
        part.name: sum(file.stat().st_size for file in part.rglob("*") if file.is_file()) / 1e6
        for part in sorted(workspace.iterdir())
        if part.is_dir()
    }


def backfill_of(folder: Path, rows: int, workers: int | None = None) -> Run:
    run(*WINDSIEVE, "init", workspace := workspace_in(folder, workers))
    options = ("--workers", workers) if workers else ()
    taken = run(*WINDSIEVE, "backfill", folder / "archive", "-w", workspace, *options)
    expect_rows(workspace, rows)
    return taken


def expect_rows(workspace: Path, expected: int) -> None:
    """A run that skipped its work must not pass as a fast one."""
    with duckdb.connect(workspace / "windsieve.duckdb", read_only=True) as catalogue:
        [(found,)] = catalogue.sql(
            "SELECT count(*) FROM cleaned WHERE reason IS DISTINCT FROM 'gap'"
        ).fetchall()
    if found != expected:
        raise click.ClickException(f"{workspace} holds {found} cleaned readings, not {expected}.")
