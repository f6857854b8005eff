"""The scatter as a Matplotlib figure, for notebooks and pictures."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

from windsieve.cleaning.in_memory import CleanedTurbine
from windsieve.errors import InputError
from windsieve.reports.cloud import Cloud
from windsieve.reports.palette import HEALTHY, INK, NUMBERED, label, style

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MARKERS = {
    "circle": "o",
    "square": "s",
    "diamond": "D",
    "triangle-up": "^",
    "triangle-down": "v",
    "x": "X",
    "cross": "P",
}


def plot_scatter(turbines: Mapping[str, CleanedTurbine], turbine_id: str | None = None) -> "Figure":
    """Power against wind, coloured by reason: a panel for each turbine, or for the one named."""
    from windsieve.reports.notebook import NotebookFigure

    if turbine_id is not None and turbine_id not in turbines:
        raise InputError(f"there is no turbine {turbine_id!r}. There are: {', '.join(turbines)}.")
    names = list(turbines) if turbine_id is None else [turbine_id]
    across = min(math.ceil(math.sqrt(len(names))), 4)
    down = math.ceil(len(names) / across)
    width, height = (9, 5.4) if len(names) == 1 else (6.5, 4.2)
    figure = NotebookFigure(figsize=(width * across, height * down), layout="constrained")
    for place, name in enumerate(names, start=1):
        _draw(figure.add_subplot(down, across, place), name, turbines[name])
    return figure


def _draw(axes: "Axes", name: str, turbine: CleanedTurbine) -> None:
    grid = turbine.grid
    cloud = Cloud(grid, grid["reason"].cat.codes.to_numpy().astype(int) + 1, turbine.reference)
    for number, points in cloud.groups():
        reason = NUMBERED[number - 1] if number else None
        colour, marker = style(reason) if reason else HEALTHY
        axes.plot(
            cloud.wind_ms[points],
            cloud.power_kw[points],
            _MARKERS[marker],
            color=colour,
            markersize=3.2 if reason else 2.4,
            markeredgewidth=0,
            rasterized=True,
            label=f"{label(reason or 'healthy')} ({len(points):,})",
        )
    if lines := cloud.lines:
        axes.plot(lines.wind_ms, lines.curve_kw, color=INK, linewidth=1.3, label="Power curve")
        axes.plot(lines.wind_ms, lines.low_kw, "--", color=INK, linewidth=0.7, label="Envelope")
        axes.plot(lines.wind_ms, lines.high_kw, "--", color=INK, linewidth=0.7)
    title = f"{name}: {grid['flagged'].mean():.1%} of {len(grid):,} rows flagged"
    axes.set_title(title, loc="left", fontweight="bold", color=INK, parse_math=False)
    axes.set(xlabel="Wind speed (m/s)", xlim=cloud.frame.wind_ms)
    axes.set(ylabel="Power (kW)", ylim=cloud.frame.power_kw)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="#e8ebef")
    if axes.lines:
        axes.legend(
            loc="upper left", bbox_to_anchor=(1, 1), frameon=False, markerscale=2.2, fontsize=9
        )
