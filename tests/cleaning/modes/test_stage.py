"""What a declared mode does to the rows, the events and the accounts."""

from functools import cache

import numpy as np
import pytest

from tests.cleaning.stories import stop, story, told, write_log
from tests.farms import farm
from tests.workspaces import add_settings, catch_up, new_workspace, save, sql
from windsieve.evaluation.situations import BatStops, ExportLimit, NoiseMode

NIGHT = {"name": "Night", "cause": "noise", "hours": "22:00-06:00"}
BATS = {"name": "Bats", "cause": "wildlife", "hours": "20:00-05:00", "wind_ms": [0, 6.5]}


def lost_kwh(result, cause):
    return result.events.query("cause == @cause")["lost_energy_kwh"].sum()


def at_night(rows):
    return ~rows["timestamp"].dt.hour.between(6, 21)


@cache
def quiet_nights():
    rows, [truth] = farm(NoiseMode())
    return rows, truth, told(rows, modes=[NIGHT])


def test_the_column_names_the_mode_wherever_it_holds_and_reduced_rows_are_curtailed():
    rows = quiet_nights()[2].rows
    assert rows["mode"].fillna("").tolist() == np.where(at_night(rows), "Night", "").tolist()
    night = rows[at_night(rows)]
    assert set(night.query("wind_speed_ms > 9")["reason"]) == {"curtailed"}
    assert abs(night.query("wind_speed_ms < 6")["lost_energy_kwh"].mean()) < 1
    assert rows[~at_night(rows)]["flagged"].mean() < 0.02


def test_a_turbine_alone_books_the_loss_to_the_mode():
    _, truth, result = quiet_nights()
    events = result.events.query("reason == 'curtailed'")
    assert set(zip(events["cause"], events["cause_source"], strict=True)) == {("noise", "mode")}
    assert lost_kwh(result, "noise") == pytest.approx(truth.lost_kwh, rel=0.1)
    assert result.monthly["lost_energy_kwh"].sum() == pytest.approx(truth.lost_kwh, rel=0.1)


def test_overlapping_modes_count_a_loss_once_and_for_the_first():
    rows, _, alone = quiet_nights()
    result = told(rows, modes=[{"name": "Late", "cause": "sector", "hours": "0-3"}, NIGHT])
    assert set(result.rows["mode"][rows["timestamp"].dt.hour.between(3, 5)]) == {"Night"}
    late = result.rows[(rows["timestamp"].dt.hour < 3) & (rows["wind_speed_ms"] > 9)]
    assert set(late["mode"]) == {"Late"}
    assert result.events["lost_energy_kwh"].sum() == pytest.approx(
        alone.events["lost_energy_kwh"].sum(), rel=0.02
    )


def test_the_neighbours_keep_the_nights_better_air_from_hiding_the_loss():
    rows, _ = farm(turbines=3)
    rows.loc[at_night(rows), "wind_speed_ms"] *= 0.96
    rows, truth = NoiseMode().apply(rows, 2000)
    modes = [NIGHT | {"turbines": ["T01"]}]
    result, alone = told(rows, modes=modes), told(rows.query("turbine_id == 'T01'"), modes=modes)
    assert lost_kwh(alone, "noise") < 0.85 * truth.lost_kwh
    assert lost_kwh(result, "noise") == pytest.approx(truth.lost_kwh, rel=0.06)
    assert result.rows.query("turbine_id != 'T01'")["mode"].isna().all()


def test_an_export_limit_is_booked_to_the_grid():
    rows, [truth] = farm(ExportLimit(limit_kw=2800), turbines=2)
    result = told(rows, modes=[{"name": "Export", "cause": "grid", "farm_limit_kw": 2800}])
    # Both turbines are always held back in strong wind, so the knee of their curves is a guess.
    assert lost_kwh(result, "grid") == pytest.approx(truth.lost_kwh, rel=0.12)
    total_kw = rows.groupby("timestamp")["power_kw"].transform("sum")
    assert result.rows["mode"].notna().equals(total_kw > 0.98 * 2800)


def test_a_mode_that_stops_the_turbine_gives_its_stops_a_cause():
    rows, [truth] = farm(BatStops(months=(3, 4), over_c=None))
    result = told(rows, modes=[BATS])
    assert set(result.events.query("cause == 'wildlife'")["reason"]) == {"stopped"}
    assert lost_kwh(result, "wildlife") == pytest.approx(truth.lost_kwh, rel=0.15)


