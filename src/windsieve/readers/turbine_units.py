"""Units, judged on all of a turbine's readings, since one day's file can hide a wrong one."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from windsieve.config.reading import ReadOptions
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


def check_units(
    turbine_id: str,
    readings: pd.DataFrame,
    rated_kw: float | None,
    files: Sequence[tuple[Description, ReadOptions]],
) -> list[str]:
    """Refuse readings whose size contradicts the unit that their `files` were read in.

    Returns lesser doubts. One whole table was judged as it was read.
    """
    if len(files) == 1 and len(files[0][0].members) < 2 and not files[0][0].split:
        return []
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
