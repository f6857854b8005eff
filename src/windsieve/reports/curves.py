"""A workspace's power curves, and the page that sets them side by side."""

import base64
import io
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.figure import Figure

from windsieve.accounts.curves import CAVEAT, Comparison, Label
from windsieve.accounts.terms import elevation_factor, warranted_curve
from windsieve.cleaning.power_curve.air_density import UsualAir
from windsieve.days import Span
from windsieve.readers.curves import read_curve
from windsieve.reports import pages
from windsieve.runs.references import current_reference
from windsieve.store.tables import read_table
from windsieve.store.workspace import Workspace

_COLOURS = colormaps["tab10"]
_DASHES = ("-", "--", ":", "-.")
#: A legend of more curves would hide them.
_MOST_NAMED = 20


def curves_of(
    workspace: Workspace, turbine_ids: Sequence[str], periods: Mapping[str, Span]
) -> dict[Label, pd.DataFrame]:
    """The warranted ones, then each turbine's in each period, as `warranted_share` has them."""
    measured, warranted = {}, {}
    for name in turbine_ids:
        own, stored = workspace.settings.accounts(name), current_reference(workspace, name)
        air = stored.reference.usual_air if stored else UsualAir()
        is_normalised = air.temperature_c is not None
        factor = elevation_factor(own) if is_normalised and air.pressure_hpa is None else 1
        for period, span in periods.items():
            bins = read_table(workspace, "power_curves", name, span)
            measured[Label(name, period)] = bins.assign(
                wind_speed_ms=factor * bins["wind_speed_ms"]
            )
        if path := own.warranted_curve:
            curve = warranted_curve(own) if is_normalised else read_curve(Path(path))
            warranted[Label(Path(path).name, "warranted")] = curve
    return warranted | measured


def write_curves(comparison: Comparison, path: Path) -> None:
    picture = io.BytesIO()
    _figure(comparison).savefig(picture, format="png", dpi=160)
    pages.write_sheet(
        path,
        "curves.html",
        title="Power curves",
        comparison=comparison,
        lines=comparison.summary().to_dict("records"),
        picture=base64.b64encode(picture.getvalue()).decode(),
        caveat=CAVEAT,
    )


def _figure(comparison: Comparison) -> Figure:
    """The curves, and under them how each differs from the first, which is hard to see above."""
    figure = Figure(figsize=(9, 7), layout="constrained")
    whole, apart = figure.subplots(2, sharex=True, height_ratios=(3, 2))
    first, lines = next(iter(comparison.curves.values())), []
    for number, curve in enumerate(comparison.curves.values()):
        wind, power = curve["wind_speed_ms"], curve["power_kw"]
        style = {"color": _COLOURS(number % 10), "linestyle": _DASHES[number // 10 % 4]}
        lines += whole.plot(wind, power, marker=".", **style)
        base = np.interp(wind, first["wind_speed_ms"], first["power_kw"], np.nan, np.nan)
        apart.plot(wind, power - base, marker=".", **style)
    if len(lines) <= _MOST_NAMED:
        legend = whole.legend(lines, list(map(str, comparison.curves)), loc="lower right")
        for text in legend.get_texts():
            text.set_parse_math(False)
    whole.set(ylabel="Power (kW)")
    apart.set(xlabel="Wind speed (m/s)", ylabel="Against the first (kW)")
    for axes in (whole, apart):
        axes.grid(color="#dfe3e8")
        axes.spines[["top", "right"]].set_visible(False)
    return figure
