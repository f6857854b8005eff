"""The options that commands share, and the settings that they stand for."""

import re
from collections.abc import Callable, Mapping
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from windsieve.errors import InputError

if TYPE_CHECKING:
    from windsieve.config.base import Model
    from windsieve.config.fleet import FleetSettings
    from windsieve.config.reading import ReadOptions
    from windsieve.export.series import Shape

_Command = TypeVar("_Command", bound=Callable[..., Any])
_Model = TypeVar("_Model", bound="Model")

FILE = click.Path(dir_okay=False, path_type=Path)
EXISTING_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
EXISTING_PATH = click.Path(exists=True, path_type=Path)
FOLDER = click.Path(file_okay=False, path_type=Path)


def _together(*options: Callable[[Any], Any]) -> Callable[[_Command], _Command]:
    def decorate(command: _Command) -> _Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def _as_date(
    _context: click.Context, _option: click.Parameter, time: datetime | None
) -> date | None:
    return time.date() if time else None


def day(*names: str, help: str) -> Callable[[_Command], _Command]:
    """An option that takes a date."""
    kind = click.DateTime(["%Y-%m-%d"])
    return click.option(*names, type=kind, callback=_as_date, metavar="YYYY-MM-DD", help=help)


def _choice(*values: str) -> "click.Choice[str]":
    return click.Choice(values)


def _flag(name: str, help: str) -> Callable[[_Command], _Command]:
    """One that leaves the settings alone unless it is given."""
    return click.option(name, is_flag=True, default=None, help=help)


workspace = click.option(
    "-w",
    "--workspace",
    "folder",
    type=FOLDER,
    default=".",
    envvar="WINDSIEVE_WORKSPACE",
    help="The workspace. By default $WINDSIEVE_WORKSPACE, or this folder.",
)
turbine = click.option("--turbine", metavar="ID", help="Only this turbine.")
span = _together(day("--start", help="The first day."), day("--end", help="The last day."))
out = click.option("--out", required=True, type=FILE, help="A .csv, .parquet or .xlsx file.")
status_log = click.option("--status-log", type=EXISTING_FILE, help="The turbine's status log.")
settings_file = click.option(
    "--settings",
    "settings_file",
    type=EXISTING_FILE,
    help="A file like windsieve.toml. An option goes over it.",
)
assets = click.option(
    "--assets", type=EXISTING_FILE, help="A table of the turbines' farms, ratings and positions."
)
dask = _together(
    click.option("--workers", type=click.IntRange(1), metavar="N", help="Run on N Dask workers."),
    click.option("--dask-address", metavar="URL", help="Run on an existing Dask cluster."),
)
allow_changes = click.option(
    "--allow-changes", is_flag=True, help="Publish what the guard held back."
)
series = _together(
    click.option("--series-by", "by", type=_choice("turbine", "farm"), help="By default turbine."),
    click.option("--series-minutes", "minutes", type=int, metavar="N", help="By default 60."),
)
rated_power = click.option(
    "--rated-power", "rated_power_kw", type=float, metavar="KW", help="Nameplate power."
)

cleaning = _together(
    rated_power,
    click.option("--cut-in", "cut_in_ms", type=float, metavar="MS", help="Cut-in wind, in m/s."),
    click.option("--cut-out", "cut_out_ms", type=float, metavar="MS", help="Cut-out wind, in m/s."),
    click.option("--method", type=_choice("robust", "paper"), help="By default robust."),
    click.option("--seed", type=int, metavar="N", help="Seeds every random draw."),
    day("--fit-start", help="The first day to fit the power curve on."),
    day("--fit-end", help="The last day to fit the power curve on."),
    click.option("--report-timezone", metavar="IANA_NAME", help="Where days begin. Default UTC."),
)

