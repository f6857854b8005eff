from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

import windsieve
from benchmarks.neighbours import Trial
from windsieve import readers
from windsieve.cleaning.in_memory import clean_turbines
from windsieve.cleaning.inputs import Inputs
from windsieve.cleaning.neighbours.comparison import SHARED
from windsieve.cleaning.neighbours.neighbourhood import Neighbourhood, fit_neighbourhood
from windsieve.cleaning.stages import FINISHING, FINISHING_REACH_S, apply_stages
from windsieve.config.fleet import FleetSettings
from windsieve.config.reading import ReadOptions
from windsieve.evaluation.simulator import simulate
from windsieve.schema.columns import EVIDENCE

RATED_KW, DAYS = 2000, 120
START = pd.Timestamp("2024-04-01", tz="UTC")
MEASURED = ["wind_speed_ms", "power_kw"]
MAY_CHANGE = [
    "power_actual_kw",
    *("reason", "stage", "wind_speed_clean_ms", "power_clean_kw", "correction", "power_sound"),
    *("down", "farm_wide", "flagged", "category", "lost_energy_kwh", "expected_power_kw"),
    *EVIDENCE,
]


@cache
def simulated(turbine_id, fault_share=0, seed=0):
    rows = simulate(DAYS, 4, seed, start=str(START.date()), fault_share=fault_share)
    rows = rows.loc[rows["turbine_id"] == turbine_id, ["turbine_id", "timestamp", *MEASURED]]
    return rows.reset_index(drop=True)


def during(rows, first_day, last_day):
    days = (rows["timestamp"] - START) / pd.Timedelta(days=1)
    return (days >= first_day) & (days < last_day)


def scaled(rows, first_day, last_day, wind=1, power=1):
    rows = rows.copy()
    rows.loc[during(rows, first_day, last_day), MEASURED] *= [wind, power]
    return rows


def capped(rows, first_day, last_day, limit_kw):
    limit = np.where(during(rows, first_day, last_day), limit_kw + rows.index % 3, np.inf)
    return rows.assign(power_kw=np.minimum(rows["power_kw"], limit))


def alone(rows, method="robust", rated_kw=RATED_KW):
    fleet = FleetSettings.parse({"defaults": {"rated_power_kw": rated_kw, "method": method}})
    readings, _ = readers.standardise(rows, ReadOptions(), fleet.rated_power_kw)
    [turbine] = clean_turbines(readings, fleet).values()
    return turbine


@cache
def healthy_neighbours():
    return {name: alone(simulated(name)).grid[list(SHARED)] for name in ("T02", "T03", "T04")}


def assert_healthy_rows_stay(rows, before):
    """Only the state may differ, since that follows from the flagged rows around them."""
    kept = ~rows["flagged"]
    assert_frame_equal(rows[kept].drop(columns="_state"), before[kept].drop(columns="_state"))


def revised(rows, reference, neighbourhood, others):
    inputs = Inputs(reference, neighbourhood=neighbourhood, screened_rows=others.get)
    return apply_stages(FINISHING, rows, inputs)[list(rows)]


def among(turbine, others=None):
    others = healthy_neighbours() if others is None else others
    neighbourhood = fit_neighbourhood(turbine.grid, turbine.reference, others)
    return revised(turbine.grid, turbine.reference, neighbourhood, others)


@cache
def troubled_farm(method="robust"):
    """Every kind of fault, on every turbine. One neighbour has a vane, and one a longer step."""
    own = scaled(scaled(simulated("T01", 0.2), 20, 35, wind=1.1), 50, 60, power=0.75)
    turbine = alone(capped(own[~during(own, 70, 72)], 80, 84, 600), method)
    theirs = {name: capped(simulated(name, 0.2), 80, 84, 600) for name in ("T02", "T03", "T04")}
    theirs["T03"]["wind_direction_deg"] = np.arange(len(own)) % 360.0
    theirs["T04"] = theirs["T04"].iloc[::3]
    others = {name: alone(rows, method).grid[list(SHARED)] for name, rows in theirs.items()}
    neighbourhood = fit_neighbourhood(turbine.grid, turbine.reference, others)
    whole = revised(turbine.grid, turbine.reference, neighbourhood, others)
    return turbine, neighbourhood, others, whole


def test_a_healthy_farm_is_left_as_it_is():
    turbine = alone(simulated("T01"))
    assert among(turbine)["reason"].equals(turbine.grid["reason"])


@pytest.mark.parametrize("minutes", [10, 30, 60])
def test_a_long_gap_is_filled_from_a_neighbour_of_any_step_and_rating(minutes):
    truth = simulated("T01")
    gap = during(truth, 40, 43)
    turbine = alone(truth[~gap])
    other = simulated("T02").resample(f"{minutes}min", on="timestamp")[MEASURED].mean() * [1, 1.5]
    rows = among(turbine, {"T02": alone(other.reset_index(), rated_kw=3000).grid})[gap]
    assert turbine.grid.loc[gap, "power_clean_kw"].isna().all()
    assert set(rows["correction"]) == {"neighbours"}
    assert not rows["power_sound"].any()
    assert rows["power_clean_kw"].sum() == pytest.approx(truth["power_kw"][gap].sum(), rel=0.04)


