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


def _fleet(bench: Bench, workers: int | None = None) -> Run:
    return bench.backfill(bench.size.turbines, bench.size.years, workers)


ROWS = {
    "clean": Row(
        "windsieve.clean / FLASC's filters",
        lambda bench: (bench.library("windsieve"), bench.library("flasc")),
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
        lambda bench: (_fleet(bench), bench.backfill(bench.size.few_turbines, bench.size.years)),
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
    seconds = f"{ours.seconds:.3g} / {theirs.seconds:.3g}"
    peaks = f"{ours.peak_mb:.0f} / {theirs.peak_mb:.0f}"
    cells = (name, row.what, seconds, peaks, found, required, "yes" if met else "NO")
    return f"| {' | '.join(cells)} |", met
