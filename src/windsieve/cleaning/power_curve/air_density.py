"""Air density, and the wind speed that would carry the same power at a standard density."""

import numpy as np

from windsieve.arrays import Floats

STANDARD_DENSITY_KG_M3 = 1.225
STANDARD_PRESSURE_HPA = 1013.25
_DRY_AIR_J_KG_K = 287.05
_ZERO_CELSIUS_K = 273.15
#: Readings outside these ranges come from a broken sensor, which often reads -40 °C, or are in
#: another unit.
_TEMPERATURES_C = (-40.0, 60.0)
_PRESSURES_HPA = (500.0, 1100.0)


def plausible_temperature_c(temperature_c: Floats) -> Floats:
    """The temperature, or NaN where no outdoor air is like that."""
    low, high = _TEMPERATURES_C
    return np.where((temperature_c > low) & (temperature_c < high), temperature_c, np.nan)


def density_factor(temperature_c: Floats, pressure_hpa: Floats) -> Floats:
    """(ρ/ρ₀)^⅓ for dry air. NaN without a temperature; sea-level pressure if there is no other."""
    low, high = _PRESSURES_HPA
    known = (pressure_hpa > low) & (pressure_hpa < high)
    pascals = 100 * np.where(known, pressure_hpa, STANDARD_PRESSURE_HPA)
    kelvin = plausible_temperature_c(temperature_c) + _ZERO_CELSIUS_K
    return np.asarray(np.cbrt(pascals / (_DRY_AIR_J_KG_K * kelvin) / STANDARD_DENSITY_KG_M3))
