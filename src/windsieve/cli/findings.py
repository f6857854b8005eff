"""The commands that list a workspace's findings, and answer them."""

from pathlib import Path

import click

from windsieve.cli import options
from windsieve.shell import quoted


@click.command()
@options.workspace
@click.option("--refresh", is_flag=True, help="Search the published rows first.")
@click.option("--json", "as_json", is_flag=True, help="Print every finding, as a JSON array.")
def findings(folder: Path, refresh: bool, as_json: bool) -> None:
    """List what lasts or comes back: modes, limits and changes."""
    from windsieve.findings.finding import as_frame
    from windsieve.findings.search import LEAST_DAYS
    from windsieve.readers.description import listed
    from windsieve.reports import refresh_reports
    from windsieve.runs.searches import has_searched, search, unmatched_declarations
    from windsieve.store.findings import read_findings
    from windsieve.store.workspace import Workspace
    from windsieve.summary import finding_lines

    workspace = Workspace.open(folder)
    if refresh:
        if waiting := search(workspace, only_if_due=False).waiting:
            words = f"{listed(waiting)} must be cleaned again first. Run `windsieve backfill`."
            click.echo(f"Warning: {words}", err=True)
        refresh_reports(workspace)
    for words in unmatched_declarations(workspace):
        click.echo(f"Warning: {words}", err=True)
    held = read_findings(workspace)
    if as_json:
        click.echo(
            as_frame(held).to_json(orient="records", date_format="iso", date_unit="s", indent=1)
        )
        return
    open_ = [one for one in held if one.status == "open"]
    none = "No finding is open."
    if not has_searched(workspace):
        none += f" There has been no search yet: it needs {LEAST_DAYS} days of cleaned rows."
    click.echo("\n".join(finding_lines(open_, with_declarations=True)) or none)
    if answered := len(held) - len(open_):
        click.echo(f"Accepted or dismissed, and shown by --json: {answered:,}.")
    if open_:
        where = quoted(folder)
        click.echo(
            f"Their plots are in {folder / 'reports'}. "
            f"Answer with `windsieve accept ID -w {where}`, or `dismiss`."
        )


@click.command()
@click.argument("ids", metavar="[ID]...", nargs=-1)
@click.option("--all", "every", is_flag=True, help="Every open finding that has a declaration.")
@options.workspace
def accept(ids: tuple[str, ...], every: bool, folder: Path) -> None:
    """Add findings' declarations to windsieve.toml."""
    from windsieve.reports import refresh_reports
    from windsieve.runs import answers
    from windsieve.store.workspace import SETTINGS_FILE, Workspace

    if bool(ids) == every:
        raise click.UsageError("Give the findings' ids, or --all.")
    accepted = answers.accept(Workspace.open(folder), ids or None)
    for one in accepted:
        click.echo(f"Accepted {one.finding_id}. {one.subject}: {one.message}")
    if not accepted:
        click.echo("That is accepted already." if ids else "No open finding has a declaration.")
        return
    refresh_reports(Workspace.open(folder))
    click.echo(
        f"The declarations are in {folder / SETTINGS_FILE}. The next run redoes their days; to do "
        f"that now, run `windsieve backfill -w {quoted(folder)}`."
    )


@click.command()
@click.argument("ids", metavar="ID...", nargs=-1, required=True)
@options.workspace
def dismiss(ids: tuple[str, ...], folder: Path) -> None:
    """Put findings aside. One comes back only if it grows."""
    from windsieve.reports import refresh_reports
    from windsieve.runs import answers
    from windsieve.store.workspace import Workspace

    workspace = Workspace.open(folder)
    for one in answers.dismiss(workspace, ids):
        click.echo(f"Dismissed {one.finding_id}. {one.subject}: {one.message}")
    refresh_reports(workspace)
