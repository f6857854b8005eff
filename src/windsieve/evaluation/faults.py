"""Faults of each kind, added to one turbine's series and labelled with the reason they deserve."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from windsieve.arrays import Floats, Mask
from windsieve.errors import InputError
from windsieve.evaluation.labels import NORMAL
from windsieve.evaluation.weather import IDLE_SHARE, POWER_DECIMALS, WIND_DECIMALS, drift

#: Episodes do not overlap, and many leave calm rows as they are, so more cannot be fitted in.
MAX_FAULT_SHARE = 0.7

#: Ice grows only in air colder than this.
_ICING_C = 1.0
#: The standard deviation of the logarithm of an episode's length: one in 20 lasts 5 times as long.
_LENGTH_SPREAD = 1.0
#: A kind of fault is given up after this many episodes in a row that change nothing.
_ATTEMPTS = 200


class HealthySeries(NamedTuple):
    """A stretch of one turbine's readings, in time order."""

    wind_ms: Floats
    power_kw: Floats
    rated_kw: float
    step_h: float


_Readings = tuple[Floats, Floats]


def _stop(true: HealthySeries, random: Generator) -> _Readings:
    idle = true.rated_kw * IDLE_SHARE * random.normal(1, 0.25, len(true.power_kw))
    power = idle * random.integers(2)  # some loggers write an exact zero
    # A stop begins and ends inside a period.
    for edge in {0, len(power) - 1}:
        power[edge] = random.uniform(0, 1) * true.power_kw[edge]
    return true.wind_ms, np.where(true.power_kw > 0, power, true.power_kw)


def _fixed_cap(true: HealthySeries, random: Generator) -> _Readings:
    return _held_under(true, np.full(len(true.power_kw), random.uniform(0.1, 0.85)), random)


def _moving_cap(true: HealthySeries, random: Generator) -> _Readings:
    wander = drift(len(true.power_kw), 3 / true.step_h, random)
    return _held_under(true, (random.uniform(0.2, 0.7) + 0.12 * wander).clip(0.05, 0.9), random)


def _held_under(true: HealthySeries, limit_share: Floats, random: Generator) -> _Readings:
    limit_kw = true.rated_kw * (limit_share + random.normal(0, 0.0015, len(limit_share)))
    return true.wind_ms, np.minimum(true.power_kw, limit_kw)


def _derate(true: HealthySeries, random: Generator) -> _Readings:
    return true.wind_ms, np.minimum(true.power_kw, true.power_kw * random.uniform(0.4, 0.8))


def _ice(true: HealthySeries, random: Generator) -> _Readings:
    """The loss builds up over the first fifth of the episode, and the ice is shed at once."""
    count = len(true.power_kw)
    loss = random.uniform(0.3, 0.9) * np.minimum(5 * np.arange(1, count + 1) / count, 1)
    return true.wind_ms, np.minimum(true.power_kw, true.power_kw * (1 - loss))


def _slow_anemometer(true: HealthySeries, random: Generator) -> _Readings:
    return true.wind_ms * random.uniform(0.4, 0.8), true.power_kw


def _stuck_anemometer(true: HealthySeries, random: Generator) -> _Readings:
    return np.full_like(true.wind_ms, true.wind_ms[0] * random.integers(2)), true.power_kw


def _freeze(true: HealthySeries, _: Generator) -> _Readings:
    count = len(true.wind_ms)
    return np.full(count, true.wind_ms[0]), np.full(count, true.power_kw[0])


def _lose(true: HealthySeries, random: Generator) -> _Readings:
    empty = np.full_like(true.power_kw, np.nan)
    return (empty if random.integers(2) else true.wind_ms), empty


def _spike(true: HealthySeries, random: Generator) -> _Readings:
    if random.integers(2):
        return random.uniform(0, 25, 1), true.power_kw
    return true.wind_ms, random.uniform(0, true.rated_kw, 1)


def _overflow(true: HealthySeries, random: Generator) -> _Readings:
    if random.integers(2):
        return random.uniform(80, 120, 1), true.power_kw
    return true.wind_ms, true.rated_kw * random.uniform(1.6, 3, 1)


