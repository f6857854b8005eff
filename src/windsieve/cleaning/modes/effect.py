"""What a mode does to a turbine's power, as learnt from the rows in which it holds."""

from typing import Self

import numpy as np
import pandas as pd

from windsieve.arrays import Floats, Mask, best_run
from windsieve.cleaning.power_curve.curve import Curve
from windsieve.cleaning.power_curve.load import STANDSTILL_SHARE, WORKING_SHARE
from windsieve.config.base import Model
from windsieve.config.declarations import Mode

_BIN_MS = 0.5
#: A bin of wind with fewer rows does not say what the mode does there.
_LEAST_ROWS = 10
#: A mode reduces the power in winds in which it takes over this share, and over a quarter of its
#: mean share.
_LEAST_REDUCTION = 0.01
#: The same for a mode that stops the turbine, whose running rows are mostly healthy.
_LEAST_REDUCTION_IF_STOPPING = 0.1
#: It sets in gently, and the air of its hours may hide that. So it begins this far below.
_ONSET_MS = 1.0
#: Modes for these causes stop a turbine. So does any in which it stands for this share of the time.
_STOPPING_CAUSES, _STANDING_SHARE = ("wildlife", "shadow"), 0.25
#: A row with under this share of what the mode usually leaves has some other trouble too.
_FAR_UNDER = 0.6


class ModeEffect(Model):
    """One mode's effect on one turbine."""

    stops: bool
    """Whether a standstill is the mode's doing."""
    from_ms: float = 0
    to_ms: float | None = None
    """It reduces the power from `from_ms` to under this wind, or to any."""
    usual: Curve | None = None
    """The median power while it runs in the mode, if that was seen."""

    @classmethod
    def of(
        cls, mode: Mode, wind_ms: Floats, power_kw: Floats, expected_kw: Floats, peak_kw: float
    ) -> Self:
        """From the rows in which it alone holds. With too few, it is believed in every wind."""
        windy = (expected_kw > WORKING_SHARE * peak_kw) & ~np.isnan(power_kw)
        running = windy & (power_kw > STANDSTILL_SHARE * peak_kw)
        standing = (windy & ~running).sum() > _STANDING_SHARE * max(windy.sum(), _LEAST_ROWS)
        stops = bool(standing) or mode.cause in _STOPPING_CAUSES
        rows = pd.DataFrame({"power": power_kw, "lost": 1 - power_kw / np.fmax(expected_kw, 1e-9)})
        groups = rows[running].groupby(pd.Index(wind_ms[running] // _BIN_MS))
        counts = groups.size()
        bins = groups.median()[counts >= _LEAST_ROWS]
        if mode.farm_limit_kw or len(bins) < 2:
            return cls(stops=stops, to_ms=0 if stops else None)
        overall = 1 - power_kw[running].sum() / expected_kw[running].sum()
        least = _LEAST_REDUCTION_IF_STOPPING if stops else max(_LEAST_REDUCTION, overall / 4)
        # In light wind a share scatters widely, so a bin must show its loss beyond its own error.
        gains = (bins["lost"] - least) * np.sqrt(counts) - groups["lost"].std()
        first, after = best_run(gains[bins.index].to_numpy())
        if first == after:
            return cls(stops=stops, to_ms=0)
        winds = bins.index.to_numpy(float) * _BIN_MS
        return cls(
            stops=stops,
            from_ms=winds[first] - _ONSET_MS if first else 0,
            to_ms=winds[after] if after < len(bins) else None,
            usual=Curve.through(winds + _BIN_MS / 2, bins["power"].to_numpy()),
        )

    @property
    def is_seen(self) -> bool:
        """Whether it takes any power."""
        return self.stops or self.to_ms != 0

    def reduces(self, wind_ms: Floats, power_kw: Floats, peak_kw: float) -> Mask:
        """Whether each running row, in which the mode holds, makes less because of it."""
        reduced = (wind_ms >= self.from_ms) & (self.to_ms is None or wind_ms < self.to_ms)
        if self.usual:
            usual_kw = np.where(wind_ms < self.usual.wind_ms[0], 0, self.usual.at(wind_ms))
            reduced &= power_kw > _FAR_UNDER * usual_kw - WORKING_SHARE * peak_kw
        return np.asarray(reduced)
