"""Labelled faults in a user's own series, which has real wind and a real turbine's scatter."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from windsieve.arrays import Mask
from windsieve.cleaning.flags import column, has_reason
from windsieve.cleaning.power_curve.air_density import plausible_temperature_c
from windsieve.cleaning.power_curve.bins import BIN_WIDTH_MS
from windsieve.cleaning.timeline import shift
from windsieve.days import HOUR_S
from windsieve.evaluation.cases import Case
from windsieve.evaluation.faults import Faulty, HealthySeries, check_share
from windsieve.evaluation.labels import UNSCORED
from windsieve.time_grid import USUAL_STEP_S

#: A row is doubtful when it misses its bin's median power by more than half of that power, or
#: by the second of these shares of rated power. A miss under the first is never doubtful.
_DOUBT_SHARES = (0.02, 0.15)


def add_faults(cases: Sequence[Case], fault_share: float, seed: int) -> pd.DataFrame:
    """The readings in time order, without duplicates, and with the simulator's columns."""
    check_share(fault_share)
    randoms = np.random.default_rng(seed).spawn(len(cases))
    turbines = [_with_faults(c, fault_share, r) for c, r in zip(cases, randoms, strict=True)]
    rows = pd.concat(turbines, ignore_index=True)
    optional = ("timestamp", "temperature_c", "wind_direction_deg")
    return rows.drop(columns=[name for name in optional if rows[name].isna().all()])


def _with_faults(case: Case, fault_share: float, random: np.random.Generator) -> pd.DataFrame:
    step_s = case.ratings.clock.step_s if case.ratings.clock else USUAL_STEP_S
    doubtful, temperature_c = _doubtful(case), column(case.rows, "temperature_c")
    faulty = Faulty(
        HealthySeries(case.wind_ms, case.power_kw, case.rated_kw, step_s / HOUR_S), ~doubtful
    )
    count = round(fault_share * np.count_nonzero(~doubtful))
    faulty.add_faults(count, plausible_temperature_c(temperature_c), random)
    faulty.label[doubtful] = UNSCORED
    rows = pd.DataFrame(
        {"turbine_id": case.turbine_id, "timestamp": case.rows["timestamp"]}
        | faulty.columns(temperature_c)
        | {"wind_direction_deg": column(case.rows, "wind_direction_deg")}
    )
    return rows[~has_reason(case.rows, "gap")]


def _doubtful(case: Case) -> Mask:
    """The rows that may hold a fault already. No detector is asked, since that would favour it."""
    wind, power = case.wind_ms, case.power_kw
    by_wind = pd.Series(power).where(case.possible).groupby(np.round(wind / BIN_WIDTH_MS))
    usual = by_wind.transform("median").to_numpy(float)
    allowed = (usual / 2).clip(*np.multiply(_DOUBT_SHARES, case.rated_kw))
    repeated = (wind == shift(wind, 1)) & (wind == shift(wind, 2))
    return np.asarray(~case.possible | (np.abs(power - usual) > allowed) | repeated)
