"""The last stage: clean values for the flagged rows, and what each row cost."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from windsieve.arrays import Floats, Indices, Mask
from windsieve.cleaning.conditions import curve_wind_ms, density_factor
from windsieve.cleaning.estimates import power_from_wind, time_spline, wind_from_power
from windsieve.cleaning.flags import column, has_reason, time_s, unflagged, with_columns
from windsieve.cleaning.power_curve.band import STANDSTILL_SHARE
from windsieve.cleaning.reference import Reference
from windsieve.cleaning.timeline import shift
from windsieve.days import HOUR_S
from windsieve.schema.channels import MEASURED
from windsieve.schema.reasons import CORRECTION_TYPE, CORRECTIONS, OPERATION_REASONS, REASONS
from windsieve.schema.text import TEXT

_SPARE_WIND, _SPARE_POWER = (
    [name for name, reason in REASONS.items() if channel not in reason.doubts]
    for channel in MEASURED
)


class _Sound(NamedTuple):
    """The rows whose measured wind, and whose measured power, is right."""

    wind: Mask
    power: Mask


def correct(rows: pd.DataFrame, reference: Reference) -> pd.DataFrame:
    """Add the clean values and all that follows from each row's reason."""
    wind, power = column(rows, "wind_speed_ms"), column(rows, "power_kw")
    healthy = unflagged(rows)
    sound = _sound(rows, reference)
    normal_power = sound.power & ~has_reason(rows, *OPERATION_REASONS)
    clean_wind, clean_power, correction = _estimate(
        rows, np.where(sound.wind, wind, np.nan), np.where(normal_power, power, np.nan), reference
    )
    # Just over cut-in a healthy turbine makes next to nothing, but it turns.
    standing = power <= np.where(healthy, 0, STANDSTILL_SHARE * reference.scale_kw)
    in_working_wind = (clean_wind > reference.cut_in_ms) & (clean_wind < reference.cut_out_ms)
    corrected = with_columns(
        rows,
        flagged=~healthy,
        wind_speed_clean_ms=clean_wind,
        power_clean_kw=clean_power,
        correction=pd.Categorical.from_codes(correction, dtype=CORRECTION_TYPE, validate=False),
        power_sound=sound.power,
        down=sound.power & standing & in_working_wind,
    )
    return account(corrected)


def account(rows: pd.DataFrame) -> pd.DataFrame:
    """Set what follows from the reason and the clean values: category, loss, normalised wind."""
    operation = has_reason(rows, *OPERATION_REASONS)
    shortfall_kw = column(rows, "power_clean_kw") - column(rows, "power_kw")
    category = pa.array(["measurement", "operation"], pa.large_string()).take(
        pa.array(operation.astype(np.int8), mask=unflagged(rows))
    )
    return with_columns(
        rows,
        category=pd.array(category, dtype=TEXT),
        lost_energy_kwh=np.where(operation, shortfall_kw * column(rows, "step_s") / HOUR_S, 0.0),
        wind_speed_normalised_ms=column(rows, "wind_speed_clean_ms") * density_factor(rows),
    )


def _sound(rows: pd.DataFrame, reference: Reference) -> _Sound:
    wind, power = column(rows, "wind_speed_ms"), column(rows, "power_kw")
    possible_wind = _within(wind, reference.wind_limits_ms)
    possible_power = _within(power, reference.power_limits_kw)
    sound_wind = has_reason(rows, *_SPARE_WIND) & possible_wind
    sound_power = has_reason(rows, *_SPARE_POWER) & possible_power
    sound_power &= ~(has_reason(rows, "out_of_range") & possible_wind)
    # A logger that freezes may take the wind with it, or only the power.
    repeated_wind = sum(wind == shift(wind, apart) for apart in (-2, -1, 1, 2)) >= 2
    sound_wind &= ~(has_reason(rows, "frozen") & repeated_wind)
    healthy = unflagged(rows)
    return _Sound(sound_wind | healthy, sound_power | healthy)


def _estimate(
    rows: pd.DataFrame, wind: Floats, power: Floats, reference: Reference
) -> tuple[Floats, Floats, Indices]:
    """Fill the NaNs in `wind` and `power` where that can be done, and say how."""
    times, steps = time_s(rows), column(rows, "step_s")
    longest_gap_s = 60 * reference.settings.max_spline_gap_minutes
    splined_wind = time_spline(wind, times, steps, longest_gap_s)
    splined_power = time_spline(power, times, steps, longest_gap_s)
    curve_power = curve_wind = np.full(len(rows), np.nan)
    if reference.curve:
        usual_wind = np.where(np.isnan(wind), np.nan, curve_wind_ms(rows, reference))
        curve_power = power_from_wind(reference.curve, usual_wind, power, times)
        curve_wind = wind_from_power(reference.curve, wind, power, times)
    clean_wind = _first(wind, _first(splined_wind, curve_wind).clip(*reference.wind_limits_ms))
    estimate = _first(curve_power, splined_power).clip(*reference.power_limits_kw)
    # A turbine that was held back would have made no less than it did.
    measured = column(rows, "power_kw")
    held_back = has_reason(rows, *OPERATION_REASONS) & _within(measured, reference.power_limits_kw)
    # Above cut-out a turbine owes no more than it gave, and what it would give is not known.
    estimate = np.where(
        clean_wind > reference.cut_out_ms, np.where(held_back, measured, np.nan), estimate
    )
    clean_power = _first(power, np.where(held_back, np.maximum(estimate, measured), estimate))
    ways = {
        "not_estimable": np.isnan(clean_power) | np.isnan(clean_wind),
        "power_curve": ~np.isnan(curve_power) | held_back & (clean_wind > reference.cut_out_ms),
        "time_spline": ~np.isnan(splined_wind) | ~np.isnan(splined_power),
        "inverse_curve": ~np.isnan(curve_wind),
    }
    codes = np.select(list(ways.values()), [list(CORRECTIONS).index(way) for way in ways], -1)
    return clean_wind, clean_power, codes


def _first(preferred: Floats, otherwise: Floats) -> Floats:
    return np.where(np.isnan(preferred), otherwise, preferred)


def _within(values: Floats, limits: tuple[float, float]) -> Mask:
    return (values >= limits[0]) & (values <= limits[1])
