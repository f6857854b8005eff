"""Long and faint losses are found whole, and the knee's healthy scatter is left alone."""

import numpy as np
import pytest

from tests.cleaning.turbine import apply, blow, clean, fit, grid, healthy, share, true_power_kw

MONTH = np.arange(9000, 9000 + 30 * 144)


def _coarse_anemometer(days):
    """A band as wide as a real turbine's."""
    frame = healthy(days=days)
    frame["wind_speed_ms"] *= 1 + 0.04 * np.random.default_rng(2).normal(size=len(frame))
    return frame


@pytest.mark.parametrize(("kept", "found"), [(0.4, 0.95), (0.5, 0.95), (0.6, 0.95), (0.7, 0.8)])
def test_a_month_of_lost_power_is_no_season_however_deep(kept, found):
    frame = _coarse_anemometer(180)
    running = MONTH[frame.loc[MONTH, "power_kw"] > 200]
    frame.loc[MONTH, "power_kw"] *= kept
    assert clean(frame).loc[running, "flagged"].mean() > found
    middle_s = np.array([frame.loc[MONTH[2000], "timestamp"].timestamp()])
    seasons = fit(frame).seasons
    assert seasons.in_long_loss(middle_s).all()
    assert seasons.shift_ms(middle_s, np.array([5.0])) == 0


def test_a_month_under_a_cap_is_no_long_loss():
    frame = _coarse_anemometer(180)
    frame.loc[MONTH, "power_kw"] = frame.loc[MONTH, "power_kw"].clip(upper=900)
    assert fit(frame).seasons.long_losses_s == ()


def _lowered(frame, span, z):
    """The result, once some rows lie this many standard deviations under the healthy curve."""
    reference = fit(frame)
    band, wind = reference.band, frame.loc[span, "wind_speed_ms"].to_numpy()
    frame.loc[span, "power_kw"] = band.middle.at(wind) - z * band.below.at(wind)
    return apply(grid(frame)[0], reference)


def test_a_faint_loss_counts_only_where_it_deepens():
    frame = healthy(days=30)
    alone, ramp = blow(frame, 1000, 48, 8, 1.2), blow(frame, 3000, 48, 8, 1.2)
    rows = _lowered(frame, np.r_[alone, ramp], np.r_[np.full(72, 1.7), np.full(24, 3)])
    assert not rows.loc[alone, "flagged"].any()
    assert rows.loc[ramp[12:], "flagged"].all()


def test_hours_of_turbulence_at_the_knee_are_healthy():
    frame = healthy(days=30)
    knee = blow(frame, 3000, 48, 13.2, 0.3)
    assert not _lowered(frame, knee, 2.1 + 0.3 * (-1) ** knee).loc[knee, "flagged"].any()


@pytest.mark.parametrize(("wind_ms", "kept", "icing"), [(17, 0.88, 0), (9, 0.6, 1)])
def test_a_slightly_low_plateau_in_frost_is_not_icing(wind_ms, kept, icing):
    frame = healthy(days=30)
    frame["temperature_c"] = 8 + np.sin(np.arange(len(frame)) / 20)
    span = blow(frame, 3000, 72, wind_ms)
    frame.loc[span, "temperature_c"] -= 10
    frame.loc[span, "power_kw"] *= kept + 0.02 * np.random.default_rng(0).normal(size=72)
    rows = clean(frame)
    assert rows.loc[span, "flagged"].all()
    assert share(rows, span, "icing") == icing


def test_a_change_of_weather_in_a_week_alone_is_not_a_loss():
    frame = healthy(days=7)
    true_ms = 9 + 6 * np.sin(np.arange(len(frame)) / 7)
    frame["power_kw"] = true_power_kw(true_ms) + np.random.default_rng(0).normal(0, 3, len(frame))
    frame["wind_speed_ms"] = true_ms * np.random.default_rng(1).normal(1, 0.01, len(frame))
    frame.loc[750:, "wind_speed_ms"] *= 1.085
    assert clean(frame)["flagged"].mean() < 0.02
