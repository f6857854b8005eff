"""How each reason is named and drawn, on the pages and in the notebook's plot."""

from typing import NamedTuple

from windsieve.schema.reasons import REASONS, Marker


class Style(NamedTuple):
    """A colour, and a marker that tells reasons apart where colour cannot."""

    colour: str
    marker: Marker


HEALTHY = Style("#b4bcc6", "circle")
#: Where an area is drawn and no marker, its hatching tells reasons apart.
PATTERNS: dict[Marker, str] = {
    "circle": "",
    "square": "|",
    "diamond": "/",
    "triangle-up": "-",
    "triangle-down": "\\",
    "x": "x",
    "cross": "+",
}
INK = "#1c2733"

#: Charts carry a reason as its place in this list, counted from 1. Healthy is 0.
NUMBERED = tuple(REASONS)


def style(reason: str) -> Style:
    return Style(REASONS[reason].colour, REASONS[reason].marker)


def cause_label(cause: str) -> str:
    return {"start_stop": "Starts and stops", "unknown": "Cause not known"}.get(cause, label(cause))


def label(code: str) -> str:
    """A code as words: `storm_shutdown` is "Storm shutdown"."""
    return code.replace("cut_in", "cut-in").replace("_", " ").capitalize()
