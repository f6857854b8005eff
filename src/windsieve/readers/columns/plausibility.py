"""Whether the chosen columns, in their units, can be a turbine's wind and power.

A calm, stormy, stopped, iced or curtailed day must pass, so each check needs evidence of another
unit and never just the absence of production.
"""

from typing import NamedTuple

import numpy as np

from windsieve.arrays import Floats
from windsieve.errors import InputError

#: The units are checked on a sample of about this many readings.
SAMPLE_ROWS = 3000
#: Fewer readings than this prove nothing.
FEW_ROWS = 12
#: A file with this many readings, over this many days, must include ordinary weather.
MANY_ROWS = 1000
MANY_DAYS = 14
#: From this wind on, any turbine makes a good part of its rating.
WORKING_WIND_MS = 5
#: From this wind on, any turbine makes its full rating.
FULL_WIND_MS = 13
#: A turbine that follows the wind yet stays under this share of its rating is iced, or its
#: power is in another unit.
TINY_SHARE = 0.12
#: Megawatts that are read as kilowatts stay under this share of the rating.
MW_SHARE = 0.0012
#: That mistake shows from this wind on.
LIGHT_WIND_MS = 3
#: Power in percent of the rating stays under this.
MOST_PERCENT = 115
#: A typical turbine's power rises with the cube of the wind, up to its rating at this wind.
TYPICAL_RATED_WIND_MS = 11
#: A turbine that runs freely makes between these multiples of a typical one's share of its rating.
LOAD_RATIOS = (0.2, 2.5)
#: Without a rating, power that peaks under this is probably in MW.
SMALLEST_KW = 20
#: Without a rating, power that peaks over this is probably in W.
LARGEST_KW = 500_000
#: No turbine makes this, though a farm may.
LARGEST_TURBINE_KW = 30_000
#: No turbine at a standstill draws this share of its rating, or this much.
DRAWN_SHARE, DRAWN_KW = 0.15, 300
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
    step_h: float = np.nan


class ColumnUnit(NamedTuple):
    """A column's name, its unit, and whether that unit was stated or only assumed."""

    name: str
    unit: str
    stated: bool
    given: bool = False
    """Whether an option stated it, and not just the file."""
    negated: bool = False


def check_sizes(sample: SampledReadings, wind: ColumnUnit, power: ColumnUnit) -> list[str]:
    """Refuse values whose size contradicts their unit or the rating, and warn of lesser doubts."""
    known = np.isfinite(sample.wind_ms) & np.isfinite(sample.power_kw)
    winds, powers, rated = (values[known] for values in sample[:3])
    if len(winds) < FEW_ROWS:
        return []
    long_enough = len(winds) >= MANY_ROWS and sample.days >= MANY_DAYS
    has = np.isfinite(rated)
    _check_sign(winds, powers, rated, power)
    warnings = []
    if has.any():
        if power.unit == "kW" and not power.given:
            _check_not_energy(winds[has], powers[has] / rated[has], sample.step_h, power)
        warnings = _check_against_rating(winds[has], powers[has], rated[has], long_enough, power)
    elif not power.stated:
        warnings = _check_without_rating(winds, powers, power)
    warnings += _check_wind(winds, powers, long_enough, wind)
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


def _check_sign(winds: Floats, powers: Floats, rated: Floats, power: ColumnUnit) -> None:
    """Refuse power that is drawn, and never made, in winds that can drive a turbine."""
    working = winds >= WORKING_WIND_MS
    large = np.abs(powers) > np.where(np.isnan(rated), DRAWN_KW, DRAWN_SHARE * rated)
    drawn, made = (working & large & (sign * powers > 0) for sign in (-1, 1))
    much_drawn = len(np.unique(powers[drawn])) >= FEW_ROWS and drawn.sum() > 10 * made.sum()
    never_made = np.count_nonzero(powers[working] > 0) < 0.5 * working.sum()
    if much_drawn or (never_made and not made.any() and _follows_wind(winds, -powers, np.inf)):
        if power.negated:
            raise InputError(f'production is positive in "{power.name}". Leave out --negate-power.')
        raise InputError(
            f'"{power.name}" is negative when the wind blows, so it has the consumer\'s sign. '
            "Give --negate-power."
        )


