"""What pitch, rotor speed and the setpoint say about curtailment. Each is optional."""

from typing import NamedTuple, Self

import numpy as np

from windsieve.arrays import Floats, Mask
from windsieve.cleaning.fitted.stacks import OUTLIER_Z
from windsieve.cleaning.power_curve.band import Residuals, fence_z
from windsieve.cleaning.power_curve.load import may_be_held_back
from windsieve.cleaning.quantiles import QUARTILE_Z, group_quantiles, running_median
from windsieve.config.base import Model
from windsieve.config.cleaning import RobustSettings

#: Each channel is compared with healthy rows of the same power, in levels of this share of peak.
_LEVEL = 0.05
#: A level counts if it has this many rows.
_LEVEL_ROWS = 10
#: A rotor's speed may always differ by this share from what is usual for the power.
_ROTOR_MARGIN = 0.04
#: A setpoint binds when the power is within this share of peak of it.
_SETPOINT_MARGIN = 0.02
#: A setpoint that is near the power in this share of the healthy rows is a forecast, not a limit.
_TRACKING_SHARE = 0.5
#: A setpoint that the power exceeds in this share of the healthy rows is in another unit.
_EXCEEDED_SHARE = 0.2
#: A row this many standard deviations from the curve is clearly on one side of it.
_CLEAR_Z = 0.7
#: Blades feathered beyond this angle make little power. If such a row is within this many
#: standard deviations of the curve, it is the pitch reading that is wrong.
_FEATHERED_DEG, _NEAR_CURVE_Z = 45.0, 3.0
#: The angles that a blade can be set to.
_PITCH_DEG = (-30, 120)


class ControllerChannels(NamedTuple):
    """The controller's channels, NaN where absent."""

    pitch_deg: Floats
    rotor_speed_rpm: Floats
    power_setpoint_kw: Floats


class Signs(NamedTuple):
    """The rows in which each channel shows that the power was held back."""

    pitched: Mask
    odd_rotor_speed: Mask
    at_setpoint: Mask


class NormalRange(Model):
    """A channel's usual range at each power."""

    power_kw: tuple[float, ...]
    """The levels, rising."""
    least: tuple[float, ...]
    """The lower fence at each."""
    most: tuple[float, ...]
    """The upper fence at each."""

    def exceeded(self, power_kw: Floats, values: Floats) -> Mask:
        """The values over the range."""
        return np.asarray(values > np.interp(power_kw, self.power_kw, self.most))

    def undercut(self, power_kw: Floats, values: Floats) -> Mask:
        """The values under the range."""
        return np.asarray(values < np.interp(power_kw, self.power_kw, self.least))


class Controller(Model):
    """How the controller behaves in normal operation."""

    pitch: NormalRange | None = None
    """The blades' angle."""
    rotor: NormalRange | None = None
    """The rotor's speed."""
    setpoint_is_limit: bool = True
    """False if the setpoint merely tracks the power that the wind offers, or is no power at all."""

    @classmethod
    def of(
        cls,
        channels: ControllerChannels,
        power_kw: Floats,
        residuals: Residuals,
        peak_kw: float,
        settings: RobustSettings,
    ) -> Self:
        """Learn from the rows on and above the curve, where mild curtailment is rarest."""
        if all(np.isnan(channel).all() for channel in channels):
            return cls()
        best = (
            (residuals.z > -_CLEAR_Z)
            & (residuals.z < OUTLIER_Z)
            & may_be_held_back(power_kw, residuals.expected_kw, peak_kw)
        )
        power, rotor = power_kw[best], channels.rotor_speed_rpm[best]
        room = (channels.power_setpoint_kw[best] - power) / peak_kw
        known = np.sum(~np.isnan(room))
        tracking = np.sum(np.abs(room) < _SETPOINT_MARGIN) > _TRACKING_SHARE * known
        exceeded = np.sum(room < -_SETPOINT_MARGIN) > _EXCEEDED_SHARE * known
        turning = np.where(rotor > 0, rotor, np.nan)
        rotor_margin = _ROTOR_MARGIN * float(np.nanmedian(turning)) if (turning > 0).any() else 0
        return cls(
            pitch=_normal_range(
                power,
                _angle(channels.pitch_deg[best]),
                peak_kw,
                settings.pitch_margin_deg,
                settings.iqr_k,
            ),
            rotor=_normal_range(power, turning, peak_kw, rotor_margin, settings.iqr_k),
            setpoint_is_limit=not (tracking or exceeded),
        )

    def signs(
        self, channels: ControllerChannels, power_kw: Floats, residuals: Residuals, peak_kw: float
    ) -> Signs:
        """Where the controller held the power back."""
        pitched = odd_speed = at_setpoint = np.zeros(len(power_kw), bool)
        if self.pitch:
            angle = _angle(channels.pitch_deg)
            misread = (angle > _FEATHERED_DEG) & (residuals.z > -_NEAR_CURVE_Z)
            pitched = self.pitch.exceeded(power_kw, angle) & ~misread
        if self.rotor:
            rotor = channels.rotor_speed_rpm
            unusual = self.rotor.exceeded(power_kw, rotor) | self.rotor.undercut(power_kw, rotor)
            odd_speed = unusual & (rotor > 0) & (residuals.z < _CLEAR_Z)
        if self.setpoint_is_limit:
            gap = np.abs(channels.power_setpoint_kw - power_kw)
            at_setpoint = (gap < _SETPOINT_MARGIN * peak_kw) & (residuals.z < _CLEAR_Z)
        possible = may_be_held_back(power_kw, residuals.expected_kw, peak_kw)
        return Signs(pitched & possible, odd_speed & possible, at_setpoint & possible)


def _angle(pitch_deg: Floats) -> Floats:
    """Some loggers write −1° as 359°. What is still no blade angle is NaN."""
    angle = np.where(pitch_deg > 360 + _PITCH_DEG[0], pitch_deg - 360, pitch_deg)
    return np.where((angle > _PITCH_DEG[0]) & (angle < _PITCH_DEG[1]), angle, np.nan)


def _normal_range(
    power_kw: Floats, values: Floats, peak_kw: float, margin: float, iqr_k: float
) -> NormalRange | None:
    known = ~np.isnan(values) & (power_kw > 0)
    power, values = power_kw[known], values[known]
    level = (power / (_LEVEL * peak_kw)).astype(np.intp)
    (powers,), _ = group_quantiles(level, power, [0.5], _LEVEL_ROWS)
    if len(powers) < 0.5 / _LEVEL:
        return None
    (medians,), _ = group_quantiles(level, values, [0.5], _LEVEL_ROWS)
    median = running_median(medians, 3)
    residual = values - np.interp(power, powers, median)
    quartiles, _ = group_quantiles(level, residual, [0.25, 0.75], _LEVEL_ROWS)
    lower, upper = (running_median(line, 3) for line in quartiles)
    reach = np.maximum(fence_z(iqr_k) * (upper - lower) / (2 * QUARTILE_Z), margin)
    return NormalRange(
        power_kw=tuple(powers.tolist()),
        least=tuple((median - reach).tolist()),
        most=tuple((median + reach).tolist()),
    )
