"""The state that each row was in, by which `sql/event_spans.sql` joins rows into events.

A row need not be flagged to be in a state: a lull ends neither a stop nor a limit.
"""

import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray

from windsieve.arrays import Floats, Mask
from windsieve.cleaning.flags import as_text, column, has_reason, time_s, unflagged
from windsieve.cleaning.power_curve.load import FULL_LOAD_SHARE, STANDSTILL_SHARE
from windsieve.cleaning.timeline import around, between, joined, lasts
from windsieve.days import HOUR_S
from windsieve.schema.reasons import OPERATION_REASONS, REDUCED_REASONS, STOP_REASONS

#: In `unseen` the power is not known.
STATES = ("reduced", "standstill", "start_stop", "unseen")

#: Reduced power goes on through a lull, bad readings or a logged curtailment for up to this long.
_LULL_S = 6 * HOUR_S
#: It goes on through anything but a logged stop for up to this long, from row to reduced row.
_BREAK_S = HOUR_S
#: A turbine that stops again within this time has not been mended.
_RESTART_S = HOUR_S // 2
#: Reduced power that is over sooner than this, beside a stop, is the turbine stopping or starting.
_RAMP_S = HOUR_S
#: A limit is passed by this share of peak.
_LEVEL_SHARE = 0.02
#: A row's state depends on no row further from it than this.
REACH_S = _LULL_S + _RESTART_S + 2 * _RAMP_S


def states(rows: pd.DataFrame, peak_kw: float) -> ExtensionArray:
    """One of `STATES` for each row, or nothing for one that ran normally."""
    times, power = time_s(rows), column(rows, "power_kw")
    power_sound = rows["power_sound"].to_numpy(bool)
    operation, reduced = has_reason(rows, *OPERATION_REASONS), has_reason(rows, *REDUCED_REASONS)
    # An operator's `good` ends any event.
    open_ = ~(unflagged(rows) & rows["override_note"].notna().to_numpy())
    stop = has_reason(rows, *STOP_REASONS)
    standstill = stop | (power_sound & (power <= STANDSTILL_SHARE * peak_kw) & ~reduced & open_)
    # A restart that fails at once is a part of the stop.
    standstill |= between(stop, open_, times, _RESTART_S)
    reduced &= ~standstill

    unlogged = rows["log_message"].isna().to_numpy()
    brief = between(reduced, open_ & (unlogged | ~operation), times, _BREAK_S)
    lull = ~unflagged(rows) | ~unlogged | _within_limit(power, reduced, times, peak_kw)
    lull &= open_ & ~stop
    reduced |= between(reduced, brief | lull, times, _LULL_S)
    unstated = unlogged & rows["override_note"].isna().to_numpy()
    brief_beside = reduced & unstated & ~lasts(reduced, column(rows, "step_s"), _RAMP_S)
    ramp = joined(stop & ~reduced, brief_beside, times, _RAMP_S)
    standstill, reduced = standstill | ramp, reduced & ~ramp

    found = [reduced, standstill, has_reason(rows, "start_stop"), ~power_sound & ~operation]
    codes = np.select(found, list(range(len(STATES))), -1)
    return as_text(STATES, codes)


def _within_limit(power_kw: Floats, reduced: Mask, time_s: Floats, peak_kw: float) -> Mask:
    """The rows that made no more than the reduced rows on either side, and so show no end."""
    near = around(reduced, time_s)
    level_kw = np.maximum(power_kw[near.before], power_kw[near.after])
    return np.asarray(
        power_kw <= np.minimum(level_kw + _LEVEL_SHARE * peak_kw, FULL_LOAD_SHARE * peak_kw)
    )
