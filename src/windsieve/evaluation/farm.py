"""A farm's rows while situations change them, with its labels and true values kept in step."""

from collections.abc import Mapping
from datetime import date
from functools import cached_property
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from windsieve.arrays import Floats, Mask
from windsieve.days import HOUR_S, epoch_seconds
from windsieve.errors import InputError
from windsieve.evaluation.labels import NORMAL
from windsieve.evaluation.weather import POWER_DECIMALS
from windsieve.time_grid import fit_clock

#: One rating in kW for all turbines, or one for each.
Ratings = float | Mapping[str, float]

#: The labels of rows in which wind or power is not what the turbine saw or made.
_GARBLED = ("missing", "out_of_range", "scatter")


class Farm:
    """A copy of a long frame. Its rows may be in any order, and they keep it, and their index."""

    def __init__(self, rows: pd.DataFrame, rated_kw: Ratings) -> None:
        self.rows = rows.copy()
        self._names = self._column("turbine_id").astype(str)
        self.turbines: list[str] = sorted(self._names.dropna().unique())
        if self.times.isna().all():
            raise InputError("a situation needs rows with a timestamp.")
        each = rated_kw if isinstance(rated_kw, Mapping) else dict.fromkeys(self.turbines, rated_kw)
        self.rated_kw: Floats = np.array(self._names.map(each), float)
        if not (self.rated_kw > 0).all():
            raise InputError("a situation needs a rated power over zero for every turbine.")

    @property
    def times(self) -> pd.DatetimeIndex:
        """Times without a zone are taken for UTC."""
        return pd.DatetimeIndex(pd.to_datetime(self._column("timestamp"), utc=True))

    def local_times(self, timezone: str) -> pd.DatetimeIndex:
        try:
            return self.times.tz_convert(ZoneInfo(timezone))
        except (KeyError, ValueError, OSError):
            raise InputError(f"{timezone!r} is not a time zone, such as Europe/Paris.") from None

    def values(self, name: str) -> Floats:
        return self._column(name).to_numpy(float, na_value=np.nan, copy=True)

    def true_values(self, name: str) -> Floats:
        """The values before any fault, where the frame has them."""
        return self.values(f"true_{name}" if f"true_{name}" in self.rows else name)

    def turbine(self, name: str | None) -> tuple[str, Mask]:
        """A turbine, by default the first by name, and its rows."""
        name = self.turbines[0] if name is None else name
        if name not in self.turbines:
            raise InputError(f"the farm has no turbine {name}, but {', '.join(self.turbines)}.")
        return name, (self._names == name).to_numpy(bool)

    def since(self, start: date | str | None) -> tuple[pd.Timestamp, Mask]:
        """A time, by default the midnight nearest the period's middle, and the rows from then."""
        times = self.times
        if start is None:
            first = (times.min() + (times.max() - times.min()) / 2).round("D")
        else:
            first = pd.to_datetime(start, utc=True)
        return first, np.asarray(times >= first)

    def total_kw(self) -> Floats:
        """For each row, what the whole farm made at its time. Of duplicates, the last counts."""
        made = np.where(self._false_power, self.true_values("power_kw"), self.values("power_kw"))
        keys = pd.DataFrame({"turbine": self._names.to_numpy(), "time": self.times})
        counted = pd.Series(made).mask(keys.duplicated(keep="last"))
        return counted.groupby(keys["time"]).transform("sum").to_numpy(float)

    def producing(self, where: Mask) -> Mask:
        """Those of the rows that have power to lose, and a logger that would show it."""
        return where & (self.values("power_kw") > 0) & ~self._false_power

    def energy_kwh(self, where: Mask) -> float:
        return float((self.values("power_kw") * self._step_h)[where].sum())

    def lower_power(self, where: Mask, power_kw: Floats, label: str) -> tuple[int, float]:
        """Hold producing rows down to `power_kw`. Returns how many change, and the kWh lost."""
        before, after = self.values("power_kw"), power_kw.round(POWER_DECIMALS)
        lowered = self.producing(where) & (power_kw < before) & (after < before)
        lost_kwh = float(((before - after) * self._step_h)[lowered].sum())
        return self.record("power_kw", lowered, after, label), lost_kwh

    def record(self, name: str, where: Mask, values: Floats, label: str | None = None) -> int:
        """Replace a column's values, and label the normal rows that change. Counts all that do."""
        before = self.values(name)
        changed = where & ~np.isnan(before) & (values != before)
        self.rows[name] = np.where(changed, values, before)
        if label and "label" in self.rows:
            labels = self.rows["label"].astype(object)
            self.rows["label"] = labels.mask(changed & self._labelled(NORMAL), label)
        return int(changed.sum())

    def _column(self, name: str) -> "pd.Series[str]":
        if name not in self.rows:
            raise InputError(f"that situation needs {name}, which the readings do not have.")
        return self.rows[name]

    def _labelled(self, *labels: str) -> Mask:
        if "label" not in self.rows:
            return np.zeros(len(self.rows), bool)
        return self.rows["label"].isin(labels).to_numpy(bool)

    @cached_property
    def _false_power(self) -> Mask:
        """Where the logger's power is not the turbine's."""
        differs = self.values("power_kw") != self.true_values("power_kw")
        return np.asarray(self._labelled("frozen") | (self._labelled(*_GARBLED) & differs))

    @cached_property
    def _step_h(self) -> Floats:
        """Each row's usual step, so that a gap adds no energy."""
        times, hours = self.times, np.zeros(len(self.rows))
        for own in self._names.groupby(self._names.to_numpy()).indices.values():
            seconds = epoch_seconds(times[own].dropna().to_series())
            hours[own] = fit_clock(seconds).step_s / HOUR_S
        return hours
