"""Vanes and clocks can only be set against each other, so the majority is taken to be right."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from windsieve.days import ALWAYS, Span
from windsieve.findings.steps import Step, Track


class Offset(NamedTuple):
    """A time in which a turbine's instrument differs from its neighbours'."""

    step: Step
    span: Span
    against: str
    """Whose instruments it differs from, in words."""
    is_certain: bool
    """Whether it is this turbine's that moved."""


def offsets(
    turbine_id: str,
    neighbours: Sequence[str],
    track: Track,
    steps: Sequence[Step],
    times_s: Mapping[int, int],
    least: float,
) -> Iterator[Offset]:
    """`times_s` has the exact time of each step's day. In a tie, the first turbine speaks."""
    names = np.array(neighbours)
    for step in track.lasting(steps, least):
        span = Span(times_s[step.day], ALWAYS.end if step.until is None else times_s[step.until])
        if span.start >= span.end:
            continue
        stayed, moved = track.sides(step)
        if track.is_outvoted(step):
            yield Offset(step, span, "the neighbours'", is_certain=True)
        elif stayed.any() and turbine_id < min(names[stayed | moved]):
            against = f"that of {' and '.join(names[stayed])}"
            if moved.any():
                against += f", like that of {' and '.join(names[moved])}"
            yield Offset(step, span, against, is_certain=False)
