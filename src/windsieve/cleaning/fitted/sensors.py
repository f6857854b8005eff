"""How a turbine's readings usually change from one step to the next."""

from typing import Self

import numpy as np

from windsieve.arrays import Floats, Mask
from windsieve.cleaning.power_curve.load import FULL_LOAD_SHARE, at_partial_load
from windsieve.cleaning.quantiles import QUARTILE_Z
from windsieve.cleaning.timeline import shift
from windsieve.config.base import Model

#: A run of equal values is a stuck sensor when chance would give it less often than this.
_CHANCE = 1e-6
#: The limits on the length of that run.
_FEWEST_REPEATS, _MOST_REPEATS = 2, 60
#: A logger that repeats more than this share of its readings in light wind does so by design.
_OFTEN = 0.015
#: A spike differs from the mean of the winds before and after it by this many times the usual
#: difference, and by at least this share of that mean.
_SPIKE_GUSTS, _SPIKE_SHARE = 8, 0.3
#: In less wind than this an anemometer may rest, so its repeats and gusts are not counted.
_LIGHT_WIND_MS = 3.0
#: Rows within this many standard deviations of the curve are taken as healthy.
_HEALTHY_Z = 3.0
#: The least value of `usual_jump_z`.
_LEAST_JUMP_Z = 0.3
#: Power is coarsely logged if this many rows share each value, and the values are this share of
#: peak apart.
_ROWS_ON_A_STEP, _COARSE_STEP = 4, 0.008
#: A logger clips at a power if it holds exactly that one in this many separate spells.
_CLIPPED_SPELLS = 3


class SensorBehaviour(Model):
    """Thresholds that follow from the logger's resolution and step, and the site's gustiness."""

    wind_repeats: int
    """So many repeats of the wind speed are no accident."""
    power_repeats: int
    """The same for power at partial load."""
    joint_repeats: int
    """The same for both at once."""
    rests_in_calms: bool
    """Whether both values often repeat in light wind, so that this shows no fault."""
    spike_share: float
    """A wind speed this far from those before and after it, as a share of them, is no gust."""
    usual_jump_z: float
    """The standard deviation of the change in a healthy row's distance from the curve."""
    power_step_kw: float
    """The logger's resolution, if that is coarse enough to look like a cap. Otherwise 0."""
    full_load_repeats: int = _MOST_REPEATS
    """So many repeats of the power at full load are no accident."""
    clipped_kw: float = 0.0
    """The one value that is logged again and again at full load, if there is one. Otherwise 0."""

    @classmethod
    def of(cls, wind_ms: Floats, power_kw: Floats, z: Floats, peak_kw: float) -> Self:
        """Learn from rows in time order. `z` is each one's distance from the curve, or NaN."""
        same_wind, same_power = wind_ms == shift(wind_ms, 1), power_kw == shift(power_kw, 1)
        partial_load = at_partial_load(power_kw, peak_kw)
        full_load = power_kw >= FULL_LOAD_SHARE * peak_kw
        windy = wind_ms > _LIGHT_WIND_MS
        between = (shift(wind_ms, 1) + shift(wind_ms, -1)) / 2
        gusty = windy & (between > _LIGHT_WIND_MS) & ~same_wind
        gust = _median(np.abs(wind_ms[gusty] / between[gusty] - 1), 0)
        healthy = np.where(partial_load & ~same_wind & (np.abs(z) < _HEALTHY_Z), z, np.nan)
        return cls(
            wind_repeats=_repeats_needed(same_wind, windy),
            power_repeats=_repeats_needed(same_power, partial_load),
            joint_repeats=_repeats_needed(same_wind & same_power, windy),
            rests_in_calms=_chance(same_wind & same_power, wind_ms <= _LIGHT_WIND_MS) > _OFTEN,
            spike_share=max(_SPIKE_GUSTS * gust, _SPIKE_SHARE),
            usual_jump_z=max(_median(np.abs(np.diff(healthy)), 1) / QUARTILE_Z, _LEAST_JUMP_Z),
            power_step_kw=_coarse_step_kw(power_kw[partial_load], peak_kw),
            full_load_repeats=_repeats_needed(same_power, full_load),
            clipped_kw=_clipped_kw(power_kw, same_power & full_load),
        )


def _clipped_kw(power_kw: Floats, repeat: Mask) -> float:
    begins = repeat & (np.abs(power_kw - shift(power_kw, 2)) > 0)
    values, spells = np.unique(power_kw[begins], return_counts=True)
    return float(values[spells.argmax()]) if (spells >= _CLIPPED_SPELLS).any() else 0.0


def _coarse_step_kw(power_kw: Floats, peak_kw: float) -> float:
    gaps = np.diff(np.sort(power_kw))
    gaps = gaps[gaps > 0]
    # In a short series the values are far apart too, but they do not recur.
    if not 0 < _ROWS_ON_A_STEP * len(gaps) <= len(power_kw):
        return 0.0
    step = float(np.median(gaps))
    return step if step > _COARSE_STEP * peak_kw else 0.0


def _chance(repeat: Mask, counted: Mask) -> float:
    """The chance that a value repeats. A run counts once, so a long freeze does not raise it."""
    fresh = counted[1:] & ~repeat[:-1]
    return float((np.sum(repeat[1:] & fresh) + 1) / (np.sum(fresh) + 10))


def _repeats_needed(repeat: Mask, counted: Mask) -> int:
    needed = np.ceil(np.log(_CHANCE) / np.log(_chance(repeat, counted)))
    return int(np.clip(needed, _FEWEST_REPEATS, _MOST_REPEATS))


def _median(values: Floats, otherwise: float) -> float:
    known = values[~np.isnan(values)]
    return float(np.median(known)) if len(known) else otherwise
