"""The scatter of power against wind: its frame, its reference lines and the points to draw."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from windsieve.arrays import Floats, Indices, Mask
from windsieve.cleaning.flags import column
from windsieve.cleaning.reference import Reference
from windsieve.days import epoch_seconds

#: The plot is cut into this many cells a side. One is about the size of a marker, so drawing one
#: point for each looks the same as drawing all.
_CELLS = 170


class Frame(NamedTuple):
    """The limits of the axes."""

    wind_ms: tuple[float, float]
    power_kw: tuple[float, float]


class Lines(NamedTuple):
    """The reference's power curve and envelope."""

    wind_ms: Floats
    curve_kw: Floats
    low_kw: Floats
    high_kw: Floats


class Cloud:
    """The rows that have both wind and power. An impossible value is drawn at the frame's edge."""

    def __init__(self, rows: pd.DataFrame, reason_numbers: Indices, reference: Reference) -> None:
        wind, power = column(rows, "wind_speed_ms"), column(rows, "power_kw")
        both = np.isfinite(wind) & np.isfinite(power)
        wind, power = wind[both], power[both]
        self.measured = wind, power
        times = rows["timestamp"][both] if "timestamp" in rows else None
        self.time_s = None if times is None or times.hasnans else epoch_seconds(times)
        self.reason_numbers = reason_numbers[both]
        self.frame = _frame(wind, power, self.reason_numbers == 0, reference)
        self.wind_ms = wind.clip(*self.frame.wind_ms)
        self.power_kw = power.clip(*self.frame.power_kw)
        self.beyond_frame = int(((self.wind_ms != wind) | (self.power_kw != power)).sum())
        self.lines = lines(self.wind_ms[self.reason_numbers == 0], reference)

    def groups(self) -> list[tuple[int, Indices]]:
        """Each reason's number and points: the healthy first, then so that the rare lie on top."""
        counts = np.bincount(self.reason_numbers)
        numbers = sorted(np.flatnonzero(counts).tolist(), key=lambda n: (n > 0, -counts[n]))
        return [(number, np.flatnonzero(self.reason_numbers == number)) for number in numbers]

    def thinned(self, flagged_limit: int) -> list[tuple[int, Indices]]:
        """`groups` without the healthy points that hide behind others.

        Flagged points are thinned too only if there are over `flagged_limit`. Lone ones stay.
        """
        groups = self.groups()
        healthy = [(n, self._one_per_cell(points, _CELLS)) for n, points in groups if not n]
        flagged = [(n, points) for n, points in groups if n]
        cells = 4 * _CELLS
        while sum(len(points) for _, points in flagged) > flagged_limit and cells > 1:
            flagged = [(n, self._one_per_cell(points, cells)) for n, points in flagged]
            cells = cells * 2 // 3
        return healthy + flagged

    def _one_per_cell(self, points: Indices, cells: int) -> Indices:
        across = np.interp(self.wind_ms[points], self.frame.wind_ms, (0, cells)).astype(int)
        up = np.interp(self.power_kw[points], self.frame.power_kw, (0, cells)).astype(int)
        first = np.full((cells + 1) ** 2, len(points), np.int32)
        np.minimum.at(first, across * (cells + 1) + up, np.arange(len(points), dtype=np.int32))
        return points[np.sort(first[first < len(points)])]


def _frame(wind: Floats, power: Floats, healthy: Mask, reference: Reference) -> Frame:
    """Wide enough for every value that is possible, so that no wild one flattens the plot."""
    possible_wind = wind[healthy | (wind <= reference.wind_limits_ms[1])]
    low, high = reference.power_limits_kw
    possible_power = power[healthy | ((power >= low) & (power <= high))]
    top_ms = float(possible_wind.max(initial=reference.cut_in_ms + 1))
    top_kw = float(possible_power.max(initial=reference.rated_power_kw or 1))
    bottom_kw = float(possible_power.min(initial=0))
    return Frame((-0.02 * top_ms, 1.03 * top_ms), (bottom_kw - 0.04 * top_kw, 1.06 * top_kw))


def lines(healthy_wind_ms: Floats, reference: Reference) -> Lines | None:
    """Over the wind that these rows span."""
    if not reference.has_curve:
        return None
    # Past the healthy rows the lines would claim what nothing here shows.
    seen_ms = healthy_wind_ms if len(healthy_wind_ms) else np.array([0, reference.cut_out_ms])
    wind = np.linspace(seen_ms.min(), seen_ms.max(), 240)
    low, high = (bound.clip(*reference.power_limits_kw) for bound in reference.envelope_kw(wind))
    return Lines(wind, reference.expected_power_kw(wind), low, high)
