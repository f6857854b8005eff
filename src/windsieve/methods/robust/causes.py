"""From episodes to reasons: which rows each one spoils, and what happened."""

import numpy as np

from windsieve.config.cleaning import RobustSettings
from windsieve.methods.arrays import Floats, Mask
from windsieve.methods.robust import evidence
from windsieve.methods.robust.evidence import Series, T
from windsieve.methods.timeline import shift


def explain(
    series: Series,
    beyond_fence: Mask,
    stopped: Mask,
    cold: Mask,
    spilling: Mask,
    settings: RobustSettings,
) -> dict[str, Mask]:
    """Each reason's rows. A row takes the first reason that holds."""
    z, expected, peak = series.placed.z, series.placed.expected_kw, series.peak_kw
    deviation = np.abs(series.power_kw - expected)
    stopped = stopped | evidence.standing(series, stopped) & (expected > T["stopkeep"] * peak)
    held = evidence.held(series) & (z < -T["capkeep"])
    threshold = np.where(cold, settings.episode_z * 0.85, settings.episode_z)
    under = (
        evidence.off_curve(series, -1, threshold)
        & (z < -T["keepz"])
        & (deviation > T["keep"] * peak)
    )
    over = (
        evidence.off_curve(series, +1, settings.episode_z + T["over"])
        & (z > T["keepz"])
        & (deviation > T["keep"] * peak)
    )
    under |= beyond_fence & (z < 0)
    over |= beyond_fence & (z > 0)
    losing = under | held | spilling
    lone = (under & ~_beside(losing | stopped) & ~held & ~spilling) | (over & ~_beside(over))
    under &= ~lone
    over &= ~lone
    lone &= deviation > settings.least_deviation * peak
    losing = under | held | spilling
    wind_spike = lone & (_prominence(expected) > _prominence(series.power_kw))
    follows = evidence.follows_wind(series, losing)
    return {
        "stopped": stopped | (losing & _beside(stopped) & ~_beside(losing)),
        "wind_sensor": wind_spike | over & (series.power_kw < 1.08 * peak),
        "scatter": lone | over,
        "icing": losing & follows & cold & ~spilling,
        "derated": losing & (follows & ~spilling | (series.power_kw > 0.94 * peak)),
        "curtailed": losing,
    }


def _beside(marked: Mask) -> Mask:
    return np.r_[False, marked[:-1]] | np.r_[marked[1:], False]


def _prominence(values: Floats) -> Floats:
    """How far a value lies from the nearer of its neighbours."""
    return np.asarray(
        np.fmin(np.abs(values - shift(values, 1)), np.abs(values - shift(values, -1)))
    )
