"""Lasting situations to add to a simulated or real farm, each with the finding that it deserves."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd

from windsieve.arrays import Floats, Mask
from windsieve.errors import InputError
from windsieve.evaluation.farm import Farm, Ratings
from windsieve.evaluation.weather import IDLE_SHARE, POWER_DECIMALS, WIND_DECIMALS, as_bearing

#: A rotor that is a little better or worse still reaches its rating. The difference fades out
#: over this last share of rated power.
_KNEE_SHARE = 0.15
_SIZE_FORMATS = {
    "recurring_loss": "{:.1%}",
    "below_peers": "{:.1%}",
    "farm_limit": "{:,.0f} kW",
    "power_step": "{:+.1%}",
    "wind_step": "{:+.1%}",
    "direction_step": "{:+g} degrees",
    "clock_shift": "{:+g} minutes",
}


class Truth(NamedTuple):
    """The finding that a situation should give."""

    kind: str
    turbine_id: str | None
    """None for the whole farm."""
    start: pd.Timestamp | None
    """In UTC, by the right clock. None if it was always so."""
    size: float
    changed_rows: int
    lost_kwh: float = 0.0
    """What it takes from the recorded power. Rows whose power is missing or false add nothing."""
    rated_power_kw: float | None = None
    """The new rating, if there is one."""

    def summary(self) -> str:
        """The truth in a line."""
        start = "" if self.start is None else f" from {self.start:%Y-%m-%d %H:%M} UTC"
        rating = f", rated {self.rated_power_kw:,.0f} kW" if self.rated_power_kw else ""
        return (
            f"{self.kind} of {self.turbine_id or 'the farm'}{start}, "
            f"size {_SIZE_FORMATS[self.kind].format(self.size)}{rating}, "
            f"{self.lost_kwh:,.0f} kWh lost"
        )


class Situation(ABC):
    """Something that lasts. By default it befalls the first turbine, from the period's middle.

    Ranges of hours and degrees include their start but not their end, and may wrap round.
    """

    def apply(self, rows: pd.DataFrame, rated_kw: Ratings) -> tuple[pd.DataFrame, Truth]:
        """A changed copy of a frame with the simulator's column names, and the truth about it.

        `label` and the `true_` columns are optional.
        """
        changed, (truth,) = apply_all(rows, [self], rated_kw)
        return changed, truth

    @abstractmethod
    def change(self, farm: Farm) -> Truth:
        """Change the farm in place."""


@dataclass(frozen=True, kw_only=True)
class NoiseMode(Situation):
    """A slower rotor at night. Its knee and cap are shares of rated power."""

    turbine: str | None = None
    hours: tuple[float, float] = (22, 6)
    timezone: str = "UTC"
    knee: float = 0.25
    slope: float = 0.7
    """The share that is kept of the power over the knee."""
    cap: float = 0.7

    def change(self, farm: Farm) -> Truth:
        power, rated = farm.values("power_kw"), farm.rated_kw
        quiet = power - (1 - self.slope) * np.maximum(power - self.knee * rated, 0)
        night = _in_hours(farm.local_times(self.timezone), self.hours)
        return _recurring(farm, self.turbine, night, np.minimum(quiet, self.cap * rated), "derated")


@dataclass(frozen=True, kw_only=True)
class BatStops(Situation):
    """A standstill whenever bats may fly: in their season, after dusk, in mild and calm air."""

    turbine: str | None = None
    hours: tuple[float, float] = (20, 5)
    timezone: str = "UTC"
    months: tuple[int, ...] = (4, 5, 6, 7, 8, 9, 10)
    under_ms: float = 6.5
    over_c: float | None = 8
    """None for any temperature, as in a farm with no thermometer."""

    def change(self, farm: Farm) -> Truth:
        times = farm.local_times(self.timezone)
        flying = _in_hours(times, self.hours) & np.isin(times.month, self.months)
        flying &= farm.true_values("wind_speed_ms") < self.under_ms
        if self.over_c is not None:
            flying &= farm.values("temperature_c") > self.over_c
        return _recurring(farm, self.turbine, flying, IDLE_SHARE * farm.rated_kw, "stopped")


@dataclass(frozen=True, kw_only=True)
class SectorDerating(Situation):
    """A share of the power is given up in wind from a sector, which runs clockwise."""

    turbine: str | None = None
    sector_deg: tuple[float, float] = (210, 270)
    share: float = 0.25

    def change(self, farm: Farm) -> Truth:
        inside = _within(farm.values("wind_direction_deg"), self.sector_deg, 360)
        derated = (1 - self.share) * farm.values("power_kw")
        return _recurring(farm, self.turbine, inside, derated, "derated")


@dataclass(frozen=True, kw_only=True)
class WeekendDerating(Situation):
    """A share of the power is given up on some days of each week. Monday is 0."""

    turbine: str | None = None
    weekdays: tuple[int, ...] = (5, 6)
    timezone: str = "UTC"
    share: float = 0.25

    def change(self, farm: Farm) -> Truth:
        days = np.isin(farm.local_times(self.timezone).day_of_week, self.weekdays)
        derated = (1 - self.share) * farm.values("power_kw")
        return _recurring(farm, self.turbine, days, derated, "derated")


@dataclass(frozen=True, kw_only=True)
class ExportLimit(Situation):
    """A connection smaller than the farm. The turbines are cut back in proportion."""

    share: float = 0.7
    """The limit, as a share of the sum of the ratings."""
    limit_kw: float | None = None
    """Takes the place of `share`."""

    def change(self, farm: Farm) -> Truth:
        installed_kw = sum(farm.rated_kw[farm.turbine(name)[1]].min() for name in farm.turbines)
        limit_kw = self.share * installed_kw if self.limit_kw is None else self.limit_kw
        power, total_kw = farm.values("power_kw"), farm.total_kw()
        over = total_kw > limit_kw
        kept = np.divide(limit_kw, total_kw, out=np.ones(len(power)), where=over)
        changed, lost_kwh = farm.lower_power(over, kept * power, "curtailed")
        return Truth("farm_limit", None, None, float(limit_kw), changed, lost_kwh)


@dataclass(frozen=True, kw_only=True)
class BelowPeers(Situation):
    """A turbine that has always made a share less than the others, short of rated power."""

    turbine: str | None = None
    share: float = 0.08

    def change(self, farm: Farm) -> Truth:
        if len(farm.turbines) < 2:
            raise InputError("below_peers needs peers. Give a farm of 2 or more --turbines.")
        name, own = farm.turbine(self.turbine)
        weaker = _at_partial_load(farm.values("power_kw"), farm.rated_kw, -self.share)
        return Truth(
            "below_peers", name, None, self.share, *farm.lower_power(own, weaker, "derated")
        )


@dataclass(frozen=True, kw_only=True)
class PowerStep(Situation):
    """Power short of the rating changes by a signed share. A gain is the new normal."""

    turbine: str | None = None
    start: date | str | None = None
    size: float = -0.1

    def change(self, farm: Farm) -> Truth:
        name, start, after = _onset(farm, self.turbine, self.start)

        def stepped(power_kw: Floats) -> Floats:
            return _at_partial_load(power_kw, farm.rated_kw, self.size)

        if self.size > 0:
            return Truth("power_step", name, start, self.size, _new_normal(farm, after, stepped))
        changed, lost_kwh = farm.lower_power(after, stepped(farm.values("power_kw")), "derated")
        return Truth("power_step", name, start, self.size, changed, lost_kwh)


@dataclass(frozen=True, kw_only=True)
class Repowering(Situation):
    """Another machine under the old name. Its curve and rating differ by a signed share."""

    turbine: str | None = None
    start: date | str | None = None
    size: float = 0.3

    def change(self, farm: Farm) -> Truth:
        name, start, after = _onset(farm, self.turbine, self.start)
        changed = _new_normal(farm, after, lambda power_kw: (1 + self.size) * power_kw)
        farm.rated_kw[after] *= 1 + self.size
        rated_kw = float(farm.rated_kw[after][-1]) if after.any() else None
        return Truth("power_step", name, start, self.size, changed, rated_power_kw=rated_kw)


@dataclass(frozen=True, kw_only=True)
class NewAnemometer(Situation):
    """The wind reads high by a signed share."""

    turbine: str | None = None
    start: date | str | None = None
    size: float = 0.07

    def change(self, farm: Farm) -> Truth:
        name, start, after = _onset(farm, self.turbine, self.start)
        read = ((1 + self.size) * farm.values("wind_speed_ms")).round(WIND_DECIMALS)
        changed = farm.record("wind_speed_ms", after, read, "wind_sensor")
        return Truth("wind_step", name, start, self.size, changed)


@dataclass(frozen=True, kw_only=True)
class TurnedVane(Situation):
    """The direction reads too far clockwise, or anticlockwise if `degrees` is negative."""

    turbine: str | None = None
    start: date | str | None = None
    degrees: float = 30

    def change(self, farm: Farm) -> Truth:
        name, start, after = _onset(farm, self.turbine, self.start)
        read = as_bearing(farm.values("wind_direction_deg") + self.degrees)
        changed = farm.record("wind_direction_deg", after, read)
        return Truth("direction_step", name, start, self.degrees, changed)


@dataclass(frozen=True, kw_only=True)
class WrongClock(Situation):
    """A logger's clock jumps ahead and leaves a gap, or back and repeats some times."""

    turbine: str | None = None
    start: date | str | None = None
    minutes: float = 60

    def change(self, farm: Farm) -> Truth:
        name, start, after = _onset(farm, self.turbine, self.start)
        times = pd.Series(farm.times, farm.rows.index)
        farm.rows["timestamp"] = times.mask(after, times + timedelta(minutes=self.minutes))
        return Truth("clock_shift", name, start, self.minutes, int(after.sum()))


