"""The speed table: what each row compares, and the ratio that it must reach."""

import sys
from collections.abc import Callable
from typing import NamedTuple

from benchmarks.bench import Bench
from benchmarks.processes import WINDSIEVE, Run


class Row(NamedTuple):
    """A ratio of two measurements from the same run."""

    what: str
    measure: Callable[[Bench], tuple[Run, Run]]
    limit: float
    at_least: bool = False
    memory_limit: float | None = None
    most_mb: float | None = None


def _fleet(bench: Bench, workers: int | None = None) -> Run:
    return bench.backfill(bench.size.turbines, bench.size.years, workers)


def _each_further(bench: Bench, measure: Callable[[int], Run]) -> tuple[Run, Run]:
    """What a turbine adds to a run, beside the yardstick: FLASC's filters on a turbine-year."""
    count = bench.size.few_turbines
    few, many = measure(count), measure(10 * count)
    return many._replace(seconds=(many.seconds - few.seconds) / (9 * count)), bench.library("flasc")


def _turbine_year(bench: Bench) -> tuple[Run, Run]:
    whole, count = _fleet(bench), bench.size.turbines * bench.size.years
    return whole._replace(seconds=whole.seconds / count), bench.library("flasc")


ROWS = {
    "night": Row(
        "each further turbine in a night / FLASC's filters",
        lambda bench: _each_further(bench, lambda turbines: bench.nightly(turbines, 1)),
        1.5,
    ),
    "idle": Row(
        "the same with nothing new / FLASC's filters",
        lambda bench: _each_further(bench, bench.idle_night),
        0.25,
    ),
    "turbine-year": Row("a turbine-year of a backfill / FLASC's filters", _turbine_year, 2),
    "demo": Row(
        "the demo's night with nothing new / FLASC's filters",
        lambda bench: (bench.idle_demo(), bench.library("flasc")),
        20,
    ),
    "ledger": Row(
        "a night with a long ledger / with a short one",
        lambda bench: (
            bench.nightly(bench.size.few_turbines, 1, long_ledger=True),
            bench.nightly(bench.size.few_turbines, 1),
        ),
        1.3,
    ),
    "wide": Row(
        "backfill of 300 columns, 3 years / 1",
        lambda bench: (bench.wide_backfill(3), bench.wide_backfill(1)),
        3.3,
        memory_limit=1.2,
        most_mb=1500,
    ),
    "fast": Row(
        "backfill at 1-second steps, 60 days / 10",
        lambda bench: (
            bench.fast_backfill(6 * bench.size.fast_days),
            bench.fast_backfill(bench.size.fast_days),
        ),
        11,
        memory_limit=1.2,
        most_mb=1500,
    ),
    "files": Row(
        "backfill of 300 daily files / of 30",
        lambda bench: (bench.backfill_of_files(300), bench.backfill_of_files(30)),
        11,
    ),
    "clean": Row(
        "windsieve.clean / FLASC's quickest call",
        lambda bench: (bench.library("windsieve"), bench.quickest("flasc")),
        0.5,
    ),
    "openoa": Row(
        "windsieve.clean / OpenOA's filters",
        lambda bench: (bench.library("windsieve"), bench.library("openoa")),
        1,
    ),
    "paper": Row(
        'method="paper" / FLASC\'s filters',
        lambda bench: (bench.library("windsieve", "--paper"), bench.library("flasc")),
        2,
    ),
    "command": Row(
        "windsieve clean / a FLASC script",
        lambda bench: (bench.clean_command(), bench.flasc_script()),
        1,
    ),
    "help": Row(
        "windsieve --help / importing Prefect",
        lambda bench: (
            bench.repeated(*WINDSIEVE, "--help"),
            bench.repeated(sys.executable, "-c", "import prefect"),
        ),
        0.2,
    ),
    "backfill": Row(
        "backfill / a loop of read and clean",
        lambda bench: (_fleet(bench), bench.bare_loop(bench.size.turbines, bench.size.years)),
        4,
    ),
    "workers": Row(
        "backfill alone / with 2 workers",
        lambda bench: (_fleet(bench), _fleet(bench, workers=2)),
        1.4,
        at_least=True,
    ),
    "turbines": Row(
        "backfill / a tenth of the turbines",
        lambda bench: (
            bench.backfill(10 * bench.size.few_turbines, 1),
            bench.backfill(bench.size.few_turbines, 1),
        ),
        11,
        memory_limit=1.5,
    ),
    "years": Row(
        "backfill of 10 years / of 1",
        lambda bench: (
            bench.backfill(bench.size.few_turbines, 10),
            bench.backfill(bench.size.few_turbines, 1),
        ),
        11,
        memory_limit=1.5,
    ),
    "nightly": Row(
        "a night after 10 years / after 1",
        lambda bench: (
            bench.nightly(bench.size.few_turbines, 10),
            bench.nightly(bench.size.few_turbines, 1),
        ),
        1.3,
    ),
    "minute": Row(
        "1-minute steps / 10-minute steps",
        lambda bench: (bench.library_at_step(1), bench.library_at_step(10)),
        12,
    ),
}

HEADER = (
    "| row | ratio of | seconds | peak MB | ratio | required | met |\n"
    "| --- | --- | --- | --- | --- | --- | --- |"
)


def line(name: str, ours: Run, theirs: Run) -> tuple[str, bool]:
    """A row of the table in Markdown, and whether it meets its requirement."""
    row = ROWS[name]
    ratio = ours.seconds / theirs.seconds
    met = ratio >= row.limit if row.at_least else ratio <= row.limit
    found, required = f"{ratio:.2f}", f"{'>=' if row.at_least else '<='} {row.limit:g}"
    if row.memory_limit:
        memory = ours.peak_mb / theirs.peak_mb
        met &= memory <= row.memory_limit
        found += f", memory {memory:.2f}"
        required += f", memory <= {row.memory_limit:g}"
    if row.most_mb:
        met &= ours.peak_mb <= row.most_mb
        required += f", {row.most_mb:g} MB"
    seconds = f"{ours.seconds:.3g} / {theirs.seconds:.3g}"
    peaks = f"{ours.peak_mb:.0f} / {theirs.peak_mb:.0f}"
    cells = (name, row.what, seconds, peaks, found, required, "yes" if met else "NO")
    return f"| {' | '.join(cells)} |", met