def _check_not_energy(winds: Floats, share: Floats, step_h: float, power: ColumnUnit) -> None:
    """Refuse a whole power curve that levels off at the rating times the step. A cap cuts one."""
    gale = share[winds >= FULL_WIND_MS]
    if not step_h < 0.4 or len(gale) < FEW_ROWS:
        return
    for unit, size in (("kWh", step_h), ("Wh", 1000 * step_h)):
        if 0.95 < np.quantile(gale, 0.75) / size < 1.05 and _has_foot(winds, share / size):
            raise InputError(
                f'"{power.name}" levels off at the energy of one step at rated power. If it holds '
                f"each step's energy, give --power-unit {unit}, and otherwise --power-unit kW."
            )


def _has_foot(winds: Floats, share: Floats) -> bool:
    """Whether moderate winds give a moderate share, as they do on a whole curve."""
    moderate = share[(winds > 6) & (winds < 7.5) & (share > 0)]
    return len(moderate) >= FEW_ROWS and bool(np.median(moderate) < 0.6)


def _check_against_rating(
    winds: Floats, powers: Floats, rated: Floats, long_enough: bool, power: ColumnUnit
) -> list[str]:
    share = powers / rated
    over = np.abs(share) > 2

    def misfit(peak_kw: float, likely: str | None) -> str:
        hint = f" (they look like {likely})" if likely and power.unit == "kW" else ""
        return (
            f'read as {power.unit}, "{power.name}" reaches about {peak_kw:,.6g} kW, which does not '
            f"fit a rating of {np.median(rated):,.6g} kW. Give the values' unit with "
            f"--power-unit{hint}, or correct --rated-power."
        )

    # A wrong unit gives many different large values, unlike a logger's code or a few spikes.
    if over.sum() > 0.4 * np.count_nonzero(share) and len(np.unique(share[over])) >= FEW_ROWS:
        peak = np.quantile(np.abs(powers), 0.95)
        raise InputError(misfit(peak, "W" if peak > 20 * np.median(rated) else None))
    if np.quantile(share, 0.95) >= TINY_SHARE:
        return []
    peak = np.quantile(powers, 0.95)
    if _is_in_megawatts(winds, share, long_enough, power.stated):
        raise InputError(misfit(peak, "MW"))
    if not _follows_wind(winds, share, TINY_SHARE):
        return []
    # Ice can hold a turbine this low for days, so a unit that is stated is believed.
    in_percent = peak < MOST_PERCENT and _load_ratio(winds, powers / 100) < LOAD_RATIOS[1]
    if (long_enough and not power.given) or (in_percent and not power.stated):
        raise InputError(
            f"{misfit(peak, 'percent' if in_percent else None)} "
            f"If the turbine did make so little, give --power-unit {power.unit}."
        )
    if power.stated and not (in_percent or long_enough):
        return []
    return [
        f'"{power.name}" follows the wind but stays under {TINY_SHARE:.0%} of the rating, as '
        "under ice; if there was none, check --power-unit and --rated-power"
    ]


def _is_in_megawatts(winds: Floats, share: Floats, long_enough: bool, stated: bool) -> bool:
    """Whether a thousand times the power would be a turbine's, unlike a calm or iced day's."""
    gale = share[winds >= FULL_WIND_MS]
    if len(gale) >= FEW_ROWS and 0.95 < 1000 * np.median(gale) < 1.05:
        return True
    if not _follows_wind(winds, share, MW_SHARE, LIGHT_WIND_MS):
        return False
    least, most = LOAD_RATIOS
    return long_enough or (least if stated else 0) < _load_ratio(winds, 1000 * share) < most


def _load_ratio(winds: Floats, share: Floats) -> float:
    """Power in the stronger half of the winds, over what a typical turbine makes in them."""
    making = (winds >= LIGHT_WIND_MS) & (share > 0)
    making &= winds >= np.median(winds[making])
    typical = np.minimum(winds[making] / TYPICAL_RATED_WIND_MS, 1) ** 3
    return float(np.median(share[making] / typical))


def _check_without_rating(winds: Floats, powers: Floats, power: ColumnUnit) -> list[str]:
    peak = np.quantile(powers, 0.95)
    large = peak > LARGEST_KW and len(np.unique(powers[powers > LARGEST_KW])) >= FEW_ROWS
    if large or (peak < SMALLEST_KW and _follows_wind(winds, powers, SMALLEST_KW)):
        raise InputError(
            f'"{power.name}" names no unit and reaches about {peak:,.6g}, which looks like '
            f"{'W' if large else 'MW'} and not kW. Give --power-unit, or --rated-power."
        )
    doubt = (
        f'"{power.name}" names no unit, and reaches more kW than any turbine makes; unless it is '
        "a farm's total, give --power-unit"
    )
    return [doubt] if len(np.unique(powers[powers > LARGEST_TURBINE_KW])) >= FEW_ROWS else []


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
