"""The robust method's first stage: what `sql/rules_robust.sql` is given, and what it finds."""

import numpy as np
import pandas as pd
import pyarrow as pa

from windsieve import engine
from windsieve.methods.clock import HOUR_S
from windsieve.methods.robust.band import STANDSTILL_SHARE
from windsieve.methods.timeline import shift
from windsieve.pipeline.flags import column, flag, time_s
from windsieve.pipeline.reference import Reference

#: Whatever the logger's resolution, a value that lasts this long is stuck.
_LONGEST_RUN_S = 4 * HOUR_S
#: An anemometer may rest in a calm, but not for this long: that is an outage logged as zeros.
_LONGEST_CALM_S = 9 * HOUR_S
#: With a step on either side, at the longest step.
REACH_S = _LONGEST_CALM_S + 2 * HOUR_S

#: A standstill is a stop where the curve gives this share of its peak. Under it turbines idle.
_WORKING_LOAD = 0.04
#: Without a curve, that is this far above cut-in.
_WORKING_MARGIN_MS = 1.5
#: Gusts shut a turbine down while the mean wind is still only this share of cut-out.
_STORM_SHARE = 0.88
#: A real gust moves the power by this share of peak, and no calm gives as much.
_GUST_SHARE = 0.05
#: No wind under cut-in gives this share of peak.
_BRISK_SHARE = 0.25
#: A wind spike is at least this large, however light the wind.
_LEAST_SPIKE_MS = 2.5
#: Above this share of peak the controller holds the power level.
_FULL_LOAD = 0.95
#: The wind gives no more than this many standard deviations over the curve.
_MOST_Z = 2.0


def apply_rules(rows: pd.DataFrame, reference: Reference) -> pd.DataFrame:
    """Flag impossible values, frozen sensors, wind spikes and stops."""
    broken = engine.query_arrow(
        "rules_robust", _thresholds(reference), readings=_readings(rows, reference)
    )
    reasons = broken["reason"].combine_chunks().dictionary_encode()
    codes = np.full(len(rows), -1)
    codes[broken["position"].to_numpy()] = reasons.indices.to_numpy()
    found = {name: codes == code for code, name in enumerate(reasons.dictionary.to_pylist())}
    return flag(rows, "rules", found)


def _readings(rows: pd.DataFrame, reference: Reference) -> pa.Table:
    wind, power, band = column(rows, "wind_speed_ms"), column(rows, "power_kw"), reference.band
    unknown = np.full(len(rows), np.nan)
    winds, powers = (wind, power) if reference.habits else (unknown, unknown)
    most_kw = band.middle.at(wind) + _MOST_Z * band.above.at(wind) if band else unknown
    columns = {
        "position": np.arange(len(rows)),
        "time_s": time_s(rows),
        "step_s": column(rows, "step_s"),
        "wind_speed_ms": wind,
        "wind_before_ms": shift(winds, 1),
        "wind_after_ms": shift(winds, -1),
        "power_kw": power,
        "power_before_kw": shift(powers, 1),
        "power_after_kw": shift(powers, -1),
        "most_kw": most_kw + (reference.habits.power_step_kw if reference.habits else 0),
        "logged_stop": rows["logged_stop"].to_numpy(bool),
    }
    return pa.table({name: pa.array(values, from_pandas=True) for name, values in columns.items()})


def _thresholds(reference: Reference) -> dict[str, float]:
    band, habits, cut_in = reference.band, reference.habits, reference.cut_in_ms
    working_ms = band.wind_at(_WORKING_LOAD) if band else cut_in + _WORKING_MARGIN_MS
    return {
        "least_wind_ms": reference.wind_limits_ms[0],
        "most_wind_ms": reference.wind_limits_ms[1],
        "least_power_kw": reference.power_limits_kw[0],
        "most_power_kw": reference.power_limits_kw[1],
        "calm_ms": cut_in / 2,
        "cut_in_ms": cut_in,
        "working_wind_ms": max(working_ms, cut_in),
        "storm_ms": _STORM_SHARE * reference.cut_out_ms,
        "standstill_kw": STANDSTILL_SHARE * reference.scale_kw,
        "gust_kw": _GUST_SHARE * (reference.scale_kw or reference.power_limits_kw[1]),
        "brisk_kw": _BRISK_SHARE * (reference.scale_kw or reference.power_limits_kw[1]),
        "full_load_kw": _FULL_LOAD * reference.scale_kw,
        "least_spike_ms": _LEAST_SPIKE_MS,
        "spike_share": habits.spike_share if habits else 0.0,
        "wind_repeats": habits.wind_repeats if habits else 0,
        "power_repeats": habits.power_repeats if habits else 0,
        "joint_repeats": habits.joint_repeats if habits else 0,
        "rests_in_calms": habits.rests_in_calms if habits else True,
        "longest_run_s": _LONGEST_RUN_S,
        "longest_calm_s": _LONGEST_CALM_S,
    }
