"""A plain synthetic turbine, and the stages run on it."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from windsieve.cleaning import stages
from windsieve.cleaning.checks import check
from windsieve.cleaning.fitting import fit_on_grid
from windsieve.cleaning.inputs import Inputs
from windsieve.config.cleaning import CleanSettings
from windsieve.days import epoch_seconds
from windsieve.time_grid import fit_clock

RATED_KW = 2000


def true_power_kw(wind_ms, rated_kw=RATED_KW):
    """Cubic from 3 m/s, with a rounded knee at 12."""
    load = np.maximum(np.asarray(wind_ms, float) ** 3 - 3**3, 0) / (12**3 - 3**3)
    return rated_kw * load / (1 + load**12) ** (1 / 12)


def drift(rows, memory_rows, random):
    keep = np.exp(-1 / memory_rows)
    return lfilter([np.sqrt(1 - keep**2)], [1, -keep], random.normal(size=rows))


def healthy(days=60, step_minutes=10, rated_kw=RATED_KW, seed=0, mean_wind_ms=7.5):
    random = np.random.default_rng(seed)
    rows, hour = days * 1440 // step_minutes, 60 / step_minutes
    weather = np.hypot(drift(rows, 20 * hour, random), drift(rows, 20 * hour, random))
    wind = 0.8 * mean_wind_ms * weather * (1 + 0.05 * drift(rows, hour / 4, random))
    times = pd.date_range("2024-01-01", periods=rows, freq=f"{step_minutes}min", tz="UTC")
    return logged(wind, rated_kw, random).assign(timestamp=times)


def logged(wind_ms, rated_kw, random):
    rows = len(wind_ms)
    power = true_power_kw(wind_ms, rated_kw) + rated_kw * random.normal(-0.001, 0.001, rows)
    measured = wind_ms * (1 + 0.02 * random.normal(size=rows) + 0.015 * drift(rows, 12, random))
    return pd.DataFrame({"wind_speed_ms": measured.round(2), "power_kw": power})


def blow(frame, start, rows, mean_ms, swing_ms=1.0, rated_kw=RATED_KW):
    """Give some rows, and a margin, healthy readings in a known wind. Returns their labels."""
    random = np.random.default_rng(start)
    span = np.arange(max(start - 24, 0), min(start + rows + 24, len(frame)))
    wind = mean_ms + swing_ms * (np.sin(span / 5) + 0.3 * random.normal(size=len(span)))
    frame.loc[span, ["wind_speed_ms", "power_kw"]] = logged(
        wind.clip(0), rated_kw, random
    ).to_numpy()
    return np.arange(start, start + rows)


def grid(frame):
    clock = fit_clock(epoch_seconds(frame["timestamp"])) if "timestamp" in frame else None
    return check(frame, clock), clock


def fit(frame, **settings):
    return fit_on_grid(*grid(frame), CleanSettings(**settings))


def apply(rows, reference):
    return stages.apply_stages(stages.STAGES[1:], rows, Inputs(reference))


def clean(frame, **settings):
    return apply(grid(frame)[0], fit(frame, **settings))


def share(rows, span, reason):
    return (rows.loc[span, "reason"] == reason).mean()
