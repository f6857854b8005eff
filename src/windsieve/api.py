"""`windsieve.read`, `windsieve.clean` and `windsieve.fit`."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from windsieve import readers
from windsieve.cleaning.in_memory import clean_turbines
from windsieve.config.fleet import Defaults, FleetSettings
from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.findings.unmatched import unmatched
from windsieve.readers.files import read_files
from windsieve.readers.known_turbines import TurbineIds
from windsieve.result import Result
from windsieve.saved_reference import Reference, fits_for, with_ratings


def read(
    path: str | PathLike[str], *, rated_power_kw: float | None = None, **options: Any
) -> pd.DataFrame:
    """Read a SCADA file, or a folder of them, into a frame that `clean` takes.

    `options` are the reading settings, such as `timezone="Europe/Paris"` or `power_unit="MW"`.
    With `rated_power_kw`, the size of the power values is checked against it.
    """
    files = readers.expand([Path(path)])
    if not files:
        raise InputError(f"{path} holds no files")
    reading = ReadOptions.parse(options, "read")
    settings = FleetSettings.parse({"defaults": _given({"rated_power_kw": rated_power_kw})}, "read")
    found = read_files(files, settings, lambda _: reading)
    for error in found.refused.values():
        raise error
    _warn(
        [*(words for one in found.descriptions.values() for words in one.warnings), *found.warnings]
    )
    if readers.logs_in(files, settings) is not None:
        _warn([f"{path} also holds a status log. To use it, give it to `clean` as status_log."])
    return found.readings


def clean(
    frame: pd.DataFrame,
    *,
    rated_power_kw: float | None = None,
    cut_in_ms: float | None = None,
    cut_out_ms: float | None = None,
    method: Literal["robust", "paper"] | None = None,
    seed: int | None = None,
    fit_start: date | str | None = None,
    fit_end: date | str | None = None,
    status_log: str | PathLike[str] | None = None,
    report_timezone: str | None = None,
    settings_file: str | PathLike[str] | None = None,
    assets: str | PathLike[str] | None = None,
    modes: Sequence[Mapping[str, Any]] | None = None,
    changes: Sequence[Mapping[str, Any]] | None = None,
    contract: Mapping[str, Any] | None = None,
    reference: Reference | None = None,
    **settings: Any,
) -> Result:
    """Flag, explain and correct the outliers in `frame`, which is not modified.

    `frame` has wind speed and power, and optionally a time, a turbine and other channels, under
    any names that `read` knows. Ratings that are left out are inferred: see `Result.notes`.
    `settings` are the reading settings, and those of `[defaults]`, as in `paper={"iqr_k": 2}`.

    `settings_file` is like a workspace's `windsieve.toml`, and `assets` is a table of turbines.
    An argument that is given goes over both, but `modes` and `changes` are added to the file's.
    Where nothing says otherwise, the method is `robust`, the seed 0 and the zone UTC.

    With a `reference` from `fit`, nothing is fitted. It holds the ratings, modes and changes.
    """
    if not isinstance(frame, pd.DataFrame):
        raise InputError(
            f"clean takes a DataFrame, not {type(frame).__name__}. See windsieve.read."
        )
    if not isinstance(reference, Reference | None):
        raise InputError(
            f"clean: reference takes a Reference, not {type(reference).__name__}. "
            "See windsieve.Reference.load."
        )
    reading = {name: settings.pop(name) for name in ReadOptions.model_fields if name in settings}
    options = ReadOptions.parse(_given(reading), "clean")
    named = {
        "rated_power_kw": rated_power_kw,
        "cut_in_ms": cut_in_ms,
        "cut_out_ms": cut_out_ms,
        "method": method,
        "seed": seed,
        "fit_start": fit_start,
        "fit_end": fit_end,
    }
    groups = {
        "defaults": Defaults.parse(_given(named) | settings, "clean"),
        "reading": options,
        "report_timezone": report_timezone,
        "modes": modes,
        "changes": changes,
        "contract": contract,
    }
    given = FleetSettings.parse(_given(groups), "clean")
    fleet = readers.load_settings(
        _path(settings_file, "settings_file"), given, _path(assets, "assets")
    )
    fleet = with_ratings(fleet, reference) if reference else fleet
    readings, description = readers.standardise(
        frame, fleet.reading, TurbineIds(fleet).rated_power_kw
    )
    readings = readers.without_aliases(readings, fleet)
    _warn([*description.warnings, *readers.unlisted_warnings(readings, fleet)])
    # In a frame from `read`, the turbine column may hold no more than a file's name.
    has_ids, log = description.has_turbine_column and "raw_line" not in frame, None
    if log_file := _path(status_log, "status_log"):
        log = readers.read_status_log(log_file, fleet.read_options(log_file.absolute()))
        log = readers.without_aliases(log, fleet)
    saved = fits_for(reference, readings, fleet, named=has_ids) if reference else None
    turbines = clean_turbines(readings, fleet, log, named=has_ids, saved=saved)
    if not saved:  # a few days need not meet every declaration
        _warn(unmatched(turbines, fleet))
    return Result(readings, turbines, fleet, saved)


def fit(frame: pd.DataFrame, **settings: Any) -> Reference:
    """Learn what is normal for each turbine of `frame`, to clean other rows with later.

    It takes the arguments of `clean`, and is what that would clean `frame` with.

    >>> windsieve.fit(past, rated_power_kw=2050).save("reference.json")
    >>> windsieve.clean(new_rows, reference=windsieve.Reference.load("reference.json"))
    """
    if settings.get("reference") is not None:
        raise InputError("fit: it makes a reference, and takes none.")
    return clean(frame, **settings).reference


def _given(arguments: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in arguments.items() if value is not None}


def _path(given: object, argument: str) -> Path | None:
    if not isinstance(given, str | PathLike | None):
        raise InputError(f"clean: {argument} takes the path of a file, not {type(given).__name__}.")
    return None if given is None else Path(given)


def _warn(messages: Iterable[str]) -> None:
    for warning in messages:
        warnings.warn(warning, stacklevel=3)
