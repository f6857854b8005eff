"""Whether the chosen columns, in their units, can be a turbine's wind and power.

A calm, stormy, stopped or curtailed day must pass, so each check needs evidence of another unit
and never just the absence of production.
"""

from typing import NamedTuple

import numpy as np

from windsieve.arrays import Floats
from windsieve.errors import InputError

#: Fewer readings than this prove nothing.
FEW_ROWS = 12
#: A file with this many readings, over this many days, must include ordinary weather.
MANY_ROWS = 1000
MANY_DAYS = 14
#: From this wind on, any turbine makes a good part of its rating.
WORKING_WIND_MS = 5
#: From this wind on, any turbine makes its full rating.
FULL_WIND_MS = 13
#: A turbine that follows the wind yet stays under this share of its rating is in another unit.
TINY_SHARE = 0.12
#: Megawatts that are read as kilowatts stay under this share of the rating.
MW_SHARE = 0.0012
#: That mistake shows from this wind on.
LIGHT_WIND_MS = 3
#: Without a rating, power that peaks under this is probably in MW.
SMALLEST_KW = 20
#: Without a rating, power that peaks over this is probably in W.
LARGEST_KW = 500_000
#: Turbines reach half of their power well under this wind.
HALF_POWER_WIND_MS = 14.5
#: No turbine runs in this wind.
STORM_WIND_MS = 32


class SampledReadings(NamedTuple):
    """A sample of converted readings."""

    wind_ms: Floats
    power_kw: Floats
    rated_kw: Floats
    days: float
    """The time that they span; infinite if they have no times."""


class ColumnUnit(NamedTuple):
    """A column's name, its unit, and whether that unit was stated or only assumed."""

    name: str
    unit: str
    stated: bool


def check_sizes(sample: SampledReadings, wind: ColumnUnit, power: ColumnUnit) -> list[str]:
    """Refuse values whose size contradicts their unit or the rating, and warn of lesser doubts."""
    known = np.isfinite(sample.wind_ms) & np.isfinite(sample.power_kw)
    winds, powers, rated = (values[known] for values in sample[:3])
    if len(winds) < FEW_ROWS:
        return []
    long_enough = len(winds) >= MANY_ROWS and sample.days >= MANY_DAYS
    has = np.isfinite(rated)
    if has.any():
        _check_against_rating(winds[has], powers[has], rated[has], power)
    elif not power.stated:
        _check_without_rating(winds, powers, power)
    warnings = _check_wind(winds, powers, long_enough, wind)
    making = powers > 0
    if (
        long_enough
        and making.sum() >= MANY_ROWS
        and _correlation(winds[making], powers[making]) < 0.3
    ):
        warnings.append(
            f'"{power.name}" hardly follows "{wind.name}"; check --wind-col and --power-col'
        )
    return warnings


def _check_against_rating(winds: Floats, powers: Floats, rated: Floats, power: ColumnUnit) -> None:
    share = powers / rated
    over = np.abs(share) > 2
    # A wrong unit gives many different large values, unlike a logger's code or a few spikes.
    large = over.sum() > 0.4 * np.count_nonzero(share) and len(np.unique(share[over])) >= FEW_ROWS
    gale = share[winds >= FULL_WIND_MS]
    at_full_mw = len(gale) >= FEW_ROWS and 0.95 < 1000 * np.median(gale) < 1.05
    tiny = np.quantile(share, 0.95) < TINY_SHARE
    in_mw = at_full_mw or _follows_wind(winds, share, MW_SHARE, LIGHT_WIND_MS)
    if large or (tiny and (in_mw or _follows_wind(winds, share, TINY_SHARE))):
        peak = np.quantile(np.abs(powers) if large else powers, 0.95)
        ratio = peak / np.median(rated)
        likely = "W" if ratio > 20 else "MW" if ratio < 0.002 else "percent" if tiny else None
        hint = f" (they look like {likely})" if likely and power.unit == "kW" else ""
        raise InputError(
            f'read as {power.unit}, "{power.name}" reaches about {peak:,.6g} kW, which does not '
            f"fit a rating of {np.median(rated):,.6g} kW. Give the values' unit with "
            f"--power-unit{hint}, or correct --rated-power."
        )


def _check_without_rating(winds: Floats, powers: Floats, power: ColumnUnit) -> None:
    peak = np.quantile(powers, 0.95)
    large = peak > LARGEST_KW and len(np.unique(powers[powers > LARGEST_KW])) >= FEW_ROWS
    if large or (peak < SMALLEST_KW and _follows_wind(winds, powers, SMALLEST_KW)):
        raise InputError(
            f'"{power.name}" names no unit and reaches about {peak:,.6g}, which looks like '
            f"{'W' if large else 'MW'} and not kW. Give --power-unit, or --rated-power."
        )


def _follows_wind(
    winds: Floats, powers: Floats, ceiling: float, from_ms: float = WORKING_WIND_MS
) -> bool:
    """Whether power stays under `ceiling` yet rises with the wind, unlike a stop or a cap."""
    making = (winds >= from_ms) & (powers > 0)
    if making.sum() < FEW_ROWS or np.quantile(powers[making], 0.95) >= ceiling:
        return False
    winds, powers = winds[making], powers[making]
    low, high = np.quantile(winds, [0.25, 0.75])
    rises = np.median(powers[winds >= high]) > 1.5 * np.median(powers[winds <= low])
    needed = 0.4 if len(winds) >= MANY_ROWS else 0.8
    return bool(winds.max() >= 1.4 * from_ms and rises and _correlation(winds, powers) > needed)


def _check_wind(winds: Floats, powers: Floats, long_enough: bool, wind: ColumnUnit) -> list[str]:
    peak = np.quantile(powers, 0.95)
    working = winds[powers > peak / 2]
    if peak <= 0 or len(np.unique(working)) < FEW_ROWS:
        return []
    least = np.quantile(working, 0.1)
    if least < (HALF_POWER_WIND_MS if long_enough else STORM_WIND_MS):
        return []
    if not long_enough and _correlation(winds, powers) < 0.8:
        return []
    doubt = f'read as {wind.unit}, "{wind.name}" is over {least:,.0f} m/s whenever power is high'
    if wind.stated:
        return [f"{doubt}; check --wind-unit"]
    raise InputError(f"{doubt}. Give its unit with --wind-unit, or another column with --wind-col.")


def _correlation(one: Floats, other: Floats) -> float:
    """Spearman's rank correlation, which spikes hardly affect."""
    ranks = [np.searchsorted(np.sort(values), values) for values in (one, other)]
    a, b = (rank - rank.mean() for rank in ranks)
    return float(a @ b / np.sqrt((a @ a) * (b @ b))) if a.any() and b.any() else 0.0
