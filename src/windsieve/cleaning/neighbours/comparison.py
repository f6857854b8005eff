"""What a turbine's neighbours say of its wind and power, read from what each found alone."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from windsieve.arrays import Floats, Mask
from windsieve.cleaning.conditions import relative_density
from windsieve.cleaning.estimates import time_spline
from windsieve.cleaning.fitted.loss_errors import PowerCurve
from windsieve.cleaning.flags import column, has_reason, unflagged
from windsieve.cleaning.neighbours.alignment import Alignment, Slots, aligned
from windsieve.cleaning.neighbours.control import potential_kw
from windsieve.cleaning.neighbours.diagnosis import (
    REACH_HOURS,
    Diagnosis,
    HourlyMeans,
    diagnose,
    wind_ratio,
    wind_ratios,
)
from windsieve.cleaning.neighbours.links import Conditions, Estimate, Link, combine
from windsieve.cleaning.reference import Reference
from windsieve.cleaning.soundness import sound_wind
from windsieve.days import HOUR_S, epoch_seconds
from windsieve.schema.channels import MEASURED

#: The columns that are read of a neighbour.
SHARED = ("timestamp", "step_s", *MEASURED, "reason", "wind_direction_clean_deg", "mode")
#: Reasons under which a turbine makes less than the wind allows, but still runs.
HELD_BACK = ("curtailed", "derated")
#: The reasons that a normally running turbine may get if its anemometer is wrong.
_MAYBE_THE_WIND = (*HELD_BACK, "icing", "scatter", "wind_sensor")

#: A gust takes minutes to cross a farm, so a part of each estimate is from a longer period.
_GUST_TRAVEL_S, _LONGER_SHARE = 600, 0.45
#: Two turbines' powers differ when they are this share of rated power apart.
_APART_SHARE = 0.05
#: A farm is curtailed when this many neighbours are held back for each one that is free.
_HELD_PER_FREE = 3
#: This many neighbours are not held back at once by chance.
_TOO_MANY_FOR_CHANCE = 3

_Way = Callable[[Link, Conditions, PowerCurve], Estimate]


def has_times(rows: pd.DataFrame) -> bool:
    """Whether there are rows, with timestamps."""
    return len(rows) > 0 and bool(pd.notna(rows["timestamp"].iloc[0]))


def slots_of(rows: pd.DataFrame) -> Slots:
    """The periods of a turbine's grid."""
    return Slots(epoch_seconds(rows["timestamp"]), rows["step_s"].to_numpy(np.int64))


class TurbineSeries(NamedTuple):
    """One turbine's measurements and flags, as its neighbours read them."""

    slots: Slots
    wind_ms: Floats
    power_kw: Floats
    direction_deg: Floats
    healthy: Mask
    held_back: Mask
    wind_sound: Mask

    @classmethod
    def of(cls, rows: pd.DataFrame, reference: Reference) -> Self:
        """From the `SHARED` columns. Only the wind limits of `reference` are used."""
        return cls(
            slots_of(rows),
            column(rows, "wind_speed_ms"),
            column(rows, "power_kw"),
            column(rows, "wind_direction_clean_deg"),
            unflagged(rows),
            has_reason(rows, *HELD_BACK),
            sound_wind(rows, reference),
        )

    def wind_only(self, longest_gap_s: float) -> Self:
        """This series with no power, and healthy wherever its wind is sound or can be splined."""
        wind = np.where(self.wind_sound, self.wind_ms, np.nan)
        start_s, step_s = (seconds.astype(float) for seconds in self.slots)
        wind = np.where(self.wind_sound, wind, time_spline(wind, start_s, step_s, longest_gap_s))
        return self._replace(wind_ms=wind, power_kw=np.zeros(len(wind)), healthy=~np.isnan(wind))

    def conditions(self, alignment: Alignment, usable: Mask | None = None) -> Conditions:
        """The means of the `usable` rows in each target. By default, the healthy rows."""
        usable = self.healthy if usable is None else usable
        wind, power = alignment.means(usable, self.wind_ms, self.power_kw)
        middle_s = alignment.target.start_s + alignment.target.step_s // 2
        return Conditions(middle_s, wind, power, alignment.central(self.direction_deg))


