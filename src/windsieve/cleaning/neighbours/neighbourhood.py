"""Which turbines share one turbine's wind, and how their readings translate to its own."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd

from windsieve.arrays import Mask
from windsieve.cleaning.neighbours.alignment import Alignment, aligned
from windsieve.cleaning.neighbours.comparison import Comparison, TurbineSeries, has_times
from windsieve.cleaning.neighbours.control import Control
from windsieve.cleaning.neighbours.links import Link, fit_link
from windsieve.cleaning.neighbours.standstill import Standstill
from windsieve.cleaning.reference import Reference
from windsieve.config.base import Model
from windsieve.days import Span


class Neighbourhood(Model):
    """The turbines that share one turbine's wind. It round-trips through JSON exactly."""

    links: tuple[Link, ...] = ()
    standstill: Standstill = Standstill()
    earlier: tuple["Neighbourhood", ...] = ()
    """That of each earlier era of the turbine's reference."""

    @property
    def turbine_ids(self) -> tuple[str, ...]:
        """The neighbours of any era, by name."""
        return tuple(
            sorted({link.turbine_id for era in (self, *self.earlier) for link in era.links})
        )

    def of_era(self, number: int) -> "Neighbourhood":
        return self.earlier[number] if number < len(self.earlier) else self


def fit_neighbourhoods(
    turbine_id: str,
    reference: Reference,
    window: Span,
    candidates: Sequence[str],
    screened_rows: Callable[[str, Span], pd.DataFrame],
) -> Neighbourhood:
    """That of the reference in this window, with those of its earlier eras in theirs."""

    def fit(reference: Reference, window: Span) -> Neighbourhood:
        others = {name: screened_rows(name, window) for name in candidates}
        return fit_neighbourhood(screened_rows(turbine_id, window), reference, others)

    earlier = tuple(fit(era.reference, era.window) for era in reference.earlier)
    return fit(reference, window).model_copy(update={"earlier": earlier})


def fit_neighbourhood(
    rows: pd.DataFrame, reference: Reference, others: Mapping[str, pd.DataFrame]
) -> Neighbourhood:
    """Link a turbine to each of `others` that shares its wind."""
    if not (has_times(rows) and reference.has_curve):
        return Neighbourhood()
    names = [name for name in sorted(others) if has_times(others[name])]
    all_series = [
        TurbineSeries.of(one, reference) for one in (rows, *(others[name] for name in names))
    ]
    hourly = aligned((series.slots for series in all_series), all_series[0].slots.hours())
    own, *theirs = map(TurbineSeries.conditions, all_series, hourly)
    hours, steps = [], []
    for name, other, series in zip(names, theirs, all_series[1:], strict=True):
        if link := fit_link(name, own, other, reference.expected_power_kw):
            if reference.declared.modes:
                control = _control(all_series[0], rows["mode"].isna().to_numpy(), series)
                link = link.model_copy(update={"control": control})
            hours.append((link, other))
            steps.append((link, series))
    if not hours:
        return Neighbourhood()
    standstill = Standstill.fit(rows, Comparison(reference, steps), own, hours)
    return Neighbourhood(links=tuple(link for link, _ in hours), standstill=standstill)


def _control(own: TurbineSeries, in_no_mode: Mask, other: TurbineSeries) -> Control | None:
    theirs = Alignment(other.slots, own.slots).means(other.healthy, other.wind_ms, other.power_kw)
    return Control.fit(
        (np.where(own.healthy & in_no_mode, own.wind_ms, np.nan), own.power_kw), theirs
    )
