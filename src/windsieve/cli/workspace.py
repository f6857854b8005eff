"""The commands that keep a workspace, and need no Prefect."""

import shutil
import sys
from datetime import date
from pathlib import Path
from typing import Any

import click

from windsieve.cli import options
from windsieve.cli.files import refuse_overwriting
from windsieve.errors import InputError, TurbinesFailedError
from windsieve.export import TABLES
from windsieve.shell import quoted
from windsieve.wording import counted


@click.command()
@click.argument("folder", metavar="DIR", type=options.FOLDER)
@options.cleaning
@options.reading
@options.status_log
def init(folder: Path, status_log: Path | None, **given: Any) -> None:
    """Start a workspace. The options become the fleet's defaults."""
    from windsieve.store.workspace import SETTINGS_FILE, Workspace

    workspace = Workspace.create(folder, options.fleet_settings(given))
    if status_log:
        shutil.copy(status_log, workspace.inbox)
    click.echo(f"Settings are in {folder / SETTINGS_FILE}.")
    command = f"windsieve nightly -w {quoted(folder)}"
    click.echo(f"Put files in {folder / 'inbox'}, then run `{command}`.")


@click.command()
@click.argument("paths", metavar="[PATH]...", nargs=-1, type=options.EXISTING_PATH)
@options.workspace
@click.option("--reread", is_flag=True, help="Read the paths again; with none, every file held.")
@options.reading
@options.status_log
def ingest(
    paths: tuple[Path, ...], folder: Path, reread: bool, status_log: Path | None, **given: Any
) -> None:
    """Take in files or folders; by default the sources and the inbox."""
    from windsieve.cli.console import printing_progress
    from windsieve.monitoring.after_ingest import merge_and_tell
    from windsieve.sources import gather
    from windsieve.store.workspace import Workspace

    workspace, reading = Workspace.open(folder), options.read_options(given)
    with printing_progress():
        receipt = gather(workspace, paths, reading, status_log=status_log, reread=reread)
        merge_and_tell(workspace, receipt)
    if receipt.refused or receipt.unfetched:
        sys.exit(InputError.exit_status)


@click.command()
@click.argument("name", metavar="FILE")
@options.workspace
@click.option("--all-versions", is_flag=True, help="Also those that it superseded or replaced.")
def forget(name: str, folder: Path, all_versions: bool) -> None:
    """Withdraw an ingested file, given its path, name or file_id."""
    from windsieve.cli.console import printing_progress
    from windsieve.ingest.withdrawal import withdraw
    from windsieve.store.merge import merge_all
    from windsieve.store.workspace import Workspace

    workspace = Workspace.open(folder)
    with printing_progress():
        entry = withdraw(workspace, name, all_versions=all_versions)
    if failures := merge_all(workspace):
        raise TurbinesFailedError.of(failures)
    click.echo(f"Withdrew {entry.path}. The next run redoes its days.")


@click.command()
@click.argument("table", metavar="TABLE", type=click.Choice([*TABLES, "series"]))
@options.workspace
@options.out
@options.turbine
@options.span
@click.option(
    "--format",
    "layout",
    type=click.Choice(["openoa", "flasc"]),
    help="Write `cleaned` with that tool's column names.",
)
@options.series
def export(
    table: str,
    folder: Path,
    out: Path,
    turbine: str | None,
    start: date | None,
    end: date | None,
    layout: str | None,
    **given: Any,
) -> None:
    """Write a table to a file.

    TABLE is one of files, readings, cleaned, events, power_curves, daily, monthly, farm_monthly,
    losses, closed_months, quality, runs, status_log, findings and series.
    """
    from windsieve.export import writers
    from windsieve.export.selection import Selection
    from windsieve.maintenance.inspection import refuse_missing_files
    from windsieve.store.workspace import Workspace

    if layout and table != "cleaned":
        raise click.UsageError("--format is for the table cleaned.")
    shape = options.series_shape(given, table == "series")
    workspace = Workspace.open(folder)
    writers.check_target(out)
    refuse_overwriting(workspace.users_files(), [out])
    selection = Selection(workspace, turbine, start, end)
    if layout == "flasc":
        click.echo("\n".join(f"{n:03d} is {name}" for n, name in enumerate(selection.turbines)))
    batches = selection.series(shape) if table == "series" else selection.batches(table, layout)
    rows = writers.write_table(batches, out)
    click.echo(f"Wrote {counted(rows, 'row')} to {out}")
    refuse_missing_files(workspace, selection.turbines)
