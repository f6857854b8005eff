"""`windsieve.clean` and `windsieve.read`."""

import warnings
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from windsieve import readers
from windsieve.cleaning.in_memory import clean_turbines
from windsieve.config.cleaning import CleanSettings
from windsieve.config.fleet import FleetSettings
from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.result import Result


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
    frames = []
    for file in files:
        frame, description = readers.read_file(
            file, ReadOptions.parse(options, "read"), lambda _: rated_power_kw
        )
        _warn(description)
        frames.append(frame)
    return pd.concat(frames, ignore_index=True)


def clean(
    frame: pd.DataFrame,
    *,
    rated_power_kw: float | None = None,
    cut_in_ms: float | None = None,
    cut_out_ms: float | None = None,
    method: Literal["robust", "paper"] = "robust",
    seed: int = 0,
    fit_start: date | str | None = None,
    fit_end: date | str | None = None,
    status_log: str | PathLike[str] | None = None,
    report_timezone: str = "UTC",
    **settings: Any,
) -> Result:
    """Flag, explain and correct the outliers in `frame`, which is not modified.

    `frame` has wind speed and power, and optionally a time, a turbine and other channels, under
    any names that `read` knows. Ratings that are left out are inferred: see `Result.notes`.
    `settings` are the reading settings, and the methods' own, as in `paper={"iqr_k": 2}`.
    """
    if not isinstance(frame, pd.DataFrame):
        raise InputError(
            f"clean takes a DataFrame, not {type(frame).__name__}. See windsieve.read."
        )
    reading = {name: settings.pop(name) for name in ReadOptions.model_fields if name in settings}
    options = ReadOptions.parse(reading, "clean")
    named = {
        "rated_power_kw": rated_power_kw,
        "cut_in_ms": cut_in_ms,
        "cut_out_ms": cut_out_ms,
        "method": method,
        "seed": seed,
        "fit_start": fit_start,
        "fit_end": fit_end,
    }
    defaults = CleanSettings.parse(named | settings, "clean")
    groups = {"defaults": defaults, "reading": options}
    fleet = FleetSettings.parse({**groups, "report_timezone": report_timezone}, "clean")
    readings, description = readers.standardise(frame, options, fleet.rated_power_kw)
    _warn(description)
    log = None if status_log is None else readers.read_status_log(Path(status_log), options)
    return Result(readings, clean_turbines(readings, fleet, log), report_timezone)


def _warn(description: readers.Description) -> None:
    for warning in description.warnings:
        warnings.warn(warning, stacklevel=3)
