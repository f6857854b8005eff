"""The fleet step: what a turbine's neighbours add to its own cleaning.

It reads only the neighbours' single-turbine results, so the order of turbines does not matter.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from windsieve.arrays import Floats, Mask
from windsieve.cleaning.flags import column, flag, has_reason, unflagged
from windsieve.cleaning.neighbours.alignment import aligned
from windsieve.cleaning.neighbours.comparison import HELD_BACK, Comparison, TurbineSeries, slots_of
from windsieve.cleaning.neighbours.diagnosis import REACH_HOURS, Diagnosis
from windsieve.cleaning.neighbours.links import Link, fit_link
from windsieve.cleaning.power_curve.band import FULL_LOAD, STANDSTILL_SHARE
from windsieve.cleaning.reference import Reference
from windsieve.cleaning.stages import account
from windsieve.config.base import Model
from windsieve.days import HOUR_S
from windsieve.schema.reasons import OPERATION_REASONS

#: Raised whenever the same inputs would give another result.
NEIGHBOURS_VERSION = 1
#: A row's result depends only on the single-turbine rows this close to it.
NEIGHBOURS_REACH_S = (REACH_HOURS + 2) * HOUR_S
#: The columns that are read of a neighbour. The direction may be absent.
SHARED = (
    "timestamp",
    "step_s",
    "power_kw",
    "reason",
    "wind_speed_clean_ms",
    "power_clean_kw",
    "wind_direction_deg",
)

#: The wind that one row's power implies strays by about this share.
_WIND_SCATTER = 0.04
#: Where the curve gives under this share of rated power, a healthy turbine may not have started.
_IDLING_SHARE = 0.03
#: A standstill is a stop when the neighbours imply this share of rated power, well over
#: their error near cut-in.
_SURELY_RUNNING_SHARE = 0.1


class Neighbourhood(Model):
    """The turbines that share one turbine's wind. It round-trips through JSON exactly."""

    links: tuple[Link, ...] = ()

    @property
    def turbine_ids(self) -> tuple[str, ...]:
        """The neighbours, by name."""
        return tuple(link.turbine_id for link in self.links)


def fit_neighbourhood(
    rows: pd.DataFrame, reference: Reference, others: Mapping[str, pd.DataFrame]
) -> Neighbourhood:
    """Link a turbine to each of `others` that shares its wind."""
    if not (_has_times(rows) and reference.has_curve):
        return Neighbourhood()
    names = [name for name in sorted(others) if _has_times(others[name])]
    all_series = [TurbineSeries.of(one) for one in (rows, *(others[name] for name in names))]
    hourly = aligned((series.slots for series in all_series), all_series[0].slots.hours())
    own, *theirs = map(TurbineSeries.conditions, all_series, hourly)
    links = (
        fit_link(name, own, other, reference.expected_power_kw)
        for name, other in zip(names, theirs, strict=True)
    )
    return Neighbourhood(links=tuple(link for link in links if link))


def apply_neighbours(
    rows: pd.DataFrame,
    reference: Reference,
    neighbourhood: Neighbourhood,
    others: Mapping[str, pd.DataFrame],
) -> pd.DataFrame:
    """Revise a turbine's single-turbine result in the light of its neighbours'."""
    neighbours = [
        (link, TurbineSeries.of(others[link.turbine_id]))
        for link in neighbourhood.links
        if link.turbine_id in others and _has_times(others[link.turbine_id])
    ]
    if not (neighbours and _has_times(rows) and reference.has_curve):
        return rows.copy()
    comparison = Comparison(reference, neighbours)
    if reference.settings.method == "paper":
        return account(_fill(rows, comparison))
    diagnosis = comparison.diagnose(rows)
    rows = _flag_underperformance(
        _correct_anemometer(rows, reference, diagnosis), reference, diagnosis
    )
    rows = _find_hidden_stops(_fill(rows, comparison), reference)
    return account(_mark_farm_wide(rows, comparison))


def _correct_anemometer(
    rows: pd.DataFrame, reference: Reference, diagnosis: Diagnosis
) -> pd.DataFrame:
    """Blame the anemometer for what its error explains, and take the error out of the wind."""
    faulty = ~np.isnan(diagnosis.gain)
    if not faulty.any():
        return rows
    wind, clean_wind = column(rows, "wind_speed_ms"), column(rows, "wind_speed_clean_ms")
    power, known = column(rows, "power_kw"), has_reason(rows, "wind_sensor")
    blamed = faulty & _explained(rows, reference, diagnosis)
    rows = flag(rows, "regression", {"wind_sensor": blamed}, blamed)
    rows = rows.assign(power_sound=rows["power_sound"] | blamed)
    # What the turbine found alone may be a stuck anemometer, which no gain corrects.
    true_wind = np.select(
        [blamed, known],
        [wind / diagnosis.gain, reference.wind_for_power_ms(power) * diagnosis.weather],
        clean_wind / diagnosis.gain,
    )
    from_wind = has_reason(rows, *OPERATION_REASONS) | (rows["correction"] == "power_curve")
    true_power = np.select(
        [blamed, from_wind],
        [power, reference.expected_power_kw(true_wind / diagnosis.weather)],
        rows["power_clean_kw"],
    )
    changed = faulty & ~unflagged(rows) & ~np.isnan(true_wind)
    return _revised(rows, reference, changed, true_wind, true_power)


