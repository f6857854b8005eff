"""Farms in which more than one thing is wrong."""

import tomllib

import pandas as pd
import pytest

from tests.findings.farms import COLUMNS, RATED_KW, START, cleaned, farm, the_finding
from tests.workspaces import cli
from windsieve.evaluation import situations as made
from windsieve.evaluation.simulator import simulate


def with_direction(when, degrees):
    rows = farm().copy()
    chosen = (rows["turbine_id"] == "T01") & when(rows["timestamp"])
    rows.loc[chosen, "wind_direction_deg"] = degrees(rows.loc[chosen, "wind_direction_deg"]) % 360
    return rows


def test_a_stuck_vane_is_not_turned_back_by_a_size():
    rows = with_direction(lambda time: time >= START, lambda read: 0 * read + 123)
    assert cleaned(rows).findings.empty


def test_a_vane_that_is_brought_into_line_was_wrong_until_then():
    finding = the_finding(with_direction(lambda time: time < START, lambda read: read + 60))
    [change] = tomllib.loads(finding.declaration)["changes"]
    assert ("start" in change, change["end"]) == (False, START)
    assert change["size"] == pytest.approx(60, abs=2)


def test_half_of_a_farm_is_no_majority():
    rows = simulate(100, 4, start="2024-04-01", fault_share=0)[COLUMNS]
    pair = ("T02", "T03")
    turned = [made.TurnedVane(turbine=name, start=START) for name in pair]
    weaker = [made.PowerStep(turbine=name, start=START, size=-0.12) for name in pair]
    found = cleaned(made.apply_all(rows, turned + weaker, RATED_KW)[0]).findings
    assert sorted(
        zip(found["kind"], found["turbine_id"], found["declaration"] > "", strict=True)
    ) == [
        ("direction_step", "T01", False),
        ("power_step", "T02", True),
        ("power_step", "T03", True),
    ]


def test_a_noise_mode_shows_through_frequent_curtailment():
    rows, _ = made.NoiseMode().apply(simulate(120, 1), RATED_KW)
    [mode] = tomllib.loads(the_finding(rows[COLUMNS]).declaration)["modes"]
    assert mode["hours"] == "22:00-06:00"


def test_a_wrong_clock_is_accepted_before_the_limit_that_it_blurs(tmp_path):
    both = [made.ExportLimit(limit_kw=4500), made.WrongClock(start=START)]
    made.apply_all(farm(), both, RATED_KW)[0].to_parquet(path := tmp_path / "farm.parquet")
    findings = tmp_path / "findings.csv"
    options = ["--rated-power", str(RATED_KW), "--accept-findings", "--findings", findings]
    assert cli("clean", path, "--out", tmp_path / "out.parquet", *options).exit_code == 0
    found = pd.read_csv(findings)
    assert found[["kind", "size", "status"]].to_numpy().tolist() == [
        ["farm_limit", 4500, "accepted"],
        ["clock_shift", 60, "accepted"],
    ]
    assert found["end"].isna().all()


def test_hours_and_sectors_are_declared_by_the_true_clock_and_vane():
    situations = [made.SectorDerating(), made.NoiseMode(turbine="T02")]
    situations += [made.TurnedVane(start="2024-04-25", degrees=60)]
    situations += [made.WrongClock(turbine="T02", start="2024-04-25", minutes=120)]
    found = cleaned(made.apply_all(farm(), situations, RATED_KW)[0]).findings
    declared = tomllib.loads("\n".join(found.sort_values("turbine_id")["declaration"]))
    sector, night = declared["modes"]
    assert sector["direction_deg"] == pytest.approx([210, 270], abs=3)
    assert (night["hours"], len(declared["changes"])) == ("22:00-06:00", 2)


def test_the_stops_that_a_sectors_mode_leaves_are_no_finding():
    rows, _ = made.SectorDerating().apply(farm(), RATED_KW)
    rows.loc[rows.index % 12 == 0, "power_kw"] = 0
    mode = '[[modes]]\nname = "S"\nturbines = ["T01"]\ndirection_deg = [210, 270]'
    assert cleaned(rows, [mode]).findings.empty