def test_stopped_neighbours_still_tell_the_wind():
    truth = simulated("T01")
    gap = during(truth, 40, 43)
    others = {"T02": alone(scaled(simulated("T02"), 40, 43, power=0)).grid}
    rows = among(alone(truth[~gap]), others)[gap]
    assert rows["power_clean_kw"].sum() == pytest.approx(truth["power_kw"][gap].sum(), rel=0.08)


def test_a_gap_of_the_whole_farm_stays_empty():
    gap = during(simulated("T01"), 40, 43)
    rows = among(alone(simulated("T01")[~gap]), {"T02": alone(simulated("T02")[~gap]).grid})
    assert rows.loc[gap, "power_clean_kw"].isna().all()
    assert set(rows.loc[gap, "correction"]) == {"not_estimable"}


@pytest.mark.parametrize("gain", [0.88, 1.1])
def test_a_wrong_anemometer_is_a_sensor_fault_and_loses_no_energy(gain):
    truth = simulated("T01")
    fault = during(truth, 40, 55)
    rows = among(alone(scaled(truth, 40, 55, wind=gain)))
    assert (rows["reason"] == "wind_sensor")[fault].mean() > 0.95
    assert (rows["reason"] == "wind_sensor")[~fault].mean() < 0.005
    assert rows["lost_energy_kwh"][fault].sum() < 0.001 * truth["power_kw"][fault].sum() / 6
    assert (rows["wind_speed_clean_ms"] / truth["wind_speed_ms"])[fault].median() == pytest.approx(
        1, abs=0.025
    )


def test_a_stop_under_a_wrong_anemometer_is_costed_at_the_true_wind():
    truth = simulated("T01")
    rows = among(alone(scaled(scaled(truth, 40, 55, wind=1.1), 42, 43, power=0)))
    stop = during(truth, 42, 43)
    assert rows["lost_energy_kwh"][stop].sum() == pytest.approx(
        truth["power_kw"][stop].sum() / 6, rel=0.04
    )


def test_a_stuck_anemometer_is_not_corrected_by_a_gain():
    truth = simulated("T01")
    fault = during(truth, 40, 46)
    rows = among(alone(truth.assign(wind_speed_ms=truth["wind_speed_ms"].mask(fault, 4.0))))
    assert (rows["wind_speed_clean_ms"] - truth["wind_speed_ms"])[fault].abs().mean() < 0.5


def test_underperformance_is_a_loss_and_not_a_sensor_fault():
    truth = simulated("T01")
    fault = during(truth, 40, 55)
    rows = among(alone(scaled(truth, 40, 55, power=0.75)))[fault]
    assert (rows["reason"] == "wind_sensor").mean() < 0.01
    assert rows["lost_energy_kwh"].sum() == pytest.approx(
        0.25 * truth["power_kw"][fault].sum() / 6, rel=0.2
    )


def test_the_only_neighbours_bad_anemometer_flags_nothing_here():
    turbine = alone(simulated("T01"))
    rows = among(turbine, {"T02": alone(scaled(simulated("T02"), 40, 55, wind=1.1)).grid})
    assert rows["reason"].equals(turbine.grid["reason"])


def test_a_standstill_with_no_wind_reading_is_a_stop():
    truth = simulated("T01")
    rows = among(alone(scaled(truth, 40, 42, wind=np.nan, power=0)))
    windy = during(truth, 40, 42) & (truth["power_kw"] > 0.3 * RATED_KW)
    assert windy.sum() > 20
    assert (rows["down"] & (rows["reason"] == "stopped") & (rows["lost_energy_kwh"] > 0))[
        windy
    ].mean() > 0.95


