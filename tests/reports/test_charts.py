import base64
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.reports.building import COLUMNS, cleaned
from windsieve.days import Span, moment
from windsieve.evaluation.simulator import simulate
from windsieve.reports import series
from windsieve.reports.cloud import Cloud
from windsieve.reports.packing import pack


def unpack(packed):
    whole = np.frombuffer(base64.b64decode(packed.data), "<i2")
    values = np.where(whole == -32768, np.nan, whole * 10.0**packed.exponent)
    values[list(packed.wild)] = list(packed.wild.values())
    return values


@pytest.fixture(scope="module")
def reference():
    return cleaned(simulate(20)[COLUMNS])["T01"].reference


@given(st.lists(st.floats(-1, 1) | st.just(np.nan)), st.floats(1e-3, 1e7))
def test_packing_keeps_values_to_a_five_thousandth_of_the_largest(shares, largest):
    values = np.array(shares) * largest
    np.testing.assert_allclose(unpack(pack(values, largest)), values, rtol=0, atol=largest / 5000)


def test_a_wild_value_is_kept_as_it_is():
    assert unpack(pack([1e308, 5, -3276.8], 2000)).tolist() == [1e308, 5, -3276.8]


@given(st.sampled_from(["UTC", "Europe/Paris", "Australia/Lord_Howe"]), st.integers(0, 400 * 86400))
def test_the_clocks_changes_give_the_zones_time(zone, later_s):
    span = Span(1_690_000_000, 1_690_000_000 + 400 * 86400)
    time = span.start + later_s
    ahead_s = [ahead for since, ahead in series.clock_changes(span, zone) if since <= time][-1]
    assert ahead_s == moment(time).astimezone(ZoneInfo(zone)).utcoffset().total_seconds()


@pytest.mark.parametrize(("limit", "steps"), [(45_000, 1), (1_500, 3)])
def test_each_month_has_its_steps_or_their_means(limit, steps):
    [turbine] = cleaned(simulate(20, start="2024-01-25")[COLUMNS]).values()
    spans = series.months_of(Span(1_706_140_800, 1_707_868_800)).values()
    months = dict(series.monthly_rows(turbine.as_stored("UTC"), turbine.reference, spans, limit))
    assert list(months) == ["2024-01", "2024-02"]
    assert months["2024-01"]["time_s"] == [[1_706_140_800, 600 * steps, 7 * 144 // steps]]
    drawn = np.concatenate([unpack(one["values"]["power_kw"]) for one in months.values()])
    wanted = turbine.grid["power_kw"].groupby(turbine.grid.index // steps).mean()
    np.testing.assert_allclose(drawn, wanted, atol=0.06)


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
