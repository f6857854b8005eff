"""The rows that every method is scored on. No method has a say in them."""

import numpy as np

from windsieve.arrays import Floats, Mask
from windsieve.evaluation.cases import Case

#: No meter reads a power outside these shares of rated.
_METERED = (-0.1, 1.3)
#: Blades that are pitched in a working wind, well under rated power, show a stop or a limit.
_PITCHED_DEG, _WORKING_MS, _UNDER_RATED = 4.0, 5.0, 0.8


def metered_power(case: Case) -> Floats:
    """The measured power in shares of rated, where a meter could have read it."""
    power = case.power_kw / case.rated_kw
    return np.where((power >= _METERED[0]) & (power <= _METERED[1]), power, np.nan)


def healthy_rows(case: Case) -> tuple[str, Mask]:
    """Who says which rows are of normal operation, and the rows."""
    unlogged = ~case.on_grid(case.truth.logged)
    if case.truth.normal.any():
        return "labels", case.on_grid(case.truth.normal) & unlogged
    if not unlogged.all():
        return "log", unlogged
    if case.withheld_pitch is not None:
        pitch = case.on_grid_values(case.withheld_pitch)
        working = case.wind_ms > _WORKING_MS
        held_back = (pitch > _PITCHED_DEG) & working & (metered_power(case) < _UNDER_RATED)
        return "pitch", np.isfinite(pitch) & ~held_back
    return "meter", unlogged
