"""The commands that write the pages, and serve them with controls."""

from contextlib import suppress
from datetime import date
from pathlib import Path

import click

from windsieve.cli import options


@click.command()
@options.workspace
@options.span
@click.option("--out", type=options.FOLDER, help="Write a copy there, and leave reports/ alone.")
def report(folder: Path, start: date | None, end: date | None, out: Path | None) -> None:
    """Rebuild the HTML reports, for all days or a span."""
    from windsieve.reports import build_reports
    from windsieve.store.workspace import Workspace

    click.echo(f"Wrote {build_reports(Workspace.open(folder), start, end, out)}")


@click.command()
@options.workspace
@click.option(
    "--port", type=click.IntRange(0, 65535), default=0, metavar="N", help="By default any free one."
)
def review(folder: Path, port: int) -> None:
    """Serve the reports, with controls to correct them."""
    from windsieve.review.server import serve
    from windsieve.store.workspace import Workspace

    def announce(address: str) -> None:
        click.echo(f"Review at {address}\nWhoever has this address can edit. Ctrl-C stops.")

    with suppress(KeyboardInterrupt):
        serve(Workspace.open(folder), port, announce)