class Comparison(NamedTuple):
    """A turbine's reference, with the link to each neighbour and that neighbour's rows."""

    reference: Reference
    neighbours: Sequence[tuple[Link, TurbineSeries]]

    def estimate(self, slots: Slots) -> tuple[Floats, Floats]:
        """The wind, and the power of normal operation, in each slot."""
        wind, power, _ = self._smoothed(slots)
        # Where no neighbour is healthy, one that is stopped or held back still tells the wind.
        rest = np.isnan(power)
        if rest.any():
            longest_gap_s = 60 * self.reference.settings.max_spline_gap_minutes
            winds = [(link, series.wind_only(longest_gap_s)) for link, series in self.neighbours]
            wind[rest] = self._replace(neighbours=winds)._smoothed(slots.take(rest)).wind_ms
            power[rest] = self.reference.expected_power_kw(wind[rest])
        return wind, power

    def standstill_kw(self, slots: Slots) -> Floats:
        """What the turbine would make in each slot if it did not stand. NaN if none can tell."""
        return self._smoothed(slots, Link.estimate_unwaked).power_kw

    def potential_kw(self, slots: Slots, wind_ms: Floats) -> Floats:
        """What the turbine would make in each slot, at its own wind, if it were in no mode."""
        seen = [
            (link.control, alignment.means(series.healthy, series.wind_ms, series.power_kw))
            for (link, series), alignment in zip(self.neighbours, self._aligned(slots), strict=True)
            if link.control
        ]
        return potential_kw(wind_ms, seen)

    def diagnose(self, rows: pd.DataFrame) -> Diagnosis:
        """The diagnosis on the turbine's anemometer and on its performance, for each row."""
        slots, reference = slots_of(rows), self.reference
        # Longer steps hold too few readings to diagnose by, and would widen the reach.
        hours, fine = slots.hours(REACH_HOURS), slots.step_s <= HOUR_S
        own, curtailed = _running(rows, reference, Alignment(slots, hours), fine)
        usable = [each.healthy & (each.slots.step_s <= HOUR_S) for _, each in self.neighbours]
        estimates = self._each(hours, usable)
        evidence = wind_ratios(own, estimates, reference.wind_for_power_ms)
        diagnosis = diagnose(evidence, curtailed, reference.usual_air.temperature_c is not None)
        hour = (slots.start_s - hours.start_s[0]) // HOUR_S
        diagnosis = Diagnosis._make(part[hour] for part in diagnosis)
        return diagnosis._replace(
            gain=np.where(fine, diagnosis.gain, np.nan),
            deficit=np.where(fine, diagnosis.deficit, np.nan),
            air_factor=np.where(fine, diagnosis.air_factor, np.nan),
        )

    def held_back_too(self, slots: Slots, power_kw: Floats) -> Mask:
        """Whether the farm is held back in each slot, in which this turbine makes `power_kw`.

        A neighbour with too little wind to reach the limit speaks neither for nor against.
        """
        apart_kw = _APART_SHARE * self.reference.scale_kw
        held, alike, free, present = np.zeros((4, len(power_kw)), int)
        for (link, series), alignment in zip(self.neighbours, self._aligned(slots), strict=True):
            share, made_kw = alignment.means(
                series.healthy | series.held_back, series.held_back.astype(float), series.power_kw
            )
            over_kw = link.power.at(made_kw) - power_kw
            held += share >= 0.5
            # A farm's limit is either the same in kW, or the same share of what each could make.
            alike += (share >= 0.5) & (np.fmin(abs(over_kw), abs(made_kw - power_kw)) < apart_kw)
            free += (share < 0.5) & (over_kw > apart_kw)
            present += ~np.isnan(share)
        # A few turbines can be held back at once by chance, but hardly to the same level.
        together = (held >= _TOO_MANY_FOR_CHANCE) | (2 * alike > held)
        return np.asarray(together & (held >= _HELD_PER_FREE * free) & (2 * held >= present))

    def _aligned(self, slots: Slots) -> Iterator[Alignment]:
        return aligned((series.slots for _, series in self.neighbours), slots)

    def _each(
        self, slots: Slots, usable: Sequence[Mask], by: _Way = Link.estimate
    ) -> list[Estimate]:
        return [
            by(link, series.conditions(alignment, mask), self.reference.expected_power_kw)
            for (link, series), alignment, mask in zip(
                self.neighbours, self._aligned(slots), usable, strict=True
            )
        ]

    def _smoothed(self, slots: Slots, by: _Way = Link.estimate) -> Estimate:
        usable = [series.healthy for _, series in self.neighbours]
        now = combine(self._each(slots, usable, by))
        longer = combine(self._each(slots.widened(_GUST_TRAVEL_S), usable, by))
        return Estimate._make(
            short + _LONGER_SHARE * np.nan_to_num(long - short)
            for short, long in zip(now, longer, strict=True)
        )


def _running(
    rows: pd.DataFrame, reference: Reference, hours: Alignment, usable: Mask
) -> tuple[HourlyMeans, Mask]:
    """The turbine's own hourly means, and the hours in which it is mostly curtailed."""
    running = (unflagged(rows) | has_reason(rows, *_MAYBE_THE_WIND)) & usable
    running &= rows["mode"].isna().to_numpy() | unflagged(rows)
    wind, power = column(rows, "wind_speed_ms"), column(rows, "power_kw")
    excess = wind_ratio(wind, reference.wind_for_power_ms(power))
    density = relative_density(rows, reference.usual_air)
    curtailed = has_reason(rows, "curtailed").astype(float)
    wind, power, density, curtailed = hours.means(running, wind, power, density, curtailed)
    [excess] = hours.means(running & ~np.isnan(excess), excess)
    return HourlyMeans(wind, power, excess, density), curtailed > 0.5
