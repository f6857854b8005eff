"""`python -m benchmarks.findings`: how small a situation is found on a real farm, and how soon."""

import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import click
import pandas as pd

import windsieve
from windsieve.cleaning.in_memory import clean_turbines
from windsieve.config.fleet import FleetSettings
from windsieve.evaluation import situations as made
from windsieve.evaluation.situations import Situation, Truth
from windsieve.findings.finding import Finding
from windsieve.findings.search import search_turbines

#: Each trial gives this many days of readings in turn, until the situation is found.
DAYS = (7, 14, 30, 60, 120, 240)
#: A step has this many days of readings before it.
DAYS_BEFORE = 120
#: A step is found if its first day is right to within this.
_DATED = pd.Timedelta(days=14)


class Case(NamedTuple):
    """A situation for a turbine, a first day and a size, and the sizes to try."""

    make: Callable[[str, pd.Timestamp, float], Situation]
    sizes: Sequence[float]
    is_step: bool = False
    is_alone: bool = False


CASES = {
    "noise mode, cap as a share of rated": Case(
        lambda name, _, cap: made.NoiseMode(turbine=name, slope=cap, cap=cap), (0.85, 0.7)
    ),
    "bat stops, under m/s": Case(
        lambda name, _, wind: made.BatStops(
            turbine=name, under_ms=wind, months=tuple(range(1, 13)), over_c=None
        ),
        (5, 6.5),
    ),
    "sector derating": Case(
        lambda name, _, share: made.SectorDerating(turbine=name, share=share), (0.05, 0.1, 0.2)
    ),
    "weekend derating": Case(
        lambda name, _, share: made.WeekendDerating(turbine=name, share=share), (0.1, 0.2)
    ),
    "farm limit, share of rated": Case(lambda _, __, of: made.ExportLimit(share=of), (0.85, 0.6)),
    "below peers": Case(
        lambda name, _, share: made.BelowPeers(turbine=name, share=share), (0.15, 0.22)
    ),
    "power step": Case(
        lambda name, start, size: made.PowerStep(turbine=name, start=start, size=size),
        (-0.05, -0.08, -0.15),
        is_step=True,
    ),
    "power step, alone": Case(
        lambda name, start, size: made.PowerStep(turbine=name, start=start, size=size),
        (-0.15, -0.25),
        is_step=True,
        is_alone=True,
    ),
    "repowering": Case(
        lambda name, start, size: made.Repowering(turbine=name, start=start, size=size),
        (0.15,),
        is_step=True,
    ),
    "wind step": Case(
        lambda name, start, size: made.NewAnemometer(turbine=name, start=start, size=size),
        (0.03, -0.05),
        is_step=True,
    ),
    "direction step, degrees": Case(
        lambda name, start, size: made.TurnedVane(turbine=name, start=start, degrees=size),
        (10, -15),
        is_step=True,
    ),
    "clock shift, minutes": Case(
        lambda name, start, size: made.WrongClock(turbine=name, start=start, minutes=int(size)),
        (20, -60),
        is_step=True,
    ),
}


class Farm:
    """A real farm. Each turbine has one trial, and their first days are spread over a year."""

    def __init__(self, readings: pd.DataFrame, rated_kw: float) -> None:
        self.readings, self.rated_kw = readings, rated_kw
        self.settings = FleetSettings.parse({"defaults": {"rated_power_kw": rated_kw}})
        names = sorted(readings["turbine_id"].unique())
        self.first = readings["timestamp"].min().floor("D")
        self.starts = {
            name: self.first + pd.Timedelta(days=DAYS_BEFORE + 365 * number // len(names))
            for number, name in enumerate(names)
        }

    def between(self, start: pd.Timestamp, first_day: int, days: int) -> pd.DataFrame:
        day = (self.readings["timestamp"] - start).dt.days
        return self.readings[(day >= first_day) & (day < days)]

    def search(self, rows: pd.DataFrame) -> list[Finding]:
        return search_turbines(
            clean_turbines(rows.reset_index(drop=True), self.settings), self.settings
        )

    def days_to_find(self, case: Case, size: float, name: str) -> int | None:
        start = self.starts[name]
        for days in DAYS:
            rows = self.between(start, -DAYS_BEFORE * case.is_step, days)
            rows, truth = case.make(name, start, size).apply(rows, self.rated_kw)
            rows = rows[rows["turbine_id"] == name] if case.is_alone else rows
            if any(_is(one, truth, case) for one in self.search(rows)):
                return days
        return None

    def untouched(self) -> Iterator[tuple[int, int, list[Finding]]]:
        """For each number of days: how many such stretches there are, and their findings."""
        total = (self.readings["timestamp"].max() - self.first).days + 1
        for days in (30, 91, 365, total):
            firsts = range(0, total - days + 1, days)
            stretches = (self.between(self.first, first, first + days) for first in firsts)
            yield days, len(firsts), [one for rows in stretches for one in self.search(rows)]

    def seconds(self) -> tuple[float, float]:
        """Those that cleaning takes, and those that the search takes."""
        began = time.process_time()
        turbines = clean_turbines(self.readings, self.settings)
        cleaned = time.process_time()
        search_turbines(turbines, self.settings)
        return cleaned - began, time.process_time() - cleaned


def _is(finding: Finding, truth: Truth, case: Case) -> bool:
    is_dated = not case.is_step or abs(pd.Timestamp(finding.start) - truth.start) <= _DATED
    return (finding.kind, finding.turbine_id) == (truth.kind, truth.turbine_id) and is_dated


@click.command()
@click.argument("file", type=click.Path(exists=True, path_type=Path))
@click.option("--rated-power", type=float, required=True, metavar="KW")
@click.option("--case", "prefixes", multiple=True, help="Only the cases that begin with this.")
def main(file: Path, rated_power: float, prefixes: tuple[str, ...]) -> None:
    """Add each situation to FILE, two years of a small farm, and say how soon it is found."""
    farm = Farm(windsieve.read(file), rated_power)
    for title, case in CASES.items():
        for size in case.sizes if title.startswith(prefixes or "") else ():
            days = [farm.days_to_find(case, size, name) or "never" for name in farm.starts]
            click.echo(f"{title}, {size:g}: {', '.join(map(str, days))}")
    if prefixes:
        return
    for days, stretches, found in farm.untouched():
        click.echo(f"Untouched, in {stretches} stretches of {days} days:")
        for one in found:
            click.echo(f"  {one.subject}: {one}")
    click.echo("Cleaning takes {:.1f} s, and the search {:.1f} s.".format(*farm.seconds()))


if __name__ == "__main__":
    main()
