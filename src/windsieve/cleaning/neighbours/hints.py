"""What the neighbours stage tells the correction stage, as extra columns of the rows."""

from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from windsieve.arrays import Floats, Mask


class Hints(NamedTuple):
    """One value for each row. NaN, or False, where the neighbours have nothing to say."""

    adjusted_wind_ms: Floats
    """The measured wind, with the anemometer's error taken out."""
    wind_is_wrong: Mask
    """The measured wind is of no use, though the row's reason does not say so."""
    air_factor: Floats
    """During a fault: the true wind over the wind at which to read the power curve."""
    farm_wind_ms: Floats
    """The wind at this turbine, as the neighbours imply it."""
    farm_power_kw: Floats
    """The power of normal operation, as the neighbours imply it."""
    potential_kw: Floats
    """In a mode: the power without it, with the neighbours as the control."""
    standstill_kw: Floats
    """In a stop: the power without it."""
    farm_wide: Mask
    """The neighbours were held back too."""

    @classmethod
    def none(cls, count: int) -> Self:
        """For `count` rows without neighbours."""
        unknown, no = np.full(count, np.nan), np.zeros(count, bool)
        return cls(unknown, no, unknown, unknown, unknown, unknown, unknown, no)

    @classmethod
    def of(cls, rows: pd.DataFrame) -> Self:
        """Those that `rows` carry."""
        if cls._fields[0] not in rows:
            return cls.none(len(rows))
        return cls._make(rows[name].to_numpy() for name in cls._fields)
