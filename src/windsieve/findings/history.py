"""A turbine's cleaned rows as the search reads them, and its neighbours' at the same times."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from windsieve.arrays import Floats, Indices, Mask, Seconds
from windsieve.cleaning.changes import in_true_time, true_direction_deg, true_wind_ms
from windsieve.cleaning.conditions import relative_density
from windsieve.cleaning.flags import column, has_reason, unflagged
from windsieve.cleaning.modes.farm_limit import PERIOD_S
from windsieve.cleaning.neighbours.control import Control, MeanCurve, potential_kw
from windsieve.cleaning.power_curve.load import IDLING_SHARE, STANDSTILL_SHARE
from windsieve.cleaning.reference import Reference
from windsieve.cleaning.timeline import lasts, shift
from windsieve.config.declarations import Declared
from windsieve.days import DAY_S, HOUR_S, epoch_seconds

#: The columns of `cleaned` that are read.
COLUMNS = (
    *("timestamp", "step_s", "wind_speed_ms", "power_kw", "reason", "stage", "lost_energy_kwh"),
    *("wind_direction_clean_deg", "temperature_c", "pressure_hpa", "status", "mode"),
    "log_message",
)
#: What the cleaning may call a turbine that runs in a way that it has not been told of.
_MAYBE_LASTING = ("curtailed", "derated", "scatter", "wind_sensor", "out_of_range")
#: The same for the published method.
_OFF_CURVE = ("beyond_fences", "outside_envelope")
#: No repowering multiplies the power by more than this.
_MOST_GAIN = 4
#: A shortfall under this share is too slight to tell whether the neighbours have it too.
_SHARED = 0.03
#: No wind keeps to one direction for this long.
_STUCK_VANE_S = 12 * HOUR_S


@dataclass(frozen=True)
class History:
    """One turbine's steps, none shorter than ten minutes. Unknown values are NaN."""

    turbine_id: str
    farm: str
    model: tuple[str | None, float | None]
    """Its type and rating, as far as they are given."""
    reference: Reference
    rows: pd.DataFrame
    """With the wind after declared changes."""
    explained: Mask
    """The rows that a mode, an override or a finding already accounts for."""

    @classmethod
    def of(
        cls,
        turbine_id: str,
        farm: str,
        model: tuple[str | None, float | None],
        reference: Reference,
        rows: pd.DataFrame,
    ) -> Self:
        """From `searched_rows`."""
        explained = (rows["mode"].notna() & ~unflagged(rows)) | (rows["stage"] == "override")
        return cls(turbine_id, farm, model, reference, rows, explained.to_numpy(bool))

    def without(self, explained: Mask) -> Self:
        return replace(self, explained=self.explained | explained) if explained.any() else self

    def after(self, declared: Declared) -> Self:
        """With these further changes of clock and vane."""
        rows = in_true_time(self.rows, declared)
        direction = true_direction_deg(rows, declared, "wind_direction_clean_deg")
        rows = rows.assign(wind_direction_clean_deg=direction)
        # The gap that a clock leaves as it jumps ahead has the times of the readings that follow.
        kept = rows["timestamp"].drop_duplicates(keep="last").sort_values().index
        rows, explained = rows.loc[kept].reset_index(drop=True), self.explained[kept]
        return replace(self, rows=rows, explained=explained)

    @cached_property
    def time_s(self) -> Seconds:
        return epoch_seconds(self.rows["timestamp"])

    @cached_property
    def day(self) -> Indices:
        """Each row's UTC day, counted from the first."""
        return self.time_s // DAY_S - int(self.time_s[0]) // DAY_S

    @cached_property
    def hours(self) -> Floats:
        """The length of each row."""
        return column(self.rows, "step_s") / HOUR_S

    @cached_property
    def wind_ms(self) -> Floats:
        wind = column(self.rows, "wind_speed_ms")
        stuck = has_reason(self.rows, "frozen", "wind_sensor") & (wind == shift(wind, 1))
        sound = (wind > 0) & (wind < self.reference.cut_out_ms) & ~stuck
        return np.where(sound, wind, np.nan)

    @cached_property
    def power_kw(self) -> Floats:
        power, (least, most) = column(self.rows, "power_kw"), self.reference.power_limits_kw
        sound = (power >= least) & (power <= _MOST_GAIN * most) & ~has_reason(self.rows, "frozen")
        return np.where(sound, power, np.nan)

    @cached_property
    def direction_deg(self) -> Floats:
        direction = column(self.rows, "wind_direction_clean_deg")
        stuck = lasts(direction == shift(direction, 1), self.hours * HOUR_S, _STUCK_VANE_S)
        return np.where(stuck, np.nan, direction)

    @cached_property
    def running(self) -> Mask:
        """The rows in which it made power, with no trouble that has a name of its own."""
        plain = unflagged(self.rows) | has_reason(self.rows, *_MAYBE_LASTING, *_OFF_CURVE)
        plain &= unflagged(self.rows) | self.rows["log_message"].isna().to_numpy()
        plain &= ~self.explained & ~np.isnan(self.wind_ms)
        return np.asarray(plain & (self.power_kw > IDLING_SHARE / 2 * self.reference.scale_kw))

    @cached_property
    def standing(self) -> Mask:
        return self.power_kw <= STANDSTILL_SHARE * self.reference.scale_kw

    @cached_property
    def healthy(self) -> Mask:
        return unflagged(self.rows) & ~self.explained & ~np.isnan(self.wind_ms + self.power_kw)

    @cached_property
    def measured_curve(self) -> MeanCurve | None:
        """Of all its healthy rows, by the wind as it was measured."""
        return MeanCurve.fit(self.wind_ms[self.healthy], self.power_kw[self.healthy])

    @cached_property
    def usual_wind_ms(self) -> Floats:
        """The wind that would carry the same power in the site's usual air."""
        return self.wind_ms * relative_density(self.rows, self.reference.usual_air)

    @cached_property
    def _curves(self) -> list[tuple[Mask, MeanCurve]]:
        """Each era's rows and mean curve. The reference's own follows the seasons, and so hides
        what lasts."""
        curves = []
        for span in self.reference.declared_eras():
            era = span.holds(self.rows["timestamp"])
            seen = era & self.healthy
            if curve := MeanCurve.fit(self.usual_wind_ms[seen], self.power_kw[seen]):
                curves.append((era, curve))
        return curves

    @cached_property
    def expected_kw(self) -> Floats:
        expected = np.full(len(self.rows), np.nan)
        for era, curve in self._curves:
            expected[era] = np.interp(self.usual_wind_ms[era], curve.wind_ms, curve.kw)
        return np.where(expected > 0, expected, np.nan)

    @cached_property
    def load(self) -> Floats:
        """The expected power as a share of the peak."""
        return self.expected_kw / (self.reference.scale_kw or np.nan)

    @cached_property
    def rotor_wind_ms(self) -> Floats:
        """The wind that the power implies. It does not depend on the anemometer."""
        wind = np.full(len(self.rows), np.nan)
        for era, curve in self._curves:
            rising = np.maximum.accumulate(curve.kw)
            wind[era] = np.interp(self.power_kw[era], rising, curve.wind_ms)
        return wind

    @cached_property
    def booked_kwh(self) -> Floats:
        """The loss that the accounts have for each row."""
        return np.nan_to_num(column(self.rows, "lost_energy_kwh"))

    def lost_kwh(self, rows: Mask, potential_kw: Floats) -> tuple[float, float]:
        """What these rows lost against `potential_kw`, and how much of it the accounts lack."""
        lost = (potential_kw - self.power_kw) * self.hours
        rows = rows & ~np.isnan(lost)
        return float(lost[rows].sum()), float((lost - self.booked_kwh)[rows].sum())


