"""FLASC's filters: missing, out of range, stuck, not producing, and off the power curve."""

import pandas as pd
from flasc.data_processing.filtering import FlascFilter
from harness import main

#: Under this wind a turbine that makes nothing is idling, and is spared.
IDLE_WIND_MS = 4.5
#: At FLASC's default of 20, wind spikes fill the top bins and its curve filter finds little.
CUTOFF_MS = 15.0


def clean(readings: pd.DataFrame, rated_kw: float) -> pd.DataFrame:
    wind, power = readings["wind_speed_ms"], readings["power_kw"]
    filters = FlascFilter(
        pd.DataFrame({"time": readings["timestamp"], "ws_000": wind, "pow_000": power})
    )
    impossible = (wind < 0) | (wind > 50) | (power < -0.1 * rated_kw) | (power > 1.3 * rated_kw)
    filters.filter_by_condition(wind.isna() | power.isna(), "missing", 0, verbose=False)
    filters.filter_by_condition(impossible, "range", 0, verbose=False)
    filters.filter_by_sensor_stuck_faults(["ws_000"], 0, verbose=False)
    filters.filter_by_condition(power <= 0, "not producing", 0, verbose=False)
    filters.filter_by_power_curve(
        0, ws_deadband=0.75, pow_deadband=0.02 * rated_kw, cutoff_ws=CUTOFF_MS
    )
    idling = (power <= 0) & (wind < IDLE_WIND_MS) & ~impossible
    return readings.assign(flagged=filters.get_df()["pow_000"].isna() & ~idling)


if __name__ == "__main__":
    main(clean)
