"""Whether a column of angles is measured from north or from the nacelle, by its values.

A turbine that makes power faces the wind. Its vane's angle then stays near zero, and the wind's
compass direction stays near the nacelle's. Angles are in degrees, and NaN where they are unknown.
"""

import numpy as np

from windsieve.arrays import Floats, Mask

#: A vane is usually within this of zero. The median at La Haute Borne is 6, and 8 at Kelmarsh.
NEAR_ZERO_DEG = 20
#: No wind keeps this close to north on this many days, though a trade wind may keep within 20.
STEADY_DEG = 10
MANY_DAYS = 14
#: No turbine makes power for long while it is turned this far from the wind.
ASKEW_DEG = 45
#: Fewer readings with power than this show nothing of where the turbine faces.
_FEW_ROWS = 6
#: One explanation is clearly the better if the other misses by this many times as much.
_CLEARLY = 2


def is_relative(angle: Floats, nacelle: Floats, vane: Floats, running: Mask, days: float) -> bool:
    """Whether `angle`, which is named as the wind's direction, is a vane's angle to the nacelle.

    `vane` is another column that is known to be such an angle. `days` is how many the rows cover.
    """
    # Just left of zero, a vane usually reads -5 and a compass 355.
    signed = bool(np.count_nonzero(angle < 0) > np.count_nonzero(angle > 180))
    paired = np.isfinite(angle + nacelle)
    if not paired.any():
        rows = _telling(np.isfinite(angle), running)
        near_zero = _usual_size(angle[rows]) < NEAR_ZERO_DEG
        return (signed and near_zero) or never_turns(angle[rows], days)
    rows = _telling(paired, running)
    rest = (angle - np.nan_to_num(vane))[rows]
    from_zero, from_nacelle = _usual_size(rest), _usual_size(rest - nacelle[rows])
    if not running[rows].any():
        # A parked nacelle may face anywhere, so neither size need be small.
        return signed and from_zero < from_nacelle
    if _usual_size(angle[rows]) >= NEAR_ZERO_DEG or _CLEARLY * from_nacelle < from_zero:
        return False
    # With the nacelle near north both explanations fit, and differ only by its small angle.
    return _CLEARLY * from_zero < from_nacelle or signed


def never_turns(angle: Floats, days: float) -> bool:
    """Whether an angle stays at zero for longer than any wind stays in the north."""
    return days >= MANY_DAYS and _usual_size(angle) < STEADY_DEG


def is_askew(vane: Floats, running: Mask) -> bool:
    """Whether an angle is too large to be that between the wind and a running turbine."""
    rows = running & np.isfinite(vane)
    return int(rows.sum()) >= _FEW_ROWS and _usual_size(vane[rows]) > ASKEW_DEG


def _telling(known: Mask, running: Mask) -> Mask:
    """The known rows with power, or all the known rows if hardly any has power."""
    return known & running if np.count_nonzero(known & running) >= _FEW_ROWS else known


def _usual_size(angle: Floats) -> float:
    """The median distance from zero, the short way round. NaN if no angle is known."""
    known = angle[np.isfinite(angle)]
    return float(np.median(np.abs((known + 180) % 360 - 180))) if len(known) else np.nan
