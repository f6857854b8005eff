"""Which measurements of a row can be trusted, given its reason."""

import numpy as np
import pandas as pd

from windsieve.arrays import Floats, Mask
from windsieve.cleaning.flags import column, has_reason, unflagged
from windsieve.cleaning.power_curve.load import STANDSTILL_SHARE
from windsieve.cleaning.reference import Reference
from windsieve.schema.reasons import REASONS


def sound_wind(rows: pd.DataFrame, reference: Reference) -> Mask:
    """The rows whose measured wind speed is right."""
    wind = column(rows, "wind_speed_ms")
    sound = within(wind, reference.wind_limits_ms) & ~_doubted(rows, "wind_speed_ms")
    # A logger that freezes may repeat the wind too, or only the power.
    frozen, padded = (
        np.flatnonzero(has_reason(rows, "frozen")),
        np.pad(wind, 2, constant_values=np.nan),
    )
    sound[frozen] &= sum(wind[frozen] == padded[frozen + 2 + apart] for apart in (-2, -1, 1, 2)) < 2
    return unflagged(rows) | sound


def sound_power(rows: pd.DataFrame, reference: Reference) -> Mask:
    """The rows whose measured power is right, whether or not the turbine ran normally."""
    sound = within(column(rows, "power_kw"), reference.power_limits_kw) & ~_doubted(
        rows, "power_kw"
    )
    # If a row is out of range and its wind is possible, the fault is in its power.
    possible_wind = within(column(rows, "wind_speed_ms"), reference.wind_limits_ms)
    return unflagged(rows) | (sound & ~(has_reason(rows, "out_of_range") & possible_wind))


def still_without_wind(rows: pd.DataFrame, reference: Reference) -> Mask:
    """The rows that surely made nothing, and whose wind reading is absent or wrong."""
    still = column(rows, "power_kw") <= STANDSTILL_SHARE * reference.scale_kw
    still &= sound_power(rows, reference) & rows["override_note"].isna().to_numpy()
    return still & has_reason(rows, "missing", "out_of_range", "wind_sensor")


def within(values: Floats, limits: tuple[float, float]) -> Mask:
    """The values from the first limit to the second, inclusive."""
    return (values >= limits[0]) & (values <= limits[1])


def _doubted(rows: pd.DataFrame, measurement: str) -> Mask:
    return has_reason(rows, *(name for name, one in REASONS.items() if measurement in one.doubts))
