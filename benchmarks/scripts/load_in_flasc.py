"""Load an export as a FlascDataFrame, filter it, and print what it holds as JSON."""

import json
import sys

import pandas as pd
from flasc import FlascDataFrame
from flasc.data_processing.filtering import FlascFilter


def load(path: str) -> FlascFilter:
    is_csv = path.endswith(".csv")
    frame = pd.read_csv(path, parse_dates=["time"]) if is_csv else pd.read_parquet(path)
    frame = FlascDataFrame(frame)
    frame.check_flasc_format()
    if not (frame["time"].is_unique and frame["time"].is_monotonic_increasing):
        raise SystemExit("the times are not in order")
    return FlascFilter(frame)


def summary(filters: FlascFilter, number: int) -> dict[str, float]:
    wind, power, normal = (
        filters.get_df()[f"{prefix}_{number:03d}"]
        for prefix in ("ws", "pow", "is_operation_normal")
    )
    if not power.notna().equals(normal):
        raise SystemExit("the status and the values disagree")
    curve = filters.get_power_curve().set_index("ws_min")[f"pow_{number:03d}"]
    if not curve[5.0] < curve[9.0]:
        raise SystemExit("the power curve does not rise")
    return {"rows": int(power.count()), "power_kw": power.mean(), "wind_ms": wind.mean()}


if __name__ == "__main__":
    filters = load(sys.argv[1])
    print(json.dumps([summary(filters, number) for number in range(filters.n_turbines)]))
