"""Where a turbine's own power ends, and the wild values of a faulty meter begin."""

import numpy as np

from windsieve.arrays import Floats, Indices
from windsieve.days import HOUR_S

#: A turbine passes through every power under its highest. So its power ends under a gap: a range,
#: from some power to this multiple of it, that holds at most this share of the rows beyond.
_GAP_WIDTH, _GAP_SHARE = 1.2, 0.02
#: No more than this share of the rows with power are taken for wild.
_MOST_WILD_SHARE = 1 / 3
#: In one of these bins of wind a rotor is about at its most efficient, even under a deep cap.
_EFFICIENT_WINDS_MS = range(4, 9)
#: This multiple of a rotor's usual efficiency is beyond the Betz limit.
_MOST_EFFICIENCY = 1.5
#: At its usual efficiency, a rotor would give its rated power between these winds.
_RATED_WINDS_MS = (9.0, 13.0)
#: A cap that is lifted in strong wind leaves a gap too. Then the wind can give this share of the
#: values beyond it, and they last this long unless the cap is too low to be a rating.
_CREDIBLE_SHARE, _LIFTED_S = 0.9, 8 * HOUR_S


def ceiling_kw(wind_ms: Floats, power_kw: Floats, step_s: float) -> float:
    """A power that is over all that the turbine made, and under any burst of wild values."""
    wind, power = wind_ms[power_kw > 0], power_kw[power_kw > 0]
    if not len(power):
        return np.inf
    efficiency = _kw_per_cubed_wind(wind, power)
    least_rated_kw, most_rated_kw = (efficiency * rated_ms**3 for rated_ms in _RATED_WINDS_MS)
    credible = ~(power > _MOST_EFFICIENCY * efficiency * wind**3)

    lows = np.sort(power)[int((1 - _MOST_WILD_SHARE) * len(power)) :]
    highs = _GAP_WIDTH * lows
    within = _count_over(power[credible], lows) - _count_over(power[credible], highs)
    gap = within <= _GAP_SHARE * _count_over(power, highs)

    in_range = power <= most_rated_kw
    made = _count_over(power[credible & in_range], highs)
    lifted_cap = made > _CREDIBLE_SHARE * _count_over(power[in_range], highs)
    lifted_cap &= (lows < least_rated_kw) | (made * step_s >= _LIFTED_S)
    return float(highs[gap & ~lifted_cap][0])


def _kw_per_cubed_wind(wind_ms: Floats, power_kw: Floats) -> float:
    """The rotor's usual efficiency at its best, or NaN if the rows do not show it."""
    bins = (np.floor(wind_ms) == low for low in _EFFICIENT_WINDS_MS)
    usual = (float(np.median(power_kw[one] / wind_ms[one] ** 3)) for one in bins if one.any())
    return max(usual, default=np.nan)


def _count_over(values: Floats, limits: Floats) -> Indices:
    return len(values) - np.searchsorted(np.sort(values), limits, side="right")
