"""Telling a faulty anemometer from a turbine that underperforms.

Three witnesses each give the ratio of the measured wind to the wind that they imply. Only a
fault of the anemometer moves all three the same way:

    cause                      own power   neighbours' wind   neighbours' power
    this anemometer            moves       moves              moves
    underperformance           moves
    a wake                                 moves              moves
    air density, farm icing    moves                          moves
    a neighbour's anemometer               moves
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from windsieve.methods.arrays import Floats


class Witnesses(NamedTuple):
    """For each hour, the measured wind over the implied wind, less 1. NaN without evidence."""

    own_power: Floats
    their_wind: Floats
    their_power: Floats


class Scale(NamedTuple):
    """A window, and the least error of an anemometer that it can show."""

    half_hours: int
    least_hours: int
    least_error: float


#: Weather moves a median of four days by up to 4%, and one of half a day by twice that.
SCALES = (Scale(46, 12, 0.05), Scale(6, 6, 0.12))
#: The window that places a fault's first and last hour.
LOCAL = Scale(3, 1, 0.0)


def running_median(hourly: Floats, scale: Scale) -> Floats:
    """The median about each hour, skipping NaN."""
    padded = np.pad(hourly, scale.half_hours, constant_values=np.nan)
    width = 2 * scale.half_hours + 1
    so_far = np.r_[0, np.cumsum(~np.isnan(padded))]
    counts = so_far[width:] - so_far[:-width]
    ordered = np.sort(sliding_window_view(padded.astype(np.float32), width), axis=1)
    hours = np.arange(len(hourly))
    median = (ordered[hours, (counts - 1) // 2] + ordered[hours, counts // 2]) / 2
    return np.where(counts >= scale.least_hours, median.astype(float), np.nan)


def anemometer_error(witnesses: Witnesses) -> Floats:
    """For each hour, the share by which the anemometer reads high. NaN where it is not faulty."""
    error = np.full(len(witnesses.own_power), np.nan)
    local = running_median(witnesses.own_power, LOCAL)
    for scale in SCALES:
        own, wind, power = (running_median(hourly, scale) for hourly in witnesses)
        sign = np.sign(own)
        confirmed = np.minimum(sign * wind, sign * power) > 0.6 * np.abs(own)
        denied = sign * local < 0.3 * np.abs(own)
        faulty = (np.abs(own) > scale.least_error) & confirmed & ~denied
        error = np.where(faulty & np.isnan(error), own, error)
    return error
