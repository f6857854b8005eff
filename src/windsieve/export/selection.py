"""The rows that `windsieve export` writes, and that `Farm.table` returns."""

from collections.abc import Iterator
from datetime import date

import pandas as pd

from windsieve.days import Span
from windsieve.export import layouts
from windsieve.export.batches import batches, side_by_side
from windsieve.store.workspace import Workspace


class Selection:
    """One turbine or all, from the first day to the last."""

    def __init__(
        self, workspace: Workspace, turbine: str | None, start: date | None, end: date | None
    ) -> None:
        self._workspace = workspace
        self._span = Span.of_dates(start, end, workspace.settings.report_timezone)
        known = workspace.turbines()
        self._only = None if turbine is None else workspace.find_turbine(turbine, set(known))
        #: In the order of FLASC's numbers.
        self.turbines = [self._only] if self._only else known

    def batches(self, table: str, layout: str | None = None) -> Iterator[pd.DataFrame]:
        """At least one batch. With a `layout`, the table is `cleaned`."""
        if not layout:
            return batches(self._workspace, table, self._only, self._span)
        parts = side_by_side(self._workspace, self.turbines, self._span)
        return (layouts.convert(rows, layout, self.turbines) for rows in parts)