class Neighbour:
    """Another turbine's history, read at the times of this one's rows."""

    def __init__(self, own: History, other: History) -> None:
        self.history = other
        middle_s = own.time_s + (own.hours * HOUR_S / 2).astype(np.int64)
        self._at = (np.searchsorted(other.time_s, middle_s, side="right") - 1).clip(0)
        into_s = middle_s - other.time_s[self._at]
        self._there = (into_s >= 0) & (into_s < other.hours[self._at] * HOUR_S)

    def of(self, values: Floats, where: Mask | None = None) -> Floats:
        """The neighbour's `values`. NaN where it has no row, or one that is not in `where`."""
        there = self._there if where is None else self._there & where[self._at]
        return np.where(there, values[self._at], np.nan)


@dataclass(frozen=True)
class Subject:
    """The turbine that is searched, and the neighbours that share its wind."""

    own: History
    neighbours: Sequence[Neighbour]
    zones: Sequence[str]
    """The time zones that the settings name, that of reports first."""

    def without(self, explained: Mask) -> Self:
        return replace(self, own=self.own.without(explained))

    def potential_kw(self, usual: Mask) -> Floats:
        """What it would make in each row if it ran as in the `usual` ones, as a mode books it."""
        own = self.own
        fitted = usual & own.healthy
        curve = MeanCurve.fit(own.usual_wind_ms[fitted], own.power_kw[fitted])
        alone = np.interp(own.usual_wind_ms, curve.wind_ms, curve.kw) if curve else own.expected_kw
        shortfall, seen = (
            _shortfall(own.power_kw, own.expected_kw, own.running & ~usual, own.running & usual),
            [],
        )
        for one in self.neighbours:
            other = one.history
            made, expected = (
                one.of(kw, other.running) for kw in (other.power_kw, other.expected_kw)
            )
            if shortfall > _SHARED and _shortfall(made, expected, ~usual, usual) > shortfall / 2:
                continue  # it has the same trouble
            theirs = [one.of(values, other.healthy) for values in (other.wind_ms, other.power_kw)]
            if control := Control.fit(
                (np.where(fitted, own.wind_ms, np.nan), own.power_kw), theirs
            ):
                seen.append((control, theirs))
        controlled = potential_kw(own.wind_ms, seen)
        most_kw = max(own.reference.scale_kw, *(curve.kw if curve else [0]))
        return np.where(np.isnan(controlled), alone, controlled).clip(0, most_kw)


