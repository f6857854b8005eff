"""The RANSAC and IQR stage of the default method."""

import numpy as np
import pandas as pd

from windsieve.cleaning.conditions import curve_wind_ms, judged_power_kw, may_be_waiting
from windsieve.cleaning.flags import flag, unflagged
from windsieve.cleaning.inputs import Inputs


def apply_fences(rows: pd.DataFrame, inputs: Inputs) -> pd.DataFrame:
    """Flag the rows beyond the IQR fences as `scatter`. The next stage may say more of them."""
    reference = inputs.reference
    band, settings = reference.band, reference.settings.robust
    if band is None:
        return rows
    wind, power = curve_wind_ms(rows, reference), judged_power_kw(rows, reference)
    far = np.abs(power - band.middle.at(wind)) > settings.least_deviation * band.peak_kw
    # Waiting makes nothing. A large draw of power is another matter.
    far &= ~(may_be_waiting(rows, reference) & (power > -settings.least_deviation * band.peak_kw))
    tested = np.flatnonzero(far & unflagged(rows))
    low, high = band.fences_kw(wind[tested], settings.iqr_k)
    beyond = np.zeros(len(rows), bool)
    beyond[tested] = (power[tested] < low) | (power[tested] > high)
    return flag(rows, "regression", {"scatter": beyond})
