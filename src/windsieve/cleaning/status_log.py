"""What a turbine's status log says of each row, as far as the meter bears it out."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from windsieve.arrays import Indices, Mask
from windsieve.cleaning.flags import column
from windsieve.cleaning.log_causes import bare_codes, with_mapped_causes
from windsieve.cleaning.log_names import may_be_same
from windsieve.cleaning.logged_stops import logged_stops
from windsieve.cleaning.power_curve.load import FULL_LOAD_SHARE, IDLING_SHARE, STANDSTILL_SHARE
from windsieve.cleaning.reference import Reference
from windsieve.cleaning.timeline import shift
from windsieve.days import HOUR_S, Span, epoch_seconds
from windsieve.errors import InputError
from windsieve.schema.text import TEXT

#: A stop whose reset was missed does not hold for this long after the turbine last ran under it.
#: Few calms last longer.
_MEMORY_S = 22 * HOUR_S
#: That, and the two steps before it that show whether the meter was live.
REACH_S = _MEMORY_S + 2 * HOUR_S
#: The log's clock and the logger's may differ by this much without any disagreement.
_CLOCK_ERROR_S = 600
#: Production this near an entry's start or end does not discredit the rest of the entry, since
#: the log may be an hour off, as in summer time.
_ZONE_ERROR_S = HOUR_S + _CLOCK_ERROR_S
#: A turbine that made this share of the curve's power did not stand for half of the step.
_RAN_THROUGH_SHARE = 0.8


def stops_and_curtailments(log: pd.DataFrame) -> pd.DataFrame:
    """The entries that can explain an event: stops, curtailments, mapped ones and bare codes."""
    log = log if "mapped_cause" in log else with_mapped_causes(log, {})
    entries = log[can_explain(log) & (log["end"] > log["start"])]
    return entries.sort_values(["start", "end", "message"]).reset_index(drop=True)


def can_explain(log: pd.DataFrame) -> "pd.Series[bool]":
    curtailment = log["status"].astype(TEXT).str.contains("curtail", case=False, na=False)
    return log["is_stop"] | curtailment | log["mapped_cause"].notna() | bare_codes(log)


def logs_by_turbine(
    log: pd.DataFrame, turbine_ids: list[str], *, named: bool = False, asked: bool = True
) -> dict[str, pd.DataFrame]:
    """Each turbine's entries. A log that was `asked` for is refused if it fits no turbine."""
    logs = {str(name): entries for name, entries in log.groupby("turbine_id")}
    if len(logs) == len(turbine_ids) == 1 and may_be_same(*logs, *turbine_ids, named=named):
        return {turbine_ids[0]: log}
    if asked and logs and not logs.keys() & set(turbine_ids):
        remedy = "If they are the same, list the log's names as aliases in the settings."
        raise InputError(
            f"the status log is for {', '.join(name or 'no named turbine' for name in logs)}, "
            f"but the readings are of {', '.join(turbine_ids)}. "
            + (remedy if any(logs) else "Give the log a turbine column.")
        )
    return logs


