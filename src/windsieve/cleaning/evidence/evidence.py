"""What each row says for and against each kind of episode.

Evidence and prices are in about units of log-likelihood for ten minutes of data.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from windsieve.arrays import Floats, Mask
from windsieve.cleaning.evidence.episodes import Timeline
from windsieve.cleaning.power_curve.band import (
    PARTIAL_LOAD,
    STANDSTILL_SHARE,
    Placed,
    at_partial_load,
)
from windsieve.cleaning.timeline import shift

#: No one row counts for more than this, for or against, so no wild value makes or ends an episode.
_MOST_EVIDENCE = 3.0
#: A row this much short of the threshold is neutral, so an episode runs on to its true edge.
_NEUTRAL_Z = 0.5
#: Every row counts a little against, so that an episode does not bridge a long calm or gap.
_DOUBT = 0.06
#: A fault shows in full where it has this many standard deviations of room.
_VISIBLE_Z = 3.0
#: An edge costs less the more sharply the row steps off or onto the curve, in usual jumps.
_EDGE_JUMPS, _EDGE_PRICES = (1.5, 5.25), (5.0, 0.5)
#: Some of a change in measured wind is noise, so healthy power follows only this share of it.
_RESPONSE = 0.85
#: The price of a stop's edges, and of a change of cause inside and between episodes.
_STOP_PRICE, _CAUSE_PRICE, _NEW_CAUSE_PRICE = 2.0, 6.0, 1.5
#: Outweighs any price.
_CERTAIN = 20.0


class Cap(NamedTuple):
    """A way of holding power under a limit."""

    wobble: float
    """The usual change of power in a step, as a share of peak."""
    depth_z: float
    """A row further under the curve than this counts for a cap, even if it is not level."""
    price: float
    """Of each edge."""


#: One turbine's controller holds its setpoint closely.
TIGHT_CAP = Cap(wobble=0.002, depth_z=0.5, price=8.0)
#: A farm's controller, or the grid, moves it all the time.
LOOSE_CAP = Cap(wobble=0.02, depth_z=1.6, price=4.0)


@dataclass(frozen=True)
class Series:
    """One turbine's rows in time order. Power and `placed.z` are NaN where a rule holds."""

    time_s: Floats
    step_s: Floats
    power_kw: Floats
    placed: Placed
    peak_kw: float
    usual_jump_z: float
    """The standard deviation of the change in `placed.z` between healthy rows."""

    @cached_property
    def timeline(self) -> Timeline:
        """Finds episodes among these rows."""
        return Timeline(self.time_s)

    @cached_property
    def weight(self) -> Floats:
        """Rows of a short step repeat one another, so each counts for its share of ten minutes."""
        return np.minimum(self.step_s / 600, 1.5)

    @cached_property
    def partial_load(self) -> Mask:
        """The rows that are neither idle nor on the plateau."""
        return at_partial_load(self.power_kw, self.peak_kw)

    @cached_property
    def power_change_kw(self) -> Floats:
        """From the row before."""
        return self.power_kw - shift(self.power_kw, 1)

    @cached_property
    def expected_change_kw(self) -> Floats:
        """From the row before."""
        return self.placed.expected_kw - shift(self.placed.expected_kw, 1)

    @cached_property
    def edge_prices(self) -> tuple[Floats, Floats]:
        """Of a step up, and of a step down, from the row before."""
        z, before = self.placed.z, shift(self.placed.z, 1)
        # Far from the curve the wind alone moves a row a long way.
        usual = self.usual_jump_z * np.maximum(1, np.minimum(np.abs(z), np.abs(before)) / 2)
        jump = _or_zero((z - before) / usual)
        slope = (_EDGE_PRICES[1] - _EDGE_PRICES[0]) / (_EDGE_JUMPS[1] - _EDGE_JUMPS[0])
        up, down = (
            _EDGE_PRICES[0] + slope * (size.clip(*_EDGE_JUMPS) - _EDGE_JUMPS[0])
            for size in (jump, -jump)
        )
        return up, down


