"""Air density, and the wind speed that would carry the same power at a standard density."""

from typing import Self

import numpy as np

from windsieve.arrays import Floats
from windsieve.config.base import Model

STANDARD_DENSITY_KG_M3 = 1.225
STANDARD_PRESSURE_HPA = 1013.25
_DRY_AIR_J_KG_K = 287.05
_ZERO_CELSIUS_K = 273.15
#: Readings outside these ranges come from a broken sensor, which often reads -40 °C, or are in
#: another unit.
_TEMPERATURES_C = (-40.0, 60.0)
_PRESSURES_HPA = (500.0, 1100.0)


def pressure_share(elevation_m: float) -> float:
    """The pressure of the standard atmosphere at this height, over that at sea level."""
    return float((1 - 2.25577e-5 * elevation_m) ** 5.25588)


def plausible_temperature_c(temperature_c: Floats) -> Floats:
    """The temperature, or NaN where no outdoor air is like that."""
    low, high = _TEMPERATURES_C
    return np.where((temperature_c > low) & (temperature_c < high), temperature_c, np.nan)


class UsualAir(Model):
    """A site's median temperature and pressure. Each is empty if the fit saw none."""

    temperature_c: float | None = None
    pressure_hpa: float | None = None

    @classmethod
    def of(cls, temperature_c: Floats, pressure_hpa: Floats) -> Self:
        """From the readings that are plausible."""
        return cls(
            temperature_c=_median(plausible_temperature_c(temperature_c)),
            pressure_hpa=_median(_plausible_pressure_hpa(pressure_hpa)),
        )

    def density_factor(self, temperature_c: Floats, pressure_hpa: Floats) -> Floats:
        """(ρ/ρ₀)^⅓ for dry air, with the usual value for one that is missing.

        NaN with no temperature at all. With no pressure at all, it is that at sea level.
        """
        celsius, hpa = plausible_temperature_c(temperature_c), _plausible_pressure_hpa(pressure_hpa)
        if self.temperature_c is not None:
            celsius = np.nan_to_num(celsius, nan=self.temperature_c)
        pascals = 100 * np.nan_to_num(hpa, nan=self.pressure_hpa or STANDARD_PRESSURE_HPA)
        density = pascals / (_DRY_AIR_J_KG_K * (celsius + _ZERO_CELSIUS_K))
        return np.asarray(np.cbrt(density / STANDARD_DENSITY_KG_M3))


def _plausible_pressure_hpa(pressure_hpa: Floats) -> Floats:
    low, high = _PRESSURES_HPA
    return np.where((pressure_hpa > low) & (pressure_hpa < high), pressure_hpa, np.nan)


def _median(values: Floats) -> float | None:
    known = values[~np.isnan(values)]
    return float(np.median(known)) if len(known) else None