def mark_logged(rows: pd.DataFrame, log: pd.DataFrame | None, reference: Reference) -> pd.DataFrame:
    """Set `logged_stop` where stops cover half of a row's period, and add the log's words.

    The meter is believed before the log. A stop does not hold for the rows in which the turbine
    produced, which get `log_disagrees`, nor for the hours after it was seen to run again. A bare
    code may be a mere warning, so it only confirms a standstill, and production is no disagreement.
    """
    if log is None or _is_silent(log, rows):
        return rows
    log, steps, production = stops_and_curtailments(log), _Steps(rows), _production(rows, reference)
    disagrees, believed, standing = np.zeros(len(rows), bool), [], []
    bare, unexplained = bare_codes(log).to_numpy(), _unexplained(log)
    for entry in _entries(log, steps):
        if bare[entry.position]:
            ran = production.some[entry.rows] | _restarted(entry, steps, production.lasting)
            standing.append(entry._replace(rows=entry.rows[~ran]))
        if entry.is_stop:
            produced = production.some[entry.rows] & steps.inside(entry, _CLOCK_ERROR_S)
            disagrees[entry.rows[produced]] = True
            refuted = produced | _restarted(entry, steps, production.lasting)
            refuted |= production.full[entry.rows] & steps.half_covered_by(entry)
            believed.append(entry._replace(rows=entry.rows[~refuted]))
            standing.append(believed[-1])
        elif not unexplained[entry.position]:
            believed.append(entry)
    words = log[["message", "iec_category", "mapped_cause"]].astype(TEXT)
    words = words.reindex(_speakers(believed, len(rows))).set_axis(rows.index)
    stops = {entry.position: entry.rows for entry in believed if entry.is_stop}
    return rows.assign(
        _logged_stops=logged_stops(log, stops, steps.starts, steps.ends),
        mapped_cause=words["mapped_cause"],
        logged_stop=steps.half_covered(standing),
        log_disagrees=disagrees,
        log_message=words["message"],
        log_category=words["iec_category"],
    )


def stopped_as_logged(rows: pd.DataFrame, log: pd.DataFrame | None) -> Mask:
    """The rows of which logged stops cover half, whatever the meter says."""
    if log is None or _is_silent(log, rows):
        return np.zeros(len(rows), bool)
    steps = _Steps(rows)
    entries = _entries(stops_and_curtailments(log), steps)
    return steps.half_covered(entry for entry in entries if entry.is_stop)


def logged_abnormal(rows: pd.DataFrame, log: pd.DataFrame | None, peak_kw: float) -> Mask:
    """The rows that a fit leaves out: those that a logged stop or curtailment touches.

    An entry is ignored if the turbine ran under a stop, or at full load under a curtailment.
    """
    abnormal = np.zeros(len(rows), bool)
    if log is None or _is_silent(log, rows):
        return abnormal
    steps = _Steps(rows)
    running, at_full_load = (
        _lasting(rows, _made_over(rows, share * peak_kw))
        for share in (IDLING_SHARE, FULL_LOAD_SHARE)
    )
    log = stops_and_curtailments(log)
    for entry in _entries(log[~_unexplained(log)], steps):
        against = running if entry.is_stop else at_full_load
        if not (against[entry.rows] & steps.inside(entry, _ZONE_ERROR_S)).any():
            abnormal[entry.rows] = True
    return abnormal


class _Entry(NamedTuple):
    position: int
    span: Span
    is_stop: bool
    rows: Indices
    """The positions of the rows that it holds for."""


class _Steps:
    """The period of each row."""

    def __init__(self, rows: pd.DataFrame) -> None:
        self.starts = epoch_seconds(rows["timestamp"])
        self.lengths = rows["step_s"].to_numpy(np.int64)
        self.ends = self.starts + self.lengths

    def inside(self, entry: _Entry, margin_s: int) -> Mask:
        """For each of an entry's rows, whether it lies at least this far from both its ends."""
        after_start = self.starts[entry.rows] >= entry.span.start + margin_s
        return np.asarray(after_start & (self.ends[entry.rows] <= entry.span.end - margin_s))

    def half_covered_by(self, entry: _Entry) -> Mask:
        """For each of an entry's rows, whether the entry covers half of it."""
        begun = np.maximum(self.starts[entry.rows], entry.span.start)
        ended = np.minimum(self.ends[entry.rows], entry.span.end)
        return np.asarray(2 * (ended - begun) >= self.lengths[entry.rows])

    def half_covered(self, entries: Iterable[_Entry]) -> Mask:
        """The rows of which these entries, in order of their start, together cover half."""
        covered_s, counted_until = np.zeros_like(self.starts), self.starts.copy()
        for _, span, _, own in entries:
            begun = np.maximum(counted_until[own], span.start)
            counted_until[own] = np.maximum(begun, np.minimum(self.ends[own], span.end))
            covered_s[own] += counted_until[own] - begun
        return 2 * covered_s >= self.lengths


