"""An anemometer that reads wrong."""

import numpy as np

from windsieve.arrays import Floats, Mask
from windsieve.cleaning.evidence.off_curve import excess_power, lone_outliers
from windsieve.cleaning.evidence.rows import Evidence
from windsieve.cleaning.evidence.stacked import stacked_outliers
from windsieve.cleaning.evidence.standstill import still
from windsieve.cleaning.timeline import earlier, shift

#: No wind gives more than this share of peak, so beyond it the power reading is the wrong one.
_MOST_POWER_SHARE = 1.08


def wind_sensor(evidence: Evidence) -> Mask:
    """Episodes of more power than the wind could give, and spikes that only the wind shows."""
    wind_jumps = _prominence(evidence.expected_kw) > _prominence(evidence.power_kw)
    # A waiting turbine lags a wind that rises and stays.
    wind_stays = shift(evidence.expected_kw, -1) >= evidence.expected_kw
    wind_jumps &= ~(earlier(still(evidence)) & wind_stays & (evidence.z < 0))
    possible = evidence.power_kw < _MOST_POWER_SHARE * evidence.peak_kw
    return possible & (excess_power(evidence) | (lone_outliers(evidence) & wind_jumps))


def wind_sensor_untimed(evidence: Evidence) -> Mask:
    """Stacked outliers over the curve."""
    return stacked_outliers(evidence) & (evidence.z > 0)


def _prominence(values: Floats) -> Floats:
    """How far each value lies from the nearer of the values before and after it."""
    change = np.abs(values - shift(values, 1))
    return np.asarray(np.fmin(change, shift(change, -1)))
