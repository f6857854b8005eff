"""How each reason is named and drawn, on the pages and in the notebook's plot."""

from typing import Literal, NamedTuple

from windsieve.schema.reasons import REASONS


class Style(NamedTuple):
    """A colour, and a marker that tells reasons apart where colour cannot."""

    colour: str
    marker: Literal["circle", "square", "diamond", "triangle-up", "triangle-down", "x", "cross"]


HEALTHY = Style("#b4bcc6", "circle")
INK = "#1c2733"

# From Okabe and Ito's and Paul Tol's sets, which stay apart for colour-blind readers.
_STYLES = {
    "stopped": Style("#d55e00", "circle"),
    "curtailed": Style("#0072b2", "square"),
    "derated": Style("#e69f00", "diamond"),
    "icing": Style("#56b4e9", "triangle-down"),
    "storm_shutdown": Style("#332288", "triangle-up"),
    "scatter": Style("#cc79a7", "x"),
    "wind_sensor": Style("#009e73", "triangle-up"),
    "frozen": Style("#882255", "cross"),
    "out_of_range": Style("#000000", "x"),
    "manual": Style("#999933", "square"),
    "missing": Style("#555555", "diamond"),
    "gap": Style("#888888", "square"),
    "duplicate": Style("#888888", "cross"),
    # The published method's reasons never share a plot with the causes above.
    "zero_power": Style("#d55e00", "circle"),
    "negative_power": Style("#e69f00", "diamond"),
    "negative_power_in_calm": Style("#56b4e9", "triangle-down"),
    "power_below_cut_in": Style("#009e73", "triangle-up"),
    "negative_wind": Style("#882255", "cross"),
    "beyond_fences": Style("#0072b2", "square"),
    "outside_envelope": Style("#cc79a7", "x"),
}

#: Charts carry a reason as its place in this list, counted from 1. Healthy is 0.
NUMBERED = tuple(REASONS)


def style(reason: str) -> Style:
    return _STYLES[reason]


def label(code: str) -> str:
    """A code as words: `storm_shutdown` is "Storm shutdown"."""
    return code.replace("cut_in", "cut-in").replace("_", " ").capitalize()
