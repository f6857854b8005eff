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

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from windsieve.arrays import Floats, Indices, Mask
from windsieve.cleaning.neighbours.links import Estimate
from windsieve.cleaning.quantiles import known_median

#: An hour's diagnosis depends on this many hours on either side.
REACH_HOURS = 46
#: In less wind than this, a ratio of two readings is mostly noise.
_STEADY_WIND_MS = 3.5
#: Wakes that the links do not know of give a healthy turbine this lead for days.
_LEAST_LEAD = 0.045
#: The excess need show only this share of the mismatch, since the season can hide the rest.
_EXCESS_SHARE = 0.2
#: The largest excess of a healthy turbine at La Haute Borne, and the same net of air density.
_SEASON, _SEASON_NET = 0.08, 0.065
#: An hour is outside a fault if the medians within these many hours of it both show less than
#: this share of the error.
_EDGE_HOURS, _EDGE_SHARE = (2, 6), 0.35
#: If the lead is under this share of the mismatch, the anemometer is not the cause.
_SOUND_LEAD_SHARE = 0.3
#: A mismatch this far beyond the lead is underperformance on top of the fault.
_UNEXPLAINED = 0.05


class _Window(NamedTuple):
    """A window, the evidence that it needs, and the least error that it can show."""

    half_hours: int
    least_hours: int
    least_error: float
    lead_share: float
    """The lead must be this share of the mismatch for the anemometer to be the cause."""


#: The least errors lie just over what healthy turbines at La Haute Borne show in such a window.
_LASTING = (_Window(REACH_HOURS, 12, 0.06, 0.5), _Window(23, 16, 0.07, 0.5))
_BRIEF = _Window(6, 8, 0.14, 0.7)


class HourlyMeans(NamedTuple):
    """A turbine's hourly means, over the rows in which it runs."""

    wind_ms: Floats
    power_kw: Floats
    excess: Floats
    """Taken row by row: the curve is bent, so it does not hold for an hour's means."""
    density: Floats
    """The factor that takes the wind to the site's usual air, or 1 if that is unknown."""


class WindRatios(NamedTuple):
    """The three ratios, and how many neighbours stand behind the last two."""

    excess: Floats
    net_excess: Floats
    """The excess that the air's density does not explain."""
    mismatch: Floats
    lead: Floats
    neighbours: Floats


class Diagnosis(NamedTuple):
    """What is found of each hour."""

    gain: Floats
    """The measured wind over the true wind. NaN where the anemometer is not shown to be faulty."""
    lasting: Mask
    """The fault lasts for days. A turbine finds the ends of a brief one better by itself."""
    deficit: Floats
    """The share of the true wind that the turbine fails to use. NaN unless it underperforms."""
    air_factor: Floats
    """The true wind over that at which to read the curve. NaN unless there is either fault."""


def wind_ratios(
    own: HourlyMeans, estimates: Sequence[Estimate], wind_for: Callable[[Floats], Floats]
) -> WindRatios:
    """Compare a turbine with each neighbour's estimate of it. `wind_for` is its inverse curve."""
    leads = np.array([wind_ratio(own.wind_ms, each.wind_ms) for each in estimates])
    theirs = np.array([wind_ratio(each.wind_ms, wind_for(each.power_kw)) for each in estimates])
    mismatches = wind_ratio(own.wind_ms, wind_for(own.power_kw)) / theirs
    neighbours = (~np.isnan(mismatches)).sum(axis=0)
    return WindRatios(
        own.excess - 1,
        own.excess * own.density - 1,
        _majority(mismatches - 1),
        _majority(leads - 1),
        np.where(neighbours > 0, neighbours, np.nan),
    )


def wind_ratio(wind_ms: Floats, implied_ms: Floats) -> Floats:
    """A measured wind over an implied one. NaN in a calm."""
    return wind_ms / np.where((implied_ms > _STEADY_WIND_MS) & (wind_ms > 0), implied_ms, np.nan)


