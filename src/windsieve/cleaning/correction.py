"""The correction stage: clean values for the flagged rows, and the energy that each one lost."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray

from windsieve.arrays import Floats, Mask
from windsieve.cleaning import estimates
from windsieve.cleaning.changes import as_measured
from windsieve.cleaning.conditions import Weather, density_factor
from windsieve.cleaning.estimates import power_from_wind, time_spline, wind_from_power
from windsieve.cleaning.flags import (
    as_text,
    column,
    flag,
    has_reason,
    time_s,
    unflagged,
    with_columns,
)
from windsieve.cleaning.inputs import Inputs
from windsieve.cleaning.logged_stops import stopped_share
from windsieve.cleaning.modes.stage import taken_by_mode
from windsieve.cleaning.neighbours.hints import Hints
from windsieve.cleaning.neighbours.standstill import standing
from windsieve.cleaning.power_curve.load import STANDSTILL_SHARE
from windsieve.cleaning.reference import Reference
from windsieve.cleaning.soundness import sound_power, sound_wind, still_without_wind, within
from windsieve.cleaning.uncertainty import error_columns
from windsieve.days import HOUR_S
from windsieve.schema.reasons import (
    CORRECTION_TYPE,
    CORRECTIONS,
    METERED_REASONS,
    OPERATION_REASONS,
)

#: A row's values depend on no row further from it than this. The last term is for the adjacent
#: rows that are read, at the longest step.
REACH_S = estimates.REACH_S + 2 * HOUR_S
#: A row whose wind and power were made in different ways is labelled with the first of these.
_LABEL_ORDER = ("not_estimable", "neighbours", "power_curve", "time_spline", "inverse_curve")


class _Source(NamedTuple):
    """One way to estimate a value. It is NaN in the rows for which that cannot be done."""

    correction: str
    values: Floats


def correct(rows: pd.DataFrame, inputs: Inputs) -> pd.DataFrame:
    """Add the clean values, and all that follows from each row's reason."""
    reference = inputs.reference
    rows, hints = _with_hidden_stops(rows, reference)
    measured_wind, measured_power = column(rows, "wind_speed_ms"), column(rows, "power_kw")
    healthy, operation = unflagged(rows), has_reason(rows, *OPERATION_REASONS)
    power_sound = sound_power(rows, reference)
    normal_power = power_sound & ~operation
    power_sound |= has_reason(rows, *METERED_REASONS) & within(
        measured_power, reference.power_limits_kw
    )
    adjusted = ~np.isnan(hints.adjusted_wind_ms)
    wind = np.where(sound_wind(rows, reference) & ~hints.wind_is_wrong, measured_wind, np.nan)
    wind = np.where(adjusted, hints.adjusted_wind_ms, wind)
    power = np.where(normal_power, measured_power, np.nan)

    used = {name: np.zeros(len(rows), bool) for name in _LABEL_ORDER} | {"neighbours": adjusted}
    # The curve is read at the wind that a running rotor would have let the anemometer see.
    learnt = inputs.neighbourhood.standstill
    by_own_wind = standing(rows) & ~adjusted & ~np.isnan(wind)
    gain = np.where(by_own_wind, learnt.wind_gain or 1, 1)
    weather = Weather(rows, reference)
    wind_sources, power_sources = _sources(rows, gain * wind, power, hints, reference, weather)
    possible = [
        _giving(power, source, np.isnan(wind) & ~healthy, reference, weather)
        for source in wind_sources
    ]
    clean_wind = _filled(wind, possible, used).clip(*reference.wind_limits_ms)
    estimate = _in_band(
        _filled(power, power_sources, used), gain * clean_wind, ~healthy, reference, weather
    )
    by_neighbours = ~np.isnan(hints.standstill_kw)
    estimate = np.where(by_neighbours, hints.standstill_kw.clip(max=reference.scale_kw), estimate)
    used["neighbours"] = used["neighbours"] | by_neighbours
    estimate = np.minimum(estimate, reference.storm_limit_kw(clean_wind))
    clean_power = np.where(normal_power, power, estimate).clip(*reference.power_limits_kw)

    # A turbine that was held back would have made no less than it did.
    held_back = operation & within(measured_power, reference.power_limits_kw)
    clean_power = np.where(held_back, np.maximum(clean_power, measured_power), clean_power)
    # A mode's rows may gain as well as lose, so that their sum is unbiased.
    if (in_mode := taken_by_mode(rows) & ~by_neighbours).any():
        controlled = ~np.isnan(hints.potential_kw)
        by_curve = weather.expected_power_kw(gain * clean_wind)
        potential = np.where(controlled, hints.potential_kw, by_curve)
        potential = np.minimum(potential, reference.storm_limit_kw(clean_wind))
        clean_power = np.where(in_mode, potential.clip(0, reference.scale_kw), clean_power)
        used["neighbours"] = np.where(in_mode, controlled, used["neighbours"])
    # Above cut-out a turbine owes no more than it made, and what it would make is not known.
    in_storm = (clean_wind > reference.cut_out_ms) & ~normal_power
    clean_power = np.where(in_storm, np.where(held_back, measured_power, np.nan), clean_power)
    used["power_curve"] |= in_storm
    used["not_estimable"] = np.isnan(clean_wind + clean_power)

    clean_wind = np.where(healthy, measured_wind, clean_wind)
    clean_power = np.where(healthy, measured_power, clean_power)
    stopped = operation & ~has_reason(rows, "start_stop") & power_sound
    stopped &= measured_power <= STANDSTILL_SHARE * reference.scale_kw
    lost_kwh = (clean_power - measured_power) * column(rows, "step_s") / HOUR_S
    errors = [(operation, reference.loss_errors), (by_neighbours, learnt.errors)]
    reads_low = by_own_wind & ~by_neighbours & (learnt.wind_gain is None)
    return with_columns(
        as_measured(rows, reference.declared).drop(columns=list(Hints._fields), errors="ignore"),
        flagged=~healthy,
        category=as_text(["measurement", "operation"], np.where(healthy, -1, operation)),
        wind_speed_clean_ms=clean_wind,
        power_clean_kw=clean_power,
        power_actual_kw=np.where(power_sound, measured_power, _made_kw(rows, clean_power)),
        expected_power_kw=weather.expected_power_kw(clean_wind),
        correction=_labels(used, healthy),
        lost_energy_kwh=np.where(operation, lost_kwh, 0.0),
        farm_wide=hints.farm_wide,
        power_sound=power_sound,
        down=stopped & (clean_wind > reference.start_ms) & (clean_wind < reference.cut_out_ms),
        wind_speed_normalised_ms=clean_wind * density_factor(rows, reference.usual_air),
        **error_columns(rows, reference, clean_wind, errors, reads_low),
    )


