"""What stands between cleaned rows and publication: the expectations."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import pandas as pd

from windsieve.cleaning.reference import Reference
from windsieve.errors import QualityError
from windsieve.store import atomic
from windsieve.store.expectations import standing_expectations
from windsieve.store.journal import Run, record_quality
from windsieve.store.workspace import Workspace, slug

if TYPE_CHECKING:
    from windsieve.quality import Validation


class Gate:
    """Gathers one run's validations. A raw failure is noted; a cleaned one stops the run."""

    def __init__(self, workspace: Workspace, record: Run) -> None:
        self._workspace, self._record = workspace, record
        self._validations: list[Validation] = []
        self.results = pd.DataFrame()
        self.page = workspace.reports / "data_docs" / f"{slug(record.turbine_id)}.html"

    def validate(self, readings: pd.DataFrame, cleaned: pd.DataFrame, reference: Reference) -> None:
        from windsieve import quality

        self._validations += [
            quality.validate("raw", readings, reference, grid=cleaned["timestamp"]),
            quality.validate("cleaned", cleaned, reference),
        ]

    def unmet(self) -> list[str]:
        """The expectations that were not met, each once."""
        failures = (words for one in self._validations for words in one.failures)
        return [
            f'The raw data fails the expectation "{words}".' for words in dict.fromkeys(failures)
        ]

    def close(self, days: Sequence[int]) -> None:
        """Write the results for these days to `quality` and Data Docs. `QualityError` blocks."""
        from windsieve import quality

        turbine_id = self._record.turbine_id
        self.results = results = quality.combine(self._validations)
        blocking = results["expectation"][(results["suite"] == "cleaned") & ~results["success"]]
        record_quality(
            self._workspace, self._record, results.assign(_days=pd.Series([days] * len(results)))
        )
        standing = standing_expectations(self._workspace, turbine_id)
        atomic.write_text(
            self.page, quality.render_data_docs(turbine_id, self._validations, standing)
        )
        if len(blocking):
            raise QualityError(
                "the cleaned rows were not published, and the last good ones stay. "
                f"Expectations not met: {'; '.join(blocking)}."
            )
