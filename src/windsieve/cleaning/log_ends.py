"""The ends of those entries of a turbine's log that another entry ends."""

import pandas as pd

from windsieve.schema.log_marks import CLEARED, MARKS, RAISED, RUNNING, STATE
from windsieve.schema.text import TEXT

#: The last state holds this long, until a later file ends it. The log may have been cut off.
LAST_STATE_HOLDS = pd.Timedelta(days=7)


def with_ends(log: pd.DataFrame) -> pd.DataFrame:
    """One turbine's log, from any files and in any order, with the ends that it implies."""
    marks = marks_of(log)
    if marks.isna().all():
        return log
    entries = log.assign(mark=marks).reset_index(drop=True).sort_values("start", kind="stable")
    ends = pd.concat([_of_states(entries), _of_alarms(entries)]).reindex(range(len(log)))
    return log.assign(end=log["end"].fillna(ends.set_axis(log.index)))


def marks_of(log: pd.DataFrame) -> "pd.Series[str]":
    """Each entry's mark, if it has one."""
    marks = log["status"].astype(TEXT).str.extract("^([^:]*):", expand=False)
    return marks.where(marks.isin(MARKS))


def _of_states(entries: pd.DataFrame) -> "pd.Series[pd.Timestamp]":
    """A log that never returns to running is a list of alarms, and says nothing of their ends."""
    starts = entries.loc[entries["mark"].isin([STATE, RUNNING]), "start"]
    if not entries["mark"].isin([RUNNING]).any():
        return starts.iloc[:0]
    moments = starts.drop_duplicates()
    following = moments.shift(-1).fillna(moments + LAST_STATE_HOLDS)
    return following.reindex(starts.index).ffill()


def _of_alarms(entries: pd.DataFrame) -> "pd.Series[pd.Timestamp]":
    """An alarm that is raised again before it is cleared has lost its end."""
    edges = entries[entries["mark"].isin([RAISED, CLEARED])]
    edges = edges.assign(alarm=edges["code"].astype(TEXT).fillna(edges["message"].astype(TEXT)))
    edges = edges.drop_duplicates(["alarm", "start", "mark"])  # as files that overlap have them
    following = edges.groupby("alarm")[["start", "mark"]].shift(-1)
    return following["start"][edges["mark"].isin([RAISED]) & following["mark"].isin([CLEARED])]
