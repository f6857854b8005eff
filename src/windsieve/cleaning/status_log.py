"""What a turbine's status log says of each row."""

import numpy as np
import pandas as pd

from windsieve.arrays import Seconds
from windsieve.days import epoch_seconds
from windsieve.errors import InputError
from windsieve.schema.text import TEXT


def stops_and_curtailments(log: pd.DataFrame) -> pd.DataFrame:
    """The entries that can explain an event: stops and curtailments that have an end."""
    curtailment = log["status"].astype(TEXT).str.contains("curtail", case=False, na=False)
    entries = log[(log["is_stop"] | curtailment) & (log["end"] > log["start"])]
    return entries.sort_values(["start", "end", "message"]).reset_index(drop=True)


def logs_by_turbine(log: pd.DataFrame, turbine_ids: list[str]) -> dict[str, pd.DataFrame]:
    """Each turbine's entries. One turbine's log goes with one turbine's readings, by any name."""
    logs = {str(name): entries for name, entries in log.groupby("turbine_id")}
    if len(logs) == len(turbine_ids) == 1:
        return {turbine_ids[0]: log}
    if logs and not logs.keys() & set(turbine_ids):
        raise InputError(
            f"the status log is for {', '.join(name or 'no named turbine' for name in logs)}, "
            f"but the readings are of {', '.join(turbine_ids)}. Give the log a turbine column."
        )
    return logs


def mark_logged(rows: pd.DataFrame, log: pd.DataFrame | None) -> pd.DataFrame:
    """Set `logged_stop` where stops cover half of a row's period, and add the log's words."""
    if log is None or log.empty or rows.empty or rows["timestamp"].isna().any():
        return rows
    entries = stops_and_curtailments(log)
    starts = epoch_seconds(rows["timestamp"])
    ends = starts + rows["step_s"].to_numpy(np.int64)
    begun, ended = epoch_seconds(entries["start"]), epoch_seconds(entries["end"])
    stop = entries["is_stop"].to_numpy(bool)
    covered = _covered_until(ends, begun[stop], ended[stop])
    covered -= _covered_until(starts, begun[stop], ended[stop])

    # Where entries overlap, a stop speaks before a curtailment, and a long one before a short.
    entry = np.full(len(rows), -1)
    first, last = np.searchsorted(ends, begun, side="right"), np.searchsorted(starts, ended)
    for index in np.lexsort((ended - begun, stop)):
        entry[first[index] : last[index]] = index
    words = entries[["message", "iec_category"]].astype(TEXT).reindex(entry).set_axis(rows.index)
    return rows.assign(
        logged_stop=2 * covered >= ends - starts,
        log_message=words["message"],
        log_category=words["iec_category"],
    )


def _covered_until(times: Seconds, begun: Seconds, ended: Seconds) -> Seconds:
    """The seconds before each time that any interval covers. `begun` is sorted."""
    if not len(begun):
        return np.zeros_like(times)
    reached = np.maximum.accumulate(ended)
    begun = np.maximum(begun, np.r_[begun[0], reached[:-1]])
    lengths = reached - begun
    index = np.maximum(np.searchsorted(begun, times, side="right") - 1, 0)
    before = np.cumsum(lengths) - lengths
    covered: Seconds = before[index] + np.clip(times - begun[index], 0, lengths[index])
    return covered