def _explained(rows: pd.DataFrame, reference: Reference, diagnosis: Diagnosis) -> Mask:
    """The rows whose turbine ran as it should in the true wind."""
    power = column(rows, "power_kw")
    wind = column(rows, "wind_speed_ms") / (diagnosis.gain * diagnosis.weather)
    weaker, stronger = wind * (1 - _WIND_SCATTER), wind * (1 + _WIND_SCATTER)
    low, high = reference.envelope_kw(weaker)[0], reference.envelope_kw(stronger)[1]
    margin_kw = _IDLING_SHARE * reference.scale_kw
    inside = (power >= low - margin_kw) & (power <= high + margin_kw)
    idling = reference.expected_power_kw(weaker) < margin_kw
    running = (unflagged(rows) & diagnosis.lasting) | has_reason(rows, "scatter")
    running |= has_reason(rows, *HELD_BACK, "icing") & np.isnan(diagnosis.deficit)
    parked = has_reason(rows, "stopped") & idling & rows["log_message"].isna().to_numpy()
    explained = (running & inside) | parked
    least, most = reference.power_limits_kw
    return np.asarray(explained & (power >= least) & (power <= most) & _revisable(rows))


def _flag_underperformance(
    rows: pd.DataFrame, reference: Reference, diagnosis: Diagnosis
) -> pd.DataFrame:
    """Flag a shortfall that is too mild or too lasting for the turbine to see in its own curve."""
    if np.isnan(diagnosis.deficit).all():
        return rows
    wind = column(rows, "wind_speed_ms") / np.nan_to_num(diagnosis.gain, nan=1)
    expected = reference.expected_power_kw(wind / diagnosis.weather)
    partial_load = (expected > _IDLING_SHARE * reference.scale_kw) & (
        column(rows, "power_kw") < FULL_LOAD * reference.scale_kw
    )
    short = partial_load & ~np.isnan(diagnosis.deficit)
    # A deep shortfall shows in each row, which places its ends better than the hours do.
    most_kw = reference.expected_power_kw(
        wind / (diagnosis.weather * (1 + diagnosis.deficit / 2 - _WIND_SCATTER))
    )
    shown = short & (column(rows, "power_kw") < most_kw) & np.isnan(diagnosis.gain)
    rows = flag(rows, "regression", {"derated": shown & _revisable(rows)})
    # A loss that the turbine reckoned alone was against the weak rows around it.
    return _revised(rows, reference, short & has_reason(rows, *OPERATION_REASONS), wind, expected)


def _fill(rows: pd.DataFrame, comparison: Comparison) -> pd.DataFrame:
    """Estimate the clean values that the turbine could not."""
    wind, power = column(rows, "wind_speed_clean_ms"), column(rows, "power_clean_kw")
    wanting = np.isnan(wind + power) & ~unflagged(rows)
    if not wanting.any():
        return rows
    their_wind, their_power = np.full((2, len(rows)), np.nan)
    their_wind[wanting], their_power[wanting], _ = comparison.estimate(slots_of(rows).take(wanting))
    # A turbine's own anemometer says more of its power than any neighbour does.
    estimate = np.where(np.isnan(wind), their_power, comparison.reference.expected_power_kw(wind))
    return _revised(
        rows,
        comparison.reference,
        ~np.isnan(their_power),
        np.where(np.isnan(wind), their_wind, wind),
        np.where(np.isnan(power), estimate, power),
    )


def _find_hidden_stops(rows: pd.DataFrame, reference: Reference) -> pd.DataFrame:
    """A standstill with no sound wind reading is a stop if the neighbours have wind."""
    unsure = has_reason(rows, "missing", "out_of_range", "wind_sensor") & _revisable(rows)
    unsure &= (rows["correction"] == "neighbours").to_numpy() & _standing(rows, reference)
    wind = column(rows, "wind_speed_clean_ms")
    power = reference.expected_power_kw(wind)
    stopped = unsure & (power > _SURELY_RUNNING_SHARE * reference.scale_kw)
    stopped &= wind < reference.cut_out_ms
    rows = flag(rows, "regression", {"stopped": stopped}, stopped)
    return _revised(rows, reference, stopped, wind, power)


def _mark_farm_wide(rows: pd.DataFrame, comparison: Comparison) -> pd.DataFrame:
    held = has_reason(rows, *HELD_BACK)
    farm_wide = np.zeros(len(rows), bool)
    if held.any():
        power = column(rows, "power_kw")[held]
        farm_wide[held] = comparison.held_back_too(slots_of(rows).take(held), power)
    return rows.assign(farm_wide=farm_wide)


def _revised(
    rows: pd.DataFrame, reference: Reference, changed: Mask, wind: Floats, power: Floats
) -> pd.DataFrame:
    """Give the `changed` rows these clean values, and all that follows from them."""
    if not changed.any():
        return rows
    # A turbine that was held back would have made no less than it did.
    held = has_reason(rows, *OPERATION_REASONS) & rows["power_sound"].to_numpy()
    power = np.where(held, np.maximum(power, column(rows, "power_kw")), power)
    working_wind = (wind > reference.cut_in_ms) & (wind < reference.cut_out_ms)
    revision = {
        "flagged": ~unflagged(rows),
        "wind_speed_clean_ms": wind.clip(*reference.wind_limits_ms),
        "power_clean_kw": power.clip(*reference.power_limits_kw),
        "down": _standing(rows, reference) & working_wind & ~has_reason(rows, "wind_sensor"),
    }
    return rows.assign(
        correction=rows["correction"].mask(changed & ~np.isnan(wind + power), "neighbours"),
        **{name: np.where(changed, values, rows[name]) for name, values in revision.items()},
    )


def _standing(rows: pd.DataFrame, reference: Reference) -> Mask:
    still = column(rows, "power_kw") <= STANDSTILL_SHARE * reference.scale_kw
    return np.asarray(still & rows["power_sound"].to_numpy())


def _revisable(rows: pd.DataFrame) -> Mask:
    return rows["override_note"].isna().to_numpy()


def _has_times(rows: pd.DataFrame) -> bool:
    return len(rows) > 0 and bool(pd.notna(rows["timestamp"].iloc[0]))
