"""Cleaned rows as they stood at the time of each forecast, when no later row had come."""

import math

import numpy as np
import pandas as pd

from windsieve.arrays import Floats
from windsieve.cleaning import stages
from windsieve.cleaning.flags import column, time_s
from windsieve.cleaning.inputs import Inputs
from windsieve.days import DAY_S, HOUR_S, Span, epoch_seconds
from windsieve.evaluation.cases import Case
from windsieve.evaluation.forecast.tasks import Plan, Task, at

_REACH_S = stages.SCREENING_REACH_S + stages.LONE_FINISHING_REACH_S
#: Cleaning is shown at least this much of the past.
_LEAST_VIEW_S = 2 * DAY_S
_STAGES = stages.STAGES[: stages.STAGES.index(stages.CORRECTION) + 1]
_COLUMNS = ("wind_speed_clean_ms", "power_clean_kw")


def cleaned_past(case: Case, task: Task, plan: Plan) -> dict[str, Floats]:
    """Each clean column in the rows of `plan.past`, by the turbine's own readings up to then.

    To clean once for each forecast would take hours. So one pass serves forecasts that are about a
    week apart, and leaves out all readings within the cleaning's reach after each.
    """
    cycle_s = DAY_S * math.ceil((max(task.horizon_s, _LEAST_VIEW_S) + _REACH_S + HOUR_S) / DAY_S)
    times = time_s(case.rows).astype(np.int64)
    # A reading counts by its slot, since a jittered time may lie before that begins.
    reading_s = times[case.robust.slot]
    latest = plan.past[:, -1]
    phases = np.where(latest < 0, -1, times[latest] % cycle_s)
    past = {name: np.full(plan.past.shape, np.nan) for name in _COLUMNS}
    for phase in np.unique(phases[phases >= 0]):
        shown = case.readings[(phase - reading_s) % cycle_s < cycle_s - _REACH_S - HOUR_S]
        if shown.empty:
            continue
        whole = Span(int(times[0]), int(times[-1]) + 1)
        rows = stages.apply_stages(_STAGES, shown, Inputs(case.robust.reference, whole))
        places = pd.Index(epoch_seconds(rows["timestamp"])).get_indexer(pd.Index(times))
        wanted = np.append(places, -1)[plan.past[phases == phase]]
        for name, values in past.items():
            values[phases == phase] = at(column(rows, name), wanted)
    return past
