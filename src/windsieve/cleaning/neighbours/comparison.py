"""What a turbine's neighbours say of its wind and power, read from their cleaned rows."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from windsieve.arrays import Floats, Mask
from windsieve.cleaning.flags import column, has_reason, unflagged
from windsieve.cleaning.neighbours.alignment import Alignment, Slots, aligned
from windsieve.cleaning.neighbours.diagnosis import (
    REACH_HOURS,
    Diagnosis,
    HourlyMeans,
    diagnose,
    wind_ratio,
    wind_ratios,
)
from windsieve.cleaning.neighbours.links import Conditions, Estimate, Link, combine
from windsieve.cleaning.power_curve.air_density import density_factor
from windsieve.cleaning.reference import Reference
from windsieve.days import HOUR_S, epoch_seconds

#: Reasons under which a turbine makes less than the wind allows, but still runs.
HELD_BACK = ("curtailed", "derated")
#: What a wrong wind speed can be mistaken for, while the rotor runs as it should.
_MAYBE_THE_WIND = (*HELD_BACK, "icing", "scatter", "wind_sensor")

#: A gust takes minutes to cross a farm, so a part of each estimate is from a longer period.
_GUST_TRAVEL_S, _LONGER_SHARE = 600, 0.45
#: Two turbines' powers differ when they are this share of rated power apart.
_APART_SHARE = 0.05
#: A farm is curtailed when this many neighbours are held back for each one that is free.
_HELD_PER_FREE = 3
_TOO_MANY_FOR_CHANCE = 3


def slots_of(rows: pd.DataFrame) -> Slots:
    """The periods of a turbine's grid."""
    return Slots(epoch_seconds(rows["timestamp"]), rows["step_s"].to_numpy(np.int64))


class TurbineSeries(NamedTuple):
    """One turbine's single-turbine result, as its neighbours read it."""

    slots: Slots
    wind_ms: Floats
    power_kw: Floats
    direction_deg: Floats
    healthy: Mask
    held_back: Mask
    made_kw: Floats

    @classmethod
    def of(cls, rows: pd.DataFrame) -> Self:
        """From the shared columns of a grid."""
        has_vane = "wind_direction_deg" in rows
        return cls(
            slots_of(rows),
            column(rows, "wind_speed_clean_ms"),
            column(rows, "power_clean_kw"),
            column(rows, "wind_direction_deg") if has_vane else np.full(len(rows), np.nan),
            unflagged(rows),
            has_reason(rows, *HELD_BACK),
            column(rows, "power_kw"),
        )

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

    def estimate(self, slots: Slots) -> Estimate:
        """The wind and power of normal operation in each slot."""
        healthy = self._smoothed(slots, [series.healthy for _, series in self.neighbours])
        # A stopped or curtailed neighbour still has a clean wind, but is asked last.
        rest = np.isnan(healthy.power_kw)
        if rest.any():
            known = [~np.isnan(series.wind_ms + series.power_kw) for _, series in self.neighbours]
            for values, more in zip(healthy, self._smoothed(slots.take(rest), known), strict=True):
                values[rest] = more
        return healthy

    def diagnose(self, rows: pd.DataFrame) -> Diagnosis:
        """The diagnosis on the turbine's anemometer and on its performance, for each row."""
        slots, reference = slots_of(rows), self.reference
        # Longer steps hold too few readings to diagnose by, and would widen the reach.
        hours, fine = slots.hours(REACH_HOURS), slots.step_s <= HOUR_S
        own, curtailed = _running(rows, reference, Alignment(slots, hours), fine)
        usable = [each.healthy & (each.slots.step_s <= HOUR_S) for _, each in self.neighbours]
        estimates = self._each(hours, usable)
        evidence = wind_ratios(own, estimates, reference.wind_for_power_ms)
        diagnosis = diagnose(evidence, curtailed, reference.usual_density_factor is not None)
        hour = (slots.start_s - hours.start_s[0]) // HOUR_S
        diagnosis = Diagnosis._make(part[hour] for part in diagnosis)
        return diagnosis._replace(
            gain=np.where(fine, diagnosis.gain, np.nan),
            deficit=np.where(fine, diagnosis.deficit, np.nan),
        )

    def held_back_too(self, slots: Slots, power_kw: Floats) -> Mask:
        """Whether the farm is held back in each slot, in which this turbine makes `power_kw`.

        A neighbour with too little wind to reach the limit speaks neither for nor against.
        """
        apart_kw = _APART_SHARE * self.reference.scale_kw
        held, alike, free, present = np.zeros((4, len(power_kw)), int)
        for (link, series), alignment in zip(self.neighbours, self._aligned(slots), strict=True):
            share, made_kw = alignment.means(
                series.healthy | series.held_back, series.held_back.astype(float), series.made_kw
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

    def _each(self, slots: Slots, usable: Sequence[Mask]) -> list[Estimate]:
        return [
            link.estimate(series.conditions(alignment, mask), self.reference.expected_power_kw)
            for (link, series), alignment, mask in zip(
                self.neighbours, self._aligned(slots), usable, strict=True
            )
        ]

    def _smoothed(self, slots: Slots, usable: Sequence[Mask]) -> Estimate:
        now = combine(self._each(slots, usable))
        longer = combine(self._each(slots.widened(_GUST_TRAVEL_S), usable))
        return Estimate._make(
            short + _LONGER_SHARE * np.nan_to_num(long - short)
            for short, long in zip(now, longer, strict=True)
        )


def _running(
    rows: pd.DataFrame, reference: Reference, hours: Alignment, usable: Mask
) -> tuple[HourlyMeans, Mask]:
    """The turbine's own hourly means, and the hours in which it is mostly curtailed."""
    running = (unflagged(rows) | has_reason(rows, *_MAYBE_THE_WIND)) & usable
    wind, power = column(rows, "wind_speed_ms"), column(rows, "power_kw")
    excess = wind_ratio(wind, reference.wind_for_power_ms(power))
    density = density_factor(column(rows, "temperature_c"), column(rows, "pressure_hpa"))
    density = np.nan_to_num(density / (reference.usual_density_factor or np.nan), nan=1)
    curtailed = has_reason(rows, "curtailed").astype(float)
    wind, power, density, curtailed = hours.means(running, wind, power, density, curtailed)
    [excess] = hours.means(running & ~np.isnan(excess), excess)
    return HourlyMeans(wind, power, excess, density), curtailed > 0.5
