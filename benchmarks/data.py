"""The benchmark's input files."""

from collections.abc import Sequence
from pathlib import Path

import click
import pandas as pd

import windsieve
from windsieve.evaluation.simulator import simulate
from windsieve.export.writers import write_table

RATED_KW = 2000
#: The longest archive must end in the past, since a workspace holds future readings aside.
_FLEET_START = "2012-01-01"
_CHANNELS = ["timestamp", "wind_speed_ms", "power_kw"]


def simulated_turbine(path: Path, days: int, step_minutes: int = 10) -> Path:
    """One turbine's CSV file."""
    rows = simulate(days, step_minutes=step_minutes, rated_power_kw=RATED_KW)
    write_table([rows[_CHANNELS]], path)
    return path


def real_turbine(path: Path, source: Path, days: int) -> float:
    """Write the last `days` of the first turbine in `source` as CSV, and return its peak in kW."""
    rows = windsieve.read(source).dropna(subset="timestamp")
    if rows.empty:
        raise click.ClickException(f"{source} has no timestamps, which the peers need.")
    rows = rows[rows["turbine_id"] == rows["turbine_id"].min()]
    rows = rows[rows["timestamp"] > rows["timestamp"].max() - pd.Timedelta(days=days)]
    write_table([rows[_CHANNELS].sort_values("timestamp")], path)
    return float(rows["power_kw"].quantile(0.999))


def simulated_fleet(
    folder: Path, turbines: int, days: int, nights: int = 0
) -> tuple[int, Sequence[Path]]:
    """Write `folder/archive/`, a file for each turbine, and a file for each later night.

    Returns the number of rows in the archive, and the nights' files.
    """
    rows = simulate(days + nights, turbines, start=_FLEET_START, rated_power_kw=RATED_KW)
    rows = rows[["turbine_id", *_CHANNELS]]
    night = (rows["timestamp"] - rows["timestamp"].min()).dt.days - days
    for turbine_id, own in rows[night < 0].groupby("turbine_id"):
        write_table([own], folder / "archive" / f"{turbine_id}.csv")
    files = [folder / f"night_{number}.csv" for number in range(nights)]
    for number, file in enumerate(files):
        write_table([rows[night == number]], file)
    return int((night < 0).sum()), files
