"""The page that sets power curves side by side."""

import base64
import io
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from windsieve.accounts.curves import CAVEAT, Comparison
from windsieve.reports import pages

_COLOURS = colormaps["tab10"]
_DASHES = ("-", "--", ":", "-.")
#: A legend of more curves would hide them.
_MOST_NAMED = 20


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