class _Fault(NamedTuple):
    label: str
    change: Callable[[HealthySeries, Generator], _Readings]
    weight: float
    """Its share of the faulty rows."""
    hours: float
    """The median length of an episode, or 0 for a lone row."""


#: Long episodes come first, while there is room for them. Stops and curtailment make up most, as
#: they do in the field.
_FAULTS = (
    _Fault("icing", _ice, 0.05, 12),
    _Fault("derated", _derate, 0.10, 12),
    _Fault("wind_sensor", _slow_anemometer, 0.06, 12),
    _Fault("curtailed", _fixed_cap, 0.22, 8),
    _Fault("curtailed", _moving_cap, 0.10, 8),
    _Fault("wind_sensor", _stuck_anemometer, 0.05, 4),
    _Fault("frozen", _freeze, 0.06, 4),
    _Fault("stopped", _stop, 0.27, 4),
    _Fault("missing", _lose, 0.05, 1),
    _Fault("out_of_range", _overflow, 0.005, 0),
    _Fault("scatter", _spike, 0.035, 0),
)


class Faulty:
    """A series that faults are added to. A row is labelled only if its values change."""

    def __init__(self, true: HealthySeries, free: Mask) -> None:
        """Only the `free` rows may be changed."""
        self.wind_ms, self.power_kw = true.wind_ms.copy(), true.power_kw.copy()
        self.label = np.full(len(free), NORMAL, object)
        self._true, self._free = true, free.copy()

    def add_faults(self, rows: int, temperature_c: Floats, random: Generator) -> None:
        """Change about this many rows. What one kind finds no room for passes to the next."""
        owed = 0.0
        for fault in _FAULTS:
            owed += fault.weight * rows
            may_start = temperature_c < _ICING_C if fault.label == "icing" else True
            starts = np.flatnonzero(self._free & may_start)
            failures = 0
            while owed > 0.5 and failures < _ATTEMPTS and len(starts):
                start = starts[random.integers(len(starts))]
                changed = self._add_episode(fault, start, round(owed), random)
                owed -= changed
                failures = 0 if changed else failures + 1

    def columns(self, temperature_c: Floats) -> dict[str, object]:
        """What the logger recorded, the labels, and what normal operation would have given."""
        return {
            "wind_speed_ms": self.wind_ms,
            "power_kw": self.power_kw,
            "temperature_c": temperature_c,
            "label": self.label,
            "true_wind_speed_ms": self._true.wind_ms,
            "true_power_kw": self._true.power_kw,
        }

    def _add_episode(self, fault: _Fault, start: int, most_rows: int, random: Generator) -> int:
        hours = fault.hours * random.lognormal(0, _LENGTH_SPREAD)
        # An episode ends where it meets another.
        free = self._free[start : start + max(1, round(hours / self._true.step_h))]
        span = slice(start, start + (len(free) if free.all() else free.argmin()))
        true = self._true._replace(wind_ms=self.wind_ms[span], power_kw=self.power_kw[span])
        if not len(true.wind_ms):
            return 0
        wind, power = fault.change(true, random)
        wind = _as_logged(wind, true.wind_ms, WIND_DECIMALS)
        power = _as_logged(power, true.power_kw, POWER_DECIMALS)
        changed = np.flatnonzero((wind != true.wind_ms) | (power != true.power_kw))[:most_rows]
        if len(changed):
            rows = start + changed
            self.wind_ms[rows], self.power_kw[rows] = wind[changed], power[changed]
            self.label[rows] = fault.label
            self._free[rows[0] : rows[-1] + 1] = False
        return len(changed)


def check_share(fault_share: float) -> None:
    """Refuse a share of faulty rows that cannot be made."""
    if not 0 <= fault_share <= MAX_FAULT_SHARE:
        raise InputError(f"--fault-share must be from 0 to {MAX_FAULT_SHARE}, not {fault_share}.")


def _as_logged(values: Floats, true: Floats, decimals: int) -> Floats:
    """New values at the logger's resolution. Those that are kept or repeated stay exact."""
    return np.where((values == true) | (values == true[0]), values, values.round(decimals) + 0.0)
