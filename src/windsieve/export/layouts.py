"""Cleaned rows in the layouts of OpenOA and FLASC.

Both tools take a value for a healthy measurement, so a flagged row's values are empty in the
columns that they read. No estimate is ever put there.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from windsieve.errors import InputError
from windsieve.schema.text import TEXT

FORMATS = ("openoa", "flasc")

#: OpenOA's default names for SCADA channels, which follow IEC 61400-25.
_OPENOA_NAMES = {
    "power_kw": "WTUR_W",
    "wind_speed_ms": "WMET_HorWdSpd",
    "wind_direction_deg": "WMET_HorWdDir",
    "pitch_deg": "WROT_BlPthAngVal",
    "temperature_c": "WMET_EnvTmp",
}
#: An energy balance needs the power of stopped and curtailed rows too. OpenOA ignores these
#: columns unless its metadata names them.
_OPENOA_EXTRAS = ("wind_speed_clean_ms", "power_clean_kw", "lost_energy_kwh")
_FLASC_PREFIXES = {"power_kw": "pow", "wind_speed_ms": "ws", "wind_direction_deg": "wd"}
#: FLASC numbers turbines with three digits.
_FLASC_TURBINES = 1000


def convert(rows: pd.DataFrame, name: str, turbine_ids: Sequence[str]) -> pd.DataFrame:
    """A batch of cleaned rows in one of `FORMATS`. Every batch gets the same columns.

    `turbine_ids` are all of the export's, in order: FLASC's `ws_000` is the first. FLASC's layout
    has a row for each time, so a batch must hold all turbines for its stretch of time.
    """
    if name not in FORMATS:
        raise InputError(f"there is no format {name!r}. Give --format {' or '.join(FORMATS)}.")
    placed = rows[rows["timestamp"].notna() & (rows["reason"] != "duplicate")]
    if len(rows) and rows["timestamp"].isna().all():
        raise InputError(f"--format {name} needs timestamps, and these rows have none.")
    return _openoa(placed) if name == "openoa" else _flasc(placed, turbine_ids)


def _openoa(rows: pd.DataFrame) -> pd.DataFrame:
    frame = _healthy(rows, list(_OPENOA_NAMES)).rename(columns=_OPENOA_NAMES)
    frame.insert(0, "time", _naive_utc(rows))
    frame.insert(1, "asset_id", rows["turbine_id"])
    frame["WTUR_TurSt"] = rows["reason"].astype(TEXT).where(rows["flagged"], "normal")
    frame["power_sound_kw"] = rows["power_kw"].where(rows["power_sound"])
    return frame.assign(**{name: rows[name] for name in _OPENOA_EXTRAS}).reset_index(drop=True)


def _flasc(rows: pd.DataFrame, turbine_ids: Sequence[str]) -> pd.DataFrame:
    if len(turbine_ids) > _FLASC_TURBINES:
        raise InputError(
            f"FLASC's layout holds {_FLASC_TURBINES:,} turbines, not {len(turbine_ids):,}. "
            "Choose some with --turbine."
        )
    positions = rows.groupby("turbine_id", observed=True).indices
    if unknown := positions.keys() - set(turbine_ids):
        raise ValueError(f"turbine_ids lacks {sorted(map(str, unknown))}")
    long = _healthy(rows, list(_FLASC_PREFIXES)).rename(columns=_FLASC_PREFIXES)
    long = long.assign(is_operation_normal=~rows["flagged"]).set_axis(_naive_utc(rows))
    times = long.index.unique().sort_values()
    turbines = [long.iloc[positions.get(turbine_id, [])] for turbine_id in turbine_ids]
    columns = {
        f"{prefix}_{number:03d}": turbine[prefix].reindex(
            times, fill_value=False if prefix == "is_operation_normal" else float("nan")
        )
        for prefix in long
        for number, turbine in enumerate(turbines)
    }
    return pd.DataFrame(columns, index=times).rename_axis("time").reset_index()


def _healthy(rows: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    """These channels after declared changes, empty where a row is flagged or one is absent."""
    rows = rows.assign(
        wind_speed_ms=rows["wind_speed_clean_ms"],
        # Rows that an older release published have no clean direction until they are redone.
        wind_direction_deg=rows["wind_direction_clean_deg"].fillna(
            rows.get("wind_direction_deg", np.nan)
        ),
    )
    return rows.reindex(columns=names).astype(float).mask(rows["flagged"], axis=0)


def _naive_utc(rows: pd.DataFrame) -> "pd.Series[pd.Timestamp]":
    """OpenOA joins SCADA with reanalysis, whose times are UTC with no zone."""
    times: pd.Series[pd.Timestamp] = rows["timestamp"]
    return times.dt.tz_convert(None)
