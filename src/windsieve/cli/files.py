"""The commands that need no workspace: `clean` and `inspect`."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from windsieve.cli import options
from windsieve.errors import InputError
from windsieve.wording import counted

if TYPE_CHECKING:
    import pandas as pd

    from windsieve.config.fleet import FleetSettings
    from windsieve.findings.finding import Finding
    from windsieve.readers import Description
    from windsieve.readers.files import FileSet

#: The tables of `Result` that an option of the same name writes.
_TABLES = ("events", "losses", "monthly", "curves", "series")


@click.command()
@click.argument("paths", metavar="FILE...", nargs=-1, required=True, type=options.EXISTING_PATH)
@options.out
@click.option("--report", type=options.FILE, help="Also write a report, as one .html file.")
@click.option("--events", type=options.FILE, help="Also write the table of events.")
@click.option("--losses", type=options.FILE, help="Also write each month's losses by cause.")
@click.option("--monthly", type=options.FILE, help="Also write each month's accounts.")
@click.option("--curves", type=options.FILE, help="Also write the power curves.")
@click.option("--findings", type=options.FILE, help="Also write the table of findings.")
@click.option(
    "--accept-findings", is_flag=True, help="Clean again, with what the findings declare."
)
@click.option("--regular-grid", is_flag=True, help="One row for each time step, not each line.")
@click.option("--series", type=options.FILE, help="Also write a series to train a forecast on.")
@options.series
@click.option("--save-reference", type=options.FILE, help="Also write what was fitted, as JSON.")
@click.option(
    "--reference",
    "reference_file",
    type=options.EXISTING_FILE,
    help="Fit nothing, and apply what --save-reference wrote.",
)
@options.settings_file
@options.assets
@options.cleaning
@options.reading
@options.status_log
def clean(
    paths: tuple[Path, ...],
    out: Path,
    report: Path | None,
    findings: Path | None,
    accept_findings: bool,
    regular_grid: bool,
    save_reference: Path | None,
    reference_file: Path | None,
    settings_file: Path | None,
    assets: Path | None,
    status_log: Path | None,
    **given: Any,
) -> None:
    """Clean files, with no workspace and no Prefect."""
    from windsieve import readers
    from windsieve.accounts.terms import terms_of
    from windsieve.cleaning.in_memory import clean_turbines
    from windsieve.export import writers
    from windsieve.findings.acceptance import with_all_accepted
    from windsieve.findings.finding import as_frame
    from windsieve.findings.search import can_be_searched, search_turbines
    from windsieve.findings.unmatched import unmatched
    from windsieve.result import Result
    from windsieve.saved_reference import Reference, fits_for, with_ratings

    if reference_file and accept_findings:
        raise click.UsageError(
            "--accept-findings fits again. Give it with --save-reference instead."
        )
    shape = options.series_shape(given, bool(given["series"]))
    tables = {name: path for name in _TABLES if (path := given.pop(name))}
    outputs = [path for path in (out, *tables.values(), findings) if path]
    settings = readers.load_settings(settings_file, options.fleet_settings(given), assets)
    reference = Reference.load(reference_file) if reference_file else None
    settings = with_ratings(settings, reference) if reference else settings
    terms_of(settings)  # refuses a wrong curve before the work is done
    described_in = [settings_file, settings_file and readers.asset_table_of(settings_file)]
    described_in += [*settings.files(), reference_file]
    no_readings = {path.resolve() for path in described_in if path}
    files = [path for path in readers.expand(paths) if path.resolve() not in no_readings]
    refuse_overwriting([*files, status_log, *described_in], [*outputs, save_reference, report])
    for target in outputs:
        writers.check_target(target)
    read, log = _read_with_log(files, status_log, settings)
    readings = read.readings
    named = any(one.has_turbine_column for one in read.descriptions.values())
    cleaned = partial(clean_turbines, readings, log=log, named=named, asked=bool(status_log))
    _warn(readers.unlisted_warnings(readings, settings))
    saved = fits_for(reference, readings, settings, named=named) if reference else None
    turbines = cleaned(settings, saved=saved)
    _warn([] if saved else unmatched(turbines, settings))
    if accept_findings:
        turbines, settings, found = with_all_accepted(turbines, settings, cleaned)
    result = Result(readings, turbines, settings, saved)
    click.echo(repr(result))

    writers.write_table([result.grid if regular_grid else result.rows], out)
    for name, path in tables.items():
        is_series = name == "series"
        table = result.series(shape.by, shape.minutes) if is_series else getattr(result, name)
        writers.write_table([table], path)
    if save_reference:
        result.reference.save(save_reference)
    if not accept_findings:  # only now, so that a search that fails costs no rows
        found = search_turbines(turbines, settings)
    _say_found(found, any(can_be_searched(one.reference, one.grid) for one in turbines.values()))
    if findings:
        writers.write_table([as_frame(found)], findings)
    if report:
        from windsieve.reports import write_report

        write_report(turbines, settings.report_timezone, report, found)
    click.echo(
        "Wrote " + ", ".join(str(path) for path in (*outputs, save_reference, report) if path)
    )
    if read.refused:
        sys.exit(InputError.exit_status)


@click.command()
@click.argument("path", metavar="FILE", type=options.EXISTING_FILE)
@options.rated_power
@options.reading
def inspect(path: Path, **given: Any) -> None:
    """Show how a file would be read."""
    from windsieve import readers

    settings = options.fleet_settings(given)
    description = readers.stream_file(
        path, settings.reading, settings.rated_power_kw, lambda _: None
    )
    click.echo("\n".join(description.lines()))


def _read_with_log(
    files: Sequence[Path], status_log: Path | None, settings: "FleetSettings"
) -> tuple["FileSet", "pd.DataFrame | None"]:
    """The log that is named, or else any that lies among the files."""
    from windsieve import readers

    if not status_log:
        read = read_files(files, settings)
        return read, readers.logs_in(list(read.descriptions), settings)
    log = readers.read_status_log(status_log, settings.read_options(status_log.absolute()))
    return read_files(files, settings), readers.without_aliases(log, settings)


def _warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        click.echo(f"Warning: {warning}", err=True)


def _say_found(found: Sequence["Finding"], was_searched: bool) -> None:
    from windsieve.findings.search import LEAST_DAYS
    from windsieve.summary import MOST_FINDINGS, finding_lines

    if not was_searched:
        click.echo(f"Findings need {LEAST_DAYS} days of rows with times, so there was no search.")
    elif not found:
        click.echo("No findings.")
    for status, heading in (("accepted", "Findings that were applied:"), ("open", "Findings:")):
        if own := [one for one in found if one.status == status]:
            click.echo("\n  ".join([heading, *finding_lines(own, MOST_FINDINGS)]))
    if any(one.declaration and one.status == "open" for one in found):
        click.echo("--accept-findings applies them. --findings and --report show them in full.")


def read_files(files: Sequence[Path], settings: "FleetSettings") -> "FileSet":
    """Read those that can be read, and say how each went."""
    from windsieve.readers.files import read_files

    found = read_files(files, settings, lambda path: settings.read_options(path.absolute()))
    _say_how_read({str(path): one for path, one in found.descriptions.items()})
    _warn(found.warnings)
    for error in found.refused.values():
        click.echo(f"Error: {error}", err=True)
    return found


def _say_how_read(files: Mapping[str, "Description"]) -> None:
    """Each file's summary and warnings. Of a farm's many files, each kind once."""
    from windsieve.summary import MOST_IN_FULL, grouped

    turbines = {name for one in files.values() for name in one.turbines}
    if min(len(files), len(turbines)) <= MOST_IN_FULL:
        for description in files.values():
            click.echo(description.summary())
            _warn(description.warnings)
        return
    rows, bad = (
        sum(getattr(one, name) for one in files.values()) for name in ("rows", "bad_lines")
    )
    bad_words = f" ({bad:,} bad)" if bad else ""
    click.echo(
        f"{counted(rows, 'row')}{bad_words}, {counted(len(turbines), 'turbine')}, "
        f"{counted(len(files), 'file')}"
    )
    choices = {path: one.summary().splitlines()[1:] for path, one in files.items()}
    click.echo("\n".join(grouped(choices, "files")))
    _warn(grouped({path: one.warnings for path, one in files.items()}, "files"))


def refuse_overwriting(inputs: Iterable[Path | None], outputs: Iterable[Path | None]) -> None:
    """No output may take the place of an input, or of another output."""
    taken = {path.resolve() for path in inputs if path}
    for path in filter(None, outputs):
        if path.resolve() in taken:
            raise InputError(f"{path} would be overwritten. Give the output a name of its own.")
        taken.add(path.resolve())
