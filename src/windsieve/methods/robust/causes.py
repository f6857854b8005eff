"""From episodes to reasons: which rows each one spoils, and what happened."""

from typing import NamedTuple

import numpy as np

from windsieve.config.cleaning import RobustSettings
from windsieve.methods.arrays import Floats, Mask
from windsieve.methods.clock import HOUR_S
from windsieve.methods.robust import episodes, evidence
from windsieve.methods.robust.evidence import LOOSE_CAP, TIGHT_CAP, Series
from windsieve.methods.timeline import around, shift

#: Ice lasts until the air is this much warmer than where it forms, and for this long.
THAW_C, _THAW_S = 2.0, 3 * HOUR_S
#: In the cold an episode needs only this share of the usual depth. With the neutral rows that it
#: takes in, that reaches the warm curve's 10th percentile, as in IEA Wind Task 19.
_ICING_DEPTH = 0.8
#: A row in an episode of lost power is spoilt when it is this far under the curve.
_SPOILT_Z = 0.5
#: In a lull, under the first share of peak, that cannot be told, so all rows over the second are.
_LULL, _IDLE = 0.05, 0.002
#: A row at a cap's level is held if it is under this, which falls by one as the level is forgotten.
_HELD_Z = 0.2
#: Rows within this share of peak of one another are at one level.
_LEVEL_SHARE = 0.007
#: A cap's level is known for this long, or until the power passes it by this share of peak.
_LEVEL_S, _PASSED_SHARE = 6 * HOUR_S, 0.02
#: Within this time of a level cap, a row off the level is healthy unless it is this deep.
_NEAR_CAP_S, _NEAR_CAP_Z = HOUR_S, 2.3
#: A row this deep, at a level where the fit found a cap, needs no company.
_KNOWN_CAP_Z = 2.5
#: A level over this share of peak is a second plateau: the turbine protects itself.
_SECOND_PLATEAU = 0.94
#: No anemometer explains a power over this share of peak.
_MOST_POWER = 1.08
#: The evidence for a share of the power, not a limit, that a row starts with: warm, and cold.
_LEANING, _ICY_LEANING = 0.1, 0.35

#: Which rows are flagged depends on the rows within the first time, and why on the second more.
#: Each allows for the few neighbouring rows that are read, at the longest step.
FINDING_REACH_S = episodes.REACH_S + _LEVEL_S + 5 * HOUR_S
NAMING_REACH_S = episodes.REACH_S + HOUR_S


class Clues(NamedTuple):
    """What is known of each row apart from its place in the band."""

    beyond_fence: Mask
    stopped: Mask
    spilling: Mask
    """The controller's channels show that it held the power back."""
    at_known_cap: Mask
    in_storm: Mask
    """The turbine may be ramping down, as it should."""
    temperature_c: Floats


def explain(series: Series, clues: Clues, settings: RobustSettings) -> dict[str, Mask]:
    """Each reason's rows. A row takes the first reason that holds."""
    z, power, peak = series.placed.z, series.power_kw, series.peak_kw
    deviation = np.abs(power - series.placed.expected_kw)
    offered = series.placed.expected_kw / peak
    spoilt = ((z < -_SPOILT_Z) | (offered < _LULL)) & (offered > _IDLE) & ~np.isnan(z)
    icy = _icy(series, clues.temperature_c, settings.icing_temperature_c)

    stopped = clues.stopped | evidence.standing(series, clues.stopped) & spoilt
    loose = evidence.capped(series, LOOSE_CAP) & ~clues.in_storm
    level, near_level = _at_cap_level(series, loose, clues.in_storm)
    held = level | clues.spilling | clues.at_known_cap & (z < -_KNOWN_CAP_Z) & ~clues.in_storm
    threshold = settings.episode_z * np.where(icy, _ICING_DEPTH, 1)
    under = (evidence.under_curve(series, threshold) | loose) & spoilt & ~clues.in_storm
    under = (under & ~(near_level & (z > -_NEAR_CAP_Z))) | clues.beyond_fence & (z < 0)
    over = evidence.over_curve(series, settings.sensor_episode_z)
    over &= (z > _SPOILT_Z) | (offered < _LULL) & (z > 0) & (power > _IDLE * peak)
    over = (over | clues.beyond_fence & (z > 0)) & ~under

    lone_under = under & ~(held | loose | stopped | _beside(under | held | stopped))
    lone_over = over & ~_beside(over)
    lone = (lone_under | lone_over) & (deviation > settings.least_deviation * peak)
    losing, over = (under & ~lone_under | held) & ~stopped, over & ~lone_over
    leaning = np.where(icy & ~level, _ICY_LEANING, _LEANING)
    following = losing & ~clues.spilling & evidence.following_wind(series, losing, leaning)
    wind_spike = lone & (_prominence(series.placed.expected_kw) > _prominence(power))
    return {
        # A stop begins and ends inside a step.
        "stopped": stopped | losing & _beside(stopped) & ~_beside(losing),
        "wind_sensor": (wind_spike | over) & (power < _MOST_POWER * peak),
        "scatter": lone | over,
        "icing": following & icy,
        "derated": following | losing & (power > _SECOND_PLATEAU * peak),
        "curtailed": losing,
    }


def _at_cap_level(series: Series, loose: Mask, in_storm: Mask) -> tuple[Mask, Mask]:
    """The rows held at a steady cap, even inside the scatter; and all the rows close by."""
    z, share = series.placed.z, series.power_kw / series.peak_kw
    before = np.abs(share - shift(share, 1)) < _LEVEL_SHARE
    after = np.r_[before[1:], False]
    tight = evidence.capped(series, TIGHT_CAP)
    certain = before & after & (tight & (z < -1) | loose & (z < -3))
    level = tight & (before | after) & (z < -_HELD_Z)
    near = around(certain, series.time_s)
    for other, apart_s in ((near.before, near.since_s), (near.after, near.until_s)):
        excess = share - share[other]
        passes = np.cumsum(excess > _PASSED_SHARE)
        in_force = (apart_s <= _LEVEL_S) & (passes == passes[other])
        # The longer ago a cap was seen, the deeper a row must be.
        deep = z < _HELD_Z - apart_s / _LEVEL_S
        level |= in_force & deep & (np.abs(excess) < _LEVEL_SHARE)
    # A ramp-down passes through every level, so in a storm both neighbours must be level too.
    level &= series.partial_load & (~in_storm | before & after)
    return level, np.minimum(near.since_s, near.until_s) <= _NEAR_CAP_S


def _icy(series: Series, temperature_c: Floats, freezing_c: float) -> Mask:
    freezing = temperature_c < freezing_c
    if not freezing.any():
        return freezing
    lately = around(freezing, series.time_s).since_s <= _THAW_S
    return lately & (temperature_c < freezing_c + THAW_C)


def _beside(marked: Mask) -> Mask:
    return np.r_[False, marked[:-1]] | np.r_[marked[1:], False]


def _prominence(values: Floats) -> Floats:
    """How far a value lies from the nearer of its neighbours."""
    change = np.abs(values - shift(values, 1))
    return np.asarray(np.fmin(change, shift(change, -1)))
