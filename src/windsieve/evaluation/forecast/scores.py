"""Each method's errors on the same targets, and its gain over raw data."""

from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from windsieve.arrays import Floats, Mask
from windsieve.cleaning.flags import time_s
from windsieve.days import DAY_S
from windsieve.evaluation.cases import Case
from windsieve.evaluation.contenders import CONTENDERS
from windsieve.evaluation.forecast.boosting import boosting, persistence
from windsieve.evaluation.forecast.methods import Filter, Flagger, examples_by_method
from windsieve.evaluation.forecast.targets import healthy_rows, metered_power
from windsieve.evaluation.forecast.tasks import Examples, Plan, Task, at

#: Takes the examples, those to train on and to test, and a seed.
Model = Callable[[Examples, Mask, Mask, int], Floats]

#: Weather and stops last for days, so errors are drawn again in blocks of this many.
BLOCK_DAYS = 3
_DRAWS, _INTERVAL = 2000, (0.05, 0.95)
#: The prefix of the columns for all metered rows, and for the healthy ones.
_SCORINGS = {"": "test_rows", "common_": "common_rows"}


def forecast(
    cases: Sequence[Case],
    task: Task,
    seeds: Sequence[int],
    model: Model = boosting,
    correctors: Mapping[str, Flagger] = CONTENDERS,
    filters: Mapping[str, Filter] | None = None,
) -> pd.DataFrame:
    """One row for each method: the mean of each error over the seeds, its spread, and the gain."""
    plans = [Plan.of(case, task) for case in cases]
    sums = pd.concat(
        part
        for case, plan in zip(cases, plans, strict=True)
        for part in _errors(case, task, plan, seeds, model, correctors, filters or {})
    )
    table = pd.DataFrame(index=pd.Index(sums["method"].unique(), name="method"))
    for prefix, rows in _SCORINGS.items():
        own = sums[sums["scoring"] == prefix].drop(columns="scoring")
        by_seed = own.groupby(["method", "seed"]).sum()
        errors = pd.DataFrame(
            {
                "mae": by_seed["absolute"] / by_seed["rows"],
                "rmse": (by_seed["squared"] / by_seed["rows"]) ** 0.5,
            }
        ).groupby("method")
        scores = errors.mean().join([errors.std().add_suffix("_sd"), _gains(own)])
        table = table.join(scores.add_prefix(prefix))
        table[rows] = by_seed["rows"].groupby("method").first()
    errors_first = ["mae", "rmse", "common_mae", "common_rmse"]
    order = [*errors_first, *(f"{name}_sd" for name in errors_first), *_SCORINGS.values()]
    return table[order].join(table.drop(columns=order)).reset_index()


def _errors(
    case: Case,
    task: Task,
    plan: Plan,
    seeds: Sequence[int],
    model: Model,
    correctors: Mapping[str, Flagger],
    filters: Mapping[str, Filter],
) -> Iterator[pd.DataFrame]:
    """Sums for each method, seed, scoring and block of days."""
    ahead = plan.ahead[plan.test]
    blocks = (time_s(case.rows)[ahead] // (BLOCK_DAYS * DAY_S)).ravel()
    truth = at(metered_power(case), ahead)
    if task.wind_ahead:
        truth[np.isnan(at(case.channel(task.wind_ahead), ahead))] = np.nan
    truths = {"": truth, "common_": np.where(healthy_rows(case)[1][ahead], truth, np.nan)}

    def sums(method: str, seed: int, predicted: Floats) -> Iterator[pd.DataFrame]:
        for scoring, wanted in truths.items():
            error = (predicted - wanted).ravel()
            parts = {
                "rows": np.isfinite(wanted).ravel(),
                "absolute": abs(error),
                "squared": error**2,
            }
            by_block = pd.DataFrame(parts).groupby(blocks).sum().rename_axis("block").reset_index()
            yield by_block.assign(method=method, seed=seed, scoring=scoring)

    for method, examples in examples_by_method(case, task, plan, correctors, filters):
        for seed in seeds:
            yield from sums(method, seed, model(examples, plan.training, plan.test, seed))
            if method == "raw":
                yield from sums(
                    "persistence", seed, persistence(examples, plan.training)[plan.test]
                )


def _gains(sums: pd.DataFrame) -> pd.DataFrame:
    """The share of raw data's RMSE that each method saves, with a 90% interval."""
    squared = sums[sums["rows"] > 0].pivot_table("squared", "block", "method", aggfunc="sum")
    if squared.empty:
        return pd.DataFrame(columns=["gain", "gain_low", "gain_high"], dtype=float)
    count = len(squared)
    draws = np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), _DRAWS)
    totals = pd.DataFrame(np.vstack([np.ones(count), draws])).dot(squared.reset_index(drop=True))
    gains = 1 - totals.div(totals["raw"], axis=0) ** 0.5
    low, high = (
        gains[1:].quantile(share).where(np.full(len(gains.T), count > 1)) for share in _INTERVAL
    )
    return pd.DataFrame({"gain": gains.iloc[0], "gain_low": low, "gain_high": high})
