"""Units and steps, judged on all of a turbine's readings, since one file can hide a wrong one."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.readers.cells import spread
from windsieve.readers.columns.plausibility import (
    SAMPLE_ROWS,
    ColumnUnit,
    SampledReadings,
    check_sizes,
)
from windsieve.readers.description import Description
from windsieve.readers.errors import errors_named
from windsieve.schema.channels import MEASURED

WIND, POWER = MEASURED
#: Fewer values of power than this show no step.
_FEW_ROWS = 20


def check_units(
    turbine_id: str,
    readings: pd.DataFrame,
    rated_kw: float | None,
    files: Sequence[tuple[Description, ReadOptions]],
) -> list[str]:
    """Refuse readings whose size contradicts the unit that their `files` were read in.

    Returns lesser doubts. One whole table was judged as it was read, so one odd turbine in it is
    only a doubt.
    """
    is_split = any(one.split for one, _ in files)
    if is_split:
        _check_steps(turbine_id, readings)
    if is_split or len(files) != 1 or len(files[0][0].members) > 1:
        return _judged_sizes(turbine_id, readings, rated_kw, files)
    try:
        if len(files[0][0].turbines) > 1:
            _judged_sizes(turbine_id, readings, rated_kw, files)
    except InputError as error:
        return [f"{error} That needs a file of its own."]
    return []


def _check_steps(turbine_id: str, readings: pd.DataFrame) -> None:
    """Rows of wind between those of power would shorten the step, and so the energy."""
    has = readings[list(MEASURED)].notna()
    own, either = (
        readings["timestamp"][rows].drop_duplicates().sort_values().diff().dt.total_seconds()
        for rows in (has[POWER], has.any(axis=1))
    )
    if len(own) >= _FEW_ROWS and either.quantile(0.25) < 0.8 * own.quantile(0.1):
        raise InputError(
            f"the wind of {turbine_id} is read at other times than its power, which comes every "
            f"{own.median() / 60:.3g} minutes. Give --average-to, with a period that suits both."
        )


def _judged_sizes(
    turbine_id: str,
    readings: pd.DataFrame,
    rated_kw: float | None,
    files: Sequence[tuple[Description, ReadOptions]],
) -> list[str]:
    winds, powers = ([(one, how) for one, how in files if role in one.columns] for role in MEASURED)
    times = readings["timestamp"]
    if not (winds and powers and times.notna().any()):
        return []
    rows = readings.iloc[spread(len(readings), SAMPLE_ROWS)]
    sample = SampledReadings(
        rows[WIND].to_numpy(),
        rows[POWER].to_numpy(),
        np.full(len(rows), rated_kw or np.nan),
        (times.max() - times.min()) / pd.Timedelta(days=1),
        (powers[-1][0].step_s or np.nan) / 3600,
    )
    (last_wind, _), (last_power, how) = winds[-1], powers[-1]
    wind = ColumnUnit(last_wind.columns[WIND], last_wind.wind_unit, _is_stated(WIND, winds))
    power = ColumnUnit(
        last_power.columns[POWER],
        last_power.power_unit,
        _is_stated(POWER, powers),
        given=any(options.power_unit for _, options in powers),
        negated=bool(how.negate_power),
    )
    with errors_named(f"over all readings of {turbine_id}"):
        return [f"{turbine_id}: {doubt}" for doubt in check_sizes(sample, wind, power)]


def _is_stated(role: str, files: Sequence[tuple[Description, ReadOptions]]) -> bool:
    return all(
        role not in one.assumed_units or (options.wind_unit if role == WIND else options.power_unit)
        for one, options in files
    )
