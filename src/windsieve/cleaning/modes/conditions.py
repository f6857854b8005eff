"""The rows in which a mode's conditions hold."""

import numpy as np
import pandas as pd

from windsieve.arrays import Mask
from windsieve.cleaning.flags import column
from windsieve.cleaning.modes.farm_limit import PERIOD_S, Limited
from windsieve.config.declarations import DAY_MINUTES, Mode
from windsieve.days import epoch_seconds
from windsieve.schema.text import TEXT


def holds(mode: Mode, rows: pd.DataFrame, limited: Limited) -> Mask:
    """For a resolved mode. A condition on a value that a row lacks does not hold."""
    held = _in_time(mode, rows)
    if mode.direction_deg:
        past_deg = (column(rows, "wind_direction_clean_deg") - mode.direction_deg[0]) % 360
        held &= past_deg <= mode.sector_width_deg
    if mode.wind_ms:
        wind = column(rows, "wind_speed_ms")
        held &= (wind >= mode.wind_ms[0]) & (wind < mode.wind_ms[1])
    if mode.temperature_c:
        held &= rows["temperature_c"].between(*mode.temperature_c).to_numpy()
    if mode.status:
        held &= "status" in rows and status_words(rows["status"]).isin(
            status_words(pd.Series(mode.status))
        ).to_numpy(bool)
    if mode.farm_limit_kw:
        held &= np.isin(epoch_seconds(rows["timestamp"]) // PERIOD_S, limited.get(mode, []))
    return held


def status_words(status: "pd.Series[str]") -> "pd.Series[str]":
    """A status as it is compared: whatever its case, and with 2.0 the same as 2."""
    return (
        status.astype(TEXT).str.strip().str.lower().str.replace(r"^(-?\d+)\.0*$", r"\1", regex=True)
    )


def _in_time(mode: Mode, rows: pd.DataFrame) -> Mask:
    """A step is in the hours, days and months in which its middle is."""
    held = np.ones(len(rows), bool)
    if mode.start or mode.end:
        held &= mode.span().holds(rows["timestamp"])
    if mode.minutes or mode.months or mode.weekdays:
        middle = rows["timestamp"] + pd.to_timedelta(rows["step_s"] / 2, "s")
        local = middle.dt.tz_convert(mode.timezone).dt.tz_localize(None).dt
        if mode.minutes:
            first, length = mode.minutes
            held &= ((60 * local.hour + local.minute - first) % DAY_MINUTES < length).to_numpy()
        if mode.months:
            held &= local.month.isin(mode.months).to_numpy()
        if mode.weekdays:
            held &= (local.day_of_week + 1).isin(mode.weekdays).to_numpy()
    return held