class _Production(NamedTuple):
    """What the meter shows in each row."""

    some: Mask
    """More than a standstill."""
    full: Mask
    """About all that the wind could give."""
    lasting: Mask
    """More than idling, and for more than a moment."""


def _unexplained(log: pd.DataFrame) -> Mask:
    return (bare_codes(log) & log["mapped_cause"].isna()).to_numpy(bool)


def _is_silent(log: pd.DataFrame, rows: pd.DataFrame) -> bool:
    return bool(log.empty or rows.empty or rows["timestamp"].isna().any())


def _entries(log: pd.DataFrame, steps: _Steps) -> Iterator[_Entry]:
    """The entries that touch any row, in the order of the log."""
    begun, ended = epoch_seconds(log["start"]), epoch_seconds(log["end"])
    first = np.searchsorted(steps.ends, begun, side="right")
    after, is_stop = np.searchsorted(steps.starts, ended), log["is_stop"].to_numpy(bool)
    for one in np.flatnonzero(first < after).tolist():
        span = Span(int(begun[one]), int(ended[one]))
        yield _Entry(one, span, bool(is_stop[one]), np.arange(first[one], after[one]))


def _production(rows: pd.DataFrame, reference: Reference) -> _Production:
    power = column(rows, "power_kw")
    some = _made_over(rows, STANDSTILL_SHARE * reference.scale_kw)
    some &= power <= reference.power_limits_kw[1]
    running = some & (power > IDLING_SHARE * reference.scale_kw)
    expected = reference.expected_power_kw(column(rows, "wind_speed_ms"))
    full = running & (power > _RAN_THROUGH_SHARE * expected)
    return _Production(some, full, _lasting(rows, running))


def _made_over(rows: pd.DataFrame, least_kw: float) -> Mask:
    """The rows with more power than this, but for a logger that only repeats its last values."""
    wind, power = column(rows, "wind_speed_ms"), column(rows, "power_kw")
    repeated = (wind == shift(wind, 1)) & (power == shift(power, 1)) & ~_long_steps(rows)
    return np.asarray((power > least_kw) & ~repeated)


def _lasting(rows: pd.DataFrame, marked: Mask) -> Mask:
    """The marked rows that follow another, since a lone one may be a spike."""
    return np.asarray(marked & (np.r_[False, marked[:-1]] | _long_steps(rows)))


def _long_steps(rows: pd.DataFrame) -> Mask:
    """The rows that are too far from the one before to be compared with it."""
    return column(rows, "step_s") > HOUR_S


def _restarted(stop: _Entry, steps: _Steps, running: Mask) -> Mask:
    """For each of a stop's rows, whether the turbine has lately run under that stop."""
    times = steps.starts[stop.rows]
    ran = running[stop.rows] & steps.inside(stop, _ZONE_ERROR_S)
    return np.asarray(times - np.maximum.accumulate(np.where(ran, times, -np.inf)) <= _MEMORY_S)


def _speakers(entries: list[_Entry], count: int) -> Indices:
    """For each row, the position in the log of the entry that gives it its words, or -1.

    A stop speaks before a curtailment, and a long entry before a short one. But one that begins
    long after another is news, and the older may have been reset unseen.
    """
    position, is_stop = np.full(count, -1), np.zeros(count, bool)
    begun, length = np.zeros((2, count), np.int64)
    for entry in entries:
        own, (start, end) = entry.rows, entry.span
        outranks = (end - start >= length[own]) | (start - begun[own] > _MEMORY_S)
        won = own[np.where(is_stop[own] == entry.is_stop, outranks, entry.is_stop)]
        position[won], is_stop[won] = entry.position, entry.is_stop
        begun[won], length[won] = start, end - start
    return position
