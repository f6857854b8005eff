"""A step under a minute, with an outage of months."""

import tracemalloc

import numpy as np
import pandas as pd

import windsieve
from windsieve.cleaning.evidence.episodes import EpisodeFinder
from windsieve.days import DAY_S


def test_two_hours_that_lie_months_apart_make_few_rows_and_one_gap():
    hours = [pd.date_range(day, periods=3600, freq="s") for day in ("2023-01-01", "2023-08-01")]
    wind = np.random.default_rng(0).uniform(4, 11, 7200)
    frame = pd.DataFrame({"time": hours[0].append(hours[1]), "wind": wind, "power": wind**3})
    result = windsieve.clean(frame)
    assert len(result.grid) < 212 * 144 + 4 * 3600
    assert set(result.rows["step_s"]) == {1}
    assert result.events.query("reason == 'gap'")["hours"].tolist() == [212 * 24 - 1]


def test_episodes_are_found_in_memory_that_follows_the_rows():
    time_s = np.r_[np.arange(0, 3600.0, 5), np.arange(3600.0, 200 * DAY_S, 3600)]
    score = np.where((time_s >= 600) & (time_s < 1200), 1.0, -1.0)
    tracemalloc.start()
    found = EpisodeFinder(time_s).find(score, 2, 2)
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found.tolist() == (score > 0).tolist()
    assert peak_bytes < 300 * len(time_s)
