"""The first step of a fit, for either method: the turbine's ratings and limits."""

import numpy as np
import pandas as pd

from windsieve.arrays import Floats, Mask
from windsieve.cleaning.flags import column, unflagged
from windsieve.cleaning.power_curve.fitting import CurveFit, fit_curve
from windsieve.cleaning.power_curve.wild_power import ceiling_kw
from windsieve.cleaning.reference import Reference
from windsieve.config.cleaning import USUAL_CUT_OUT_MS, CleanSettings
from windsieve.days import HOUR_S
from windsieve.schema.channels import WIND_LIMITS_MS
from windsieve.time_grid import USUAL_STEP_S, Clock

USUAL_CUT_IN_MS = 3.0
#: As shares of rated power: a parked turbine's heating, and a small turbine's overshoot.
POWER_LIMITS = (-0.1, 1.3)
#: The limit of power when nothing is known of the turbine. No wind farm makes as much.
_MOST_POWER_KW = 1e8
#: A plateau under this share of the rating comes from a wrong unit, not from a cap.
_LEAST_CAP = 0.02
#: A plateau under this share of the nameplate is a cap, not the turbine's own.
LEAST_PLATEAU = 0.85
#: A healthy turbine's plateau is within this share of its nameplate.
_PLATEAU_TOLERANCE = 0.05
#: The curve is this share of its peak at cut-in.
_CUT_IN_SHARE = 0.007
#: Fewer rows than this, or less time, show the weather more than the turbine.
_FEWEST_ROWS, _SHORTEST_FIT_S = 200, 36 * HOUR_S


def ordered_step_s(clock: Clock | None) -> int | None:
    """The step, if a row says anything about the next. Steps over an hour do not."""
    return clock.step_s if clock and clock.step_s <= HOUR_S else None


def possible_readings(rows: pd.DataFrame) -> tuple[Floats, Floats]:
    """Wind and power, with NaN in the rows that no fit should see."""
    wind, power = column(rows, "wind_speed_ms"), column(rows, "power_kw")
    possible = unflagged(rows) & (np.abs(power) < _MOST_POWER_KW)
    possible &= (wind >= WIND_LIMITS_MS[0]) & (wind <= WIND_LIMITS_MS[1])
    return np.where(possible, wind, np.nan), np.where(possible, power, np.nan)


def wild_power(rows: pd.DataFrame, clock: Clock | None, rated_kw: float | None) -> Mask:
    """The rows whose power neither the other rows nor the rating make possible."""
    wind, power = possible_readings(rows)
    step_s = clock.step_s if clock else USUAL_STEP_S
    most_kw = max(ceiling_kw(wind, power, step_s), POWER_LIMITS[1] * (rated_kw or 0))
    return np.abs(power) > most_kw


def fit_readings(
    wind_ms: Floats, power_kw: Floats, clock: Clock | None, settings: CleanSettings
) -> CurveFit:
    """Fit the band and the plateau, if there are enough readings."""
    least_rows = max(_FEWEST_ROWS, _SHORTEST_FIT_S // clock.step_s if clock else 0)
    return fit_curve(wind_ms, power_kw, ordered_step_s(clock), least_rows, settings.seed)


def with_ratings(found: CurveFit, clock: Clock | None, settings: CleanSettings) -> Reference:
    """A reference with only ratings and limits, inferred where the settings leave them out."""
    rated, rated_notes = _rated_power_kw(found, settings)
    cut_in, cut_in_notes = _cut_in_ms(found, settings)
    scale = rated or found.most_kw or _MOST_POWER_KW
    return Reference(
        settings=settings,
        clock=clock,
        rated_power_kw=rated,
        cut_in_ms=cut_in,
        cut_out_ms=settings.cut_out_ms or USUAL_CUT_OUT_MS,
        power_limits_kw=(POWER_LIMITS[0] * scale, POWER_LIMITS[1] * scale),
        wind_limits_ms=WIND_LIMITS_MS,
        notes=(*rated_notes, *cut_in_notes),
        rating_in_doubt=rating_is_contradicted(found, settings.rated_power_kw),
    )


def rating_is_contradicted(found: CurveFit, rated_kw: float | None) -> bool:
    """Whether the curve is far over the rating, or too far under it to be a cap."""
    if not (rated_kw and found.band and found.most_kw):
        return False
    too_high = found.band.peak_kw > POWER_LIMITS[1] * rated_kw
    return bool(too_high or found.most_kw < _LEAST_CAP * rated_kw)


def _rated_power_kw(found: CurveFit, settings: CleanSettings) -> tuple[float | None, list[str]]:
    given = settings.rated_power_kw
    if given and found.band and rating_is_contradicted(found, given):
        return given, [
            f"The power reaches {_figures(found.band.peak_kw):,.10g} kW, which does not fit the "
            f"rated {given:,.10g} kW. Check --rated-power and --power-unit, or in a workspace "
            "rated_power_kw and power_unit."
        ]
    if given:
        return given, _plateau_notes(found.plateau_kw if found.band else None, given, settings)
    if found.plateau_kw is None:
        return None, ["Rated power is unknown, as the power never levels off. Give --rated-power."]
    rated = _figures(found.plateau_kw)
    return rated, [f"Rated power inferred: {rated:,.10g} kW."]


def _plateau_notes(plateau_kw: float | None, rated_kw: float, settings: CleanSettings) -> list[str]:
    """What follows from a given rating at which the power does not level off."""
    if plateau_kw is None or abs(plateau_kw / rated_kw - 1) <= _PLATEAU_TOLERANCE:
        return []
    if plateau_kw < LEAST_PLATEAU * rated_kw and settings.method == "robust":
        effect = "That is taken for a cap, so lost energy is counted up to the rating."
    else:
        effect = "Lost energy is counted up to that level, but the rating sets the limits of power."
    return [
        f"The power levels off at {_figures(plateau_kw):,.10g} kW, not at the rated "
        f"{rated_kw:,.10g} kW. {effect} If the rating is wrong, correct --rated-power, or in a "
        "workspace rated_power_kw."
    ]


def _cut_in_ms(found: CurveFit, settings: CleanSettings) -> tuple[float, list[str]]:
    if settings.cut_in_ms is not None:
        return settings.cut_in_ms, []
    most = (settings.cut_out_ms or USUAL_CUT_OUT_MS) / 2
    if found.band is None:
        cut_in = min(USUAL_CUT_IN_MS, most)
        return cut_in, [f"Cut-in wind speed assumed: {cut_in:g} m/s."]
    cut_in = min(round(2 * found.band.wind_at(_CUT_IN_SHARE)) / 2, most)
    return cut_in, [f"Cut-in wind speed inferred: {cut_in:g} m/s."]


def _figures(power_kw: float) -> float:
    """To three significant figures."""
    return float(f"{power_kw:.3g}")
