"""One turbine's rows, set against its reference."""

from collections.abc import Callable
from functools import cached_property, wraps
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from windsieve.arrays import Floats, Mask
from windsieve.cleaning.conditions import curve_wind_ms, judged_power_kw, may_be_waiting
from windsieve.cleaning.evidence.episodes import EpisodeFinder
from windsieve.cleaning.flags import column, has_reason, time_s, unflagged
from windsieve.cleaning.power_curve.band import Band
from windsieve.cleaning.power_curve.load import at_partial_load
from windsieve.cleaning.reference import Reference
from windsieve.cleaning.timeline import shift

_Result = TypeVar("_Result")

#: Part of a change in the measured wind is noise, so healthy power follows only this share of it.
RESPONSE = 0.85


class Evidence:
    """Arrays with one value for each row, in time order if the rows have times."""

    def __init__(self, rows: pd.DataFrame, reference: Reference, band: Band) -> None:
        self.rows, self.reference, self.settings = rows, reference, reference.settings.robust
        self.band = band
        self.time_s, self.step_s = time_s(rows), column(rows, "step_s")
        #: The rows that the IQR fences flagged.
        self.beyond_fences = has_reason(rows, "scatter")
        #: The wind at which the curve is read, allowing for air density and the season.
        self.wind_ms = curve_wind_ms(rows, reference)
        #: NaN where a check or a rule has flagged the row, and so is `z`.
        self.power_kw = np.where(
            unflagged(rows) | self.beyond_fences, judged_power_kw(rows, reference), np.nan
        )
        self.residuals = band.residuals(self.wind_ms, self.power_kw)
        #: The curve's power, the standard deviation about it, and the row's distance in those.
        self.expected_kw, self.scatter_kw, self.z = self.residuals
        #: The curve's plateau. Thresholds of power are shares of it.
        self.peak_kw = band.peak_kw
        self.results: dict[Callable[..., Any], Any] = {}

    def channel(self, name: str) -> Floats:
        """An optional channel, such as `pitch_deg`. NaN where the turbine does not log it."""
        return column(self.rows, name)

    @cached_property
    def expected_share(self) -> Floats:
        """The curve's power as a share of peak."""
        return self.expected_kw / self.peak_kw

    @cached_property
    def partial_load(self) -> Mask:
        """The rows that are neither idle nor on the plateau."""
        return at_partial_load(self.power_kw, self.peak_kw)

    @cached_property
    def may_be_waiting(self) -> Mask:
        """The rows without power in light wind, which show no loss."""
        return may_be_waiting(self.rows, self.reference)

    @cached_property
    def in_storm(self) -> Mask:
        """The rows in a wind in which the turbine may rightly ramp down."""
        return self.wind_ms > (self.reference.storm_control_ms or np.inf)

    @cached_property
    def episodes(self) -> EpisodeFinder:
        """Finds episodes among these rows."""
        return EpisodeFinder(self.time_s)

    @cached_property
    def weight(self) -> Floats:
        """What each row's score counts for: rows of a short step largely repeat one another."""
        return np.minimum(self.step_s / 600, 1.5)

    @cached_property
    def power_change_kw(self) -> Floats:
        """The change in power from the row before."""
        return self.power_kw - shift(self.power_kw, 1)

    @cached_property
    def expected_change_kw(self) -> Floats:
        """The change in the curve's power from the row before."""
        return self.expected_kw - shift(self.expected_kw, 1)

    @property
    def usual_jump_z(self) -> float:
        """The standard deviation of the change in `z` from one healthy row to the next."""
        sensors = self.reference.sensors
        return sensors.usual_jump_z if sensors else np.nan


def once(observe: Callable[[Evidence], _Result]) -> Callable[[Evidence], _Result]:
    """Work a result out once for each `Evidence`, however many detectors ask for it."""

    @wraps(observe)
    def remembered(evidence: Evidence) -> _Result:
        if observe not in evidence.results:
            evidence.results[observe] = observe(evidence)
        result: _Result = evidence.results[observe]
        return result

    return remembered
