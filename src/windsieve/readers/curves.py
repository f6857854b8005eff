"""Reads a warranted power curve: a table of wind speeds and their power."""

from functools import lru_cache
from pathlib import Path

import numpy as np
import pandas as pd

from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.readers.scada import read_file
from windsieve.schema.channels import MEASURED

_FEWEST_POINTS, _MOST_MS = 3, 60
_DIP_SHARE = 0.1


def read_curve(path: Path) -> pd.DataFrame:
    """`wind_speed_ms` and `power_kw`, in order of wind."""
    if not path.is_file():
        raise InputError(f"{path}: there is no such power curve. Correct `warranted_curve`.")
    return _points(path, path.read_bytes())


@lru_cache(maxsize=32)
def _points(path: Path, _version: bytes) -> pd.DataFrame:
    """Each turbine's run reads the settings anew, so an unchanged table is parsed only once."""
    rows, _ = read_file(path, ReadOptions(time_col="none"), lambda _: None)
    rows = rows.dropna(how="all", subset=list(MEASURED))
    wind = rows["wind_speed_ms"]
    wrong = rows["power_kw"].isna() | ~wind.between(0, _MOST_MS)
    if wrong.any():
        raise InputError(
            f"{path}, line {rows['line'][wrong].iloc[0]}: each point of a power curve needs a "
            f"power, and a wind speed from 0 to {_MOST_MS} m/s."
        )
    points = rows[list(MEASURED)].drop_duplicates().sort_values("wind_speed_ms")
    if len(twice := points["wind_speed_ms"][points["wind_speed_ms"].duplicated()]):
        raise InputError(f"{path} has two powers for {twice.iloc[0]:g} m/s. Keep one curve in it.")
    if len(points) < _FEWEST_POINTS or points["power_kw"].max() <= 0:
        raise InputError(f"{path}: a power curve needs {_FEWEST_POINTS} points, and some power.")
    # Power may fall in a storm, but does not rise again.
    kw = points["power_kw"].to_numpy()
    before, after = np.maximum.accumulate(kw), np.maximum.accumulate(kw[::-1])[::-1]
    if (dips := np.minimum(before, after) - kw > _DIP_SHARE * np.median(kw[kw > 0])).any():
        raise InputError(
            f"{path}: the power falls and rises again at {points['wind_speed_ms'][dips].iloc[0]:g} "
            "m/s. Look for a mistyped point there, or just before."
        )
    return points
