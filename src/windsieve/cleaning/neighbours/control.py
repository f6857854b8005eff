"""The neighbours as the control for a mode: what would the turbine have made without it?

A turbine's own curve is not enough, because the air of nights, seasons and sectors moves it by
several percent. It moves the neighbours' curves alike, and they are not in the mode.
"""

from collections.abc import Sequence
from typing import Self

import numpy as np
import pandas as pd

from windsieve.arrays import Floats
from windsieve.config.base import Model

_BIN_MS, _LEAST_ROWS = 0.5, 15
#: Added to both sides of a ratio of powers, as a share of peak, so that a calm gives no wild one.
_FLOOR_SHARE = 0.02


class MeanCurve(Model):
    """The method of bins. Unlike a median, it keeps a series' energy."""

    wind_ms: tuple[float, ...]
    kw: tuple[float, ...]

    @classmethod
    def fit(cls, wind_ms: Floats, power_kw: Floats) -> Self | None:
        groups = pd.DataFrame({"wind": wind_ms, "power": power_kw}).groupby(
            np.floor(wind_ms / _BIN_MS)
        )
        means = groups.mean()[groups.size() >= _LEAST_ROWS].round(3)
        if len(means) < 2:
            return None
        return cls(wind_ms=means["wind"].tolist(), kw=means["power"].tolist())

    def at(self, wind_ms: Floats) -> Floats:
        """NaN in winds stronger than it has seen."""
        return np.interp(wind_ms, self.wind_ms, self.kw, right=np.nan)


class Control(Model):
    """Two turbines' curves over the same steps, in which both were healthy and this in no mode."""

    ours: MeanCurve
    theirs: MeanCurve

    @classmethod
    def fit(cls, ours: Sequence[Floats], theirs: Sequence[Floats]) -> Self | None:
        """From the wind and power of each, with NaN in the steps that do not count."""
        common = ~np.isnan(sum((*ours, *theirs)))
        own, other = (MeanCurve.fit(wind[common], power[common]) for wind, power in (ours, theirs))
        return cls(ours=own, theirs=other) if own and other else None


def potential_kw(wind_ms: Floats, seen: Sequence[tuple[Control, Sequence[Floats]]]) -> Floats:
    """The turbine's curve at its own wind, scaled by how the neighbours do against theirs.

    `seen` has each neighbour's healthy wind and power. The result is NaN where none has any.
    """
    scaled_sum, usual_sum = np.zeros((2, len(wind_ms)))
    for control, (their_wind_ms, their_power_kw) in seen:
        floor_kw = _FLOOR_SHARE * max(control.theirs.kw)
        scaled = control.ours.at(wind_ms) * (their_power_kw.clip(0) + floor_kw)
        usual_kw = control.theirs.at(their_wind_ms).clip(0) + floor_kw
        known = ~np.isnan(scaled + usual_kw)
        scaled_sum += np.where(known, scaled, 0)
        usual_sum += np.where(known, usual_kw, 0)
    return scaled_sum / np.where(usual_sum > 0, usual_sum, np.nan)
