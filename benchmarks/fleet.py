"""`python -m benchmarks.fleet`: one real night of a large fleet."""

import shutil
import tempfile
from pathlib import Path

import click

from benchmarks import data
from benchmarks.bench import ROWS_A_DAY, backfill_of, expect_rows, sizes_mb, workspace_in
from benchmarks.processes import WINDSIEVE, run


@click.command(context_settings={"help_option_names": ["-h", "--help"]})
@click.option("--turbines", default=1000, show_default=True)
@click.option("--days", default=365, show_default=True, help="Of readings before the night.")
@click.option("--workers", default=2, show_default=True)
def main(turbines: int, days: int, workers: int) -> None:
    """Time a night with a file for each turbine, after a year's files have been entered."""
    with tempfile.TemporaryDirectory(prefix="windsieve-benchmark-") as scratch:
        rows, [night] = data.simulated_fleet(folder := Path(scratch), turbines, days, nights=1)
        taken = backfill_of(folder, rows, workers)
        click.echo(f"The backfill: {taken.seconds:.0f} s, {taken.peak_mb:.0f} MB")
        sizes = sizes_mb(workspace := workspace_in(folder, workers))
        click.echo(", ".join(f"{name}/ {mb:,.0f} MB" for name, mb in sizes.items()))
        data.lengthen_ledger(workspace, turbines, 365)
        shutil.copytree(night, workspace / "inbox", dirs_exist_ok=True)
        for title in ("The night", "A night with nothing new"):
            taken = run(*WINDSIEVE, "nightly", "-w", workspace, "--workers", workers)
            expect_rows(workspace, rows + turbines * ROWS_A_DAY)
            click.echo(f"{title}: {taken.seconds:.0f} s, {taken.peak_mb:.0f} MB")


if __name__ == "__main__":
    main()
