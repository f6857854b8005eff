"""The commands that run flows: `demo`, `nightly`, `backfill` and `serve`."""

import os
import signal
import sys
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

import click

from windsieve.cli import options
from windsieve.errors import InputError
from windsieve.shell import quoted

_DEMO = Path(__file__).parent.parent / "demo"
_DEMO_FILES = ("la_haute_borne.csv.gz", "la_haute_borne_later.csv.gz")


@click.command()
@click.option(
    "-w",
    "--workspace",
    "folder",
    type=options.FOLDER,
    default="windsieve-demo",
    help="The workspace to make. By default windsieve-demo.",
)
def demo(folder: Path) -> None:
    """Run the whole pipeline on bundled real data."""
    from windsieve.store.ledger import read_entries
    from windsieve.store.workspace import SETTINGS_FILE, Workspace

    if not (folder / SETTINGS_FILE).exists():
        Workspace.create(folder, options.fleet_settings({"rated_power_kw": 2050, "cut_in_ms": 3.5}))
    elif any(entry.name not in _DEMO_FILES for entry in read_entries(Workspace.open(folder))):
        raise InputError(f"{folder} holds other data. Give the demo a folder of its own with -w.")
    click.echo("La Haute Borne (ENGIE, Open Licence 2.0): four turbines, thirteen months.\n")
    _run_or_exit("backfill", folder, paths=[_DEMO / name for name in _DEMO_FILES])
    program = "windsieve" if sys.argv[0].endswith(".py") else quoted(_as_typed(sys.argv[0]))
    where = f"-w {quoted(folder)}"
    click.echo(
        f"\nTry next:\n  open {folder / 'reports' / 'index.html'} in a browser\n"
        f"  {program} findings {where}\n"
        f"  {program} export events {where} --out events.xlsx\n"
        f"  {program} serve {where}    (Prefect's UI shows this run)\n"
        f"  {program} clean YOUR_FILE.csv --out cleaned.csv --report report.html"
    )


@click.command()
@options.workspace
@options.turbine
@options.day("--date", "day", help="Only this day. By default every stale day.")
@click.option("--farm", metavar="NAME", help="Only this farm's turbines.")
@options.dask
@options.allow_changes
def nightly(folder: Path, day: date | None, **given: Any) -> None:
    """Ingest the inbox, and clean what is stale."""
    _run_or_exit("nightly", folder, date=day, **given | {"workers": _workers(given)})


@click.command()
@click.argument("paths", metavar="[PATH]...", nargs=-1, type=options.EXISTING_PATH)
@options.workspace
@options.turbine
@options.span
@click.option("--refit", is_flag=True, help="Fit new references first.")
@options.dask
@options.allow_changes
@options.reading
@options.status_log
def backfill(paths: tuple[Path, ...], folder: Path, status_log: Path | None, **given: Any) -> None:
    """Ingest archives, and clean a range of days.

    With no PATH, it ingests the inbox.
    """
    _run_or_exit(
        "backfill",
        folder,
        paths=paths,
        allow_changes=given["allow_changes"],
        workers=_workers(given),
        status_log=str(status_log.absolute()) if status_log else None,
        reading=options.read_options(given).given(),
        **{name: given[name] for name in ("turbine", "start", "end", "refit", "dask_address")},
    )


@click.command()
@options.workspace
@click.option(
    "--port",
    type=click.IntRange(1, 65535),
    default=4200,
    metavar="N",
    show_default=True,
    help="The port of Prefect's server and UI.",
)
def serve(folder: Path, port: int) -> None:
    """Run Prefect's server, its UI and the nightly schedules."""
    from windsieve.cli.console import printing_warnings
    from windsieve.deployments import server
    from windsieve.store.workspace import Workspace
    from windsieve.tasks.connection import shown_url

    workspace = Workspace.open(folder)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with printing_warnings(), server.for_serving(workspace, port):
        from windsieve.deployments import serve as deployments

        schedule = workspace.settings.schedule
        click.echo(f"Prefect's UI is at {shown_url().removesuffix('/api')}")
        click.echo(f"Nightly runs start at {schedule.cron!r}, {schedule.timezone}. Ctrl-C stops.")
        deployments.serve(workspace, click.echo)


def run_flow(name: str, folder: Path, **parameters: Any) -> list[str]:
    """Run `nightly` or `backfill` in the terminal. Returns why any file was refused."""
    from windsieve.cli.console import printing_progress
    from windsieve.deployments import launch

    with printing_progress():
        return launch.run_flow(name, folder, **parameters)


def _workers(given: Mapping[str, Any]) -> int:
    if given["workers"] and given["dask_address"]:
        raise click.UsageError("Give --workers or --dask-address, not both.")
    return int(given["workers"] or 1)


def _run_or_exit(name: str, folder: Path, **parameters: Any) -> None:
    if run_flow(name, folder, **parameters):
        sys.exit(InputError.exit_status)


def _as_typed(program: str) -> str:
    """How to call this program again from the same shell."""
    if Path(program).parent in map(Path, os.get_exec_path()):
        return Path(program).name
    try:
        return os.path.relpath(program)
    except ValueError:  # it is on another drive
        return program
