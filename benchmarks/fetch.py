"""`python -m benchmarks.fetch`: the memory of a first fetch, and the time of a night's."""

import os
import sys
import tempfile
from pathlib import Path

import click
import duckdb
import tomlkit

from benchmarks.processes import WINDSIEVE, Run, run, typical
from tests.sources.servers import PASSWORD, find_initdb, postgres_server
from tests.sources.tables import QUERY, Database

_TURBINES = 50
_ROWS_A_DAY = 144 * _TURBINES
_NIGHTS = 5
#: The large table may take this many times the small one's memory, and its time for a night.
_MOST_RATIO = 1.5
#: It prints the seconds of a fetch and its ingest, without the merge that any file is followed by.
_NIGHT = """
import sys, time
from windsieve.config.reading import ReadOptions
from windsieve.sources import files, gather, rows
from windsieve.store.workspace import Workspace

workspace, began = Workspace.open(sys.argv[1]), time.perf_counter()
assert gather(workspace, [], ReadOptions()).taken
print(time.perf_counter() - began)
"""


@click.command(context_settings={"help_option_names": ["-h", "--help"]})
@click.option("--rows", default=10_000_000, show_default=True, help="The large table's rows.")
def main(rows: int) -> None:
    """Run `windsieve ingest` on a PostgreSQL table, and on one of a quarter of its days.

    Exits with 1 if memory, or the time of a night, grows with the table.
    """
    if not find_initdb():
        raise click.ClickException("PostgreSQL is not installed: there is no initdb.")
    os.environ["SCADA_PASSWORD"] = PASSWORD
    click.echo("| Rows | First `ingest` | Peak memory | A night's fetch | Peak memory |")
    click.echo("| --- " * 5 + "|")
    days = -(-rows // _ROWS_A_DAY)
    with postgres_server() as server:
        database = Database(server.engine, server.address)
        small, large = _measure(database, days // 4), _measure(database, days)
    ratios = large[0].peak_mb / small[0].peak_mb, large[1].seconds / small[1].seconds
    click.echo("\nFour times the rows: {:.2f} times the memory, {:.2f} a night.".format(*ratios))
    raise SystemExit(int(max(ratios) > _MOST_RATIO))


def _measure(database: Database, days: int) -> tuple[Run, Run]:
    """The first ingest of a table of so many days, and a typical night after it."""
    database.run("DROP TABLE IF EXISTS scada", f"CREATE UNLOGGED TABLE scada AS {_days(-days, 0)}")
    database.run("CREATE INDEX ON scada (ts)", "ANALYZE scada")
    with tempfile.TemporaryDirectory(prefix="windsieve-benchmark-") as folder:
        run(*WINDSIEVE, "init", folder, "--rated-power", 2000)
        source = {"name": "historian", "database": database.address, "query": QUERY}
        with Path(folder, "windsieve.toml").open("a") as settings:
            settings.write(tomlkit.dumps({"sources": [source]}))
        first, nights = run(*WINDSIEVE, "ingest", "-w", folder), []
        for night in range(_NIGHTS):
            database.run(f"INSERT INTO scada {_days(night, night + 1)}")
            done = run(sys.executable, "-c", _NIGHT, folder)
            nights.append(done._replace(seconds=float(done.output)))
        run(*WINDSIEVE, "ingest", "-w", folder)
        with duckdb.connect(Path(folder, "windsieve.duckdb"), read_only=True) as warehouse:
            [(stored,)] = warehouse.sql("SELECT count(*) FROM readings").fetchall()
    if stored != (days + _NIGHTS) * _ROWS_A_DAY:
        raise click.ClickException(f"{stored:,} rows were stored, which is not the table's number.")
    usual = typical(nights)
    click.echo(
        f"| {days * _ROWS_A_DAY:,} | {first.seconds:.0f} s | {first.peak_mb:.0f} MB "
        f"| {usual.seconds:.2f} s | {usual.peak_mb:.0f} MB |"
    )
    return first, usual


def _days(first: int, after: int) -> str:
    """SQL for the readings of these days, which count from the last of the archive."""
    return f"""
        SELECT ts, turbine, wind_speed, least(2000, 1.3 * wind_speed ^ 3)::real AS power
        FROM (
            SELECT timestamptz '2024-07-01Z' + step * interval '10 min' AS ts,
                'WT' || number AS turbine, (3 + 11 * random())::real AS wind_speed
            FROM generate_series({first * 144}, {after * 144 - 1}) AS step,
                LATERAL generate_series(1 + 0 * step, {_TURBINES}) AS number
        ) AS winds"""


if __name__ == "__main__":
    main()
