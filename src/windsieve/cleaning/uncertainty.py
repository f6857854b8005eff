"""How sure each row's lost energy is. `sql/event_steps.sql` makes intervals of that."""

import numpy as np
import pandas as pd

from windsieve.arrays import Floats, Mask
from windsieve.cleaning.conditions import curve_wind_ms
from windsieve.cleaning.estimates import power_from_wind
from windsieve.cleaning.fitted.loss_errors import SPANS_H, LossErrors, error_scale_kw
from windsieve.cleaning.fitted.ratings import possible_readings
from windsieve.cleaning.flags import column, time_s
from windsieve.cleaning.power_curve.load import STANDSTILL_SHARE, WORKING_SHARE
from windsieve.cleaning.reference import Reference
from windsieve.days import HOUR_S
from windsieve.schema.columns import LOSS_ERRORS

#: La Haute Borne's stops cost as much as if their wind were this many times what was read.
USUAL_STANDSTILL_GAIN = 1.05


def own_loss_errors(rows: pd.DataFrame, reference: Reference) -> LossErrors | None:
    """Those of the estimate from the turbine's own wind, on the checked rows of its fit."""
    curve, seasons = reference.curve, reference.seasons
    if not (curve and reference.clock and len(rows)):
        return None
    (measured_ms, power), times, peak_kw = possible_readings(rows), time_s(rows), reference.scale_kw
    wind = curve_wind_ms(rows, reference, measured_ms)
    low, high = reference.envelope_kw(wind)
    windy = reference.expected_power_kw(wind) > WORKING_SHARE * peak_kw
    faulty = (power < low) | (power > high) | (windy & (power <= STANDSTILL_SHARE * peak_kw))
    sound = ~faulty & ~np.isnan(wind + power)
    # Through a long loss the drift of the weeks is not seen.
    unseen = reference.model_copy(update={"seasons": seasons and seasons.yearly()})

    def error_kw(hidden: Mask, length_h: int) -> Floats:
        if length_h == SPANS_H[-1]:
            return unseen.expected_power_kw(curve_wind_ms(rows, unseen, measured_ms)) - power
        known_ms, known_kw = np.where(sound, wind, np.nan), np.where(sound & ~hidden, power, np.nan)
        return power_from_wind(curve, known_ms, known_kw, times) - power

    scale_kw = error_scale_kw(wind, reference.expected_power_kw, peak_kw)
    return LossErrors.fit(sound & windy, column(rows, "step_s") / HOUR_S, scale_kw, error_kw)


def error_columns(
    rows: pd.DataFrame,
    reference: Reference,
    wind_ms: Floats,
    errors: list[tuple[Mask, LossErrors | None]],
    reads_low: Mask,
) -> dict[str, Floats]:
    """`errors` has the rows that each estimate made. `reads_low` has the standstills whose wind is
    taken as it was read."""
    hours, curve = column(rows, "step_s") / HOUR_S, reference.expected_power_kw
    columns = np.full((len(SPANS_H), len(rows)), np.nan)
    for own, found in errors:
        if found and own.any():
            scale_kwh = error_scale_kw(wind_ms[own], curve, reference.scale_kw) * hours[own]
            columns[:, own] = np.outer(found.shares, scale_kwh)
    understated, wind = np.zeros(len(rows)), wind_ms[reads_low]
    understated[reads_low] = (curve(USUAL_STANDSTILL_GAIN * wind) - curve(wind)) * hours[reads_low]
    return dict(zip(LOSS_ERRORS, columns, strict=True)) | {"_understated_kwh": understated}
