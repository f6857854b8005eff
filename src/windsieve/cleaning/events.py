"""The last stage: what each row holds for the SQL that joins rows into events."""

import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray

from windsieve import engine
from windsieve.arrays import run_starts
from windsieve.cleaning import causes, states
from windsieve.cleaning.flags import as_text, column, text_column, unflagged, with_columns
from windsieve.cleaning.inputs import Inputs
from windsieve.cleaning.power_curve.load import WORKING_SHARE
from windsieve.days import epoch_seconds

REACH_S = max(states.REACH_S, causes.REACH_S)


def add_states_and_causes(rows: pd.DataFrame, inputs: Inputs) -> pd.DataFrame:
    """Add each corrected row's state, and what is said of its cause."""
    peak_kw = inputs.reference.scale_kw
    healthy_load = unflagged(rows) & (column(rows, "power_kw") > WORKING_SHARE * peak_kw)
    note = text_column(rows, "override_note")
    if (cause := causes.cause_notes(rows)) is not None:
        note = (note + "; " + cause).fillna(cause).fillna(note)
    return with_columns(
        rows,
        _state=states.states(rows, peak_kw),
        override_note=note,
        **causes.stated_causes(rows, healthy_load),
    )


def event_ids(rows: pd.DataFrame) -> ExtensionArray:
    """The event that each of one turbine's finished rows lies in, by `sql/event_spans.sql`."""
    # No event starts or ends among steps that are alike, so the query takes them as one long step.
    firsts = np.union1d(*(run_starts(rows[name].factorize()[0]) for name in ("reason", "_state")))
    runs = rows[["turbine_id", "timestamp", "flagged", "reason", "category", "_state"]].take(firsts)
    runs = with_columns(runs, step_s=np.add.reduceat(column(rows, "step_s"), firsts))
    spans = engine.query("event_spans", history=runs)
    times, event = epoch_seconds(rows["timestamp"]), np.full(len(rows), -1)
    edges = (np.searchsorted(times, epoch_seconds(spans[edge])) for edge in ("start", "end"))
    for number, (first, after) in enumerate(zip(*edges, strict=True)):
        event[first:after] = number
    return as_text(spans["event_id"].tolist(), event)
