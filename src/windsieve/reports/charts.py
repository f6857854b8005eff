"""The data behind a turbine's scatter, which `templates/turbine.js` draws."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from windsieve.reports.cloud import Cloud, Frame, Lines
from windsieve.reports.packing import pack, pack_times

#: What a browser draws as SVG in about a second, with no graphics card.
FLAGGED_POINTS = 9_000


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
                "time_s": None if cloud.time_s is None else pack_times(cloud.time_s[points]),
            }
            for number, points in groups
        ],
    }
    return Chart(data, sum(len(points) for _, points in groups))


def _largest(frame: Frame) -> tuple[float, float]:
    return max(map(abs, frame.wind_ms)), max(map(abs, frame.power_kw))