#: In the order to add them: what the turbines do, then what the grid takes, then what the
#: instruments make of it.
SITUATIONS: dict[str, Situation] = {
    "repowering": Repowering(),
    "below_peers": BelowPeers(),
    "power_loss": PowerStep(),
    "noise_mode": NoiseMode(),
    "bat_stops": BatStops(),
    "sector_derating": SectorDerating(),
    "weekend_derating": WeekendDerating(),
    "export_limit": ExportLimit(),
    "new_anemometer": NewAnemometer(),
    "turned_vane": TurnedVane(),
    "wrong_clock": WrongClock(),
}


def named(names: Collection[str]) -> dict[str, Situation]:
    """These situations, once each, and in the order to add them."""
    for name in names:
        if name not in SITUATIONS:
            known = ", ".join(sorted(SITUATIONS))
            raise InputError(
                f"--situation {name}: there is no such situation. Choose from {known}."
            )
    return {name: situation for name, situation in SITUATIONS.items() if name in names}


def apply_all(
    rows: pd.DataFrame, situations: Iterable[Situation], rated_kw: Ratings
) -> tuple[pd.DataFrame, list[Truth]]:
    """Add each situation to what those before it left, so that their losses add up."""
    if not (situations := list(situations)):
        return rows, []
    farm = Farm(rows, rated_kw)
    truths = [situation.change(farm) for situation in situations]
    return farm.rows, truths


