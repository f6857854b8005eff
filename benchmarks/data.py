"""The benchmark's input files."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path

import click
import numpy as np
import pandas as pd

import windsieve
from windsieve.evaluation.simulator import simulate
from windsieve.export.writers import write_table
from windsieve.store import ledger, ledger_parts
from windsieve.store.workspace import Workspace

RATED_KW = 2000
#: The longest archive must end in the past, since a workspace holds future readings aside.
_FLEET_START = "2012-01-01"
_CHANNELS = ["timestamp", "wind_speed_ms", "power_kw"]


def simulated_turbine(path: Path, days: int, step_minutes: float = 10) -> Path:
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
    """Write `folder/archive/`, a file for each turbine, and a folder like it for each night.

    Returns the number of rows in the archive, and the nights' folders.
    """
    rows = simulate(days + nights, turbines, start=_FLEET_START, rated_power_kw=RATED_KW)
    rows = rows[["turbine_id", *_CHANNELS]]
    night = (rows["timestamp"] - rows["timestamp"].min()).dt.days - days
    for turbine_id, own in rows[night < 0].groupby("turbine_id"):
        write_table([own], folder / "archive" / f"{turbine_id}.csv")
    for (turbine_id, number), own in rows[night >= 0].groupby(["turbine_id", night[night >= 0]]):
        write_table([own], folder / f"night_{number}" / f"{turbine_id}_{number}.csv")
    return int((night < 0).sum()), [folder / f"night_{number}" for number in range(nights)]


def wide_archive(folder: Path, days: int, columns: int) -> int:
    """One turbine's file for each year, filled up with other sensors. Returns the rows."""
    rows = simulate(days, start=_FLEET_START, rated_power_kw=RATED_KW)[["turbine_id", *_CHANNELS]]
    names = [f"Sensor {number:03d} level (mean)" for number in range(columns - rows.shape[1])]
    for year, own in rows.groupby(rows["timestamp"].dt.year):
        values = np.random.default_rng(0).normal(50, 10, (len(own), len(names))).round(3)
        write_table([own.join(pd.DataFrame(values, own.index, names))], folder / f"{year}.csv")
    return len(rows)


def daily_files(folder: Path, days: int) -> int:
    """One turbine's file for each day. Returns the rows."""
    rows = simulate(days, start=_FLEET_START, rated_power_kw=RATED_KW)[["turbine_id", *_CHANNELS]]
    for day, own in rows.groupby(rows["timestamp"].dt.date):
        write_table([own], folder / f"{day}.csv")
    return len(rows)


def lengthen_ledger(folder: Path, turbines: int, nights: int) -> None:
    """Enter a file for each turbine and night, like those that the workspace holds.

    They are withdrawn, and so need no rows or originals. Those beyond its turbines are of others.
    """
    workspace = Workspace.open(folder)
    held = ledger.read_entries(workspace)
    file_ids = count(len(held) + 1)
    for _ in range(nights):
        entries = []
        for number, file_id in zip(range(turbines), file_ids, strict=False):
            model, sha256 = held[number % len(held)], hashlib.sha256(b"%d" % file_id).hexdigest()
            entry = replace(model, file_id=file_id, path=f"inbox/{sha256[:12]}.csv", sha256=sha256)
            entry.status = "withdrawn"
            if number >= len(held):
                entry.count([ledger.Share(f"other {number}", entry.years[0], entry.rows)])
            entries.append(entry)
        ledger.amend_entries(workspace, entries)
        ledger_parts.seal(workspace.store)
