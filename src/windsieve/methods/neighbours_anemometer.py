"""Telling a faulty anemometer from a turbine that underperforms.

A turbine's *excess* is its measured wind over the wind that its power implies. Its *mismatch*
is its excess over its neighbours', which cancels air density and turbulence. Its *lead* is its
measured wind over that which the neighbours' anemometers imply. Only a fault of its own
anemometer moves all three the same way:

    cause                       excess   mismatch   lead
    this anemometer             moves    moves      moves
    underperformance            moves    moves
    a neighbour's anemometer             moves      moves
    a wake                                          moves
    the season, farm-wide ice   moves

Each is kept as the ratio less 1, for each hour, and is NaN without evidence.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from windsieve.methods.arrays import Floats, Indices, Mask
from windsieve.methods.neighbours import Estimate

#: An hour's verdict depends on this many hours on either side.
REACH_HOURS = 46
#: In less wind than this, a ratio of two readings is mostly noise.
_STEADY_WIND_MS = 3.5
#: The lead must show this share of the mismatch: a fault shows all of it, underperformance none.
_LEAD_SHARE = 0.5
#: The excess must show only this share, since the season can hide the rest.
_EXCESS_SHARE = 0.2
#: The largest excess that a season gives a healthy turbine at La Haute Borne.
_SEASON = 0.06
#: An hour lies outside a fault if neither of these half windows shows this share of the error.
_EDGE_HOURS, _EDGE_SHARE = (2, 6), 0.35
#: A mismatch this far beyond the lead is underperformance on top of the fault.
_UNEXPLAINED = 0.05


class _Scale(NamedTuple):
    """A window, the evidence that it needs, and the least error that it can show."""

    half_hours: int
    least_hours: int
    least_error: float


#: The least errors lie just over what healthy turbines at La Haute Borne show in such a window.
_SCALES = (_Scale(REACH_HOURS, 12, 0.06), _Scale(23, 16, 0.07), _Scale(6, 8, 0.14))


class Evidence(NamedTuple):
    """The three ratios, and how many neighbours stand behind the last two."""

    excess: Floats
    dense_excess: Floats
    """The excess that the air's density does not explain."""
    mismatch: Floats
    lead: Floats
    witnesses: Floats


class Verdict(NamedTuple):
    """What is found of each hour."""

    gain: Floats
    """The measured wind over the true wind. NaN where the anemometer is not shown to be faulty."""
    weather: Floats
    """The neighbours' excess: what the true wind is divided by to read the power curve."""
    underperforming: Mask
    """Power is short even of what the true wind would give."""


def gather_evidence(
    wind_ms: Floats,
    power_kw: Floats,
    density: Floats,
    estimates: Sequence[Estimate],
    wind_for: Callable[[Floats], Floats],
) -> Evidence:
    """From a running turbine's hourly means, each neighbour's estimate, and the inverse curve.

    `density` is the wind's worth against that in the site's usual air, or 1 if that is unknown.
    """
    excess = _ratio(wind_ms, wind_for(power_kw))
    leads = np.array([_ratio(wind_ms, each.wind_ms) for each in estimates])
    their_excess = np.array([_ratio(each.wind_ms, wind_for(each.power_kw)) for each in estimates])
    mismatches = excess / their_excess
    witnesses = np.where(np.isnan(excess), np.nan, (~np.isnan(mismatches)).sum(axis=0))
    return Evidence(
        excess - 1, excess * density - 1, _majority(mismatches - 1), _majority(leads - 1), witnesses
    )


