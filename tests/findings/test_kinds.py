"""Each kind of finding is made where it should be, and its declaration puts the accounts right."""

import re
import tomllib
from functools import cache
from importlib.resources import files

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import windsieve
from tests.findings.farms import COLUMNS, RATED_KW, START, cleaned, farm, the_finding
from windsieve.arrays import best_run
from windsieve.evaluation import situations as made
from windsieve.evaluation.simulator import simulate
from windsieve.findings.recurring.boxes import Axis, Range, Search
from windsieve.findings.steps import Track


@cache
def healthy():
    return cleaned(farm())


def lost_kwh(result):
    return result.rows["lost_energy_kwh"].sum() - healthy().rows["lost_energy_kwh"].sum()


def test_a_healthy_farm_has_none_and_is_not_searched_until_asked():
    assert "findings" not in vars(cleaned(farm().iloc[:3000]))
    assert healthy().findings.empty


@pytest.mark.parametrize(
    ("situation", "declares"),
    [
        (made.NoiseMode(), {"cause": "noise", "hours": "22:00-06:00"}),
        (made.BatStops(over_c=None), {"cause": "wildlife", "wind_ms": [0, 6.5]}),
        (made.SectorDerating(), {"cause": "sector", "direction_deg": [210, 270]}),
        (made.WeekendDerating(), {"weekdays": [6, 7]}),
        (made.ExportLimit(limit_kw=4500), {"cause": "grid", "farm_limit_kw": 4500}),
        (made.PowerStep(start=START), {"cause": "underperformance"}),
    ],
    ids=lambda one: type(one).__name__,
)
def test_a_loss_is_found_and_its_mode_books_it(situation, declares):
    rows, truth = situation.apply(farm(), RATED_KW)
    finding = the_finding(rows)
    assert (finding.kind, finding.turbine_id if truth.turbine_id else None) == truth[:2]
    assert finding.size == pytest.approx(truth.size, rel=0.2)
    assert declares.items() <= tomllib.loads(finding.declaration)["modes"][0].items()
    assert lost_kwh(cleaned(rows, [finding.declaration])) == pytest.approx(truth.lost_kwh, rel=0.15)


@pytest.mark.parametrize(
    "situation",
    [
        made.NewAnemometer(start=START),
        made.TurnedVane(start=START, degrees=-170),
        made.WrongClock(start=START, minutes=-60),
        made.Repowering(start=START),
    ],
    ids=lambda one: type(one).__name__,
)
def test_a_change_is_found_and_dated_and_then_books_no_loss(situation):
    rows, truth = situation.apply(farm(), RATED_KW)
    finding = the_finding(rows)
    assert (finding.kind, finding.turbine_id) == truth[:2]
    assert finding.size == pytest.approx(truth.size, rel=0.15)
    assert abs(finding.start - START) <= pd.Timedelta(days=2)
    declared = cleaned(rows, [finding.declaration])
    assert abs(lost_kwh(declared)) < 0.001 * farm()["power_kw"].sum() / 6
    assert declared.findings.empty


def test_a_turbine_under_its_peers_has_a_price_and_no_declaration():
    rows, truth = made.BelowPeers(share=0.22).apply(farm(), RATED_KW)
    finding = the_finding(rows)
    assert (finding.kind, finding.turbine_id, finding.declaration) == ("below_peers", "T01", "")
    assert finding.energy_kwh == pytest.approx(truth.lost_kwh, rel=0.2)


def test_a_turbine_alone_says_that_it_cannot_tell_the_anemometer_from_itself():
    rows, _ = made.NewAnemometer(start=START, size=0.1).apply(farm(), RATED_KW)
    finding = the_finding(rows[rows["turbine_id"] == "T01"])
    assert re.search(
        "cannot tell that from an anemometer that reads 1[01]% higher", finding.message
    )
    assert tomllib.loads(finding.declaration)["changes"][0]["kind"] == "turbine"


def test_two_turbines_cannot_show_whose_vane_turned():
    rows, _ = made.TurnedVane(turbine="T02", start=START).apply(farm(), RATED_KW)
    finding = the_finding(rows[rows["turbine_id"] != "T03"])
    assert "no majority shows which vane" in finding.message
    assert not finding.declaration


def test_hours_that_follow_summer_time_are_declared_in_a_zone_that_has_it():
    spring = simulate(100, 1, start="2024-02-10", fault_share=0)[COLUMNS]
    rows, _ = made.NoiseMode(timezone="Europe/Berlin").apply(spring, RATED_KW)
    [mode] = tomllib.loads(the_finding(rows).declaration)["modes"]
    assert (mode["hours"], mode["timezone"]) == ("22:00-06:00", "Europe/Paris")


def test_la_haute_borne_has_two_turned_vanes_and_nothing_else():
    rows = windsieve.read(str(files("windsieve.demo") / "la_haute_borne_later.csv.gz"))
    found = windsieve.clean(rows, rated_power_kw=2050).findings
    assert set(found["kind"]) == {"direction_step"}
    days = set(zip(found["turbine_id"], found["start"].dt.strftime("%m-%d"), strict=True))
    assert {("R80790", "06-09"), ("R80711", "11-27")} <= days
    assert len(days) <= 4


@given(st.integers(10, 90), st.floats(15, 180), st.sampled_from([-1, 1]), st.floats(0, 360))
def test_a_turn_is_found_whatever_the_vanes_offsets(day, degrees, sign, offset):
    values = np.random.default_rng(0).normal(offset, 2, (100, 3))
    values[day:] += sign * degrees
    [step] = Track(values % 360, np.ones(100), angles=True).steps(10, 3, 21)
    assert step.day == day
    assert abs((step.size - sign * degrees + 180) % 360 - 180) < 2.5


def test_one_neighbours_step_and_a_slow_drift_are_no_steps():
    values = np.random.default_rng(0).normal(0, 1, (200, 3))
    values[100:, 0] += 40
    assert not Track(values + np.linspace(0, 30, 200)[:, None], np.ones(200)).steps(10, 3, 21)


@given(st.integers(0, 23), st.integers(1, 18))
def test_the_best_range_is_the_one_that_was_put_in_even_past_the_last_bin(first, length):
    axis = Axis(np.arange(2400) % 24, 24, circular=True)
    figures = Range(first, length).holds(axis) + np.random.default_rng(0).normal(0, 0.2, 2400)
    assert Search(figures, np.ones(2400), {"hours": axis}).best_range({}, "hours")[1] == (
        first,
        length,
    )


@given(st.lists(st.integers(-5, 5), max_size=12))
def test_the_best_run_has_the_largest_sum(gains):
    first, after = best_run(np.array(gains, float))
    ends = range(len(gains) + 1)
    assert sum(gains[first:after]) == max(sum(gains[a:b]) for a in ends for b in ends)
