"""What a turbine that stands would have made, by its neighbours.

Its own anemometer may read low behind a rotor that does not turn, and far too low in ice.
"""

from collections.abc import Sequence
from typing import Self

import numpy as np
import pandas as pd

from windsieve.arrays import Mask
from windsieve.cleaning.fitted.loss_errors import LossErrors, error_scale_kw
from windsieve.cleaning.flags import column, has_reason
from windsieve.cleaning.neighbours.comparison import Comparison, slots_of
from windsieve.cleaning.neighbours.links import Conditions, Link, combine
from windsieve.cleaning.power_curve.load import WORKING_SHARE
from windsieve.cleaning.reference import Reference
from windsieve.config.base import Model
from windsieve.days import DAY_S, HOUR_S

#: An anemometer's error is learnt from at least this many hours of stops.
_LEAST_HOURS = 12
#: Any other gain is a fault of the anemometer, such as ice.
_GAINS = np.linspace(0.95, 1.15, 41)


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
    """That with which its own wind gives a day's stops the energy that the neighbours give them.

    It is the median of the days, since on some the anemometer is iced.
    """
    rows = rows[standing(rows)]
    if rows.empty:
        return None
    slots, wind = slots_of(rows), column(rows, "wind_speed_ms")
    theirs_kw = comparison.standstill_kw(slots)
    seen = (theirs_kw > 0) & ~np.isnan(wind)
    if slots.step_s[seen].sum() < _LEAST_HOURS * HOUR_S:
        return None
    _, day = np.unique(slots.start_s[seen] // DAY_S, return_inverse=True)
    own_kw = (comparison.reference.expected_power_kw(gain * wind[seen]) for gain in _GAINS)
    ours, theirs = (
        np.array([np.bincount(day, kw) for kw in own_kw]),
        np.bincount(day, theirs_kw[seen]),
    )
    # At full load any gain fits, so a day counts by how much its energy depends on the gain.
    gains, weights = _GAINS[np.abs(ours - theirs).argmin(axis=0)], ours[-1] - ours[0]
    return round(
        float(np.quantile(gains, 0.5, weights=weights.clip(1e-9), method="inverted_cdf")), 3
    )
