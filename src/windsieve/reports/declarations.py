"""A turbine's declared modes and changes, in a few words each."""

from collections.abc import Iterator, Sequence
from datetime import time
from zoneinfo import ZoneInfo

from windsieve.config.declarations import MONTHS, WEEKDAYS, Change, Declared, Mode
from windsieve.days import ALWAYS, Span, moment
from windsieve.reports import formats


def in_words(declared: Declared, zone: str) -> list[tuple[str, str]]:
    """What each is called, and what it says."""
    modes = [(f"Mode “{one.name}”", one, _conditions(one)) for one in declared.modes]
    changes = [
        (f"Change of the {one.kind}", one, _effect(one))
        for one in sorted(declared.changes, key=Change.span)
    ]
    return [
        (title, ", ".join([*words, *_when(one.span(), zone)]))
        for title, one, words in (*modes, *changes)
    ]


def _conditions(mode: Mode) -> Iterator[str]:
    yield f"booked to {mode.cause.replace('_', ' and ')}"
    if mode.hours:
        yield f"{mode.hours} {mode.timezone}"
    if mode.weekdays:
        yield f"on {_names(mode.weekdays, WEEKDAYS)}"
    if mode.months:
        yield f"in {_names(mode.months, MONTHS)}"
    if mode.direction_deg:
        yield "in wind from {:g}° to {:g}°".format(*mode.direction_deg)
    for limits, unit in ((mode.wind_ms, "m/s"), (mode.temperature_c, "°C")):
        if limits:
            yield f"at {limits[0]:g} to {limits[1]:g} {unit}"
    if mode.status:
        yield "with the status " + " or ".join(f"“{one}”" for one in mode.status)
    if mode.farm_limit_kw:
        yield f"while the total is {formats.number(mode.farm_limit_kw)} kW"


def _effect(change: Change) -> Iterator[str]:
    size = change.size or 0
    if change.kind == "anemometer":
        yield f"reads {formats.percent(abs(size))} {'high' if size > 0 else 'low'}"
    elif change.kind == "vane":
        yield f"reads {abs(size):g}° too far {'clockwise' if size > 0 else 'anticlockwise'}"
    elif change.kind == "clock":
        yield f"{abs(size):g} min {'ahead' if size > 0 else 'behind'}"
    else:
        yield "a power curve of its own"
    if change.rated_power_kw:
        yield f"rated {formats.number(change.rated_power_kw)} kW"


def _when(span: Span, zone: str) -> Iterator[str]:
    """An edge at midnight is told by its day alone."""
    start, end = (moment(edge).astimezone(ZoneInfo(zone)) for edge in span)
    if span.start != ALWAYS.start:
        yield f"from {formats.day(start)}" + f" {start:%H:%M}" * (start.time() != time())
    if span.end != ALWAYS.end:
        last = moment(span.end - 1).astimezone(ZoneInfo(zone))
        yield f"up to {formats.day(last)}" + f" {end:%H:%M}" * (end.time() != time())


def _names(numbers: Sequence[int], names: Sequence[str]) -> str:
    return "/".join(names[number - 1][:3] for number in numbers)
