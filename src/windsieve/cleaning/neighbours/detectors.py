"""The reasons that only a comparison with the neighbours shows."""

import numpy as np
import pandas as pd

from windsieve.arrays import Floats, Mask
from windsieve.cleaning.flags import column, has_reason, unflagged
from windsieve.cleaning.neighbours.comparison import HELD_BACK
from windsieve.cleaning.neighbours.diagnosis import Diagnosis
from windsieve.cleaning.power_curve.load import STANDSTILL_SHARE, WORKING_SHARE, may_be_held_back
from windsieve.cleaning.reference import Reference
from windsieve.cleaning.soundness import sound_power, within

#: The wind that one row's power implies is uncertain by about this share.
_WIND_SCATTER = 0.04


def biased_anemometer(rows: pd.DataFrame, reference: Reference, diagnosis: Diagnosis) -> Mask:
    """The rows of a faulty anemometer in which the turbine ran as it should in the true wind."""
    power = column(rows, "power_kw")
    wind = column(rows, "wind_speed_ms") / (diagnosis.gain * diagnosis.air_factor)
    weaker, stronger = wind * (1 - _WIND_SCATTER), wind * (1 + _WIND_SCATTER)
    low, high = reference.envelope_kw(weaker)[0], reference.envelope_kw(stronger)[1]
    margin_kw = WORKING_SHARE * reference.scale_kw
    on_curve = (power >= low - margin_kw) & (power <= high + margin_kw)
    running = (unflagged(rows) & diagnosis.lasting) | has_reason(rows, "scatter")
    running |= has_reason(rows, *HELD_BACK, "icing") & np.isnan(diagnosis.deficit)
    idling = has_reason(rows, "stopped") & (reference.expected_power_kw(weaker) < margin_kw)
    idling &= rows["log_message"].isna().to_numpy()
    return ((running & on_curve) | idling) & within(power, reference.power_limits_kw)


def underperforming(rows: pd.DataFrame, reference: Reference, diagnosis: Diagnosis) -> Mask:
    """A shortfall that is too mild or too lasting for the turbine to see in its own curve."""
    power, wind = column(rows, "power_kw"), column(rows, "wind_speed_ms") / diagnosis.air_factor
    possible = may_be_held_back(power, reference.expected_power_kw(wind), reference.scale_kw)
    # The diagnosis is by the hour. Its ends are placed better by asking each row to show half of
    # the deficit, less the scatter.
    most_kw = reference.expected_power_kw(wind / (1 + diagnosis.deficit / 2 - _WIND_SCATTER))
    return unflagged(rows) & possible & (power < most_kw) & np.isnan(diagnosis.gain)


def stopped_unseen(rows: pd.DataFrame, reference: Reference, farm_wind_ms: Floats) -> Mask:
    """Standstills with no sound wind reading, while the neighbours have wind enough to run in."""
    still = column(rows, "power_kw") <= STANDSTILL_SHARE * reference.scale_kw
    windy = reference.expected_power_kw(farm_wind_ms) > WORKING_SHARE * reference.scale_kw
    windy &= farm_wind_ms < reference.cut_out_ms
    no_wind_reading = has_reason(rows, "missing", "out_of_range", "wind_sensor")
    return no_wind_reading & still & sound_power(rows, reference) & windy
