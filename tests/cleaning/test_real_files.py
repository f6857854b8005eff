"""The figures that the methods must keep on public data."""

import numpy as np
import pandas as pd
import pytest

import windsieve
from tests.cleaning.turbine import clean
from windsieve.cleaning.power_curve.bins import e_rmse


def _untimed(shared, name):
    frame = pd.read_csv(shared / "data/paper_partial" / name)
    return frame.rename(columns={"wind_speed": "wind_speed_ms", "power": "power_kw"})


@pytest.mark.parametrize(
    ("name", "raw", "most"), [("wt1.csv", 0.140, 0.040), ("wt2.csv", 0.102, 0.037)]
)
def test_the_paper_method_on_the_papers_turbines(shared, name, raw, most):
    rows = clean(_untimed(shared, name), method="paper", rated_power_kw=2000, cut_in_ms=3)
    kept = rows[~rows["flagged"]]
    assert e_rmse(rows["wind_speed_ms"], rows["power_kw"], 2000) == pytest.approx(raw, abs=0.001)
    assert e_rmse(kept["wind_speed_ms"], kept["power_kw"], 2000) <= most
    assert len(kept) >= 0.75 * len(rows)


def test_the_second_curve_of_wt1_is_a_slow_anemometer(shared):
    rows = clean(_untimed(shared, "wt1.csv"))
    steep = rows[(rows["wind_speed_ms"] < 6.5) & (rows["power_kw"] > 900)]
    assert steep["flagged"].all()
    assert (steep["reason"] == "wind_sensor").mean() > 0.9


def test_a_calm_site_keeps_its_rows_and_loses_its_caps(shared):
    rows = windsieve.clean(windsieve.read(shared / "data/datafountain/dataset_5.csv")).rows
    assert rows["flagged"].mean() < 0.15
    for level_kw, from_ms in [(725, 9), (935, 10), (1550, 11.5)]:
        band = rows[((rows["power_kw"] - level_kw).abs() < 10) & (rows["wind_speed_ms"] > from_ms)]
        assert (band["reason"] == "curtailed").mean() > 0.9


def test_pitch_finds_the_curtailment_of_la_haute_borne(shared):
    frame = windsieve.read(shared / "data/la_haute_borne/scada_2014_2015.csv.gz")
    rows = windsieve.clean(frame[frame["turbine_id"] == "R80721"], rated_power_kw=2050).rows
    rows = rows[rows["wind_speed_ms"].between(5, 10) & (rows["reason"] != "duplicate")]
    assert rows["flagged"][rows["pitch_deg"] > 4].mean() >= 0.95
    assert rows["flagged"][(rows["pitch_deg"] < 1) & (rows["temperature_c"] > 4)].mean() <= 0.005


@pytest.mark.parametrize(
    ("folder", "mean", "worst"), [("injected", 0.96, 0.93), ("real", 0.92, 0.8)]
)
@pytest.mark.filterwarnings("ignore:times were read as UTC")
def test_the_labelled_cases(shared, folder, mean, worst):
    scores, false_alarms = [], []
    for path in sorted((shared / "labelled" / folder).glob("*.parquet")):
        case = pd.read_parquet(path)
        frame, rated_kw = case[["timestamp", "wind_speed", "power"]], case["rated_power_kw"][0]
        flagged = windsieve.clean(frame, rated_power_kw=rated_kw).rows["flagged"]
        normal, fault = case["label"] == "normal", ~case["label"].isin(["normal", "unscored"])
        scores.append(2 * flagged[fault].sum() / (flagged[normal | fault].sum() + fault.sum()))
        false_alarms.append(flagged[normal].mean())
    assert np.mean(scores) >= mean
    assert min(scores) >= worst
    assert np.mean(false_alarms) <= 0.005


def test_a_second_plateau_is_found_and_a_storms_ramp_down_is_not(shared):
    yalova = windsieve.clean(windsieve.read(shared / "data/yalova/t1_bom.csv")).rows
    second = yalova[
        yalova["wind_speed_ms"].between(15, 22) & yalova["power_kw"].between(3440, 3480)
    ]
    assert (second["reason"] == "derated").mean() > 0.95
    cemoze = windsieve.clean(windsieve.read(shared / "data/cemoze/windfarm_raw.csv")).rows
    ramp = cemoze[(cemoze["wind_speed_ms"] > 22) & (cemoze["power_kw"] > 2000)]
    assert ramp["flagged"].mean() < 0.2