def test_a_stop_with_an_idling_anemometer_is_costed_from_the_neighbours():
    truth = simulated("T01")
    daily = truth.groupby(truth.index // 144)["power_kw"].sum()
    day = daily.idxmax()
    stop, own = during(truth, day, day + 1), truth.copy()
    own.loc[stop, "power_kw"] = -2 - np.random.default_rng(0).random(144)
    own.loc[stop, "wind_speed_ms"] = np.random.default_rng(1).normal(0.8, 0.15, 144).round(2)
    rows = among(alone(own))[stop]
    assert (rows["reason"] == "stopped").mean() > 0.95
    assert rows["lost_energy_kwh"].sum() == pytest.approx(daily[day] / 6, 0.1)


def test_curtailment_is_farm_wide_only_if_the_neighbours_share_it():
    turbine = alone(capped(simulated("T01"), 40, 50, 500))
    curtailed = turbine.grid["reason"] == "curtailed"
    others = {name: alone(capped(simulated(name), 40, 50, 500)).grid for name in ("T02", "T03")}
    assert curtailed.sum() > 200
    assert among(turbine, others)["farm_wide"][curtailed].mean() > 0.85
    assert not among(turbine)["farm_wide"][during(turbine.grid, 40, 50)].any()
    one_free = others | {"T03": alone(simulated("T03")).grid}
    assert among(turbine, one_free)["farm_wide"][curtailed].mean() < 0.3


def test_only_turbines_that_share_the_wind_are_kept():
    turbine, near = alone(simulated("T01")), healthy_neighbours()["T02"]
    others = {
        "far": alone(simulated("T02", seed=1)).grid,
        "empty": near.iloc[:0],
        "new": near.iloc[:100],
        "near": near,
    }
    assert fit_neighbourhood(turbine.grid, turbine.reference, others).turbine_ids == ("near",)
    assert fit_neighbourhood(turbine.grid.iloc[:0], turbine.reference, others).turbine_ids == ()


def test_with_no_rows_or_no_neighbours_rows_nothing_changes():
    turbine, neighbourhood, others, _ = troubled_farm()
    grid, absent = turbine.grid, {name: rows.iloc[:0] for name, rows in others.items()}
    only_links = Neighbourhood(links=neighbourhood.links)
    assert_frame_equal(revised(grid, turbine.reference, only_links, absent), grid)
    assert revised(grid.iloc[:0], turbine.reference, neighbourhood, others).empty


def test_a_neighbourhood_round_trips_through_json():
    neighbourhood = troubled_farm()[1]
    assert neighbourhood.turbine_ids == ("T02", "T03", "T04")
    assert Neighbourhood.model_validate_json(neighbourhood.model_dump_json()) == neighbourhood


@pytest.mark.parametrize("method", ["robust", "paper"])
def test_only_the_verdicts_of_flagged_rows_change(method):
    turbine, _, _, rows = troubled_farm(method)
    assert (rows["correction"] == "neighbours").sum() > 200
    assert_frame_equal(rows.drop(columns=MAY_CHANGE), turbine.grid.drop(columns=MAY_CHANGE))
    assert_healthy_rows_stay(rows, turbine.grid)
    assert rows["flagged"].equals(rows["reason"].notna())
    assert rows["reason"].equals(turbine.grid["reason"]) == (method == "paper")
    changed = rows[rows["correction"] == "neighbours"]
    assert changed["power_clean_kw"].between(*turbine.reference.power_limits_kw).all()
    assert changed["wind_speed_clean_ms"].between(*turbine.reference.wind_limits_ms).all()
    assert (changed["lost_energy_kwh"] >= 0).all()


def test_an_operators_word_stands():
    turbine, neighbourhood, others, _ = troubled_farm()
    grid = turbine.grid.assign(override_note="seen on site")
    rows = revised(grid, turbine.reference, neighbourhood, others)
    assert rows["reason"].equals(grid["reason"])
    assert_healthy_rows_stay(rows, grid)


@settings(max_examples=60)
@given(st.integers(15 * 144, 90 * 144), st.integers(1, 900), st.integers(0, 500))
def test_a_row_is_the_same_in_any_span_that_holds_its_reach(first, count, more_minutes):
    turbine, neighbourhood, others, whole = troubled_farm()
    wanted = whole.iloc[first : first + count]
    reach = pd.Timedelta(seconds=FINISHING_REACH_S + 60 * more_minutes)
    start, end = wanted["timestamp"].iloc[0] - reach, wanted["timestamp"].iloc[-1] + reach

    def cut(rows):
        return rows[rows["timestamp"].between(start, end)]

    near = {name: cut(rows) for name, rows in others.items()}
    part = revised(cut(turbine.grid), turbine.reference, neighbourhood, near)
    assert_frame_equal(part.loc[wanted.index], wanted, check_exact=True)


@settings(max_examples=6)
@given(st.permutations(["T02", "T03", "T04"]))
def test_the_order_of_the_neighbours_does_not_matter(order):
    turbine, _, others, whole = troubled_farm()
    rows = among(turbine, {name: others[name] for name in order})
    assert_frame_equal(rows, whole, check_exact=True)


@pytest.mark.drill
def test_la_haute_borne(shared):
    readings = windsieve.read(shared / "data/la_haute_borne/scada_2014_2015.csv.gz")
    trial = Trial(readings, "R80721", 2050)
    blanked, high = trial.blanked(), trial.spoiled(7, wind=1.1)
    assert trial.untouched()["newly flagged"] < 100
    assert blanked["filled %"] > 95
    assert blanked["error %, producing"] <= 3.2
    assert high["wind_sensor %"] > 95
    assert high["lost %"] < 0.1
