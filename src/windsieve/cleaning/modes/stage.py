"""The modes stage: the rows whose power a declared mode reduces are `curtailed` or `stopped`."""

import numpy as np
import pandas as pd

from windsieve.arrays import Mask
from windsieve.cleaning.flags import as_text, column, flag, has_reason, unflagged, with_columns
from windsieve.cleaning.inputs import Inputs
from windsieve.cleaning.modes.conditions import holds
from windsieve.cleaning.power_curve.load import STANDSTILL_SHARE
from windsieve.schema.reasons import STOP_REASONS


def apply_modes(rows: pd.DataFrame, inputs: Inputs) -> pd.DataFrame:
    """Name the mode that holds in each row, and in `mode_cause` the cause of one that takes power.

    Where several hold, a row is the first's that takes power, so that its loss counts once.
    """
    reference, modes = inputs.reference, inputs.reference.declared.modes
    if not modes:
        return rows
    wind, power = column(rows, "wind_speed_ms"), column(rows, "power_kw")
    windy = (wind > reference.start_ms) & (wind < reference.cut_out_ms)
    still = power <= STANDSTILL_SHARE * reference.scale_kw
    standing = (
        unflagged(rows) | has_reason(rows, "stopped", "zero_power", "negative_power")
    ) & still
    running = unflagged(rows) & ~still
    held = [holds(mode, rows, inputs.limited) for mode in modes]
    taken = [
        inside
        & windy
        & ((standing & effect.stops) | (running & effect.reduces(wind, power, reference.scale_kw)))
        for inside, effect in zip(held, reference.mode_effects, strict=True)
    ]
    numbers = list(range(len(modes)))
    taker = np.select(taken, numbers, -1)
    named = np.where(taker < 0, np.select(held, numbers, -1), taker)
    rows = flag(rows, "rules", {"stopped": (taker >= 0) & still, "curtailed": taker >= 0})
    return with_columns(
        rows,
        mode=as_text([mode.name for mode in modes], named),
        mode_cause=as_text([mode.cause for mode in modes], taker),
    )


def taken_by_mode(rows: pd.DataFrame) -> Mask:
    """The rows whose loss is a mode's, since no later stage or override said otherwise."""
    return mode_causes(rows).notna().to_numpy()


def mode_causes(rows: pd.DataFrame) -> "pd.Series[str]":
    """The cause of each row that is `taken_by_mode`."""
    if "mode_cause" not in rows:
        return pd.Series(as_text([], np.full(len(rows), -1)), rows.index)
    stands = has_reason(rows, "curtailed", *STOP_REASONS) & rows["override_note"].isna().to_numpy()
    return rows["mode_cause"].where(stands)
