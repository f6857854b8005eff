"""Whether cleaning helps a forecast: one network, trained on each method's corrected series."""

import math
from collections.abc import Sequence
from datetime import timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd

from windsieve.arrays import Floats, Mask
from windsieve.cleaning import stages
from windsieve.cleaning.flags import column, flag, time_s
from windsieve.cleaning.inputs import Inputs
from windsieve.cleaning.paper.stages import correction_curve
from windsieve.cleaning.power_curve.bins import method_of_bins
from windsieve.config.fleet import Defaults, FleetSettings
from windsieve.days import DAY_S
from windsieve.errors import InputError
from windsieve.evaluation.cases import Case
from windsieve.evaluation.contenders import CONTENDERS
from windsieve.evaluation.metrics import forecast_errors
from windsieve.evaluation.network import ForecastSeries, forecast_power

HORIZON_DAYS = 3
TRAINING_SHARE = 0.8
#: About the standard deviation of wind. The network learns fastest on inputs that vary by one.
_WIND_SCALE_MS = 4.0

#: Cleaning a row looks no further ahead than this.
_EMBARGO_S = stages.SCREENING_REACH_S + stages.FINISHING_REACH_S

_ERRORS = ["mae", "rmse", "common_mae", "common_rmse"]


class Split(NamedTuple):
    """Where a turbine's grid is cut, in rows."""

    train_end: int
    test_start: int
    horizon: int

    @classmethod
    def of(cls, case: Case) -> "Split":
        """Training stops short of the test, by as far as cleaning a row can look ahead."""
        clock, window = case.ratings.clock, case.robust.window
        if clock is None or window is None:
            raise InputError(f"turbine {case.turbine_id} has no times. Give --time-col.")
        cuts = time_s(case.rows).searchsorted([window.end - _EMBARGO_S, window.end])
        split = cls(int(cuts[0]), int(cuts[1]), max(1, round(HORIZON_DAYS * DAY_S / clock.step_s)))
        measured = ~np.isnan(case.wind_ms + case.power_kw)
        trained, tested = measured[: split.train_end].sum(), measured[split.test_start :].any()
        if trained < 2 * split.horizon or not tested:
            days = 2 * HORIZON_DAYS + math.ceil(_EMBARGO_S / DAY_S)
            raise InputError(
                f"turbine {case.turbine_id}: a forecast needs {days} days of readings to train on, "
                "and some after them to test on. Give more data, or another --fit-end."
            )
        return split


class _Test(NamedTuple):
    """One method's test rows, in shares of rated power."""

    predicted: Floats
    """One row for each seed."""
    own: Floats
    """Its own corrected series."""
    common: Floats
    """The measured power, and NaN outside the common healthy rows."""


def with_training_days(readings: pd.DataFrame, settings: FleetSettings) -> FleetSettings:
    """The settings, with `fit_end` the last day of training if it is not given."""
    times = readings["timestamp"].dropna()
    if times.empty:
        raise InputError("a forecast needs timestamps, and the file has none. Give --time-col.")
    if settings.defaults.fit_end:
        return settings
    cut = times.sort_values().iloc[int(TRAINING_SHARE * len(times))]
    first_test = cut.tz_convert(settings.report_timezone).date()
    given = settings.defaults.given() | {"fit_end": first_test - timedelta(days=1)}
    return settings.model_copy(update={"defaults": Defaults.parse(given, "option")})


def forecast(cases: Sequence[Case], seeds: Sequence[int], steps: int) -> pd.DataFrame:
    """One row for each method: the mean of each error over the seeds, and its spread."""
    splits = [Split.of(case) for case in cases]
    turbines = [
        _tests(case, split, seeds, steps) for case, split in zip(cases, splits, strict=True)
    ]
    table = []
    for name in turbines[0]:
        parts = zip(*(tests[name] for tests in turbines), strict=True)
        test = _Test(*(np.concatenate(part, axis=-1) for part in parts))
        errors = pd.DataFrame(
            [
                (*forecast_errors(predicted, test.own), *forecast_errors(predicted, test.common))
                for predicted in test.predicted
            ],
            columns=_ERRORS,
        )
        counts = {"test_rows": np.isfinite(test.own), "common_rows": np.isfinite(test.common)}
        table.append(
            {"method": name}
            | errors.mean().to_dict()
            | errors.std().add_suffix("_sd").to_dict()
            | {heading: int(rows.sum()) for heading, rows in counts.items()}
        )
    return pd.DataFrame(table)


def corrected_series(case: Case) -> tuple[dict[str, ForecastSeries], Mask]:
    """Each method's series, and the healthy rows that all of them are scored on.

    Those are the rows labelled normal, or without labels the rows that no method flags. There
    every method is given the measured wind: one worked back from the power would tell the answer.
    """
    grids = {"robust": case.robust.grid}
    grids |= {name: _corrected(case, next(method(case))) for name, method in CONTENDERS.items()}
    if case.truth.normal.any():
        healthy = case.on_grid(case.truth.normal) & ~np.isnan(case.wind_ms + case.power_kw)
    else:
        healthy = ~np.any([grid["flagged"].to_numpy(bool) for grid in grids.values()], axis=0)
    healthy &= ~case.on_grid(case.truth.logged)
    healthy[: Split.of(case).test_start] = False
    series = {"raw": ForecastSeries(case.wind_ms / _WIND_SCALE_MS, case.power_kw / case.rated_kw)}
    for name, grid in grids.items():
        wind = np.where(healthy, case.wind_ms, column(grid, "wind_speed_clean_ms"))
        series[name] = ForecastSeries(
            wind / _WIND_SCALE_MS, column(grid, "power_clean_kw") / case.rated_kw
        )
    return series, healthy


def _corrected(case: Case, flagged: Mask) -> pd.DataFrame:
    """The pipeline's correction, from the power curve of the training rows that a method kept."""
    kept = ~flagged & case.training
    bins = method_of_bins(case.wind_ms[kept], case.power_kw[kept])
    band = case.robust.reference.band
    curve = correction_curve(bins, band, case.ratings.cut_in_ms) if kept.any() else None
    rows = flag(
        case.rows, "rules", {"out_of_range": flagged & ~case.possible, "beyond_fences": flagged}
    )
    return stages.CORRECTION.apply(rows, Inputs(case.ratings.model_copy(update={"curve": curve})))


def _tests(case: Case, split: Split, seeds: Sequence[int], steps: int) -> dict[str, _Test]:
    methods, healthy = corrected_series(case)
    common = np.where(healthy, methods["raw"].power, np.nan)[split.test_start :]
    return {
        name: _Test(
            np.stack([forecast_power(series, *split, steps, seed) for seed in seeds]),
            series.target[split.test_start :],
            common,
        )
        for name, series in methods.items()
    }
