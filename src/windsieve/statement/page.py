"""A statement as a page that prints."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from windsieve.reports import formats, pages, palette
from windsieve.runs.closing import FIGURES
from windsieve.statement import wording
from windsieve.statement.figures import Statement

#: The waterfall's axis begins so far under the energy made that the losses take this much of it.
_LOSS_WIDTH = 0.7


class Bar(NamedTuple):
    """A line of the waterfall."""

    label: str
    kind: str
    energy_kwh: float | None
    left: float
    width: float
    """These two are shares of the axis."""
    hours: tuple[float, float] | None = None
    """Stopped, and with less power."""


def write_statement_page(statement: Statement, path: Path) -> None:
    bars, axis_kwh = _waterfall(statement)
    pages.write_sheet(
        path,
        "statement.html",
        **vars(statement) | {"title": f"{statement.title}, {formats.month(statement.month)}"},
        name=statement.title,
        bars=bars,
        axis_kwh=axis_kwh,
        categories=statement.losses_by("iec_category"),
        loss_notes=list(wording.loss_notes(statement)),
        definitions=wording.definitions(statement),
        figure_names=FIGURES,
    )


def _waterfall(statement: Statement) -> tuple[list[Bar], float]:
    """Its bars, and the energy at which its axis begins."""
    farm, drops = statement.farm, list(_drops(statement))
    levels = farm["potential_energy_kwh"] - np.cumsum([0, *(one.energy_kwh or 0 for one in drops)])
    top = max(levels.max(), 1)
    axis_kwh = max(top - max(top - levels.min(), 1) / _LOSS_WIDTH, 0)
    at = ((levels - axis_kwh) / (top - axis_kwh)).clip(0)
    placed = [
        one._replace(left=min(before, after), width=abs(before - after))
        for one, before, after in zip(drops, at, at[1:], strict=False)
    ]
    ends = ("Potential", farm["potential_energy_kwh"], at[0]), ("Made", farm["energy_kwh"], at[-1])
    potential, made = (Bar(label, "made", kwh, 0, width) for label, kwh, width in ends)
    return [potential, *placed, made], axis_kwh


def _drops(statement: Statement) -> Iterator[Bar]:
    for one in statement.losses_by("cause").to_dict("records"):
        kwh = None if np.isnan(one["lost_energy_kwh"]) else one["lost_energy_kwh"]
        hours = one["hours_stopped"], one["hours_reduced"]
        yield Bar(palette.cause_label(one["cause"]), "lost", kwh, 0, 0, hours)
    if kwh := statement.farm["unaccounted_energy_kwh"]:
        yield Bar("Unaccounted", "unaccounted", kwh, 0, 0)
