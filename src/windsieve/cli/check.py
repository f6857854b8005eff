"""`windsieve check`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from windsieve.cli import options
from windsieve.cli.runs import run_flow
from windsieve.errors import WindsieveError
from windsieve.wording import counted

if TYPE_CHECKING:
    from windsieve.maintenance.inspection import Inspection


@click.command()
@options.workspace
@click.option("--repair", "repairing", is_flag=True, help="Rebuild what is damaged.")
def check(folder: Path, repairing: bool) -> None:
    """Verify the store against the ledger and the originals. Exits 1 if it is damaged."""
    from windsieve.cli.console import printing_progress
    from windsieve.maintenance import repair
    from windsieve.store.workspace import Workspace

    workspace = Workspace.find(folder)
    if repairing:
        with printing_progress():
            found = repair.repair(workspace)
        _list("Found:", found, workspace.root)
        for warning in found.warnings:
            click.echo(f"Warning: {warning}", err=True)
        if found.turbines:
            _publish_again(folder)
    with printing_progress():
        left = repair.check(workspace)
    if left.faults:
        _list("Still damaged:" if repairing else "Damaged:", left, workspace.root)
        click.echo(
            "Restore these from a backup, or follow the warnings above."
            if repairing
            else "Run `windsieve check --repair`."
        )
        sys.exit(1)
    Workspace.open(folder)  # points the views of a moved workspace at its own files
    count = sum(entry.active for entry in left.entries)
    click.echo(f"The store is sound. It holds {counted(count, 'file')}.")


def _publish_again(folder: Path) -> None:
    """A file that is refused, or a turbine that is blocked, is no fault of the store's."""
    try:
        run_flow("backfill", folder)
    except WindsieveError as error:
        click.echo(f"Warning: {error}", err=True)


def _list(heading: str, found: "Inspection", root: Path) -> None:
    if found.faults:
        click.echo(heading)
    for path, fault in found.faults.items():
        click.echo(f"- {path.relative_to(root).as_posix()} {fault}")
