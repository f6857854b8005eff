"""The robust method's three stages, on a frame of rows."""

import numpy as np
import pandas as pd

from windsieve import engine
from windsieve.methods.arrays import Floats, Mask
from windsieve.methods.clock import HOUR_S
from windsieve.methods.density import density_factor, plausible_temperature_c
from windsieve.methods.robust.band import STANDSTILL_SHARE, Band, Placed, fence_z
from windsieve.methods.robust.causes import explain
from windsieve.methods.robust.channels import Signals
from windsieve.methods.robust.evidence import Series, T
from windsieve.methods.timeline import shift
from windsieve.pipeline.flags import column, flag, has_reason, time_s, unflagged
from windsieve.pipeline.reference import Reference
from windsieve.pipeline.robust_fitting import fit

__all__ = ["fit"]

LONGEST_RUN_S = 4 * HOUR_S


def apply_rules(rows: pd.DataFrame, reference: Reference) -> pd.DataFrame:
    """Stage 1: impossible values, frozen sensors, wind spikes and stops."""
    wind, power = column(rows, "wind_speed_ms"), column(rows, "power_kw")
    band, habits = reference.band, reference.habits
    nothing = np.full(len(rows), np.nan)
    readings = {
        "position": np.arange(len(rows)),
        "time_s": time_s(rows),
        "step_s": column(rows, "step_s"),
        "wind_speed_ms": wind,
        "wind_before_ms": shift(wind, 1) if habits else nothing,
        "wind_after_ms": shift(wind, -1) if habits else nothing,
        "power_kw": power,
        "power_before_kw": shift(power, 1) if habits else nothing,
        "power_after_kw": shift(power, -1) if habits else nothing,
        "most_kw": band.middle.at(wind) + 2 * band.above.at(wind) if band else nothing,
        "logged_stop": rows["logged_stop"].to_numpy(bool),
    }
    broken = engine.query_arrow(
        "rules_robust", _limits(reference), readings=pd.DataFrame(readings, copy=False)
    )
    reasons = broken["reason"].combine_chunks().dictionary_encode()
    codes = np.full(len(rows), -1)
    codes[broken["position"].to_numpy()] = reasons.indices.to_numpy()
    return flag(
        rows,
        "rules",
        {name: codes == code for code, name in enumerate(reasons.dictionary.to_pylist())},
    )


def _limits(reference: Reference) -> dict[str, float]:
    band, habits, scale = reference.band, reference.habits, reference.scale_kw
    working_wind = (
        float(band.middle.least_wind_for(T["stopwind"] * scale))
        if band
        else reference.cut_in_ms + 1.5
    )
    return {
        "least_wind_ms": reference.wind_limits_ms[0],
        "most_wind_ms": reference.wind_limits_ms[1],
        "least_power_kw": reference.power_limits_kw[0],
        "most_power_kw": reference.power_limits_kw[1],
        "cut_in_ms": reference.cut_in_ms,
        "calm_ms": reference.cut_in_ms / 2,
        "working_wind_ms": max(working_wind, reference.cut_in_ms),
        "storm_ms": 0.88 * reference.cut_out_ms,
        "standstill_kw": STANDSTILL_SHARE * scale,
        "gust_kw": 0.05 * (scale or reference.power_limits_kw[1]),
        "full_load_kw": 0.95 * scale,
        "least_spike_ms": 2.5,
        "spike_share": habits.spike_share if habits else 0.0,
        "wind_repeats": habits.wind_repeats if habits else 0,
        "power_repeats": habits.power_repeats if habits else 0,
        "joint_repeats": habits.joint_repeats if habits else 0,
        "longest_run_s": LONGEST_RUN_S,
    }


def apply_regression(rows: pd.DataFrame, reference: Reference) -> pd.DataFrame:
    """Stage 2: the rows beyond the fences. Stage 3 tells which of them are more than `scatter`."""
    band, settings = reference.band, reference.settings.robust
    if band is None:
        return rows.copy(deep=False)
    power = np.where(unflagged(rows), column(rows, "power_kw"), np.nan)
    placed = band.place(curve_wind_ms(rows, reference), power)
    beyond = np.abs(placed.z) > fence_z(settings.iqr_k)
    beyond &= np.abs(power - placed.expected_kw) > settings.least_deviation * band.peak_kw
    return flag(rows, "regression", {"scatter": beyond})


def apply_morphology(rows: pd.DataFrame, reference: Reference) -> pd.DataFrame:
    """Stage 3: the whole of each episode, and its cause."""
    band, stacks, settings = reference.band, reference.stacks, reference.settings.robust
    if band is None or stacks is None or rows.empty:
        return rows.copy(deep=False)
    beyond = has_reason(rows, "scatter")
    wind = curve_wind_ms(rows, reference)
    power = np.where(unflagged(rows) | beyond, column(rows, "power_kw"), np.nan)
    placed = band.place(wind, power)
    signals = Signals(*(column(rows, name) for name in Signals._fields))
    spilling = reference.controller.spilling(signals, power, placed, band.peak_kw)
    cold = plausible_temperature_c(column(rows, "temperature_c")) < settings.icing_temperature_c
    if reference.habits is None:
        at_cap, in_patch = stacks.at_cap(wind, power), stacks.in_patch(wind, power)
        found = {
            "curtailed": spilling | at_cap & (placed.z < -2),
            "derated": in_patch & (placed.z < -3),
            "wind_sensor": in_patch & (placed.z > 3),
        }
    else:
        series = Series(
            time_s(rows),
            column(rows, "step_s"),
            power,
            placed,
            band.peak_kw,
            reference.habits.usual_jump_z,
        )
        found = explain(
            series, beyond, has_reason(rows, "stopped", "storm_shutdown"), cold, spilling, settings
        )
    return flag(rows, "morphology", found, revisable=beyond)


def curve_wind_ms(rows: pd.DataFrame, reference: Reference) -> Floats:
    """The wind that would carry the same power in the air that the curve holds for."""
    wind = column(rows, "wind_speed_ms")
    if reference.usual_density_factor is None:
        return wind
    density = density_factor(column(rows, "temperature_c"), column(rows, "pressure_hpa"))
    return wind * np.nan_to_num(density / reference.usual_density_factor, nan=1)