def judge(evidence: Evidence, curtailed: Mask) -> Verdict:
    """Find the hours of a faulty anemometer, whether it stepped or drifted, and by how much.

    Pitched blades change the wind behind the rotor, so `curtailed` hours accuse no anemometer.
    """
    hours = np.arange(len(curtailed))
    free = Evidence._make(np.where(curtailed, np.nan, hourly) for hourly in evidence)
    findings = [(scale, _confirmed_error(free, scale)) for scale in _SCALES]
    error = np.full(len(hours), np.nan)
    if all(np.isnan(found).all() for _, found in findings):
        return Verdict(error, error, np.zeros(len(hours), bool))
    # On the plateau power says nothing of the wind, and only the lead is left.
    shown = np.where(np.isnan(free.mismatch), evidence.lead, free.mismatch)
    near, around = (_median_about(shown, hours, half) for half in _EDGE_HOURS)
    for scale, found in findings:
        # A median loses a fault's edge where the evidence is uneven, so a finding also holds
        # for the other hours of its window, if they show it themselves.
        reach = min(scale.half_hours, REACH_HOURS - scale.half_hours)
        nearby = _median_about(found, np.flatnonzero(_count_about(~np.isnan(found), reach)), reach)
        found = np.where(np.isnan(found) & (around / nearby > 1 - _EDGE_SHARE), nearby, found)
        denied = np.fmax(near / found, around / found) < _EDGE_SHARE
        error = np.where(np.isnan(error) & ~denied, found, error)
    faulty = np.flatnonzero(~np.isnan(error))
    weather = _median_about((1 + evidence.excess) / (1 + evidence.mismatch), faulty, REACH_HOURS)
    mismatch, lead = (
        _median_about(each, faulty, _EDGE_HOURS[1]) for each in (evidence.mismatch, evidence.lead)
    )
    return Verdict(
        1 + error, np.nan_to_num(weather, nan=1), mismatch - np.fmax(error, lead) > _UNEXPLAINED
    )


def _confirmed_error(evidence: Evidence, scale: _Scale) -> Floats:
    """The error in each window in which all three ratios show one."""
    known = _count_about(~np.isnan(evidence.mismatch), scale.half_hours)
    beyond = _count_about(np.abs(evidence.mismatch) > scale.least_error, scale.half_hours)
    # Counting is cheap and sorting is not, so only windows whose median can be large are sorted.
    suspect = np.flatnonzero((known >= scale.least_hours) & (2 * beyond >= known))
    excess, mismatch, lead, witnesses = (
        _median_about(hourly, suspect, scale.half_hours)
        for hourly in (evidence.dense_excess, evidence.mismatch, evidence.lead, evidence.witnesses)
    )
    size, sign = np.abs(mismatch), np.sign(mismatch)
    # Two neighbours that agree clear each other's anemometer. A lone one is as suspect as ours,
    # so then the excess must be more than any season gives.
    needed_excess = np.where(witnesses >= 2, _EXCESS_SHARE * size, np.maximum(size / 2, _SEASON))
    confirmed = (sign * lead > _LEAD_SHARE * size) & (sign * excess > needed_excess)
    error = np.where(mismatch - lead > _UNEXPLAINED, lead, mismatch)
    return np.where(confirmed & (size > scale.least_error), error, np.nan)


def _ratio(wind_ms: Floats, implied_ms: Floats) -> Floats:
    return wind_ms / np.where((implied_ms > _STEADY_WIND_MS) & (wind_ms > 0), implied_ms, np.nan)


def _majority(values: Floats) -> Floats:
    """For each column, the value furthest from 0 that more than half of its rows reach."""
    low, high = _middles(values.T)
    return np.asarray(np.clip(0, low, high))


def _median_about(hourly: Floats, hours: Indices, half_hours: int) -> Floats:
    """The median about each of `hours`, skipping NaN. NaN at the other hours."""
    padded = np.pad(hourly, half_hours, constant_values=np.nan)
    low, high = _middles(sliding_window_view(padded, 2 * half_hours + 1)[hours])
    medians = np.full(len(hourly), np.nan)
    medians[hours] = (low + high) / 2
    return medians


def _middles(values: Floats) -> tuple[Floats, Floats]:
    """Each row's two middle values, skipping NaN."""
    ordered, counts = np.sort(values, axis=1), (~np.isnan(values)).sum(axis=1)
    rows = np.arange(len(values))
    return ordered[rows, (counts - 1) // 2], ordered[rows, counts // 2]


def _count_about(marked: Mask, half_hours: int) -> Indices:
    so_far = np.cumsum(np.pad(marked, (half_hours + 1, half_hours)))
    return so_far[2 * half_hours + 1 :] - so_far[: len(marked)]
