"""The reasons that only a comparison with the neighbours shows."""

import numpy as np
import pandas as pd

from windsieve.arrays import Floats, Mask
from windsieve.cleaning.conditions import may_be_waiting
from windsieve.cleaning.flags import column, has_reason, unflagged
from windsieve.cleaning.neighbours.comparison import HELD_BACK
from windsieve.cleaning.neighbours.diagnosis import Diagnosis
from windsieve.cleaning.power_curve.load import WORKING_SHARE, may_be_held_back
from windsieve.cleaning.reference import Reference
from windsieve.cleaning.soundness import still_without_wind, within
from windsieve.cleaning.timeline import lasts
from windsieve.days import HOUR_S

#: The wind that one row's power implies is uncertain by about this share.
_WIND_SCATTER = 0.04
#: No wake or passing front leaves a turbine with under this share of the farm's wind for this long.
_IDLING_WIND_SHARE, _IDLING_S = 0.45, HOUR_S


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
    """Standstills whose own wind reading hides that the neighbours have wind enough to run in.

    The reading is absent or wrong, or has been far under theirs for an hour, as when it idles.
    """
    windy = (farm_wind_ms > reference.working_wind_ms) & (farm_wind_ms < reference.cut_out_ms)
    low = column(rows, "wind_speed_ms") < _IDLING_WIND_SHARE * farm_wind_ms
    idling = lasts(waiting(rows, reference) & low, column(rows, "step_s"), _IDLING_S)
    return (still_without_wind(rows, reference) | idling) & windy


def waiting(rows: pd.DataFrame, reference: Reference) -> Mask:
    """The rows in which the turbine, by its own readings, stood for want of wind."""
    return unflagged(rows) & may_be_waiting(rows, reference)