def _made_kw(rows: pd.DataFrame, clean_kw: Floats) -> Floats:
    """For a row whose meter is not believed: normal power, but none while a stop is logged."""
    running = 1 - stopped_share(rows)
    return np.where(running > 0, running * clean_kw, 0.0)


def _with_hidden_stops(rows: pd.DataFrame, reference: Reference) -> tuple[pd.DataFrame, Hints]:
    """A standstill with a bad wind reading is a stop if the winds before and after it say so."""
    hints, wind_sound = Hints.of(rows), sound_wind(rows, reference)
    stopped = still_without_wind(rows, reference) & ~wind_sound
    if reference.band is None or not stopped.any():
        return rows, hints
    wind = np.where(wind_sound & ~hints.wind_is_wrong, column(rows, "wind_speed_ms"), np.nan)
    stopped &= _splined(wind, rows, reference) > reference.working_wind_ms
    rows = flag(rows, "rules", {"stopped": stopped}, revisable=stopped)
    return rows, hints._replace(wind_is_wrong=hints.wind_is_wrong | stopped)


def _splined(values: Floats, rows: pd.DataFrame, reference: Reference) -> Floats:
    longest_gap_s = 60 * reference.settings.max_spline_gap_minutes
    return time_spline(values, time_s(rows), column(rows, "step_s"), longest_gap_s)


def _sources(
    rows: pd.DataFrame,
    wind_ms: Floats,
    power_kw: Floats,
    hints: Hints,
    reference: Reference,
    weather: Weather,
) -> tuple[list[_Source], list[_Source]]:
    """The ways to estimate the wind, and the power, where it is NaN. The best come first."""
    times, splined_wind = time_s(rows), _splined(wind_ms, rows, reference)
    wind_by_curve = power_by_curve = np.full(len(rows), np.nan)
    if curve := reference.curve:
        wind_by_curve = wind_from_power(curve, wind_ms, power_kw, times)
        power_by_curve = power_from_wind(curve, weather.curve_wind_ms(wind_ms), power_kw, times)
    # During a fault that the neighbours found, the rows nearby cannot show how the day's air
    # shifts the curve, but the neighbours can.
    wind_in_air = reference.wind_for_power_ms(np.where(np.isnan(wind_ms), power_kw, np.nan))
    return [
        _Source("time_spline", splined_wind),
        _Source("neighbours", wind_in_air * hints.air_factor),
        _Source("inverse_curve", wind_by_curve),
        _Source("neighbours", hints.farm_wind_ms),
    ], [
        _Source("neighbours", reference.expected_power_kw(wind_ms / hints.air_factor)),
        _Source("power_curve", power_by_curve),
        _Source("time_spline", _splined(power_kw, rows, reference)),
        _Source("time_spline", reference.expected_power_kw(splined_wind)),
        _Source("neighbours", hints.farm_power_kw),
    ]


def _giving(
    power_kw: Floats, wind: _Source, judged: Mask, reference: Reference, weather: Weather
) -> _Source:
    """The estimates of wind, without those in which no healthy turbine makes the known power."""
    off_curve = np.abs(_in_band(power_kw, wind.values, judged, reference, weather) - power_kw) > 0
    return wind._replace(values=np.where(off_curve, np.nan, wind.values))


def _in_band(
    power_kw: Floats, wind_ms: Floats, judged: Mask, reference: Reference, weather: Weather
) -> Floats:
    """In the `judged` rows, the nearest power within any fences at this wind."""
    chosen = np.flatnonzero(judged & ~np.isnan(power_kw + wind_ms))
    if reference.band is None or not len(chosen):
        return power_kw
    fences_kw = reference.envelope_kw(weather.curve_wind_ms(wind_ms)[chosen])
    limited = power_kw.copy()
    limited[chosen] = power_kw[chosen].clip(*fences_kw)
    return limited


def _filled(values: Floats, sources: Sequence[_Source], used: dict[str, Mask]) -> Floats:
    """Fill each NaN from the first source that has a value, and mark the row in `used`."""
    for correction, estimate in sources:
        taken = np.isnan(values) & ~np.isnan(estimate)
        used[correction] = used[correction] | taken
        values = np.where(taken, estimate, values)
    return values


def _labels(used: dict[str, Mask], healthy: Mask) -> ExtensionArray:
    codes = [list(CORRECTIONS).index(name) for name in _LABEL_ORDER]
    chosen = np.select([used[name] & ~healthy for name in _LABEL_ORDER], codes, -1)
    return pd.Categorical.from_codes(chosen, dtype=CORRECTION_TYPE, validate=False)
