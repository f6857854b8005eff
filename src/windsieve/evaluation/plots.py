"""The pictures that go with the experiments' tables."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from windsieve.cleaning.flags import column
from windsieve.evaluation.cases import Case
from windsieve.evaluation.compare import MethodResult, compare
from windsieve.evaluation.contenders import TITLES

#: Okabe and Ito's colours, which every kind of colour vision tells apart.
_BLUE, _ORANGE = "#0072B2", "#E69F00"
_PANELS_ACROSS = 3
#: Persistence can be ten times worse than any model, and would hide how those differ.
_WORST_GAIN_SHOWN = -0.6
_SWEPT = {
    "e_rmse": "E_rmse (share of rated power)",
    "kept": "Rows kept (share)",
    "f1": "F1",
    "logged_found": "Logged rows found (share)",
}


def scatter_panel(case: Case, runs: dict[str, MethodResult]) -> Figure:
    """One turbine's scatter under each method. A method with folds shows its first."""
    wind, power = column(case.readings, "wind_speed_ms"), column(case.readings, "power_kw")
    scores = compare([case], [runs]).set_index("method")
    down = math.ceil(len(runs) / _PANELS_ACROSS)
    figure = Figure(figsize=(13, 3.3 * down + 0.6), layout="constrained")
    # One wild value would squeeze the curve into a corner.
    wind_range = (-0.5, 1.05 * case.wind_ms[case.possible].max())
    power_range = (-0.06 * case.rated_kw, 1.06 * case.power_kw[case.possible].max())
    for place, (name, run) in enumerate(runs.items(), 1):
        axes = figure.add_subplot(down, _PANELS_ACROSS, place, xlim=wind_range, ylim=power_range)
        flagged = run.folds[0]
        for label, rows, colour in (("Flagged", flagged, _ORANGE), ("Kept", ~flagged, _BLUE)):
            axes.plot(
                wind[rows], power[rows], ".", ms=2, mew=0, c=colour, label=label, rasterized=True
            )
        error, kept = scores["e_rmse"][name], scores["kept"][name]
        axes.set_title(f"{TITLES[name]}\nE_rmse {error:.3f}, {kept:.1%} kept", fontsize=10)
        axes.set(xlabel="Wind speed (m/s)", ylabel="Power (kW)")
    figure.legend(
        *axes.get_legend_handles_labels(), loc="outside lower center", ncols=2, markerscale=8
    )
    figure.suptitle(f"Turbine {case.turbine_id}", parse_math=False)
    return figure


def sweep_maps(table: pd.DataFrame) -> Figure:
    """Each score over k and d."""
    scores = [name for name in _SWEPT if name in table]
    figure = Figure(figsize=(4.6 * len(scores), 4.4), layout="constrained")
    for axes, name in zip(figure.subplots(1, len(scores)), scores, strict=True):
        grid = table.pivot(index="d", columns="k", values=name)
        image = axes.imshow(grid, origin="lower", cmap="cividis", aspect="auto")
        for (row, place), value in np.ndenumerate(grid):
            ink = "black" if image.norm(value) > 0.55 else "white"
            axes.text(place, row, f"{value:.3f}", ha="center", va="center", color=ink, size=9)
        axes.set_xticks(range(grid.shape[1]), [f"{k:g}" for k in grid.columns])
        axes.set_yticks(range(grid.shape[0]), [str(d) for d in grid.index])
        axes.set(xlabel="k (interquartile ranges)", ylabel="d (pixels)", title=_SWEPT[name])
    figure.suptitle("The paper's method, by the fences' k and the disc's diameter d")
    return figure


def forecast_bars(table: pd.DataFrame, task: str) -> Figure:
    """Each method's error, and its gain over raw data with the interval."""
    figure = Figure(figsize=(11, 5.6), layout="constrained")
    errors, gains = figure.subplots(1, 2, sharey=True)
    places = np.arange(len(table))
    tests = [("", _ORANGE, "On all metered rows"), ("common_", _BLUE, "On the healthy rows")]
    tests = tests[: 1 if table["test_rows"].equals(table["common_rows"]) else 2]
    for number, (prefix, colour, label) in enumerate(tests):
        at = places + 0.4 * (number - (len(tests) - 1) / 2)
        errors.barh(at, table[f"{prefix}rmse"], 0.4, color=colour, label=label)
        gains.plot(table[f"{prefix}gain"], at, "o", color=colour)
        gains.hlines(at, table[f"{prefix}gain_low"], table[f"{prefix}gain_high"], color=colour)
    errors.set_yticks(places, [TITLES[name] for name in table["method"]])
    errors.set(xlabel="RMSE (% of rated power)", ylim=(len(table) - 0.4, -0.6))
    gains.axvline(0, color="grey", linewidth=0.8)
    gains.set_xlabel("Gain over raw data (%), with its 90% interval")
    gains.set_xlim(left=max(gains.get_xlim()[0], _WORST_GAIN_SHOWN))
    for axes in (errors, gains):
        axes.xaxis.set_major_formatter(PercentFormatter(1, symbol=None))
    figure.legend(*errors.get_legend_handles_labels(), loc="outside lower center", ncols=2)
    figure.suptitle(f"Error of the forecast {task}")
    return figure


def save(figure: Figure, path: Path) -> None:
    """Write the figure in the format that its name ends in."""
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=110)
