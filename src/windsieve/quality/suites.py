"""What is expected of raw and of cleaned rows, with the limits of the turbine's reference."""

from typing import Literal, NamedTuple

import great_expectations.expectations as gxe
import numpy as np
import pandas as pd

from windsieve.cleaning.changes import true_wind_ms
from windsieve.cleaning.reference import Reference
from windsieve.schema.reasons import REASONS

SuiteName = Literal["raw", "cleaned"]

#: Healthy loggers drop a reading now and then. More than one in twenty is worth a word.
COMPLETE_SHARE = 0.95


class Suite(NamedTuple):
    """Expectations, by their plain words, and the columns that they look at."""

    frame: pd.DataFrame
    expectations: dict[str, gxe.Expectation]


def build(name: SuiteName, rows: pd.DataFrame, reference: Reference) -> Suite:
    return _raw(rows, reference) if name == "raw" else _cleaned(rows, reference)


def _raw(rows: pd.DataFrame, reference: Reference) -> Suite:
    frame = rows[["wind_speed_ms", "power_kw"]].assign(timestamp=_plain_times(rows))
    share = f"{COMPLETE_SHARE:.0%}"
    expectations: dict[str, gxe.Expectation] = {
        f"At least {share} of the readings have a {quantity}": gxe.ExpectColumnValuesToNotBeNull(
            column=column, mostly=COMPLETE_SHARE
        )
        for quantity, column in (("wind speed", "wind_speed_ms"), ("power", "power_kw"))
    }
    expectations |= _limits("Measured", "wind_speed_ms", "power_kw", reference)
    if reference.clock:
        times = frame["timestamp"]
        span_s = (times.max() - times.min()).total_seconds() if len(times) else 0
        steps = span_s // reference.clock.step_s + 1
        expectations |= {
            "No time has two readings": gxe.ExpectColumnValuesToBeUnique(column="timestamp"),
            f"At least {share} of the time steps have a reading": (
                gxe.ExpectColumnUniqueValueCountToBeBetween(
                    column="timestamp", min_value=max(int(COMPLETE_SHARE * steps), 1)
                )
            ),
        }
    return Suite(frame, expectations)


def _cleaned(rows: pd.DataFrame, reference: Reference) -> Suite:
    flagged, times = rows["flagged"], _plain_times(rows)
    as_measured = (rows["wind_speed_clean_ms"] == true_wind_ms(rows, reference.declared)) & (
        rows["power_clean_kw"] == rows["power_kw"]
    )
    explained = [rows[name].notna() for name in ("stage", "reason", "category", "correction")]
    # A range passes a column with no values, so what must have one is put as true or false.
    rules = {
        "healthy_as_measured": (
            "Healthy rows keep their measured values, after declared changes",
            flagged | as_measured,
        ),
        "flags_explained": (
            "Flagged rows, and only they, have a stage, a reason, a category and a correction",
            (np.array(explained) == flagged.to_numpy()).all(axis=0),
        ),
        "reason_documented": (
            "Every reason is a documented code",
            rows["reason"].isin(list(REASONS)) | rows["reason"].isna(),
        ),
        "loss_only_in_operation": (
            "Energy is lost only where the turbine was not running normally",
            (rows["category"] == "operation") | (rows["lost_energy_kwh"] == 0),
        ),
        "down_only_in_operation": (
            "A turbine is down only where it was not running normally",
            (rows["category"] == "operation") | ~rows["down"],
        ),
    }
    if all(one.has_curve for _, one in reference.eras()):
        rules["power_expected"] = (
            "Every row with a clean wind speed has an expected power",
            rows["wind_speed_clean_ms"].isna() | rows["expected_power_kw"].notna(),
        )
    if reference.clock:
        follows = np.diff(times.to_numpy()) / np.timedelta64(1, "s") == rows["step_s"][:-1]
        rules["follows_previous_row"] = (
            "There is exactly one row for each time step",
            times.notna() & np.r_[True, follows][: len(rows)],
        )
    frame = rows[["wind_speed_clean_ms", "power_clean_kw"]].assign(
        **{column: holds for column, (_, holds) in rules.items()}
    )
    expectations = _limits("Clean", "wind_speed_clean_ms", "power_clean_kw", reference)
    for column, (words, _) in rules.items():
        expectations[words] = gxe.ExpectColumnValuesToBeInSet(column=column, value_set=[True])
    return Suite(frame, expectations)


def _limits(kind: str, wind: str, power: str, reference: Reference) -> dict[str, gxe.Expectation]:
    lows, highs = zip(*(one.power_limits_kw for _, one in reference.eras()), strict=True)
    ranges = (
        ("wind speed", wind, reference.wind_limits_ms, "m/s"),
        ("power", power, (min(lows), max(highs)), "kW"),
    )
    return {
        f"{kind} {quantity} is between {low:,.6g} and {high:,.6g} {unit}": (
            gxe.ExpectColumnValuesToBeBetween(column=column, min_value=low, max_value=high)
        )
        for quantity, column, (low, high), unit in ranges
    }


def _plain_times(rows: pd.DataFrame) -> "pd.Series[pd.Timestamp]":
    times: pd.Series[pd.Timestamp] = rows["timestamp"].dt.tz_localize(None)
    return times
