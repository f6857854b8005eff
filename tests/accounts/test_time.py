"""Hours by category, and the availabilities that follow from them."""

import pandas as pd
import pytest

import windsieve
from tests.cleaning.stories import stop, told
from tests.cleaning.turbine import blow, healthy
from windsieve.cleaning.log_causes import with_mapped_causes
from windsieve.config.fleet import FleetSettings

HEADER = "Timestamp start,Timestamp end,Status,Code,Message,IEC category\n"
#: In `frame`, it stands in wind from noon to 18:00 on the 5th, and in a calm all through the 8th.
LOG = """\
2024-01-05 12:00:00,2024-01-05 16:00:30,Stop,20,Manual stop,Scheduled maintenance
2024-01-05 13:00:00,2024-01-05 13:04:30,Stop,100,Safety chain,Forced outage
2024-01-05 15:00:00,2024-01-05 18:00:00,Stop,6540,Ice on blades,
2024-01-08 06:00:00,2024-01-08 08:00:00,Stop,77,Zustand 77,
2024-01-08 09:00:00,2024-01-08 20:00:00,Stop,10,Lack of wind,Out of environmental specification
2024-01-10 00:00:00,2024-01-10 03:00:00,Stop,3500,Grid loss,
"""
HOURS = {
    ("maintenance", "Scheduled Maintenance"): 4 - 4 / 60,
    ("fault", "Forced Outage"): 4.5 / 60,
    ("icing", "Out of Environmental Specification"): 2 - 0.5 / 60,
    ("unknown", "Forced Outage"): 2,
    ("grid", "Out of Electrical Specification"): 3,
}


@pytest.fixture(scope="module")
def frame():
    """The readings of the 10th are missing."""
    rows = healthy(14)
    stop(rows, blow(rows, 4 * 144 + 72, 36, 9))
    blow(rows, 7 * 144, 144, 1.5, 0.3)
    return rows[rows["timestamp"].dt.day != 10]


@pytest.fixture
def log(tmp_path):
    (path := tmp_path / "log.csv").write_text(HEADER + LOG)
    return path


def stopped_hours(result, by=("cause", "iec_category")):
    return result.losses.query("hours_stopped > 0").groupby(list(by))["hours_stopped"].sum()


def test_logged_stops_count_once_and_to_the_second_in_calms_and_gaps_too(frame, log):
    result = told(frame, status_log=log, contract={"excused": ["icing", "grid"]})
    assert stopped_hours(result).to_dict() == pytest.approx(HOURS)
    [grid] = result.losses.query("cause == 'grid'").itertuples()
    assert (pd.isna(grid.lost_energy_kwh), grid.hours_not_estimated) == (True, pytest.approx(3))

    [month], (service, fault, ice, unknown, outage) = result.monthly.itertuples(), HOURS.values()
    known, own = 13 * 24 + outage, service + fault + unknown
    assert month.operational_availability == pytest.approx(1 - (own + ice + outage) / known)
    assert month.technical_availability == pytest.approx(1 - (fault + unknown) / (known - service))
    assert month.contract_availability == pytest.approx(1 - own / (known - ice - outage))
    assert (month.hours_not_estimated, month.hours_without_rows) == (24, 17 * 24)
    assert month.availability == pytest.approx(1 - 6 / (13 * 24))
    lost = result.losses.groupby("cause")["lost_energy_kwh"].sum()
    assert month.contract_energy_availability == pytest.approx(
        month.energy_kwh / (month.energy_kwh + lost.sum() - lost["icing"])
    )
    assert lost["icing"] / lost["maintenance"] == pytest.approx(0.5, abs=0.15)


def test_a_setting_maps_codes_and_messages_and_excused_time_may_count_as_available(frame, log):
    causes = {"77": "requested", "*ON BLADES": "shadow", "Grid loss": "none"}
    contract = {"excused": ["requested"], "excused_as_available": True}
    result = told(frame, status_log=log, log_causes=causes, contract=contract)
    assert stopped_hours(result, ["cause"]).round(1).to_dict() == {
        "maintenance": 3.9,
        "fault": 0.1,
        "shadow": 2,
        "requested": 2,
    }
    assert result.monthly["contract_availability"][0] == pytest.approx(1 - 6 / (13 * 24))


def test_a_stop_whose_reset_was_missed_counts_only_while_the_turbine_stands(tmp_path):
    rows = healthy(14)
    stop(rows, blow(rows, 144, 12 * 144, 9)[:36])
    (log := tmp_path / "log.csv").write_text(f"{HEADER}2024-01-02,2024-01-13,Stop,1,Pitch fault,\n")
    assert stopped_hours(told(rows, status_log=log)).sum() == pytest.approx(6, abs=0.2)


def test_a_short_entry_does_not_end_a_stop_that_the_log_lacks(tmp_path):
    rows = healthy(14)
    blow(rows, 288, 144, 9)
    blow(rows, 348, 24, 1.5, 0.3)
    stop(rows, range(288, 432))
    entry = "2024-01-03 05:00,2024-01-03 05:01,Stop,710,Battery test,Technical Standby\n"
    (log := tmp_path / "log.csv").write_text(HEADER + entry)
    losses = told(rows, status_log=log).losses.query("hours_stopped > 0").set_index("cause")
    assert losses["hours_stopped"].to_dict() == pytest.approx(
        {"standby": 1 / 60, "unknown": 24 - 1 / 60}
    )
    assert losses["lost_energy_kwh"]["standby"] < 2000 / 60


def test_a_turbines_own_pattern_goes_before_the_fleets():
    given = {
        "defaults": {"log_causes": {"a*": "fault"}},
        "turbines": {"T": {"log_causes": {"ab*": "grid"}}},
    }
    log = pd.DataFrame({"code": [None, None], "message": ["Abc", "Acb"]}).assign(
        status=None, iec_category=None, is_stop=False
    )
    causes = FleetSettings.parse(given).accounts("T").log_causes
    assert with_mapped_causes(log, causes)["mapped_cause"].tolist() == ["grid", "fault"]


def test_a_turbine_that_is_dead_for_a_month_is_down_in_its_calms_too():
    rows = healthy(75, mean_wind_ms=6)
    edges = blow(rows, 30 * 144, 144, 9), blow(rows, 60 * 144, 144, 9)
    stop(rows, range(edges[0][0], edges[1][-1]))
    result = told(rows)
    february = result.monthly.iloc[1]
    assert february["availability"] > 0.1
    assert february[["operational_availability", "technical_availability"]].tolist() == [0, 0]
    assert pd.isna(february["contract_availability"])
    assert result.events.nlargest(1, "hours")["iec_category"].item() == "Forced Outage"


@pytest.mark.parametrize("deleted", [None, "02-02"])
def test_kelmarsh_matches_its_log(shared, deleted):
    folder = shared / "data" / "kelmarsh"
    rows = windsieve.read(folder / "turbine_data.csv")
    rows = rows[rows["timestamp"].dt.strftime("%m-%d") != deleted]
    result = windsieve.clean(rows, rated_power_kw=2050, status_log=folder / "status_log.csv")
    logged = {
        "Out of Environmental Specification": 62.9,
        "Scheduled Maintenance": 19.7,
        "Forced Outage": 18.2,
        "Requested Shutdown": 7.2,
        "Technical Standby": 3.9,
        "Out of Electrical Specification": 0.4,
    }
    assert stopped_hours(result, ["iec_category"]).to_dict() == pytest.approx(logged, abs=0.1)
