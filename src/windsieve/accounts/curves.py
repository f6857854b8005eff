"""Power curves side by side, each with the energy that it gives in one wind distribution."""

import math
from collections.abc import Mapping
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from windsieve.arrays import Floats
from windsieve.config.cleaning import USUAL_CUT_OUT_MS

CAVEAT = (
    "The wind is the nacelle anemometer's, so this is an indication, and no power performance "
    "test. An anemometer that reads 1% high lowers the annual energy by about 2%."
)
_YEAR_H = 8760
_STEP_MS = 0.05
#: A curve with fewer bins has no shape yet.
_FEWEST_BINS = 4


class Label(NamedTuple):
    turbine_id: str
    period: str

    def __str__(self) -> str:
        return f"{self.turbine_id}, {self.period}" if self.period else self.turbine_id


class Comparison(NamedTuple):
    """Curves, and what each would make in a year."""

    curves: Mapping[Label, pd.DataFrame]
    """Each has `wind_speed_ms` and `power_kw`, in order of wind."""
    mean_wind_ms: float
    """That of the Rayleigh distribution."""
    reach_ms: float
    """The strongest wind that all of the curves have. Above it each is held level."""
    annual_kwh: Mapping[Label, float]

    @classmethod
    def of(cls, curves: Mapping[Label, pd.DataFrame], mean_wind_ms: float | None) -> Self | None:
        """Of those that have a shape. The mean wind is by default that of all their rows."""
        if not (curves := {key: one for key, one in curves.items() if len(one) >= _FEWEST_BINS}):
            return None
        bins = pd.concat(curves.values())
        if "rows" not in bins:
            return None
        if mean_wind_ms is None:
            mean_wind_ms = round(
                (bins["wind_speed_ms"] * bins["rows"]).sum() / bins["rows"].sum(), 1
            )
        reach_ms = min(one["wind_speed_ms"].max() for one in curves.values())
        edges = np.arange(0, USUAL_CUT_OUT_MS + _STEP_MS / 2, _STEP_MS)
        hours = -np.diff(_share_above(edges, mean_wind_ms)) * _YEAR_H
        winds = np.minimum(edges[1:] - _STEP_MS / 2, reach_ms)
        annual = {
            key: float(np.interp(winds, one["wind_speed_ms"], one["power_kw"], left=0) @ hours)
            for key, one in curves.items()
        }
        return cls(curves, mean_wind_ms, reach_ms, annual)

    @property
    def basis(self) -> str:
        """How the annual energies were worked out."""
        beyond = float(_share_above(np.array(self.reach_ms), self.mean_wind_ms))
        return (
            f"Annual energy is for a Rayleigh distribution with a mean of {self.mean_wind_ms:g} "
            f"m/s, with no downtime. Above {self.reach_ms:.1f} m/s, where the shortest curve ends, "
            f"each is held level. That is {beyond:.1%} of the year."
        )

    def summary(self) -> pd.DataFrame:
        """A row for each curve. `against_first` is a share."""
        first_kwh = next(iter(self.annual_kwh.values()))
        return pd.DataFrame(
            label._asdict()
            | {"healthy_rows": self.curves[label].get("rows", pd.Series()).sum(min_count=1)}
            | {
                "annual_energy_kwh": kwh,
                "against_first": kwh / first_kwh - 1 if first_kwh else None,
            }
            for label, kwh in self.annual_kwh.items()
        )

    def bins(self) -> pd.DataFrame:
        """A row for each bin of each curve."""
        table = pd.concat(
            one.assign(**label._asdict(), annual_energy_kwh=self.annual_kwh[label])
            for label, one in self.curves.items()
        ).assign(mean_wind_ms=self.mean_wind_ms)
        return table[[*Label._fields, *table.columns.drop(list(Label._fields))]]


def _share_above(wind_ms: Floats, mean_ms: float) -> Floats:
    return np.exp(-math.pi / 4 * (wind_ms / mean_ms) ** 2)
