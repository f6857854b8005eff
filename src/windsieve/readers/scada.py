"""Ordinary CSV and Parquet files of readings, as standard frames."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from windsieve import columns
from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.readers.description import Description
from windsieve.readers.paths import named_turbine, stem

Rating = Callable[[str], float | None]
_NAMES = {
    "turbine_id": r"turbine(_id|name)?$|wind_turbine_name|device|windnumber",
    "timestamp": r"time|date",
    "wind_speed_ms": r"wind.?speed|ws_avg",
    "power_kw": r"(lv )?(active)?power|p_avg",
    "pitch_deg": r"pitch|ba_avg|blade angle",
    "rotor_speed_rpm": r"rotor.?speed",
    "power_setpoint_kw": r"power_setpoint",
    "temperature_c": r"temperature|ot_avg|ambienttemp",
    "pressure_hpa": r"pressure",
    "wind_direction_deg": r"wind.?direction|wa_avg",
    "status": r"status$",
}


def stream_file(
    path: Path, options: ReadOptions, rating: Rating, sink: Callable[[pd.DataFrame], None]
) -> Description:
    frame, description = read_file(path, options, rating)
    sink(frame)
    return description


def read_file(path: Path, options: ReadOptions, rating: Rating) -> tuple[pd.DataFrame, Description]:
    raw = pd.read_parquet(path) if path.suffix == ".parquet" else pd.read_csv(path)
    named = named_turbine(path, options)
    options = options.model_copy(update={"turbine_id": named or stem(path.name)})
    frame, description = standardise(raw, options, rating)
    from_stem = not named and "turbine_id" not in description.columns
    return frame, replace(description, container=path.suffix[1:], turbine_from_stem=from_stem)


def standardise(
    frame: pd.DataFrame, options: ReadOptions, rating: Rating
) -> tuple[pd.DataFrame, Description]:
    frame = frame.reset_index(drop=not any(frame.index.names))
    given = [options.turbine_col, options.time_col, options.wind_col, options.power_col]
    chosen = {role: name for role, name in zip(_NAMES, given) if name}
    for role, pattern in _NAMES.items():
        for name in frame.columns:
            if re.match(pattern, name.lower()):
                chosen.setdefault(role, name)
    if not set(columns.MEASURED) <= set(chosen):
        raise InputError("No wind or power column was found. Give --wind-col and --power-col.")
    out = pd.DataFrame(index=frame.index)
    ids = frame[chosen["turbine_id"]] if "turbine_id" in chosen else options.turbine_id or "turbine"
    out["turbine_id"] = pd.Series(ids, index=frame.index).astype("str")
    times = frame[chosen["timestamp"]] if "timestamp" in chosen else pd.Series(pd.NaT, frame.index)
    day_first = not str(times.iloc[0])[:4].isdigit() and options.day_first is not False
    out["timestamp"] = pd.to_datetime(times, utc=True, dayfirst=day_first).dt.as_unit("us")
    for role in (*columns.MEASURED, *columns.CHANNELS):
        if role == "status" and role in chosen:
            out[role] = frame[chosen[role]].astype("str")
        elif role in chosen:
            values = pd.to_numeric(frame[chosen[role]], errors="coerce").astype(float)
            out[role] = values.where(np.isfinite(values))
    for name in columns.PROVENANCE:
        out[name] = frame.index + 2 if name == "line" else pd.Series(index=frame.index, dtype="str")
    for name in frame.columns:
        if name not in chosen.values() and name not in out and not name.startswith("Unnamed"):
            numeric = pd.api.types.is_numeric_dtype(frame[name])
            label = f"{name}_input" if name in columns.CLEANED else name
            out[label] = frame[name].astype(float if numeric else "str")
    turbines = tuple(out["turbine_id"].unique())
    return out, Description("frame", columns=chosen, rows=len(out), turbines=turbines)
