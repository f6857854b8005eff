"""The healthy band: the power curve and its fences."""

import numpy as np

from windsieve.config.base import Model
from windsieve.methods.arrays import Floats
from windsieve.methods.curve import Curve


class Band(Model):
    """Where healthy rows lie."""

    middle: Curve
    low: Curve
    high: Curve


def fit_band(wind_ms: Floats, power_kw: Floats, iqr_k: float) -> Band | None:
    """Fit the band, or give nothing if there is too little data."""
    member = np.rint(wind_ms * 2)
    knots = []
    for centre in np.unique(member):
        power = power_kw[member == centre]
        if len(power) >= 10:
            power = power[power >= np.quantile(power, 0.9) * 0.6 - 0.02 * power_kw.max()]
            knots.append([centre / 2, *np.quantile(power, [0.25, 0.5, 0.75])])
    if len(knots) < 8:
        return None
    wind, lower, middle, upper = np.array(knots).T
    margin = iqr_k * (upper - lower) + 0.02 * middle.max()
    return Band(
        middle=Curve.through(wind, np.maximum.accumulate(middle)),
        low=Curve.through(wind, lower - margin),
        high=Curve.through(wind, upper + margin),
    )