def _shortfall(made_kw: Floats, expected_kw: Floats, rows: Mask, others: Mask) -> float:
    """The share by which `rows` do worse against what is expected than `others` do."""
    known = ~np.isnan(made_kw + expected_kw)
    here, there = (
        made_kw[known & one].sum() / (expected_kw[known & one].sum() or np.nan)
        for one in (rows, others)
    )
    return float(there - here)


def searched_rows(reference: Reference, parts: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """From parts of whole days with `COLUMNS`, of which `status` may be absent."""
    kept, are_fast = [], []
    for part in parts:
        rows = part.filter(COLUMNS).assign(wind_speed_ms=true_wind_ms(part, reference.declared))
        are_fast.append((rows["step_s"] < PERIOD_S).any())
        kept.append(_coarse(rows) if are_fast[-1] else rows)
    rows = pd.concat(kept, ignore_index=True)
    return _coarse(rows) if len(set(are_fast)) > 1 else rows


def _coarse(rows: pd.DataFrame) -> pd.DataFrame:
    """Steps under ten minutes are averaged. What has no mean is the first step's."""
    period = epoch_seconds(rows["timestamp"]) // PERIOD_S
    groups, first = rows.groupby(period), rows[np.r_[True, np.diff(period) > 0]]
    return first.reset_index(drop=True).assign(
        timestamp=lambda coarse: coarse["timestamp"].dt.floor(f"{PERIOD_S}s"),
        step_s=lambda coarse: coarse["step_s"].clip(lower=PERIOD_S),
        wind_speed_ms=groups["wind_speed_ms"].mean().to_numpy(),
        power_kw=groups["power_kw"].mean().to_numpy(),
        lost_energy_kwh=groups["lost_energy_kwh"].sum().to_numpy(),
    )
