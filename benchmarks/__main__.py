"""`python -m benchmarks`: the speed table."""

import os
import platform
import tempfile
from pathlib import Path

import click

from benchmarks.bench import FULL, SMALL, Bench
from benchmarks.peers import peers_option
from benchmarks.table import HEADER, ROWS, line
from windsieve.errors import InputError


@click.command(context_settings={"help_option_names": ["-h", "--help"]})
@click.argument("file", required=False, type=click.Path(exists=True, path_type=Path))
@click.option(
    "--row", "names", multiple=True, type=click.Choice(list(ROWS)), help="Only these rows."
)
@click.option("--small", is_flag=True, help="Tiny inputs, to see that it runs. Not for figures.")
@peers_option
def main(file: Path | None, names: tuple[str, ...], small: bool, peers: Path) -> None:
    """Time windsieve beside FLASC and OpenOA, and exit with 1 if a requirement is missed.

    The rows that compare with a peer use the last year of FILE's first turbine. Without FILE, and
    for the other rows, the data is simulated. Run it on an idle machine.
    """
    size = SMALL if small else FULL
    click.echo(
        f"{os.cpu_count()} cores, {platform.machine()} {platform.system()}, Python "
        f"{platform.python_version()}. A year is {size.year_days} days. The backfill is of "
        f"{size.turbines} turbines x {size.years} years; the other fleets have "
        f"{size.few_turbines}, or ten times that.\n\n{HEADER}"
    )
    missed = False
    with tempfile.TemporaryDirectory(prefix="windsieve-benchmark-") as folder:
        bench = Bench(Path(folder), peers, size, file)
        for name in (name for name in ROWS if name in names or not names):
            try:
                text, met = line(name, *ROWS[name].measure(bench))
            except InputError as error:
                raise click.UsageError(str(error)) from None
            click.echo(text)
            missed |= not met
        if "backfill" in names or not names:
            parts = bench.stored_mb(size.turbines, size.years).items()
            each = (f"{name}/ {mb / (size.turbines * size.years):.2f}" for name, mb in parts)
            click.echo(f"\nStored MB for each turbine-year: {', '.join(each)}")
    raise SystemExit(1 if missed and not small else 0)


if __name__ == "__main__":
    main()