reading = _together(
    click.option("--time-col", metavar="NAME", help="The time column, Date+Time, or none."),
    click.option("--wind-col", metavar="NAME", help="The wind speed column."),
    click.option("--power-col", metavar="NAME", help="The active power column."),
    click.option("--direction-col", metavar="NAME", help="The direction or vane column, or none."),
    click.option("--nacelle-col", metavar="NAME", help="The nacelle direction column, or none."),
    click.option("--pitch-col", metavar="NAME", help="The pitch angle column, or none."),
    click.option("--rotor-speed-col", metavar="NAME", help="The rotor speed column, or none."),
    click.option("--setpoint-col", metavar="NAME", help="The power setpoint column, or none."),
    click.option("--temperature-col", metavar="NAME", help="The air temperature column, or none."),
    click.option("--pressure-col", metavar="NAME", help="The air pressure column, or none."),
    click.option("--status-col", metavar="NAME", help="The operating state column, or none."),
    click.option("--turbine-col", metavar="NAME", help="The turbine column."),
    click.option("--turbine-id", metavar="ID", help="The turbine of a file that names none."),
    click.option("--turbine-pattern", metavar="REGEX", help="Finds the turbine in a file's name."),
    click.option(
        "--tag-pattern",
        metavar="REGEX",
        help="Read rows of tag, time and value. Its groups are turbine and signal.",
    ),
    _flag("--split-signals", "Wind and power may be in different tables, which are joined."),
    click.option(
        "--power-unit",
        type=_choice("kW", "W", "MW", "percent", "pu", "Wh", "kWh", "MWh"),
        help="By default the header's unit, or kW. An energy is that of each period.",
    ),
    _flag("--negate-power", "Production is negative in the file."),
    click.option(
        "--wind-unit",
        type=_choice("m/s", "km/h", "knots", "mph"),
        help="By default the header's unit, or m/s.",
    ),
    click.option(
        "--temperature-unit",
        type=_choice("C", "F", "K"),
        help="By default the header's unit, or the one that fits the values.",
    ),
    click.option("--timezone", metavar="IANA_NAME", help="The zone of times without an offset."),
    _flag("--ignore-offsets", "The times' Z or offset is false, and --timezone applies."),
    click.option("--day-first/--month-first", default=None, help="How to read 01/02/2024."),
    _flag("--year-first", "24/01/02 is 2 January 2024."),
    day("--day-one", help="The date of day 1, where times are a day number and a clock."),
    click.option(
        "--period-minutes", type=float, metavar="N", help="The step, if too few rows show it."
    ),
    click.option("--average-to", type=float, metavar="MINUTES", help="Average faster readings."),
    click.option("--decimal", type=_choice(".", ","), help="The decimal mark."),
    click.option("--encoding", metavar="NAME", help="An undetected encoding, such as cp1251."),
    click.option("--stamped-at", type=_choice("start", "end"), help="Which end a time marks."),
    click.option(
        "--missing-value",
        "missing_values",
        multiple=True,
        metavar="TEXT",
        help="Another spelling of a missing value. May be repeated.",
    ),
    _flag("--admit-far-times", "Clean times that are in the future, or far from the rest."),
)


def read_options(given: Mapping[str, Any]) -> "ReadOptions":
    """The `reading` options that were given."""
    from windsieve.config.reading import ReadOptions

    return _parse(ReadOptions, given)


def series_shape(given: Mapping[str, Any], is_wanted: bool) -> "Shape":
    """The `series` options that were given."""
    from windsieve.export.series import Shape

    shape = _parse(Shape, given)
    if shape.model_fields_set and not is_wanted:
        raise click.UsageError("--series-by and --series-minutes are for a series.")
    return shape


def fleet_settings(given: Mapping[str, Any]) -> "FleetSettings":
    """The `cleaning` and `reading` options that were given, as the fleet's defaults."""
    from windsieve.config.fleet import Defaults, FleetSettings

    defaults = _parse(Defaults, given)
    groups = {"defaults": defaults, "reading": read_options(given)}
    return _parse(FleetSettings, {**given, **groups})


def _parse(model: type[_Model], given: Mapping[str, Any]) -> _Model:
    """Validate the options that are fields of `model`. An error calls them by their flags."""
    values = {name: given[name] for name in model.model_fields if given.get(name) not in (None, ())}
    try:
        return model.parse(values, "")
    except InputError as error:
        flags = {
            option.name: option.opts[0] for option in click.get_current_context().command.params
        }
        message = re.sub(r"\w+(?=:)|\w+_\w+", lambda word: flags.get(word[0], word[0]), str(error))
        raise InputError(message) from None
