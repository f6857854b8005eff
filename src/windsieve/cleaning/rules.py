"""The robust method's first stage: what the rules in `sql/` are given, and what they find."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from windsieve import engine
from windsieve.cleaning.detectors.priority import by_priority
from windsieve.cleaning.flags import column, flag, time_s
from windsieve.cleaning.inputs import Inputs
from windsieve.cleaning.power_curve.load import (
    FULL_LOAD_SHARE,
    IDLING_SHARE,
    STANDSTILL_SHARE,
)
from windsieve.cleaning.reference import Reference
from windsieve.cleaning.timeline import covered
from windsieve.days import HOUR_S

#: Whatever the logger's resolution, a value that lasts this long is stuck.
_LONGEST_RUN_S = 4 * HOUR_S
#: An anemometer may rest in a calm, but not for this long: that is an outage logged as zeros.
_LONGEST_CALM_S = 9 * HOUR_S
#: Power that repeats is frozen within this time of wind that was far too weak to give it.
_LONGEST_PROOF_S = 36 * HOUR_S
#: The rules look no further than that, and the three steps of up to an hour that prove it.
REACH_S = _LONGEST_PROOF_S + 3 * HOUR_S

#: Gusts shut a turbine down while the mean wind is still only this share of cut-out.
_STORM_SHARE = 0.88
#: A real gust moves the power by at least this share of peak. A calm gives less than this.
_GUST_SHARE = 0.05
#: Wind under cut-in gives less than this share of peak.
_HIGH_SHARE = 0.25
#: A wind spike is at least this large, however light the wind.
_LEAST_SPIKE_MS = 2.5
#: A level power that lies this many standard deviations over the curve is no cap: it is frozen.
_MOST_Z = 2.0


def apply_rules(rows: pd.DataFrame, inputs: Inputs) -> pd.DataFrame:
    """Flag impossible values, frozen sensors, wind spikes and stops."""
    reference = inputs.reference
    readings, thresholds = _readings(rows, reference), _thresholds(reference)
    found = engine.query_arrays("rules_robust", thresholds, readings)
    if reference.uses_time_order:
        runs = engine.query_arrays("rules_stuck", thresholds, _repeating(readings))
        times, only_wind = readings["time_s"].to_numpy(), runs["only_wind"]
        first = np.searchsorted(times, runs["first_s"]) - runs["with_step_before"]
        after = np.searchsorted(times, runs["last_s"], side="right")
        for reason, own in (("frozen", ~only_wind), ("wind_sensor", only_wind)):
            found[reason] = covered(len(rows), first[own], after[own]) | found.get(reason, False)
    return flag(rows, "rules", by_priority(found))


def _readings(rows: pd.DataFrame, reference: Reference) -> pa.Table:
    wind, power, band = column(rows, "wind_speed_ms"), column(rows, "power_kw"), reference.band
    unknown = most_kw = pa.nulls(len(rows), pa.float64())
    if band:
        step_kw = reference.sensors.power_step_kw if reference.sensors else 0
        most = band.middle.at(wind) + _MOST_Z * band.above.at(wind) + step_kw
        most_kw = pa.array(most, from_pandas=True)
    winds, powers = (
        pa.array(np.r_[np.nan, values, np.nan], from_pandas=True) for values in (wind, power)
    )
    ordered = reference.uses_time_order
    return pa.table(
        {
            "position": np.arange(len(rows)),
            "time_s": time_s(rows),
            "step_s": column(rows, "step_s"),
            "wind_speed_ms": winds[1:-1],
            "wind_before_ms": winds[:-2] if ordered else unknown,
            "wind_after_ms": winds[2:] if ordered else unknown,
            "power_kw": powers[1:-1],
            "power_before_kw": powers[:-2] if ordered else unknown,
            "power_after_kw": powers[2:] if ordered else unknown,
            "most_kw": most_kw,
            "logged_stop": rows["logged_stop"].to_numpy(bool),
        }
    )


def _repeating(readings: pa.Table) -> pa.Table:
    same_wind = pc.equal(readings["wind_speed_ms"], readings["wind_before_ms"])
    same_power = pc.equal(readings["power_kw"], readings["power_before_kw"])
    return readings.filter(pc.or_kleene(same_wind, same_power))


def _thresholds(reference: Reference) -> dict[str, float]:
    sensors, cut_in = reference.sensors, reference.cut_in_ms
    return {
        "least_wind_ms": reference.wind_limits_ms[0],
        "most_wind_ms": reference.wind_limits_ms[1],
        "least_power_kw": reference.power_limits_kw[0],
        "most_power_kw": reference.power_limits_kw[1],
        "calm_ms": cut_in / 2,
        "cut_in_ms": cut_in,
        "working_wind_ms": reference.working_wind_ms,
        "storm_ms": _STORM_SHARE * reference.cut_out_ms,
        "standstill_kw": STANDSTILL_SHARE * reference.scale_kw,
        "gust_kw": _GUST_SHARE * (reference.scale_kw or reference.power_limits_kw[1]),
        "high_kw": _HIGH_SHARE * (reference.scale_kw or reference.power_limits_kw[1]),
        "idle_kw": IDLING_SHARE * reference.scale_kw,
        "full_load_kw": FULL_LOAD_SHARE * reference.scale_kw,
        "least_spike_ms": _LEAST_SPIKE_MS,
        "spike_share": sensors.spike_share if sensors else 0.0,
        "wind_repeats": sensors.wind_repeats if sensors else 0,
        "power_repeats": sensors.power_repeats if sensors else 0,
        "full_load_repeats": sensors.full_load_repeats if sensors else 0,
        "clipped_kw": sensors.clipped_kw if sensors else 0.0,
        "joint_repeats": sensors.joint_repeats if sensors else 0,
        "rests_in_calms": sensors.rests_in_calms if sensors else True,
        "longest_run_s": _LONGEST_RUN_S,
        "longest_calm_s": _LONGEST_CALM_S,
        "longest_proof_s": _LONGEST_PROOF_S,
    }
