"""A turbine's power for its wind, and its wind against the neighbours', row by row."""

import numpy as np

from windsieve.arrays import Floats, Mask
from windsieve.findings.history import History, Neighbour, Subject
from windsieve.findings.steps import Step, Track

#: The steep part of the curve, as shares of its peak.
_STEEP = (0.1, 0.75)
_SECTOR_DEG = 10
#: A month of ten-minute rows, and the rows that a sector's effect is drawn towards none by.
_BLOCK_ROWS, _PRIOR_ROWS = 4320, 30


def _on_steep_part(history: History) -> Mask:
    return history.running & (history.load > _STEEP[0]) & (history.load < _STEEP[1])


def log_performance(history: History) -> Floats:
    """The logarithm of power over expected power."""
    return np.log(np.where(_on_steep_part(history), history.power_kw / history.expected_kw, np.nan))


def anemometer_share(subject: Subject, step: Step) -> float:
    """How much higher the anemometer reads, if the whole step is its doing."""

    def excess(history: History) -> Floats:
        """In rows that are chosen by their power, so that the anemometer has no say in which."""
        load = history.power_kw / history.reference.scale_kw
        steep = history.running & (load > _STEEP[0]) & (load < _STEEP[1])
        return np.log(np.where(steep, history.usual_wind_ms / history.rotor_wind_ms, np.nan))

    own = excess(subject.own)
    series = [own - one.of(excess(one.history)) for one in subject.neighbours] or [own]
    return float(np.expm1(Track.of(subject.own, series).change(step.before, step.after)))


def is_anemometer(subject: Subject, step: Step) -> bool:
    """Whether the measured wind moved against the neighbours' by over half of what would do."""
    moved = np.nanmedian(wind_track(subject).from_before(step)[step.after])
    needed = np.log1p(anemometer_share(subject, step))
    return bool(needed and moved / needed > 0.5)


def wind_track(subject: Subject) -> Track:
    return Track.of(subject.own, [_wind_ratio(subject.own, one) for one in subject.neighbours])


def _wind_ratio(own: History, neighbour: Neighbour) -> Floats:
    """The logarithm of its wind over the neighbour's."""
    other = neighbour.history
    ratio = np.where(own.running, own.wind_ms, np.nan) / neighbour.of(other.wind_ms, other.running)
    return less_wakes(np.log(ratio), neighbour.of(other.direction_deg))


def less_wakes(figures: Floats, direction_deg: Floats) -> Floats:
    """The figures without what their sector adds to them, as it shows within months.

    A sector's plain mean would take up a part of any step, since the winds differ by season.
    """
    known = np.flatnonzero(~np.isnan(figures + direction_deg))
    if not len(known):
        return figures
    sector = (direction_deg[known] % 360 // _SECTOR_DEG).astype(np.intp)
    block, values = (known - known[0]) // _BLOCK_ROWS, figures[known]
    values = (values - np.median(values)).clip(-0.5, 0.5)
    added = np.zeros(360 // _SECTOR_DEG + 1)
    for _ in range(3):
        level = np.bincount(block, values - added[sector]) / np.bincount(block).clip(1)
        added = np.bincount(sector, values - level[block]) / (np.bincount(sector) + _PRIOR_ROWS)
    corrected = figures.copy()
    corrected[known] -= added[sector]
    return corrected
