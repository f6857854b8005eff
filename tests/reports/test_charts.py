import base64

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.reports.building import COLUMNS, cleaned
from windsieve.evaluation.simulator import simulate
from windsieve.reports import charts
from windsieve.reports.cloud import Cloud, Frame
from windsieve.reports.packing import pack

FRAME = Frame((0, 30), (-100, 2200))


def unpack(packed):
    whole = np.frombuffer(base64.b64decode(packed.data), "<i2")
    values = np.where(whole == -32768, np.nan, whole * 10.0**packed.exponent)
    values[list(packed.wild)] = list(packed.wild.values())
    return values


def steps(times, power=0.0, reasons=0):
    names = ["wind_speed_ms", "wind_speed_clean_ms", "power_kw", "power_clean_kw"]
    return pd.DataFrame(
        {"timestamp": pd.to_datetime(times, unit="s", utc=True), "reason_number": reasons}
        | dict.fromkeys(names, power)
    )


@pytest.fixture(scope="module")
def reference():
    return cleaned(simulate(20)[COLUMNS])["T01"].reference


@given(st.lists(st.floats(-1, 1) | st.just(np.nan)), st.floats(1e-3, 1e7))
def test_packing_keeps_values_to_a_five_thousandth_of_the_largest(shares, largest):
    values = np.array(shares) * largest
    np.testing.assert_allclose(unpack(pack(values, largest)), values, rtol=0, atol=largest / 5000)


def test_a_wild_value_is_kept_as_it_is():
    assert unpack(pack([1e308, 5, -3276.8], 2000)).tolist() == [1e308, 5, -3276.8]


@given(st.lists(st.sampled_from([60, 600, 600, 600, 86400 * 40]), min_size=1, max_size=30))
def test_the_series_keeps_every_time_on_the_zones_clock(gaps):
    rows = steps(1698537600 + np.cumsum([0, *gaps]))  # an hour before Paris's clocks go back
    runs = charts.series(rows, FRAME, "Europe/Paris", 100).data["time_s"]
    times = [first + i * step for first, step, length in runs for i in range(length)]
    wanted = rows["timestamp"].dt.tz_convert("Europe/Paris").dt.tz_localize(None)
    assert list(pd.to_datetime(times, unit="s")) == list(wanted)


def test_a_long_series_becomes_means_that_keep_gaps_and_reasons():
    power = [10, 20, np.nan, np.nan, np.nan, np.nan, 7]
    rows = steps(600 * np.arange(7), power, [0, 0, 1, 2, 1, 2, 0])
    data = charts.series(rows, FRAME, "UTC", 3).data
    np.testing.assert_allclose(unpack(data["power_kw"]), [15, np.nan, 7])
    assert unpack(data["reason"]).tolist() == [1, 2, 0]


@pytest.mark.parametrize(("flagged", "all_drawn"), [(1_000, True), (40_000, False)])
def test_healthy_points_are_thinned_first_and_lone_ones_stay(reference, flagged, all_drawn):
    random, count = np.random.default_rng(0), 50_000 + flagged
    rows = pd.DataFrame(
        {"wind_speed_ms": random.normal(8, 0.5, count), "power_kw": random.normal(900, 50, count)}
    )
    rows.iloc[-1] = 20, 5
    numbers = np.r_[np.zeros(50_000, int), np.full(flagged, 9)]
    (_, healthy), (_, outliers) = Cloud(rows, numbers, reference).thinned(2_000)
    assert len(healthy) < 2_000
    assert (len(outliers) == flagged) == all_drawn
    assert len(outliers) <= 2_000
    assert count - 1 in outliers


def test_an_impossible_value_does_not_flatten_the_plot(reference):
    rows = pd.DataFrame({"wind_speed_ms": [10, 999, 12, 5], "power_kw": [1500, 10, 1e9, np.nan]})
    cloud = Cloud(rows, np.array([0, 4, 4, 1]), reference)
    assert cloud.frame.wind_ms[1] < 13
    assert cloud.power_kw.max() == cloud.frame.power_kw[1] < 2200
    assert (len(cloud.wind_ms), cloud.beyond_frame) == (3, 2)