def diagnose(evidence: WindRatios, curtailed: Mask, knows_density: bool) -> Diagnosis:
    """Find the hours of a faulty anemometer and of underperformance, after a step or a drift.

    Pitched blades change the wind behind the rotor, so `curtailed` hours are not used.
    """
    free = WindRatios._make(np.where(curtailed, np.nan, hourly) for hourly in evidence)
    season = _SEASON_NET if knows_density else _SEASON
    findings = {window: _find(free, window, season) for window in _LASTING}
    # On the plateau power says nothing of the wind, and only the lead is left.
    shown = np.where(np.isnan(free.mismatch), evidence.lead, free.mismatch)
    error = _merge_windows({window: found[0] for window, found in findings.items()}, shown)
    deficit = _merge_windows(
        {window: found[1] for window, found in findings.items()}, evidence.mismatch
    )
    lasting = ~np.isnan(error)
    error = np.where(
        lasting, error, _merge_windows({_BRIEF: _find(free, _BRIEF, season)[0]}, shown)
    )
    faulty = ~np.isnan(np.fmax(error, deficit))
    air_factor = _median_about((1 + evidence.excess) / (1 + evidence.mismatch), REACH_HOURS, faulty)
    air_factor = np.where(faulty, np.nan_to_num(air_factor, nan=1), np.nan)
    mismatch, lead = (
        _median_about(each, _EDGE_HOURS[1], faulty) for each in (evidence.mismatch, evidence.lead)
    )
    on_top = mismatch - np.fmax(error, lead)
    deficit = np.select([np.isnan(error), on_top > _UNEXPLAINED], [deficit, on_top], np.nan)
    return Diagnosis(1 + error, lasting, deficit, air_factor)


def _find(evidence: WindRatios, window: _Window, season: float) -> tuple[Floats, Floats]:
    """The anemometer's error in the windows that show one, and the same for underperformance."""
    known, large = (
        _count_about(hours, window.half_hours)
        for hours in (~np.isnan(evidence.mismatch), np.abs(evidence.mismatch) > window.least_error)
    )
    # A median is large only if half of its values are, which in most windows they are not.
    suspect = (known >= window.least_hours) & (2 * large >= known)
    mismatch, excess, lead, neighbours = (
        _median_about(hourly, window.half_hours, suspect)
        for hourly in (evidence.mismatch, evidence.net_excess, evidence.lead, evidence.neighbours)
    )
    size, sign = np.abs(mismatch), np.sign(mismatch)
    # If two neighbours agree, their anemometers are right. A lone neighbour's could be the wrong
    # one, so then this turbine's own excess must be more than any season gives.
    needed_excess = np.where(neighbours >= 2, _EXCESS_SHARE * size, np.maximum(size / 2, season))
    ours = (size > window.least_error) & (sign * excess > needed_excess)
    faulty = ours & (sign * lead > np.maximum(window.lead_share * size, _LEAST_LEAD))
    underperforming = ours & (mismatch > 0) & (lead < _SOUND_LEAD_SHARE * size)
    error = np.where(mismatch - lead > _UNEXPLAINED, lead, mismatch)
    return np.where(faulty, error, np.nan), np.where(underperforming, mismatch, np.nan)


def _merge_windows(findings: Mapping[_Window, Floats], shown: Floats) -> Floats:
    """Merge each window's findings, longest first, and trim them to the hours that show them."""
    placed = np.full(len(shown), np.nan)
    for window, found in findings.items():
        # A median loses a fault's edge where the evidence is uneven, so a finding also holds
        # for the other hours of its window, if they show it themselves.
        reach = min(window.half_hours, REACH_HOURS - window.half_hours)
        reached = _count_about(~np.isnan(found), reach) > 0
        nearby = _median_about(found, reach, reached)
        near, around = (_median_about(shown, half, reached) for half in _EDGE_HOURS)
        size = np.where(np.isnan(found) & (around / nearby > 1 - _EDGE_SHARE), nearby, found)
        denied = np.fmax(near / size, around / size) < _EDGE_SHARE
        placed = np.where(np.isnan(placed) & ~denied, size, placed)
    return placed


def _majority(values: Floats) -> Floats:
    """For each hour, the value furthest from 0 that more than half of the neighbours reach."""
    ordered, counts = np.sort(values, axis=0), (~np.isnan(values)).sum(axis=0)
    hours = np.arange(len(counts))
    return np.asarray(np.clip(0, ordered[(counts - 1) // 2, hours], ordered[counts // 2, hours]))


def _median_about(hourly: Floats, half_hours: int, wanted: Mask) -> Floats:
    """For the `wanted` hours, the median of the known values within so many hours. Else NaN."""
    windows = sliding_window_view(
        np.pad(hourly, half_hours, constant_values=np.nan), 2 * half_hours + 1
    )
    medians = np.full(len(hourly), np.nan)
    medians[wanted] = known_median(windows[wanted])
    return medians


def _count_about(marked: Mask, half_hours: int) -> Indices:
    """How many marked hours lie within so many hours of each."""
    totals = np.cumsum(np.pad(marked, (half_hours + 1, half_hours)))
    return totals[2 * half_hours + 1 :] - totals[: len(marked)]
