"""The unit of a column of the air's temperature or pressure, by its values."""

import numpy as np

from windsieve.arrays import Floats
from windsieve.readers.columns.units import factors

#: The range of air pressure at any turbine.
AIR_HPA = (500, 1100)
#: Air is this warm in kelvin, and in no other unit.
_KELVIN = (200, 340)
#: No air is this warm in °C, though much is in °F. None is warmer in either.
_ONLY_FAHRENHEIT = (55, 135)
#: A desert's hottest afternoons reach this in °C, as a mild winter does in °F.
_HOT_C = 48
#: Air that is warm in °F has its median over this. A sensor that fails leaves it alone.
_LEAST_MEDIAN_F = 25
#: The warmest values are this share, and at least so many differ, unlike a code for a fault.
_WARMEST_SHARE, _FEW_VALUES = 0.02, 4


def temperature_unit(values: Floats) -> str | None:
    """That of values which name none. None if no air has them, as with seconds of operation."""
    median = np.median(values)
    if median > _ONLY_FAHRENHEIT[1]:
        return "K" if _KELVIN[0] < median < _KELVIN[1] else None
    return "F" if _reaches(values, _ONLY_FAHRENHEIT[0]) else "C"


def may_be_fahrenheit(values: Floats) -> bool:
    """Whether values that can be °C are more usual as °F."""
    return _reaches(values, _HOT_C)


def pressure_unit(values: Floats, written: str | None) -> str | None:
    """The unit in which the values are the air's pressure, if there is one."""
    scales, median = factors("pressure_hpa"), np.median(values)
    units = [written] if written else scales
    return next((unit for unit in units if AIR_HPA[0] <= median * scales[unit] <= AIR_HPA[1]), None)


def _reaches(values: Floats, least: float) -> bool:
    warm = values[(values > least) & (values < _ONLY_FAHRENHEIT[1])]
    return bool(
        len(warm) >= _WARMEST_SHARE * len(values)
        and len(np.unique(warm)) >= _FEW_VALUES
        and np.median(values) > _LEAST_MEDIAN_F
    )
