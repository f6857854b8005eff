"""What a turbine that stands would have made, by its neighbours.

Its own anemometer reads low behind a rotor that does not turn, and the power curve is steep.
"""

from collections.abc import Sequence
from typing import Self

import numpy as np
import pandas as pd

from windsieve.arrays import Floats, Mask
from windsieve.cleaning.fitted.loss_errors import LossErrors, error_scale_kw
from windsieve.cleaning.flags import column, has_reason
from windsieve.cleaning.neighbours.comparison import Comparison, slots_of
from windsieve.cleaning.neighbours.links import Conditions, Link, combine
from windsieve.cleaning.power_curve.load import WORKING_SHARE
from windsieve.cleaning.reference import Reference
from windsieve.config.base import Model
from windsieve.days import HOUR_S

#: An anemometer's error is learnt from at least this many hours of stops.
_LEAST_HOURS = 12
#: Any other gain is a fault of the anemometer, such as ice.
_GAINS = np.linspace(0.9, 1.2, 61)


class Standstill(Model):
    """What the neighbours have shown of one turbine's stops."""

    errors: LossErrors | None = None
    """Those of their estimate."""
    wind_gain: float | None = None
    """The true wind over what it reads while it stands, for the stops that they do not see."""

    @classmethod
    def fit(
        cls,
        rows: pd.DataFrame,
        comparison: Comparison,
        own: Conditions,
        theirs: Sequence[tuple[Link, Conditions]],
    ) -> Self:
        """From its screened rows, and from the healthy hours of all."""
        return cls(
            errors=_errors(comparison.reference, own, theirs), wind_gain=_gain(rows, comparison)
        )


def standing(rows: pd.DataFrame) -> Mask:
    return has_reason(rows, "stopped")


def _errors(
    reference: Reference, own: Conditions, theirs: Sequence[tuple[Link, Conditions]]
) -> LossErrors | None:
    curve, peak_kw = reference.expected_power_kw, reference.scale_kw
    estimate = combine([link.estimate_unwaked(seen, curve) for link, seen in theirs])
    error_kw = estimate.power_kw - own.power_kw
    healthy = ~np.isnan(error_kw) & (curve(own.wind_ms) > WORKING_SHARE * peak_kw)
    scale_kw = error_scale_kw(own.wind_ms, curve, peak_kw)
    return LossErrors.fit(healthy, np.ones(len(healthy)), scale_kw, lambda *_: error_kw)


def _gain(rows: pd.DataFrame, comparison: Comparison) -> float | None:
    """That with which its own wind gives the stops the energy that the neighbours give them."""
    rows = rows[standing(rows)]
    if rows.empty:
        return None
    theirs_kw, wind = comparison.standstill_kw(slots_of(rows)), column(rows, "wind_speed_ms")

    def own_kw(gain: float) -> Floats:
        return comparison.reference.expected_power_kw(gain * wind)

    seen = (theirs_kw > own_kw(_GAINS[0] ** 3)) & (theirs_kw <= own_kw(_GAINS[-1] ** 2))
    if column(rows, "step_s")[seen].sum() < _LEAST_HOURS * HOUR_S:
        return None
    apart = [abs((own_kw(gain) - theirs_kw)[seen].sum()) for gain in _GAINS]
    return round(float(_GAINS[np.argmin(apart)]), 3)
