"""What `windsieve.clean` returns."""

from collections.abc import Mapping
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, Literal

import pandas as pd
import pyarrow as pa

from windsieve import derived, engine
from windsieve.accounts.terms import terms_of
from windsieve.cleaning import output
from windsieve.cleaning.counts import conflict_note, disagreeing_hours, log_note, standstill_note
from windsieve.cleaning.in_memory import CleanedTurbine
from windsieve.cleaning.saved import SavedFit
from windsieve.config.fleet import FleetSettings
from windsieve.errors import InputError
from windsieve.export.series import Shape, series
from windsieve.findings.finding import as_frame
from windsieve.findings.search import search_turbines
from windsieve.ordering import natural_key
from windsieve.saved_reference import Reference, of_turbines
from windsieve.summary import summary_lines

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Result:
    """Cleaned rows, and the tables derived from them. Those are worked out when first asked for."""

    def __init__(
        self,
        readings: pd.DataFrame,
        turbines: dict[str, CleanedTurbine],
        settings: FleetSettings,
        saved: Mapping[str, SavedFit] | None = None,
    ) -> None:
        self._readings = readings
        self._turbines = turbines
        self._settings = settings
        self._saved = saved
        self._terms = terms_of(settings)
        #: One row for each row of the input, in its order.
        self.rows: pd.DataFrame = output.input_rows(readings, turbines)

    @cached_property
    def grid(self) -> pd.DataFrame:
        """One row for each turbine and time step: duplicates collapsed, gaps filled."""
        return output.grid_rows(self._readings, self._turbines)

    @cached_property
    def events(self) -> pd.DataFrame:
        """One row for each happening, with its reason, cause, span, cap and lost energy."""
        return self._derive("events")

    @cached_property
    def curves(self) -> pd.DataFrame:
        """Each turbine's power curve by the method of bins."""
        return self._derive("power_curves")

    @cached_property
    def daily(self) -> pd.DataFrame:
        """Energy, availability and coverage for each turbine and day."""
        return self._derive("daily")

    @cached_property
    def monthly(self) -> pd.DataFrame:
        """Energy, availability and coverage for each turbine and month."""
        return self._derive("monthly")

    @cached_property
    def farm_monthly(self) -> pd.DataFrame:
        """The same for each farm and month."""
        return self._derive("farm_monthly")

    @cached_property
    def losses(self) -> pd.DataFrame:
        """Hours and lost energy for each turbine, month, cause and IEC category."""
        return self._derive("losses")

    @cached_property
    def findings(self) -> pd.DataFrame:
        """What lasts or comes back, each with the declaration that would put the accounts right."""
        return as_frame(search_turbines(self._turbines, self._settings))

    @cached_property
    def reference(self) -> Reference:
        """What the rows were cleaned with. `clean` can apply it to others."""
        return (
            Reference(self._saved) if self._saved else of_turbines(self._turbines, self._settings)
        )

    def series(self, by: Literal["turbine", "farm"] = "turbine", minutes: int = 60) -> pd.DataFrame:
        """Means over regular periods, to train a forecast on.

        Where a turbine has no value it is estimated from the others, as `measured_share` shows.
        So is a turbine of the reference that has no rows.
        """
        shape = Shape.parse({"by": by, "minutes": minutes}, "series")
        references = {name: fit.fitted for name, fit in (self._saved or {}).items()}
        references |= {name: one.reference for name, one in self._turbines.items()}
        if not all(one.clock for one in references.values()):
            raise InputError("a series needs timestamps, and the rows have none. Give --time-col.")

        def rows_of(name: str) -> pd.DataFrame | None:
            return self._turbines[name].grid if name in self._turbines else None

        scales_kw = {name: one.scale_kw for name, one in references.items()}
        return pd.concat(series(shape, scales_kw, rows_of, self._settings), ignore_index=True)

    @property
    def notes(self) -> dict[str, tuple[str, ...]]:
        """For each turbine, what was inferred and what limited the cleaning."""
        return {
            name: turbine.reference.notes
            + conflict_note(turbine.conflicts)
            + turbine.log_notes
            + log_note(disagreeing_hours(turbine.grid))
            + standstill_note(turbine.grid["_understated_kwh"].sum())
            for name, turbine in sorted(self._turbines.items(), key=lambda one: natural_key(one[0]))
        }

    def plot(self, turbine_id: str | None = None) -> "Figure":
        """Draw the scatter, coloured by reason, of each turbine or of the one named."""
        from windsieve.reports import plot_scatter

        return plot_scatter(self._turbines, turbine_id)

    def __repr__(self) -> str:
        return "\n".join(summary_lines(self.rows, self.notes))

    def _repr_html_(self) -> str:
        return f"<pre>{escape(repr(self))}</pre>"

    def _derive(self, table: str) -> pd.DataFrame:
        zone = self._settings.report_timezone
        rows = pa.concat_tables(one.as_stored(zone) for one in self._turbines.values())
        return engine.to_frame(derived.derive(table, rows, terms=self._terms))
