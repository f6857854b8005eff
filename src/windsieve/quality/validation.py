"""Runs a suite in Great Expectations."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass

import great_expectations as gx
import pandas as pd
from great_expectations.core import ExpectationSuiteValidationResult
from great_expectations.data_context.types.base import ProgressBarsConfig

from windsieve.pipeline.reference import Reference
from windsieve.quality import suites

# Each context announces a temporary folder, which Prefect would log.
logging.getLogger("great_expectations").setLevel(logging.WARNING)


@dataclass(frozen=True)
class Validation:
    """One suite's results on some rows."""

    results: pd.DataFrame
    """One row for each expectation, with the columns of the `quality` table."""
    details: ExpectationSuiteValidationResult

    @property
    def failures(self) -> list[str]:
        return self.results["expectation"][~self.results["success"]].tolist()


def validate(suite: suites.SuiteName, rows: pd.DataFrame, reference: Reference) -> Validation:
    """Check one turbine's readings against the `raw` suite, or its grid against `cleaned`."""
    frame, expectations = suites.build(suite, rows, reference)
    for words, expectation in expectations.items():
        expectation.description = words
    # A context that threads share can report another thread's data, so each call has its own.
    context = gx.get_context(mode="ephemeral")
    context.variables.progress_bars = ProgressBarsConfig(globally=False)
    asset = context.data_sources.add_pandas("windsieve").add_dataframe_asset(suite)
    batch = asset.add_batch_definition_whole_dataframe("rows").get_batch({"dataframe": frame})
    details = batch.validate(
        gx.ExpectationSuite(suite, list(expectations.values())), result_format="BASIC"
    )
    outcomes = {
        outcome.expectation_config.description: outcome
        for outcome in details.results
        if outcome.expectation_config
    }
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
        }
        for words, expectation in expectations.items()
    )
    return Validation(results.astype({"unexpected_rows": "Int64"}), details)


def combine(validations: Sequence[Validation]) -> pd.DataFrame:
    """One row for each expectation, over all the rows that were validated."""
    groups = pd.concat(one.results for one in validations).groupby(
        ["suite", "expectation", "expectation_type", "column_name"], sort=False
    )
    counts = groups[["unexpected_rows", "rows"]].sum(min_count=1)
    others = groups.agg({"success": "all", "first_timestamp": "min", "last_timestamp": "max"})
    return counts.join(others).reset_index()
