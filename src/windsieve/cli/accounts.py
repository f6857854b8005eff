"""The commands for an owner's accounts: `statement`, `close` and `curves`."""

import re
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

import click

from windsieve.cli import options
from windsieve.errors import InputError

if TYPE_CHECKING:
    from windsieve.days import Span
    from windsieve.store.workspace import Workspace

_month = click.option(
    "--month",
    required=True,
    type=click.DateTime(["%Y-%m"]),
    metavar="YYYY-MM",
    help="The month, in report_timezone.",
)
_DAY = r"\d{4}(?:-\d\d){0,2}"


@click.command()
@options.workspace
@_month
@click.option("--farm", metavar="NAME", help="The farm, if there are several.")
@click.option("--out", required=True, type=options.FILE, help="A .html or .xlsx file.")
def statement(folder: Path, month: datetime, farm: str | None, out: Path) -> None:
    """Write one farm's month for its owner, as a page or a workbook."""
    from windsieve.statement.figures import draw_up
    from windsieve.statement.page import write_statement_page
    from windsieve.statement.workbook import write_statement_workbook

    writers = {".html": write_statement_page, ".xlsx": write_statement_workbook}
    workspace = _opened(folder, out, *writers)
    farms = workspace.find_farms(farm)
    if len(farms) > 1:
        raise InputError(
            f"there are several farms. Give --farm and one of {', '.join(map(repr, farms))}."
        )
    drawn = draw_up(workspace, month.date(), *farms)
    writers[out.suffix.lower()](drawn, out)
    _warn_incomplete(drawn.incomplete)
    click.echo(f"Wrote {out}")


@click.command()
@options.workspace
@_month
@click.option("--farm", metavar="NAME", help="Only this farm.")
def close(folder: Path, month: datetime, farm: str | None) -> None:
    """Keep a month's figures as they are, and be told if they move."""
    from windsieve.runs import closing
    from windsieve.statement.figures import incomplete, no_rows_words
    from windsieve.store.closed_months import read_closings
    from windsieve.store.tables import read_table
    from windsieve.store.workspace import Workspace

    workspace, first, closed = Workspace.open(folder), month.date(), 0
    farms = workspace.find_farms(farm)
    for name, turbine_ids in farms.items():
        was_closed = any(first in read_closings(workspace, one) for one in turbine_ids)
        if len(monthly := closing.close(workspace, first, turbine_ids)):
            made, lost = monthly[["energy_kwh", "lost_energy_kwh"]].sum() / 1000
            whose = f" of {name}" * bool(name)
            click.echo(f"Closed {first:%Y-%m}{whose}: {made:,.1f} MWh made, {lost:,.1f} lost.")
            if was_closed:
                click.echo("These take the place of the figures of its earlier closing.")
            _warn_incomplete(list(incomplete(workspace, first, turbine_ids, monthly)))
            closed += 1
    if not closed:
        everyone = [one for turbine_ids in farms.values() for one in turbine_ids]
        raise InputError(
            no_rows_words(first, list(read_table(workspace, "daily", everyone)["day"]))
        )


@click.command()
@options.workspace
@click.option("--turbine", "names", multiple=True, metavar="ID", help="By default all. Repeatable.")
@click.option(
    "--period",
    "periods",
    multiple=True,
    metavar="PERIOD",
    help="Such as 2024, 2024-03 or 2024-03-01..2024-06. By default all time. Repeatable.",
)
@click.option(
    "--mean-wind",
    type=click.FloatRange(3, 15),
    metavar="MS",
    help="The mean of the wind distribution. By default that of the rows.",
)
@click.option("--out", type=options.FILE, help="A .html page, or a .csv, .parquet or .xlsx table.")
def curves(
    folder: Path,
    names: tuple[str, ...],
    periods: tuple[str, ...],
    mean_wind: float | None,
    out: Path | None,
) -> None:
    """Set the power curves of turbines and periods side by side, with their annual energy."""
    from windsieve.accounts.curves import CAVEAT, Comparison
    from windsieve.days import ALWAYS
    from windsieve.export.writers import write_table
    from windsieve.ordering import natural_key
    from windsieve.reports.curves import curves_of, write_curves

    workspace = _opened(folder, out, ".html", ".csv", ".parquet", ".xlsx")
    known, zone = set(workspace.turbines()), workspace.settings.report_timezone
    chosen = [workspace.find_turbine(name, known) for name in names] or sorted(
        known, key=natural_key
    )
    spans = {period: _span(period, zone) for period in periods}
    binned = curves_of(workspace, chosen, spans or {"": ALWAYS})
    if not (comparison := Comparison.of(binned, mean_wind)):
        raise InputError("no turbine has enough healthy rows for a curve in these periods.")
    for label in (one for one in binned if one not in comparison.curves):
        click.echo(f"Warning: {label} has too few healthy rows for a curve.", err=True)
    width = max(len(str(label)) for label in comparison.curves)
    for label, share in zip(comparison.curves, comparison.summary()["against_first"], strict=True):
        click.echo(
            f"{label!s:{width}}  {comparison.annual_kwh[label] / 1000:9,.0f} MWh {share:+7.1%}"
        )
    click.echo(f"The shares are against the first. {comparison.basis}\n{CAVEAT}")
    if out:
        if out.suffix.lower() == ".html":
            write_curves(comparison, out)
        else:
            write_table([comparison.bins()], out)
        click.echo(f"Wrote {out}")


def _span(period: str, zone: str) -> "Span":
    import pandas as pd

    from windsieve.days import Span

    ends = re.fullmatch(rf"\s*({_DAY})\s*(?:\.\.\s*({_DAY}))?\s*", period)
    if ends:
        with suppress(ValueError):
            first, last = pd.Period(ends[1]), pd.Period(ends[2] or ends[1])
            return Span.of_dates(first.start_time.date(), last.end_time.date(), zone)
    raise InputError(
        f"--period {period}: give a year, a month or a day, or the first and the last of them, "
        "as in 2024-03..2024-06."
    )


def _opened(folder: Path, out: Path | None, *suffixes: str) -> "Workspace":
    from windsieve.cli.files import refuse_overwriting
    from windsieve.export.writers import check_target
    from windsieve.store.workspace import Workspace

    workspace = Workspace.open(folder)
    if out:
        check_target(out, suffixes)
        refuse_overwriting(workspace.users_files(), [out])
    return workspace


def _warn_incomplete(sentences: list[str]) -> None:
    if sentences:
        click.echo(f"Warning: the month is incomplete. {' '.join(sentences)}", err=True)
