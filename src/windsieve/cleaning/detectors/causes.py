"""From episodes to reasons: which rows each one spoils, and what happened."""

from typing import NamedTuple

import numpy as np

from windsieve.arrays import Floats, Mask
from windsieve.cleaning.evidence import episodes, evidence
from windsieve.cleaning.evidence.evidence import LOOSE_CAP, TIGHT_CAP, Series
from windsieve.cleaning.timeline import around, shift
from windsieve.config.cleaning import RobustSettings
from windsieve.days import HOUR_S

#: Ice lasts until the air is this much warmer than where it forms, and for this long.
THAW_C, _THAW_S = 2.0, 3 * HOUR_S
#: In the cold an episode needs only this share of the usual depth. With the neutral rows that it
#: takes in, that reaches the warm curve's 10th percentile, as in IEA Wind Task 19.
_ICING_DEPTH = 0.8
#: Turbulence takes power off the knee for hours on end, so between these shares of peak the depth
#: that an episode needs grows by this factor.
_KNEE_LOADS, _KNEE_DEPTH = (0.6, 0.85), 1.2
#: Over this share of peak the knee levels the power, so a loose cap's rows must also be this deep.
_KNEE, _KNEE_CAP_Z = 0.8, 2.5
#: A loss is proven when it stays for this long this deep.
_PROOF_S, _PROOF_Z = HOUR_S, 2.5
#: A proven loss needs only this share of the usual depth to go on, for up to this long.
_PROVEN_DEPTH, _PROVEN_S = 0.6, 6 * HOUR_S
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
#: Ice does not leave the first share of peak in a wind that offers the second: that is derating.
_ICE_FREE = (0.8, 0.95)
#: No anemometer explains a power over this share of peak.
_MOST_POWER = 1.08
#: The evidence for a share of the power, not a limit, that a row starts with: warm, and cold.
_LEANING, _ICY_LEANING = 0.1, 0.35

#: Which rows are flagged depends on the rows within the first time, and why on the second more.
#: Each allows for the few neighbouring rows that are read, at the longest step.
FINDING_REACH_S = episodes.REACH_S + max(_LEVEL_S + HOUR_S, _PROVEN_S + _PROOF_S) + 4 * HOUR_S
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
    ailing: Mask
    """The fit found power lost for weeks on end."""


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
    loose &= (power < _KNEE * peak) | (z < -_KNEE_CAP_Z)
    depth = np.interp(offered, _KNEE_LOADS, (1, _KNEE_DEPTH)) * np.where(icy, _ICING_DEPTH, 1)
    low = _under_curve(series, settings.episode_z * depth, loose, clues.ailing)
    under = (low | loose) & spoilt & ~clues.in_storm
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
        "icing": following & icy & ~((power > _ICE_FREE[0] * peak) & (offered > _ICE_FREE[1])),
        "derated": following | losing & (power > _SECOND_PLATEAU * peak),
        "curtailed": losing,
    }


def _under_curve(series: Series, threshold_z: Floats, capped: Mask, ailing: Mask) -> Mask:
    """Episodes under the curve, each followed into the scatter once it is proven (hysteresis)."""
    clear = evidence.under_curve(series, threshold_z)
    faint = evidence.under_curve(series, _PROVEN_DEPTH * threshold_z)
    # A cap bites only in strong wind, so it proves nothing of the rows about it.
    proof = clear & (series.placed.z < -_PROOF_Z) & series.partial_load & ~capped
    deep = np.flatnonzero(proof)
    proof[deep] = around(~proof, series.time_s, deep).since_s >= _PROOF_S
    rows = np.flatnonzero(faint & ~clear)
    near, episode = around(proof, series.time_s, rows), np.cumsum(~faint)
    for other, apart_s in ((near.before, near.since_s), (near.after, near.until_s)):
        clear[rows] |= (apart_s <= _PROVEN_S) & (episode[rows] == episode[other])
    return clear | faint & ailing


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
    return np.asarray(np.r_[False, marked[:-1]] | np.r_[marked[1:], False])


def _prominence(values: Floats) -> Floats:
    """How far a value lies from the nearer of its neighbours."""
    change = np.abs(values - shift(values, 1))
    return np.asarray(np.fmin(change, shift(change, -1)))
