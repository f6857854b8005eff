"""The phrases that findings share."""

from datetime import datetime

from windsieve.days import ALWAYS, Span, moment


def edges(span: Span) -> dict[str, datetime]:
    """`start` and `end`, for a declaration or a finding, without one that is open."""
    closed = {"start": span.start != ALWAYS.start, "end": span.end != ALWAYS.end}
    return {name: moment(edge) for name, edge in zip(closed, span, strict=True) if closed[name]}


def when(span: Span) -> str:
    """Such as `since 2024-03-01`. Days are in UTC."""
    if span.end == ALWAYS.end:
        return f"since {moment(span.start):%Y-%m-%d}"
    last = f"{moment(span.end - 1):%Y-%m-%d}"
    return (
        f"until {last}"
        if span.start == ALWAYS.start
        else f"from {moment(span.start):%Y-%m-%d} to {last}"
    )


def sentence(*parts: str) -> str:
    text = " ".join(filter(None, parts))
    return f"{text[0].upper()}{text[1:]}."


def tense(span: Span, present: str, past: str) -> str:
    return present if span.end == ALWAYS.end else past


def mwh(energy_kwh: float) -> str:
    return f"{energy_kwh / 1000:,.{0 if abs(energy_kwh) >= 10_000 else 1}f} MWh"
