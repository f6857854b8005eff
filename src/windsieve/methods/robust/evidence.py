"""What each row says for and against each kind of episode, in about units of log-likelihood."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from windsieve.methods.arrays import Floats, Mask
from windsieve.methods.robust.band import STANDSTILL_SHARE, Placed
from windsieve.methods.robust.episodes import Timeline
from windsieve.methods.timeline import shift

T = dict(
    for_=3.0,
    against=2.0,
    gain=1.0,
    edge=6.0,
    cheap=0.5,
    j0=1.5,
    jgain=1.2,
    leak=0.05,
    vis=4.0,
    capscale=0.006,
    capedge=3.0,
    capz=0.8,
    capfor=1.5,
    capmax=3.0,
    capmin=-3.0,
    stopedge=2.0,
    stop0=0.02,
    over=0.5,
    jclip=8.0,
    keepz=0.5,
    keep=0.01,
    stopkeep=0.01,
    stopwind=0.04,
    capkeep=0.0,
)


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
        return Timeline(self.time_s)

    @cached_property
    def weight(self) -> Floats:
        """Rows of a short step repeat one another, so each counts for its share of ten minutes."""
        return np.minimum(self.step_s / 600, 1.5)

    @cached_property
    def jump(self) -> Floats:
        """The change from the row before, in usual changes."""
        z = self.placed.z
        near = np.minimum(np.abs(z), np.abs(shift(z, 1)))
        return np.nan_to_num((z - shift(z, 1)) / (self.usual_jump_z * np.maximum(1, near / 2)))

    @cached_property
    def power_change_kw(self) -> Floats:
        return self.power_kw - shift(self.power_kw, 1)

    @cached_property
    def expected_change_kw(self) -> Floats:
        return self.placed.expected_kw - shift(self.placed.expected_kw, 1)


def off_curve(series: Series, side: int, threshold_z: Floats | float) -> Mask:
    """Episodes under the curve (`side` −1) or over it (+1)."""
    placed = series.placed
    room = placed.expected_kw if side < 0 else np.maximum(series.peak_kw - placed.expected_kw, 0)
    if side > 0:
        room = np.minimum(room, 3 * np.maximum(placed.expected_kw, series.power_kw))
    visible = (room / placed.scatter_kw / T["vis"]).clip(0, 1)
    excess = T["gain"] * (side * placed.z - threshold_z)
    evidence = np.nan_to_num(
        np.where(
            excess > 0, np.minimum(excess, T["for_"]), np.maximum(excess, -T["against"]) * visible
        )
    )
    jump = side * series.jump
    return series.timeline.episodes(
        (evidence - T["leak"]) * series.weight, _price(jump), _price(-jump)
    )


def _price(jump: Floats) -> Floats:
    return (T["edge"] - T["jgain"] * (jump - T["j0"])).clip(T["cheap"], T["edge"])


def held(series: Series) -> Mask:
    """Episodes in which the power stays level while the wind asks for more."""
    placed, power = series.placed, series.power_kw
    under_cap = T["capscale"] * series.peak_kw
    healthy = np.maximum(series.usual_jump_z * placed.scatter_kw, under_cap)
    change = series.power_change_kw
    level = _log_density(change, under_cap) - _log_density(
        change - series.expected_change_kw, healthy
    )
    level = np.nan_to_num(level).clip(T["capmin"], T["capmax"]) * np.sqrt(series.weight)
    partial = (power > 4 * STANDSTILL_SHARE * series.peak_kw) & (power < 0.975 * series.peak_kw)
    short = np.where(partial, (-placed.z - T["capz"]).clip(-3, T["capfor"]), -20) * series.weight
    price = np.full(len(power), T["capedge"])
    return series.timeline.episodes(short + level, price + level, price) & partial


def _log_density(error: Floats, scale: Floats | float) -> Floats:
    """Of Student's t with three degrees of freedom, up to a constant."""
    return -np.log(scale * np.square(1 + np.square(error / scale) / 3))


def follows_wind(series: Series, losing: Mask) -> Mask:
    """Where lost power is a share of what the wind offers, as against all above some limit."""
    ratio = series.power_kw / np.maximum(series.placed.expected_kw, 0.02 * series.peak_kw)
    change, noise = series.power_change_kw, 0.005 * series.peak_kw
    following = (ratio + shift(ratio, 1)) / 2 * series.expected_change_kw
    better = np.log((np.abs(change) + noise) / (np.abs(change - following) + noise))
    both = losing & np.r_[False, losing[:-1]]
    evidence = np.where(both, np.nan_to_num(better) + 0.1, -0.01) * series.weight
    price = np.where(both, 6.0, 1.5)
    return series.timeline.episodes(evidence, price, price)


def standing(series: Series, stopped: Mask) -> Mask:
    """The whole of each standstill that holds a stop, out into the light wind on either side."""
    still = stopped | (series.power_kw <= STANDSTILL_SHARE * series.peak_kw)
    owed = np.nan_to_num(series.placed.expected_kw / series.peak_kw / T["stop0"] - 1).clip(-0.1, 3)
    running = series.power_kw > STANDSTILL_SHARE * series.peak_kw
    evidence = np.where(
        stopped, 10, np.where(running, -20, np.where(still, owed, -0.1) * series.weight)
    )
    return series.timeline.episodes(evidence, T["stopedge"], T["stopedge"]) & still