def test_a_fault_in_a_modes_hours_is_not_the_modes(tmp_path):
    rows = quiet_nights()[0].copy()
    windy = rows["wind_speed_ms"].rolling(12).min().shift(-11) > 9
    plain, logged = np.flatnonzero(windy & (rows.index % 144 == 6))[:2, None] + np.arange(12)
    stop(rows, plain)
    stop(rows, logged)
    log = write_log(tmp_path / "log.csv", rows, (logged, "Gear oil low", "Forced outage"))
    result = told(rows, modes=[NIGHT], status_log=log)
    assert story(result, plain) == [["stopped", "unknown", "data"]]
    assert story(result, logged) == [["stopped", "fault", "log"]]


def test_an_override_and_the_log_win_over_a_mode(tmp_path):
    rows, _ = farm(BatStops(months=(3, 4), over_c=None, under_ms=30, hours=(0, 2)), days=12)
    workspace = add_settings(
        new_workspace(tmp_path), '[[modes]]\nname = "Bats"\ncause = "wildlife"\nhours = "0-2"'
    )
    windy = rows["wind_speed_ms"].rolling(12).min().shift(-11) > 4
    plain, logged, marked = np.flatnonzero(windy & (rows.index % 144 == 0))[:3]
    write_log(workspace.inbox / "log.csv", rows, (logged + np.arange(12), "Oil", "Forced outage"))
    start, end = rows["timestamp"][[marked, marked + 12]]
    with (tmp_path / "overrides.csv").open("a") as overrides:
        overrides.write(f"T01,{start},{end},bad,stopped: grid works\n")
    save(rows, workspace.inbox / "a.csv")
    catch_up(workspace)
    events = sql(workspace, "FROM events").set_index("start")
    assert events.loc[
        rows["timestamp"][[plain, logged, marked]], ["cause", "cause_source"]
    ].to_numpy().tolist() == [["wildlife", "mode"], ["fault", "log"], ["grid", "override"]]


def test_a_mode_that_takes_nothing_books_nothing_and_says_so():
    rows, _ = farm()
    rows.loc[at_night(rows), "wind_speed_ms"] *= 0.95
    result = told(rows, modes=[NIGHT])
    assert lost_kwh(result, "noise") == 0
    assert any('In mode "Night" it makes no less' in note for note in result.notes["T01"])


SENSORS = [
    {"turbine": "T01", "kind": kind, "start": "2024-03-17", "size": size}
    for kind, size in [("anemometer", 0.001), ("vane", 10), ("clock", 60), ("turbine", None)]
]


@pytest.mark.parametrize(
    ("shape", "method"),
    [
        ({"step_minutes": 1, "days": 6}, "robust"),
        ({"step_minutes": 60, "days": 60}, "robust"),
        ({}, "paper"),
    ],
    ids=["minutes", "hours", "paper"],
)
def test_any_step_and_method_takes_modes_and_changes(shape, method):
    rows, [truth] = farm(NoiseMode(), **shape)
    changes = [one | {"start": None, "end": "2024-03-15"} for one in SENSORS]
    result = told(rows, modes=[NIGHT], changes=changes, method=method)
    later = result.grid[result.grid["timestamp"] >= "2024-03-16"]
    assert later["mode"].notna().equals(at_night(later))
    assert lost_kwh(result, "noise") == pytest.approx(truth.lost_kwh, rel=0.3)


def test_without_timestamps_only_the_conditions_on_values_hold():
    rows = farm()[0].drop(columns="timestamp")
    inside = rows["wind_direction_deg"].between(210, 270)
    rows.loc[inside, "power_kw"] *= 0.7
    sector = {"name": "Wake", "cause": "sector", "direction_deg": [210, 270]}
    with pytest.warns(UserWarning, match="no row|time") as warned:
        result = told(rows, modes=[NIGHT | {"months": 3}, sector], changes=SENSORS)
    assert sum("matches no row" in str(one.message) for one in warned) == 5
    assert result.rows["mode"].notna().equals(inside)
    assert set(result.rows[inside & (rows["wind_speed_ms"] > 7)]["reason"]) == {"curtailed"}


def test_a_cap_that_never_ends_leaves_lighter_winds_healthy():
    rows, _ = farm(days=50)
    later = rows["timestamp"] >= "2024-04-20"
    capped = later & (rows["power_kw"] > 1200)
    mode = {"name": "Cap", "start": "2024-04-20"}
    flagged = told(rows.assign(power_kw=rows["power_kw"].mask(capped, 1200)), modes=[mode]).rows[
        "flagged"
    ]
    assert flagged[capped].mean() > 0.95
    assert flagged[later & (rows["power_kw"] < 600)].mean() < 0.05
