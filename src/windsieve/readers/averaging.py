"""Fast readings as the means of longer periods."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from windsieve.errors import InputError
from windsieve.readers.budget import HeldFrames
from windsieve.readers.columns.direction import DIRECTION, is_angle
from windsieve.readers.columns.names import parse
from windsieve.readers.convert import Rating
from windsieve.schema.channels import CHANNELS, MEASURED, NUMERIC_CHANNELS, WIND_LIMITS_MS

_KEYS = ["turbine_id", "timestamp"]
_PITCH = "pitch_deg"
#: A period's wind or power is missing if it has less than this share of its readings, since a
#: few seconds' power would stand for the energy of the whole period.
_LEAST_SHARE = 0.5
#: Clocks jitter, so readings may be this many periods apart and still be one for each.
_SLOWEST = 1.1
#: No gust takes power to this multiple of the rating.
_MOST_RATINGS = 1.5
#: What loggers write for no power. Should one be a reading, its mean has others enough.
_FILL_VALUES = (9999, 32767, -32768, 65535, 99999)


def averaged(
    frames: Iterable[pd.DataFrame], minutes: float, rating: Rating
) -> Iterator[pd.DataFrame]:
    """Standard frames with a row for each turbine and period. Only the periods' sums are held.

    A bad line is in no mean. It stays, with no time.
    """
    sums = _Sums(pd.Timedelta(minutes=minutes))
    for frame in frames:
        bad = frame["problem"].notna()
        if bad.any():
            yield frame[bad].assign(timestamp=frame["timestamp"][bad].mask(bad[bad]))
        if frame["timestamp"][~bad].hasnans:
            raise InputError("it has no times, so --average-to cannot be applied.")
        if not bad.all():
            sums.add(_possible(frame[~bad], rating))
    if sums.counts:
        yield sums.means()


def _possible(rows: pd.DataFrame, rating: Rating) -> pd.DataFrame:
    """Without the values that cannot be, which a mean would make look possible."""
    rows = rows.assign(power_kw=rows["power_kw"].mask(rows["power_kw"].isin(_FILL_VALUES)))
    turbines = rows["turbine_id"]
    rated_kw = turbines.map({name: rating(name) or np.inf for name in turbines.unique()})
    limits: dict[str, tuple[Any, Any]] = {
        "wind_speed_ms": WIND_LIMITS_MS,
        "power_kw": (-_MOST_RATINGS * rated_kw, _MOST_RATINGS * rated_kw),
        **{name: CHANNELS[name].possible for name in NUMERIC_CHANNELS if name in rows},
    }
    return rows.assign(**{n: rows[n].where(rows[n].between(*ends)) for n, ends in limits.items()})


class _Sums:
    """What the means are made of. An angle is summed as a point on a circle."""

    def __init__(self, period: pd.Timedelta) -> None:
        self._period = period
        self.counts, self._sums, self._latest = HeldFrames(), HeldFrames(), HeldFrames()
        self._steps: dict[str, list[pd.Series[float]]] = {name: [] for name in MEASURED}
        self._columns: dict[str, None] = {}

    def add(self, rows: pd.DataFrame) -> None:
        self._columns |= dict.fromkeys(rows.columns)
        keys = [rows["turbine_id"], rows["timestamp"].dt.floor(self._period)]
        numbers = rows.select_dtypes("float64")
        numbers = pd.DataFrame({name: _summable(name, numbers[name]) for name in numbers.columns})
        self._sums.append(numbers.groupby(keys).sum())
        self.counts.append(numbers.groupby(keys).count())
        self._latest.append(rows.drop(columns=[*numbers, *_KEYS]).groupby(keys).last())
        for name, steps in self._steps.items():
            read = rows.loc[rows[name].notna(), _KEYS].drop_duplicates().sort_values("timestamp")
            apart_s = read.groupby("turbine_id")["timestamp"].diff().dt.total_seconds()
            apart = apart_s / self._period.total_seconds()
            steps.append(apart.groupby(read["turbine_id"]).median())

    def means(self) -> pd.DataFrame:
        sums, counts = (pd.concat(held).groupby(_KEYS).sum() for held in (self._sums, self.counts))
        means = sums / counts.where(counts > 0)
        for name in means.select_dtypes("complex"):
            degrees = np.degrees(np.angle(means[name])).round(9)
            means[name] = degrees if name == _PITCH else degrees % 360
        for name, steps in self._steps.items():
            step = pd.concat(steps).groupby(level=0).median()
            if step.min() > _SLOWEST:
                raise InputError(
                    f"its readings are {step.min() * self._period.total_seconds() / 60:g} minutes "
                    "apart, which is longer than the periods of --average-to."
                )
            share = counts[name].mul(step.fillna(1), level="turbine_id")
            means[name] = means[name].where(share * _SLOWEST >= _LEAST_SHARE)
        texts = pd.concat(self._latest).groupby(_KEYS).last()
        rows = means.drop(columns=texts.columns, errors="ignore").join(texts)
        return rows.reset_index()[list(self._columns)]


def _summable(name: str, values: "pd.Series[float]") -> "pd.Series[float] | pd.Series[complex]":
    if name in (DIRECTION, _PITCH) or is_angle(parse(name)):
        return pd.Series(np.exp(1j * np.radians(values.to_numpy())), values.index)
    return values
