"""The data behind a turbine's charts. `templates/turbine.js` and `series.js` draw it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from windsieve.arrays import Floats, Indices
from windsieve.cleaning.flags import column
from windsieve.days import epoch_seconds
from windsieve.reports.cloud import Cloud, Frame, Lines
from windsieve.reports.packing import pack

#: What a browser draws as SVG in about a second, with no graphics card.
FLAGGED_POINTS = 9_000
#: Two years of 10-minute steps, which take 1.4 MB of a page.
SERIES_POINTS = 106_000
#: Packs reasons' numbers with no decimals.
_WHOLE = 30_000


class Chart(NamedTuple):
    """What the script needs, and how many points that is."""

    data: dict[str, Any]
    points: int


def scatter(cloud: Cloud, earlier: Mapping[str, Lines] | None = None) -> Chart:
    """`earlier` has the lines of the eras before the cloud's own, each under its last day."""
    groups, counts = cloud.thinned(FLAGGED_POINTS), np.bincount(cloud.reason_numbers)
    (wind, power), (most_ms, most_kw) = cloud.measured, _largest(cloud.frame)
    data = {
        "frame": cloud.frame._asdict(),
        "lines": cloud.lines
        and {name: values.round(2).tolist() for name, values in cloud.lines._asdict().items()},
        "earlier": [
            {
                "until": until,
                "wind_ms": lines.wind_ms.round(2).tolist(),
                "curve_kw": lines.curve_kw.round(2).tolist(),
            }
            for until, lines in (earlier or {}).items()
        ],
        "groups": [
            {
                "reason": number,
                "rows": int(counts[number]),
                "wind_ms": pack(wind[points], most_ms),
                "power_kw": pack(power[points], most_kw),
            }
            for number, points in groups
        ],
    }
    return Chart(data, sum(len(points) for _, points in groups))


def series(rows: pd.DataFrame, frame: Frame, zone: str, limit: int) -> Chart:
    """Two or more time steps: every one, or the means of a few if there are over `limit`."""
    steps = -(-len(rows) // limit)
    starts = np.arange(0, len(rows), steps)
    most_ms, most_kw = _largest(frame)
    channels = {
        "wind_speed_ms": most_ms,
        "wind_speed_clean_ms": most_ms,
        "power_kw": most_kw,
        "power_clean_kw": most_kw,
    }
    data = {
        "steps": steps,
        "frame": frame._asdict(),
        "time_s": _runs(wall_clock_s(rows["timestamp"].iloc[starts], zone)),
        "reason": pack(_reasons(rows["reason_number"].to_numpy(), starts), _WHOLE),
        **{
            name: pack(_means(column(rows, name), starts), largest)
            for name, largest in channels.items()
        },
    }
    return Chart(data, len(starts))


def wall_clock_s(times: "pd.Series[pd.Timestamp]", zone: str) -> Indices:
    """What the clock in `zone` read, as seconds. The browser's own zone then changes nothing."""
    return epoch_seconds(times.dt.tz_convert(zone).dt.tz_localize(None))


def _largest(frame: Frame) -> tuple[float, float]:
    return max(map(abs, frame.wind_ms)), max(map(abs, frame.power_kw))


def _runs(times: Indices) -> list[list[int]]:
    """Each run of evenly spaced times, as its first time, its step and its length."""
    steps = np.diff(times, append=2 * times[-1] - times[-2])
    first = np.flatnonzero(np.r_[True, steps[1:] != steps[:-1]])
    runs: list[list[int]] = np.c_[
        times[first], steps[first], np.diff(first, append=len(times))
    ].tolist()
    return runs


def _means(values: Floats, starts: Indices) -> Floats:
    known = ~np.isnan(values)
    counts = np.add.reduceat(known.astype(int), starts)
    means: Floats = np.add.reduceat(np.where(known, values, 0), starts) / np.maximum(counts, 1)
    return np.where(counts > 0, means, np.nan)


def _reasons(numbers: Indices, starts: Indices) -> Indices:
    """The commonest reason among the flagged steps of each point."""
    if len(starts) == len(numbers):
        return numbers
    found = np.union1d(numbers, [0])
    counts = [np.add.reduceat((numbers == number) * (number > 0), starts) for number in found]
    commonest: Indices = found[np.argmax(counts, axis=0)]
    return commonest