def _recurring(farm: Farm, turbine: str | None, holds: Mask, power_kw: Floats, label: str) -> Truth:
    """Its size is the share lost of all that the turbine would have made while it holds."""
    name, own = farm.turbine(turbine)
    possible_kwh = farm.energy_kwh(farm.producing(own & holds))
    changed, lost_kwh = farm.lower_power(own & holds, power_kw, label)
    # A parked turbine draws power, so it loses a little more than everything.
    size = min(lost_kwh / possible_kwh, 1.0) if changed else 0.0
    return Truth("recurring_loss", name, None, size, changed, lost_kwh)


def _onset(
    farm: Farm, turbine: str | None, start: date | str | None
) -> tuple[str, pd.Timestamp, Mask]:
    (name, own), (first, later) = farm.turbine(turbine), farm.since(start)
    return name, first, own & later


def _new_normal(farm: Farm, where: Mask, curve: Callable[[Floats], Floats]) -> int:
    """Change the true power along with the recorded one, so that no row needs a label."""

    def redraw(name: str) -> int:
        power_kw = farm.values(name)
        return farm.record(name, where & (power_kw > 0), curve(power_kw).round(POWER_DECIMALS))

    changed = redraw("power_kw")
    if "true_power_kw" in farm.rows:
        redraw("true_power_kw")
    return changed


def _at_partial_load(power_kw: Floats, rated_kw: Floats, share: float) -> Floats:
    felt = ((1 - power_kw / rated_kw) / _KNEE_SHARE).clip(0, 1)
    return np.asarray(np.minimum(power_kw * (1 + share * felt), np.maximum(power_kw, rated_kw)))


def _in_hours(times: pd.DatetimeIndex, hours: tuple[float, float]) -> Mask:
    return _within(np.asarray(times.hour + times.minute / 60, float), hours, 24)


def _within(values: Floats, span: tuple[float, float], turn: float) -> Mask:
    """On a dial that goes round in `turn`. A span that ends where it starts is all of it."""
    first, last = span
    return (values - first) % turn < ((last - first) % turn or turn)