def under_curve(series: Series, threshold_z: Floats) -> Mask:
    """Episodes that lie, on the whole, more than `threshold_z` under the curve."""
    up, down = series.edge_prices
    evidence = _evidence(series, -series.placed.z - threshold_z, series.placed.expected_kw)
    return series.timeline.episodes(evidence, down, up)


def over_curve(series: Series, threshold_z: float) -> Mask:
    """Episodes that lie, on the whole, more than `threshold_z` over the curve."""
    up, down = series.edge_prices
    expected = series.placed.expected_kw
    # A slow anemometer shows neither in a calm nor on the plateau.
    room = np.minimum(series.peak_kw - expected, 3 * np.maximum(expected, series.power_kw))
    evidence = _evidence(series, series.placed.z - threshold_z, room)
    return series.timeline.episodes(evidence, up, down)


def _evidence(series: Series, excess_z: Floats, room_kw: Floats) -> Floats:
    """A row near the curve counts against an episode only as far as a fault would show in it."""
    visible = (room_kw / series.placed.scatter_kw / _VISIBLE_Z).clip(0, 1)
    against = (excess_z + _NEUTRAL_Z).clip(-_MOST_EVIDENCE, 0) * visible
    return (_or_zero(excess_z.clip(0, _MOST_EVIDENCE) + against) - _DOUBT) * series.weight


def capped(series: Series, cap: Cap) -> Mask:
    """Episodes in which the power stays level while the wind asks for more."""
    wobble, change = cap.wobble * series.peak_kw, series.power_change_kw
    healthy = np.maximum(series.usual_jump_z * series.placed.scatter_kw, wobble)
    surprise = change - _RESPONSE * series.expected_change_kw
    odds = _or_zero(np.log(_spread(surprise, healthy) / _spread(change, wobble)))
    level = odds.clip(-_MOST_EVIDENCE, _MOST_EVIDENCE) * np.sqrt(series.weight)
    depth = (-series.placed.z - cap.depth_z).clip(-_MOST_EVIDENCE, _MOST_EVIDENCE / 2)
    evidence = np.where(series.partial_load, depth * series.weight, -_CERTAIN)
    # Being level is said of two rows, so an episode's first row gives it back in the price.
    found = series.timeline.episodes(evidence + level, cap.price + level, cap.price)
    return found & series.partial_load


def _spread(error: Floats, scale: Floats | float) -> Floats:
    """One over the density of Student's t with three degrees of freedom, up to a constant."""
    return scale * np.square(1 + np.square(error / scale) / 3)


def following_wind(series: Series, losing: Mask, leaning: Floats) -> Mask:
    """Where lost power is a share of what the wind offers, as against all above some limit."""
    offered = np.maximum(series.placed.expected_kw, PARTIAL_LOAD[0] * series.peak_kw)
    share = series.power_kw / offered
    change, noise = series.power_change_kw, STANDSTILL_SHARE * series.peak_kw
    if_following = (share + shift(share, 1)) / 2 * series.expected_change_kw
    odds = _or_zero(np.log((np.abs(change) + noise) / (np.abs(change - if_following) + noise)))
    inside = losing & np.r_[False, losing[:-1]]
    evidence = np.where(inside, odds + leaning, -_DOUBT / 5) * series.weight
    price = np.where(inside, _CAUSE_PRICE, _NEW_CAUSE_PRICE)
    return series.timeline.episodes(evidence, price, price)


def standing(series: Series, stopped: Mask) -> Mask:
    """The whole of each standstill that holds a stop, out into the light wind on either side."""
    standstill_kw = STANDSTILL_SHARE * series.peak_kw
    still = series.power_kw <= standstill_kw
    owed = series.placed.expected_kw / (PARTIAL_LOAD[0] * series.peak_kw) - 1
    evidence = np.where(still, owed.clip(-2 * _DOUBT, _MOST_EVIDENCE), -2 * _DOUBT) * series.weight
    evidence[series.power_kw > standstill_kw] = -_CERTAIN
    evidence[stopped] = _CERTAIN
    return series.timeline.episodes(evidence, _STOP_PRICE, _STOP_PRICE) & still


def _or_zero(values: Floats) -> Floats:
    """In place, since each caller passes a new array."""
    values[np.isnan(values)] = 0
    return values
