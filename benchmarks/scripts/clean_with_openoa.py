"""OpenOA's filters: range, window, unresponsive, and wind within bins of power."""

import pandas as pd
from harness import main
from openoa.utils import filters


def clean(readings: pd.DataFrame, rated_kw: float) -> pd.DataFrame:
    wind, power = readings["wind_speed_ms"], readings["power_kw"]
    flagged = filters.range_flag(wind, 0, 50) | power.isna()
    flagged |= filters.window_range_flag(wind, 5, 50, power, 0.01 * rated_kw, 1.3 * rated_kw)
    flagged |= filters.unresponsive_flag(wind, 3)
    off_curve = filters.bin_filter(
        power[~flagged],
        wind[~flagged],
        bin_width=0.05 * rated_kw,
        threshold=1.0,
        center_type="median",
        bin_min=0.01 * rated_kw,
        bin_max=0.9 * rated_kw,
        threshold_type="scalar",
    )
    return readings.assign(flagged=flagged | off_curve.reindex(readings.index, fill_value=False))


if __name__ == "__main__":
    main(clean)
