"""What each method gives a model to learn from."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np
import pandas as pd

from windsieve.arrays import Floats, Mask
from windsieve.cleaning import stages
from windsieve.cleaning.flags import column, flag
from windsieve.cleaning.inputs import Inputs
from windsieve.cleaning.paper.stages import correction_curve
from windsieve.cleaning.power_curve.bins import method_of_bins
from windsieve.cleaning.reference import Reference
from windsieve.evaluation.cases import Case
from windsieve.evaluation.forecast.history import cleaned_past
from windsieve.evaluation.forecast.targets import metered_power
from windsieve.evaluation.forecast.tasks import Examples, Plan, Task, at

#: Gives the flags of a method that judges each row alone, and learns from the training rows.
Flagger = Callable[[Case], Iterator[Mask]]
#: Gives the flags of a filter, whose advice is to drop those training rows.
Filter = Callable[[Case], Mask]
#: About the standard deviation of wind. A network learns fastest on inputs that vary by one.
_WIND_SCALE_MS = 4.0


def examples_by_method(
    case: Case,
    task: Task,
    plan: Plan,
    correctors: Mapping[str, Flagger],
    filters: Mapping[str, Filter],
) -> Iterator[tuple[str, Examples]]:
    """In the test all get the same wind ahead, since one worked back from power would leak."""
    rated, metered = case.rated_kw, metered_power(case)
    told = case.channel(task.wind_ahead) if task.wind_ahead else None

    def examples(
        target: Floats, wind: Floats, power: Floats, own: Floats | None = None
    ) -> Examples:
        ahead = None if told is None else at(told, plan.ahead) / _WIND_SCALE_MS
        wanted = at(target, plan.ahead)
        if ahead is not None:
            if own is not None and task.wind_ahead == "wind_speed_ms":
                ahead[plan.training] = at(own, plan.ahead[plan.training]) / _WIND_SCALE_MS
            wanted = np.where(np.isnan(ahead), np.nan, wanted)
        past = np.stack([power, wind / _WIND_SCALE_MS], axis=1)
        return Examples(past, ahead, wanted, task.telling_s / task.horizon_s)

    def corrected(grid: pd.DataFrame, wind: Floats, power: Floats) -> Examples:
        target = column(grid, "power_clean_kw") / rated
        return examples(target, wind, power, own=column(grid, "wind_speed_clean_ms"))

    raw = at(case.wind_ms, plan.past), at(metered, plan.past)
    yield "raw", examples(metered, *raw)

    grid, past = case.robust.grid, cleaned_past(case, task, plan)
    clean = past["wind_speed_clean_ms"], past["power_clean_kw"] / rated
    yield "robust", corrected(grid, *clean)
    yield "robust_healthy", examples(np.where(grid["flagged"], np.nan, metered), *clean)
    yield "robust_actual", examples(np.where(grid["power_sound"], metered, np.nan), *raw)

    for name, flagger in correctors.items():
        flagged = next(flagger(case))
        reference = _with_curve(case, flagged)
        # A spline would look ahead, so in the past a flagged power is read off the curve.
        power = np.where(flagged, reference.expected_power_kw(case.wind_ms) / rated, metered)
        yield name, corrected(_correct(case, flagged, reference), raw[0], at(power, plan.past))
    for name, dropped in filters.items():
        yield name, examples(np.where(dropped(case), np.nan, metered), *raw)


def _with_curve(case: Case, flagged: Mask) -> Reference:
    """With the power curve of the training rows that a method kept."""
    kept = ~flagged & case.training
    bins = method_of_bins(case.wind_ms[kept], case.power_kw[kept])
    band = case.robust.reference.band
    curve = correction_curve(bins, band, case.ratings.cut_in_ms) if kept.any() else None
    return case.ratings.model_copy(update={"curve": curve})


def _correct(case: Case, flagged: Mask, reference: Reference) -> pd.DataFrame:
    reasons = {"out_of_range": flagged & ~case.possible, "beyond_fences": flagged}
    return stages.CORRECTION.apply(flag(case.rows, "rules", reasons), Inputs(reference))
