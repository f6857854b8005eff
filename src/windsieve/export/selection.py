"""The rows that `windsieve export` writes, and that `Farm.table` returns."""

from collections.abc import Iterator
from datetime import date

import numpy as np
import pandas as pd

from windsieve.days import DAY_S, Span
from windsieve.export import layouts
from windsieve.export.batches import batches, side_by_side
from windsieve.export.series import COLUMNS, Shape, series
from windsieve.runs.references import current_reference
from windsieve.store.daily import cleaned_table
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

    def series(self, shape: Shape) -> Iterator[pd.DataFrame]:
        """At least one batch. With one turbine, the others of its farm still stand in for it."""
        workspace, span = self._workspace, self._span
        farms = [one for one in workspace.farms().values() if not self._only or self._only in one]
        scales_kw = {
            name: stored.reference.scale_kw
            for names in farms
            for name in names
            if (stored := current_reference(workspace, name))
        }

        def rows_of(name: str) -> pd.DataFrame:
            """With the steps and periods that cross the span's edges."""
            return cleaned_table(workspace, name).load(span.widened(2 * DAY_S), COLUMNS)

        for rows in series(shape, scales_kw, rows_of, workspace.settings):
            is_other = self._only and shape.by == "turbine" and rows["turbine_id"] != self._only
            yield rows[span.holds(rows["timestamp"]) & ~np.asarray(is_other, bool)]
