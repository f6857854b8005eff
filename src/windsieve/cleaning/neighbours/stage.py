"""The neighbours stage: what the farm's other turbines add to one turbine's own flags.

It reads only what each neighbour found alone, so the order of the turbines does not matter.
"""

import numpy as np
import pandas as pd

from windsieve.arrays import Floats, Mask
from windsieve.cleaning.detectors.priority import by_priority
from windsieve.cleaning.flags import column, flag, has_reason, with_columns
from windsieve.cleaning.inputs import Inputs
from windsieve.cleaning.modes.stage import taken_by_mode
from windsieve.cleaning.neighbours import detectors
from windsieve.cleaning.neighbours.comparison import (
    HELD_BACK,
    Comparison,
    TurbineSeries,
    has_times,
    slots_of,
)
from windsieve.cleaning.neighbours.diagnosis import REACH_HOURS
from windsieve.cleaning.neighbours.hints import Hints
from windsieve.cleaning.neighbours.standstill import standing
from windsieve.cleaning.soundness import sound_wind
from windsieve.days import HOUR_S, epoch_seconds

#: A row's result depends on no row, of any turbine, that is further from it than this.
REACH_S = (REACH_HOURS + 2) * HOUR_S
#: However long a neighbour's step, its row at the edge of that reach is judged by the next two.
_SPARE_ROWS = 3


def apply_neighbours(rows: pd.DataFrame, inputs: Inputs) -> pd.DataFrame:
    """Flag what only the neighbours show, and add their `Hints` for the correction."""
    reference = inputs.reference
    neighbours = [
        (link, TurbineSeries.of(_near(theirs, rows), reference))
        for link in inputs.neighbourhood.links
        if inputs.screened_rows
        and has_times(rows)
        and has_times(theirs := inputs.screened_rows(link.turbine_id))
    ]
    hints = Hints.none(len(rows))
    if not (neighbours and reference.has_curve):
        return with_columns(rows, **hints._asdict())
    comparison, wind_sound = Comparison(reference, neighbours), sound_wind(rows, reference)
    farm_wind, farm_power = _estimates(
        rows, comparison, ~wind_sound | detectors.waiting(rows, reference)
    )
    in_mode = taken_by_mode(rows)
    potential = _potential_kw(rows, comparison, in_mode)
    hints = hints._replace(farm_wind_ms=farm_wind, farm_power_kw=farm_power, potential_kw=potential)
    if reference.settings.method == "paper":
        return with_columns(rows, **hints._asdict())

    diagnosis, not_overridden = comparison.diagnose(rows), rows["override_note"].isna().to_numpy()
    biased = detectors.biased_anemometer(rows, reference, diagnosis) & not_overridden & ~in_mode
    stopped = detectors.stopped_unseen(rows, reference, farm_wind) & not_overridden
    derated = detectors.underperforming(rows, reference, diagnosis) & not_overridden
    found = {"wind_sensor": biased, "stopped": stopped, "derated": derated}
    # `stage` has a fixed set of values, and these flags come from a regression on the neighbours.
    rows = flag(rows, "regression", by_priority(found), revisable=biased | stopped)
    # A wind that the turbine itself found wrong may be stuck, and no gain corrects that.
    adjusted = np.where(
        wind_sound & ~stopped, column(rows, "wind_speed_ms") / diagnosis.gain, np.nan
    )
    hints = hints._replace(
        adjusted_wind_ms=adjusted,
        wind_is_wrong=stopped,
        air_factor=diagnosis.air_factor,
        standstill_kw=_standstill_kw(rows, comparison),
        farm_wide=_farm_wide(rows, comparison),
    )
    return with_columns(rows, **hints._asdict())


def _near(theirs: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """A neighbour's rows within reach of `rows`, which may be one era of many."""
    ends, times = slots_of(rows.iloc[[0, -1]]).widened(REACH_S), epoch_seconds(theirs["timestamp"])
    first, after = times.searchsorted([ends.start_s[0], ends.start_s[1] + ends.step_s[1]])
    return theirs.iloc[max(first - _SPARE_ROWS, 0) : after + _SPARE_ROWS]


def _estimates(rows: pd.DataFrame, comparison: Comparison, wanted: Mask) -> tuple[Floats, Floats]:
    """The wind and power that the neighbours imply for the `wanted` rows. NaN for the others."""
    wind, power = np.full((2, len(rows)), np.nan)
    if wanted.any():
        wind[wanted], power[wanted] = comparison.estimate(slots_of(rows).take(wanted))
    return wind, power


def _potential_kw(rows: pd.DataFrame, comparison: Comparison, in_mode: Mask) -> Floats:
    potential = np.full(len(rows), np.nan)
    if in_mode.any():
        wind = column(rows, "wind_speed_ms")[in_mode]
        potential[in_mode] = comparison.potential_kw(slots_of(rows).take(in_mode), wind)
    return potential


def _standstill_kw(rows: pd.DataFrame, comparison: Comparison) -> Floats:
    power = np.full(len(rows), np.nan)
    if (stands := standing(rows)).any():
        power[stands] = comparison.standstill_kw(slots_of(rows).take(stands))
    return power


def _farm_wide(rows: pd.DataFrame, comparison: Comparison) -> Mask:
    held = has_reason(rows, *HELD_BACK)
    farm_wide = np.zeros(len(rows), bool)
    if held.any():
        power = column(rows, "power_kw")[held]
        farm_wide[held] = comparison.held_back_too(slots_of(rows).take(held), power)
    return farm_wide
