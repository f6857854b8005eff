"""Means over regular periods, for each turbine or farm, in which no turbine counts as zero."""

from collections.abc import Callable, Iterator, Mapping
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from pydantic import Field, field_validator

from windsieve.arrays import Floats
from windsieve.cleaning.flags import column
from windsieve.cleaning.power_curve.load import STANDSTILL_SHARE
from windsieve.config.base import Model
from windsieve.config.fleet import FleetSettings
from windsieve.days import DAY_S, epoch_seconds
from windsieve.schema.text import TEXT

_VALUES = ["wind_speed_clean_ms", "power_clean_kw", "power_actual_kw"]
_SHARES = ["measured_share", "metered_share"]
#: What is read of the cleaned rows.
COLUMNS = ["timestamp", "step_s", "flagged", "power_sound", *_VALUES]

#: Gives a turbine's cleaned rows, if it has any.
RowsOf = Callable[[str], pd.DataFrame | None]


class Shape(Model):
    """What a row of the series stands for."""

    by: Literal["turbine", "farm"] = "turbine"
    minutes: int = Field(60, gt=0, strict=True)

    @field_validator("minutes")
    @classmethod
    def _divides_a_day(cls, minutes: int) -> int:
        if DAY_S % (60 * minutes):
            raise ValueError("a day must be a whole number of periods, as of 10, 15, 60 or 1440")
        return minutes


class _Periods(NamedTuple):
    """A turbine's rows by their period's number since 1970, each weighted by its share of that."""

    sums: pd.DataFrame
    known: pd.DataFrame
    """The share of each period that has a value."""
    shares: pd.DataFrame


def series(
    shape: Shape, scales_kw: Mapping[str, float], rows_of: RowsOf, settings: FleetSettings
) -> Iterator[pd.DataFrame]:
    """The series of the turbines that have these peak powers, in at least one batch.

    A farm's rows are read twice, so that only one turbine's are in memory.
    """
    period_s = 60 * shape.minutes
    label = "turbine_id" if shape.by == "turbine" else "farm"
    yield _labelled(pd.DataFrame(columns=[*_VALUES, *_SHARES], dtype=float), period_s, label, "")
    for farm, names in settings.farms(scales_kw).items():
        scales = {name: np.array([1, scales_kw[name], scales_kw[name]]) for name in names}
        usual = _usual({name: scales[name] for name in names if scales_kw[name]}, rows_of, period_s)
        total = pd.DataFrame(0.0, usual.index, [*_VALUES, *_SHARES, "turbines"])
        for name in names:
            own = _in_periods(rows_of(name), scales_kw[name], period_s)
            end_s = settings.service_span(name).end
            numbers = own.sums.index if shape.by == "turbine" else usual.index
            means = _filled(own, usual * scales[name], numbers[numbers * period_s < end_s])
            if shape.by == "turbine":
                yield _labelled(means, period_s, label, name)
            else:
                total += means.assign(turbines=1.0).reindex(total.index, fill_value=0)
        if shape.by == "farm":
            total = total[total["turbines"] > 0]
            for averaged in ("wind_speed_clean_ms", *_SHARES):
                total[averaged] /= total["turbines"]
            yield _labelled(total[[*_VALUES, *_SHARES]], period_s, label, farm)


def _usual(scales: Mapping[str, Floats], rows_of: RowsOf, period_s: int) -> pd.DataFrame:
    """For every period, the turbines' mean wind, and their power as a share of their peak."""
    sums = weights = pd.DataFrame(columns=_VALUES, dtype=float)
    for name, scale in scales.items():
        own = _in_periods(rows_of(name), scale[-1], period_s)
        sums, weights = (
            sums.add(own.sums, fill_value=0),
            weights.add(own.known * scale, fill_value=0),
        )
    every = pd.RangeIndex(sums.index.min(), sums.index.max() + 1) if len(sums) else sums.index
    return (sums / weights).reindex(every)


def _filled(own: _Periods, estimate: pd.DataFrame, numbers: "pd.Index[int]") -> pd.DataFrame:
    """The turbine's means, with the `estimate` for the time in which it has no value."""
    sums, known = (one.reindex(numbers, fill_value=0) for one in (own.sums, own.known))
    rest = (1 - known) * estimate.reindex(numbers)
    means = (sums + rest).where(known < 1).fillna(sums / known)
    return means.join(own.shares.reindex(numbers, fill_value=0))


def _in_periods(rows: pd.DataFrame | None, scale_kw: float, period_s: int) -> _Periods:
    """Each step counts for the time that it has in each period."""
    rows = pd.DataFrame(columns=COLUMNS) if rows is None else rows
    start = epoch_seconds(rows["timestamp"])
    end = start + column(rows, "step_s").astype(np.int64)
    first = start // period_s
    counts = (end - 1) // period_s - first + 1
    row = np.repeat(np.arange(len(rows)), counts)
    number = first[row] + np.arange(len(row)) - (np.cumsum(counts) - counts)[row]
    seconds = np.minimum(end[row], (number + 1) * period_s) - np.maximum(
        start[row], number * period_s
    )
    values = pd.DataFrame({name: column(rows, name)[row] for name in _VALUES})
    # A standstill in an unknown wind does not say what could have been made.
    stands = values["power_clean_kw"] <= STANDSTILL_SHARE * scale_kw
    values.loc[stands & values["wind_speed_clean_ms"].isna(), "power_clean_kw"] = np.nan
    believed = np.c_[~rows["flagged"].to_numpy(bool), rows["power_sound"].to_numpy(bool)]
    shares = pd.DataFrame(believed[row], columns=_SHARES)
    return _Periods(
        values.mul(seconds, axis=0).groupby(number).sum() / period_s,
        values.notna().mul(seconds, axis=0).groupby(number).sum() / period_s,
        shares.mul(seconds, axis=0).groupby(number).sum() / period_s,
    )


def _labelled(means: pd.DataFrame, period_s: int, label: str, name: str) -> pd.DataFrame:
    starts = means.index.to_numpy(np.int64) * period_s
    rows = means.reset_index(drop=True)
    rows.insert(0, label, pd.Series(name, rows.index, TEXT))
    rows.insert(0, "timestamp", pd.to_datetime(starts, unit="s", utc=True).as_unit("us"))
    return rows
