"""Runs a suite in Great Expectations."""

import logging
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import great_expectations as gx
import pandas as pd
from great_expectations.core import ExpectationSuiteValidationResult
from great_expectations.core.batch_definition import BatchDefinition
from great_expectations.data_context.types.base import ProgressBarsConfig
from great_expectations.datasource.fluent import PandasDatasource

from windsieve.cleaning.reference import Reference
from windsieve.quality import faults, suites

# A context announces a temporary folder, which Prefect would log.
logging.getLogger("great_expectations").setLevel(logging.WARNING)
#: Threads that validate at once in one context report one another's data.
_ONE_AT_A_TIME = threading.Lock()
_WITH_PLACES: Any = {"result_format": "COMPLETE", "return_unexpected_index_query": False}


@dataclass(frozen=True)
class Validation:
    """One suite's results on some rows."""

    results: pd.DataFrame
    """One row for each expectation, with the columns of the `quality` table."""
    details: ExpectationSuiteValidationResult

    @property
    def failures(self) -> list[str]:
        return self.results["expectation"][~self.results["success"]].tolist()


def validate(
    suite: suites.SuiteName,
    rows: pd.DataFrame,
    reference: Reference,
    grid: "pd.Series[pd.Timestamp] | None" = None,
) -> Validation:
    """Check one turbine's readings against the `raw` suite, or its grid against `cleaned`.

    Readings are due at the times of `grid`, or else from their first to their last.
    """
    rows = rows.reset_index(drop=True)
    frame, expectations = suites.build(suite, rows, reference)
    for words, expectation in expectations.items():
        expectation.description = words
    with _ONE_AT_A_TIME:
        details = (
            _batches(suite)
            .get_batch({"dataframe": frame})
            .validate(
                gx.ExpectationSuite(suite, list(expectations.values())), result_format=_WITH_PLACES
            )
        )
    outcomes = {
        outcome.expectation_config.description: outcome
        for outcome in details.results
        if outcome.expectation_config
    }

    def at_fault(words: str) -> list[faults.Fault]:
        mostly = getattr(expectations[words], "mostly", None)
        if mostly is None and reference.clock:  # the only one that is not of single rows
            times, step_s = rows["timestamp"], reference.clock.step_s
            due = times if grid is None else grid
            return faults.incomplete_days(times, due, step_s, suites.COMPLETE_SHARE)
        places = outcomes[words].result.get("unexpected_index_list", [])
        return faults.unexpected_days(rows["timestamp"], places, mostly or 1)

    results = pd.DataFrame(
        {
            "suite": suite,
            "expectation": words,
            "success": bool(outcomes[words].success),
            "unexpected_rows": outcomes[words].result.get("unexpected_count"),
            "rows": len(rows),
            "expectation_type": expectation.expectation_type,
            "column_name": expectation.configuration.kwargs["column"],
            "first_timestamp": rows["timestamp"].min(),
            "last_timestamp": rows["timestamp"].max(),
            "_faults": at_fault(words),
        }
        for words, expectation in expectations.items()
    )
    return Validation(results.astype({"unexpected_rows": "Int64"}), details)


@cache
def _batches(suite: suites.SuiteName) -> BatchDefinition[None]:
    asset = _source().add_dataframe_asset(suite)
    return asset.add_batch_definition_whole_dataframe("rows")


@cache
def _source() -> PandasDatasource:
    context = gx.get_context(mode="ephemeral")
    context.variables.progress_bars = ProgressBarsConfig(globally=False)
    return context.data_sources.add_pandas("windsieve")


def combine(validations: Sequence[Validation]) -> pd.DataFrame:
    """One row for each expectation, over all the rows that were validated."""
    groups = pd.concat(one.results for one in validations).groupby(
        ["suite", "expectation", "expectation_type", "column_name"], sort=False
    )
    counts = groups[["unexpected_rows", "rows"]].sum(min_count=1)
    others = groups.agg({"success": "all", "first_timestamp": "min", "last_timestamp": "max"})
    return counts.join(others).join(groups["_faults"].sum()).reset_index()
