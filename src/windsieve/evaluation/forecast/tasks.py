"""What is forecast, when, and from what."""

import math
from datetime import timedelta
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from windsieve.arrays import Floats, Indices, Mask
from windsieve.cleaning import stages
from windsieve.cleaning.flags import column, time_s
from windsieve.config.fleet import Defaults, FleetSettings
from windsieve.days import DAY_S, HOUR_S
from windsieve.errors import InputError
from windsieve.evaluation.cases import Case
from windsieve.evaluation.labels import other_column

TRAINING_SHARE = 0.8
#: Cleaning a row looks no further ahead than this.
_EMBARGO_S = stages.REACH_S
_LEAST_TRAINING_DAYS = 7


class Task(NamedTuple):
    name: str
    title: str
    every_s: int
    """The time from one forecast to the next."""
    horizon_s: int
    """It is given as much of the past, and at least `_LEAST_PAST_S`."""
    telling_s: int
    """For how long the past tells anything. Beyond that, trees use it to learn days by heart."""
    wind_ahead: str | None = None
    """The column that tells of the horizon's wind."""


TASKS = {
    task.name: task
    for task in (
        Task(
            "paper",
            "three days ahead, with their wind known",
            DAY_S,
            3 * DAY_S,
            6 * HOUR_S,
            "wind_speed_ms",
        ),
        Task("hour", "an hour ahead, from history", HOUR_S, HOUR_S, HOUR_S),
        Task("weather", "a day ahead, from a weather forecast", DAY_S, DAY_S, DAY_S),
    )
}
_LEAST_PAST_S = 6 * HOUR_S


class Examples(NamedTuple):
    """One row for each forecast. Power is in shares of rated, and what is unknown is NaN."""

    past: Floats
    """Power and then wind, by step."""
    wind_ahead: Floats | None
    target: Floats
    telling_share: float
    """The first part of the horizon, of which the past tells."""


class Plan(NamedTuple):
    """One turbine's forecasts, by rows of its grid. A row that is not there is -1."""

    past: Indices
    """For each forecast, the rows that it has seen. The last is the latest."""
    ahead: Indices
    """For each forecast, the rows that it predicts."""
    training: Mask
    """The forecasts that end before cleaning could see the test."""
    test: Mask

    @classmethod
    def of(cls, case: Case, task: Task) -> Self:
        clock, window = case.ratings.clock, case.robust.window
        if clock is None or window is None:
            raise InputError(f"turbine {case.turbine_id} has no times. Give --time-col.")
        if (step := clock.step_s) > task.horizon_s:
            raise InputError(
                f"turbine {case.turbine_id}: its steps are too long for --task {task.name}."
            )
        times = time_s(case.rows).astype(np.int64)
        made_s = (
            np.arange(times[0] // task.every_s + 1, times[-1] // task.every_s + 1) * task.every_s
        )
        latest_s = ((made_s - clock.offset_s) // step - 1) * step + clock.offset_s
        before = np.arange(-round(max(task.horizon_s, _LEAST_PAST_S) / step), 0) + 1
        leads = np.arange(round(task.horizon_s / step)) + 1

        def rows(steps: Indices) -> Indices:
            wanted = (latest_s[:, None] + step * steps).ravel()
            return pd.Index(times).get_indexer(pd.Index(wanted)).reshape(len(made_s), len(steps))

        training = (made_s >= window.start) & (made_s + task.horizon_s <= window.end - _EMBARGO_S)
        test = made_s >= window.end
        plan = cls(rows(before), rows(leads if task.wind_ahead else leads[-1:]), training, test)
        known = np.isfinite(at(column(case.rows, "power_kw"), plan.ahead)).sum(axis=1) > 0
        if (known & training).sum() * task.every_s < _LEAST_TRAINING_DAYS * DAY_S or not known[
            test
        ].any():
            days = _LEAST_TRAINING_DAYS + math.ceil((task.horizon_s + _EMBARGO_S) / DAY_S)
            raise InputError(
                f"turbine {case.turbine_id}: a forecast needs {days} days of readings to train on, "
                "and some after them to test on. Give more data, or another --fit-end."
            )
        return plan


def at(values: Floats, rows: Indices) -> Floats:
    """The values of these rows, and NaN for -1."""
    return np.append(values, np.nan)[rows]


def with_forecast_wind(task: Task, readings: pd.DataFrame, name: str) -> Task:
    """The task, with this column of the file as the horizon's wind."""
    column_name = other_column(readings, name, "--forecast-col")
    if pd.to_numeric(readings[column_name], errors="coerce").isna().all():
        raise InputError(f"--forecast-col {name}: the column holds no numbers.")
    return task._replace(wind_ahead=column_name)


def with_training_days(readings: pd.DataFrame, settings: FleetSettings) -> FleetSettings:
    """The settings, with `fit_end` the last day of training if it is not given."""
    times = readings["timestamp"].dropna()
    if times.empty:
        raise InputError("a forecast needs timestamps, and the file has none. Give --time-col.")
    if settings.defaults.fit_end:
        return settings
    cut = times.drop_duplicates().quantile(TRAINING_SHARE, interpolation="higher")
    first_test = cut.tz_convert(settings.report_timezone).date()
    given = settings.defaults.given() | {"fit_end": first_test - timedelta(days=1)}
    return settings.model_copy(update={"defaults": Defaults.parse(given, "option")})
