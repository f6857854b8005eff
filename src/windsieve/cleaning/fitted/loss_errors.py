"""How far an estimate of healthy power is off, over spans of several lengths."""

from collections.abc import Callable
from typing import Self

import numpy as np

from windsieve.arrays import Floats, Mask
from windsieve.config.base import Model

#: The lengths, in hours, of the columns in `LOSS_ERRORS`.
SPANS_H = (1, 24, 576)
#: The share of spans whose error is no larger than the one that is kept.
_CONFIDENCE = 0.9
#: Of each length, one span in this many is hidden, so that the rows beside it are seen.
_EVERY = (8, 2, 1)
#: With fewer spans, a length's error is taken to be this share of the shorter one's.
_FEWEST_SPANS, _FALL = 10, 0.6
#: Where the curve is flat, an estimate still errs as if its sensitivity were this share of peak.
_LEAST_SENSITIVITY = 0.15

PowerCurve = Callable[[Floats], Floats]


def sensitivity_kw(wind_ms: Floats, curve: PowerCurve) -> Floats:
    """The change in power for a relative change in wind, over the ±15% that wakes span."""
    return np.maximum(curve(1.15 * wind_ms) - curve(0.85 * wind_ms), 0) / 0.3


def error_scale_kw(wind_ms: Floats, curve: PowerCurve, peak_kw: float) -> Floats:
    """What a row's error is a share of. Errors are mostly the wind's."""
    return sensitivity_kw(wind_ms, curve) + _LEAST_SENSITIVITY * peak_kw


class LossErrors(Model):
    """Neighbouring rows err together, so each length of span has an error of its own."""

    shares: tuple[float, ...]
    """For each of `SPANS_H`, a span's error as a share of the sum of its `error_scale_kw`."""

    @classmethod
    def fit(
        cls, healthy: Mask, hours: Floats, scale_kw: Floats, error_kw: Callable[[Mask, int], Floats]
    ) -> Self | None:
        """`error_kw` gives the estimate less the power, for hidden spans of some hours."""
        elapsed_h = np.cumsum(np.where(healthy, hours, 0))
        hour = np.floor(elapsed_h - hours / 2).astype(np.intp)
        shares: list[float] = []
        for length_h, every in zip(SPANS_H, _EVERY, strict=True):
            span = hour // length_h
            hidden = healthy & (span % every == 0) & (span < elapsed_h[-1] // length_h)
            errors = error_kw(hidden, length_h)
            hidden &= ~np.isnan(errors)
            total, scale = (np.bincount(span[hidden], one[hidden]) for one in (errors, scale_kw))
            seen = np.abs(total[scale > 0]) / scale[scale > 0]
            if len(seen) >= _FEWEST_SPANS:
                shares.append(min([float(np.quantile(seen, _CONFIDENCE)), *shares]))
            elif shares:
                shares.append(_FALL * shares[-1])
            else:
                return None
        return cls(shares=np.maximum(shares, 1e-5).round(5).tolist())
