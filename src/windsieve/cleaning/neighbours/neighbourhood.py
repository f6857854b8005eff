"""Which turbines share one turbine's wind, and how their readings translate to its own."""

from collections.abc import Mapping

import pandas as pd

from windsieve.cleaning.neighbours.alignment import aligned
from windsieve.cleaning.neighbours.comparison import TurbineSeries, has_times
from windsieve.cleaning.neighbours.links import Link, fit_link
from windsieve.cleaning.reference import Reference
from windsieve.config.base import Model


class Neighbourhood(Model):
    """The turbines that share one turbine's wind. It round-trips through JSON exactly."""

    links: tuple[Link, ...] = ()

    @property
    def turbine_ids(self) -> tuple[str, ...]:
        """The neighbours, by name."""
        return tuple(link.turbine_id for link in self.links)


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
    links = (
        fit_link(name, own, other, reference.expected_power_kw)
        for name, other in zip(names, theirs, strict=True)
    )
    return Neighbourhood(links=tuple(link for link in links if link))
