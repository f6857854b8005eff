"""The history that windsieve tells of public turbines."""

import tomllib
from functools import cache

import pytest

import windsieve

pytestmark = pytest.mark.filterwarnings("ignore:times were read as UTC")


@cache
def _cleaned(path, rated_kw=None, status_log=None, **options):
    frame = windsieve.read(path, **options)
    return windsieve.clean(frame, rated_power_kw=rated_kw, status_log=status_log)


def _between(events, start, end):
    return events[(events["end"] > start) & (events["start"] < end)]


@pytest.fixture
def la_haute_borne(shared):
    return _cleaned(shared / "data/la_haute_borne/scada_2014_2015.csv.gz", 2050)


def test_curtailment_at_la_haute_borne_lasts(la_haute_borne):
    events, rows = la_haute_borne.events, la_haute_borne.grid
    assert len(events.query("reason == 'curtailed' and hours < 0.5")) <= 20
    pitched = rows[(rows["pitch_deg"] > 4) & rows["power_kw"].between(0.05 * 2050, 0.8 * 2050)]
    assert pitched["flagged"].mean() >= 0.95
    assert not (rows["down"] & ~rows["flagged"]).any()


def test_the_stop_of_july_2015_is_one_event(la_haute_borne):
    events = la_haute_borne.events.query("turbine_id == 'R80711'")
    [event] = _between(events, "2015-07-26", "2015-07-28 07:00").itertuples()
    assert (event.reason, event.lost_energy_kwh) == ("stopped", pytest.approx(39_000, 0.03))
    rows = la_haute_borne.grid.query("event_id == @event.event_id and wind_speed_clean_ms > 6")
    assert (rows["power_clean_kw"] > 150).all()


@pytest.mark.parametrize("log", [None, "status_log.csv"])
def test_kelmarsh_is_not_curtailed(shared, log):
    folder = shared / "data/kelmarsh"
    events = _cleaned(folder / "turbine_data.csv", 2050, log and folder / log).events
    assert (events["reason"] == "curtailed").sum() <= 2
    costliest = events.nlargest(6, "lost_energy_kwh")["cause"].tolist()
    logged = ["icing", "icing", "icing", "fault", "maintenance", "requested"]
    assert costliest == (logged if log else ["unknown"] * 6)


def test_the_storm_at_xiasha_is_one_event(shared):
    events = _cleaned(shared / "data/xiasha/turbine56.csv", 6450).events
    storm = _between(events, "2024-09-06 12:00", "2024-09-07 03:00")
    assert storm[["reason", "cause"]].to_numpy().tolist() == [["storm_shutdown", "storm"]]


def test_one_cap_at_cemoze_is_one_event(shared):
    events = _cleaned(shared / "data/cemoze/windfarm_raw.csv", 3465).events
    capped = _between(events, "2020-03-17 11:00", "2020-03-18 09:00")
    assert capped["reason"].tolist() == ["curtailed", "curtailed"]
    assert capped["turbine_id"].is_unique


def test_ice_gets_the_iced_standstill_of_task_19_and_not_the_fault(shared):
    events = _cleaned(shared / "data/task19/sample.csv", 2000).events

    def share_of_ice(start, end):
        lost = _between(events, start, end).groupby("cause")["lost_energy_kwh"].sum()
        return lost.get("icing", 0) / lost.sum()

    assert share_of_ice("2003-01-01", "2003-01-17") > 0.95
    assert share_of_ice("2003-05-01", "2003-05-05") == 0


def test_a_farms_curtailment_in_winter_is_no_ice(shared):
    columns = {"wind_col": "ROUND(A.WS,1)", "power_col": "ROUND(A.POWER,0)"}
    events = _cleaned(shared / "data/longyuan/11.csv", **columns).events
    lost = events.groupby("cause")["lost_energy_kwh"].sum()
    assert lost["icing"] < 0.025 * lost.sum()


@pytest.mark.parametrize(
    "name", ["burst", "burst_rated", "burst_code", "frozen_power", "frozen_at_rated"]
)
def test_a_meter_that_fails_in_a_real_export(shared, name):
    cases = tomllib.loads((shared / "exports/cases.toml").read_text(encoding="utf-8"))["case"]
    [case] = (one for one in cases if one["name"] == name)
    rated_kw = float(case["options"][-1]) if case["options"] else None
    rows = _cleaned(shared / "exports" / case["file"], rated_kw).grid
    assert rows["flagged"].mean() <= case["max_flagged"]
    for span in case["expect"]:
        inside = rows["timestamp"].between(span["start"], span["end"], inclusive="left")
        assert rows.loc[inside, "reason"].isin(span["reason"]).mean() >= span["at_least"]
