"""What a recurring loss can depend on, and how a range of each is declared and put in words."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from windsieve.arrays import Floats, Indices
from windsieve.cleaning.modes.conditions import status_words
from windsieve.config.declarations import MONTHS, WEEKDAYS
from windsieve.days import ALWAYS, DAY_S, HOUR_S, Span
from windsieve.findings import words
from windsieve.findings.history import History
from windsieve.findings.recurring.boxes import Axis, Range

_WIND_BIN_MS, _WIND_BINS = 0.25, 120
_COLDEST_C, _TEMPERATURE_BINS = -60, 120
#: A channel with more values than this is a counter, and no state.
_MOST_STATES = 40
#: A range of time has at most about this many places to begin and end at.
_TIME_BINS = 200


class Scale(NamedTuple):
    """An axis, and what its bins stand for."""

    axis: Axis
    declare: Callable[[Range], tuple[dict[str, Any], str]]
    """A range as a mode's settings, and as words."""
    label: str = ""
    ticks: Floats | tuple[str, ...] = ()
    """The middle of each bin, or its name."""
    edge_bins: int = 0
    """A controller's edge shows within this many bins. The weather's takes longer."""


def scales(own: History, rows: Indices, zone: str) -> dict[str, Scale]:
    """For these rows, those that they have values for."""
    middle_s = own.time_s[rows] + (own.hours[rows] * HOUR_S / 2).astype(np.int64)
    utc = pd.DatetimeIndex(middle_s.astype("datetime64[s]"), tz="UTC")
    local_s = utc.tz_convert(zone).tz_localize(None).to_numpy().astype(np.int64)
    months = local_s.astype("datetime64[s]").astype("datetime64[M]").astype(np.intp) % 12
    found = {
        "hours": _hours(local_s, zone, float(np.median(own.hours))),
        "weekdays": _named((local_s // DAY_S + 3) % 7, "weekdays", WEEKDAYS, zone),
        "months": _named(months, "months", MONTHS, zone),
        "sector": _sector(own.direction_deg[rows]),
        "wind": _wind(own.wind_ms[rows]),
        "temperature": _temperature(own.rows["temperature_c"].to_numpy(float)[rows]),
        "time": _time(own.time_s[rows]),
    }
    if "status" in own.rows:
        found["status"] = _status(own.rows["status"].take(rows))
    return {name: one for name, one in found.items() if np.ptp(one.axis.bins[::7])}


def _bins(values: Floats, count: int) -> Indices:
    return np.where(np.isnan(values), -1, np.floor(values).clip(0, count - 1)).astype(np.intp)


def _hours(local_s: Indices, zone: str, step_hours: float) -> Scale:
    minutes = 30 if step_hours <= 0.5 else 60
    count = 24 * 60 // minutes

    def declare(found: Range) -> tuple[dict[str, Any], str]:
        edges = (at % count * minutes for at in (found.first, found.first + found.length))
        first, last = (f"{at // 60:02d}:{at % 60:02d}" for at in edges)
        return {"hours": f"{first}-{last}", "timezone": zone}, f"from {first} to {last} {zone}"

    axis = Axis(local_s % DAY_S // (60 * minutes), count, True, count * 3 // 4)
    ticks = (np.arange(count) + 0.5) * minutes / 60
    return Scale(axis, declare, f"Hour of the day ({zone})", ticks, 60 // minutes)


def _named(bins: Indices, setting: str, names: tuple[str, ...], zone: str) -> Scale:
    def declare(found: Range) -> tuple[dict[str, Any], str]:
        chosen = [names[(found.first + at) % len(names)] for at in range(found.length)]
        text = f"from {chosen[0]} to {chosen[-1]}"
        if len(chosen) == 1:
            text = f"on {chosen[0]}s" if setting == "weekdays" else f"in {chosen[0]}"
        return {setting: chosen, "timezone": zone}, text

    axis = Axis(bins, len(names), True, len(names) - 1)
    label = "Day of the week" if setting == "weekdays" else "Month"
    return Scale(axis, declare, label, tuple(name[:3] for name in names), 1)


def _sector(direction_deg: Floats) -> Scale:
    def declare(found: Range) -> tuple[dict[str, Any], str]:
        first, last = 2 * found.first, 2 * (found.first + found.length) % 360
        return {"direction_deg": (first, last)}, f"in wind from {first}° to {last}°"

    axis = Axis(_bins(direction_deg / 2, 180), 180, True, 90)
    return Scale(axis, declare, "Wind direction (°)", np.arange(180) * 2.0 + 1, 4)


def _wind(wind_ms: Floats) -> Scale:
    bins = _bins(wind_ms / _WIND_BIN_MS, _WIND_BINS)

    def declare(found: Range) -> tuple[dict[str, Any], str]:
        low, high = (_WIND_BIN_MS * at for at in (found.first, found.first + found.length))
        if low < np.quantile(wind_ms, 0.02) + 1:
            return {"wind_ms": (0, high)}, f"under {high:g} m/s"
        if high > np.quantile(wind_ms, 0.995):
            return {"wind_ms": (low, 100)}, f"over {low:g} m/s"
        return {"wind_ms": (low, high)}, f"at {low:g} to {high:g} m/s"

    return Scale(Axis(bins, _WIND_BINS), declare)


def _temperature(temperature_c: Floats) -> Scale:
    def declare(found: Range) -> tuple[dict[str, Any], str]:
        low = _COLDEST_C + found.first
        if low + found.length / 2 > np.nanmedian(temperature_c):
            return {"temperature_c": (low, 60)}, f"over {low} °C"
        return {"temperature_c": (_COLDEST_C, low + found.length)}, f"under {low + found.length} °C"

    return Scale(
        Axis(_bins(temperature_c - _COLDEST_C, _TEMPERATURE_BINS), _TEMPERATURE_BINS), declare
    )


def _time(time_s: Indices) -> Scale:
    first_day = int(time_s[0]) // DAY_S
    days = time_s // DAY_S - first_day
    width = int(days[-1]) // _TIME_BINS + 1
    count = int(days[-1]) // width + 1

    def declare(found: Range) -> tuple[dict[str, Any], str]:
        first, after = (at * width for at in (found.first, found.first + found.length))
        # A week or two without it, at either end of the readings, is no sign that it is over.
        span = Span(
            (first_day + first) * DAY_S if first > 14 else ALWAYS.start,
            (first_day + after) * DAY_S if after < days[-1] - 14 else ALWAYS.end,
        )
        return dict(words.edges(span)), "" if span == ALWAYS else words.when(span)

    return Scale(Axis(days // width, count), declare)


def _status(status: "pd.Series[str]") -> Scale:
    spelling, distinct = pd.factorize(status)
    spellings = pd.Series(distinct)
    codes, states = pd.factorize(status_words(spellings), sort=True)
    if len(states) > _MOST_STATES:
        codes = np.full(len(codes), -1)
    names = tuple(str(name) for name in spellings[codes >= 0].groupby(codes[codes >= 0]).first())

    def declare(found: Range) -> tuple[dict[str, Any], str]:
        return {"status": [names[found.first]]}, f'in the status "{names[found.first]}"'

    return Scale(
        Axis(np.append(codes, -1)[spelling], len(names), longest=1), declare, "Status", names
    )
