"""The last stage: what each row holds for the SQL that joins rows into events."""

import pandas as pd

from windsieve.cleaning import causes, states
from windsieve.cleaning.flags import column, unflagged, with_columns
from windsieve.cleaning.inputs import Inputs
from windsieve.cleaning.power_curve.load import WORKING_SHARE
from windsieve.schema.text import TEXT

REACH_S = max(states.REACH_S, causes.REACH_S)


def add_states_and_causes(rows: pd.DataFrame, inputs: Inputs) -> pd.DataFrame:
    """Add each corrected row's state, and what is said of its cause."""
    peak_kw = inputs.reference.scale_kw
    healthy_load = unflagged(rows) & (column(rows, "power_kw") > WORKING_SHARE * peak_kw)
    cause, mark = causes.cause_notes(rows), rows["override_note"].astype(TEXT)
    return with_columns(
        rows,
        _state=states.states(rows, peak_kw),
        override_note=(mark + "; " + cause).fillna(cause).fillna(mark),
        **causes.stated_causes(rows, healthy_load),
    )
