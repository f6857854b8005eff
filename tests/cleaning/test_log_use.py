"""A cleaning says how much of its log it used, and uses no other turbine's entries."""

import zipfile

import pandas as pd
import pytest

import windsieve
from tests import workspaces
from windsieve import readers
from windsieve.cleaning.log_names import may_be_same
from windsieve.cleaning.log_use import log_words
from windsieve.cleaning.status_log import logs_by_turbine
from windsieve.config.fleet import FleetSettings
from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError

FARM = """Unit,Start,End,Status,Message
T1,2023-11-11 02:00,2023-11-11 05:00,Stop,Pitch fault
T1,2023-11-12 02:00,2023-11-12 05:00,Warning,Oil hot
T1,2023-11-13 02:00,,Stop,Yaw error
T1,2022-11-11 02:00,2022-11-11 05:00,Stop,Pitch fault
T1,2023-11-14 02:00,2023-11-14 05:00,Stop,Yaw test
T3,2023-11-15 02:00,2023-11-15 05:00,Stop,Not ours
"""


@pytest.fixture
def farm_log(tmp_path):
    (tmp_path / "log.csv").write_text(FARM)
    return tmp_path / "log.csv"


def test_every_entry_is_accounted_for(farm_log, tmp_path):
    (tmp_path / "s.toml").write_text('[defaults.log_causes]\n"Yaw test" = "none"\n')
    result = windsieve.clean(
        workspaces.scada(10, 2), status_log=farm_log, settings_file=tmp_path / "s.toml"
    )
    assert (
        "Status log entries: 6 read, 1 used. Not used: 1 of other turbines, 1 set aside by "
        "log_causes, 1 with no stop or curtailment, 1 with no end, 1 outside the readings."
    ) in result.notes["T1"]
    assert "WARNING: the status log has no effect. Status log entries: 6 read, 0 used" in repr(
        result
    )
    assert "Not ours" not in set(result.rows["log_message"].dropna())


def test_the_words_for_a_log_without_its_readings(farm_log):
    log = readers.read_status_log(farm_log, ReadOptions())
    assert log_words(log, FleetSettings()) == (
        "Status log entries: 6 read, 4 used. "
        "Not used: 1 with no stop or curtailment, 1 with no end."
    )
    assert "log_causes" in log_words(log[1:2], FleetSettings())


@pytest.mark.parametrize(
    ("logged", "read", "if_named", "if_not"),
    [
        ("", "T1", True, True),
        ("wt 1", "WT01", True, True),
        ("7", "WT07", True, True),
        ("Hill 1", "turbine_data_2021", False, True),
        ("Anna", "Berta", False, True),
        ("A01", "B01", False, True),
        ("Hill 1", "Hill 2", False, False),
        ("5107341", "5107342", False, False),
    ],
)
def test_one_turbines_log_under_another_name(logged, read, if_named, if_not):
    assert [may_be_same(logged, read, named=one) for one in (True, False)] == [if_named, if_not]


def test_another_turbines_log_is_refused_if_it_was_asked_for(farm_log):
    log = readers.read_status_log(farm_log, ReadOptions())[-1:]
    with pytest.raises(InputError, match=r"is for T3, but the readings are of T1\..*aliases"):
        logs_by_turbine(log, ["T1"])
    assert "T1" not in logs_by_turbine(log, ["T1"], asked=False)


def test_a_later_nights_file_ends_a_state(tmp_path):
    rows = workspaces.scada(12)
    stood = workspaces.between(rows, "2023-11-20 20:00", "2023-11-21 06:00").index
    rows.loc[stood, ["wind_speed_ms", "power_kw"]] = [[9 + n % 7 / 10, -3] for n in stood]
    workspace = workspaces.filled(tmp_path / "w", rows)
    header = "Turbine,Time,Code,Message\n"
    nights = ["T1,2023-11-20 01:00,0,Running\nT1,2023-11-20 20:00,7,Pitch fault\n"]
    nights.append("T1,2023-11-21 06:00,0,Running\n")
    query = "SELECT count(*) FILTER (log_message = 'Pitch fault' AND power_kw = -3) AS logged, "
    query += "bool_or(log_disagrees) AS disagrees FROM cleaned"
    seen = []
    for number, night in enumerate(nights):
        (workspace.inbox / f"log{number}.csv").write_text(header + night)
        workspaces.catch_up(workspace)
        seen += workspaces.sql(workspace, query).to_numpy().tolist()
    assert seen == [[len(stood), True], [len(stood), False]]


def test_a_bare_alarm_code_confirms_a_standstill_and_claims_nothing_else(tmp_path):
    rows = workspaces.scada(12)
    stood = workspaces.between(rows, "2023-11-15 01:00", "2023-11-15 05:00").index
    ran = workspaces.between(rows, "2023-11-18", "2023-11-20").index
    rows.loc[stood, ["wind_speed_ms", "power_kw"]] = [[3.1 + n % 7 / 50, -3] for n in stood]
    (tmp_path / "log.csv").write_text(
        "TimeOn,TimeOff,Alarmcode\n"
        "2023-11-15 01:00,2023-11-15 05:00,8230\n2023-11-18 00:00,2023-11-20 00:00,25\n"
    )
    unlogged, logged = (
        windsieve.clean(rows, cut_in_ms=3, status_log=log).rows
        for log in (None, tmp_path / "log.csv")
    )
    assert not unlogged.loc[stood, "flagged"].any()
    assert set(logged.loc[stood, "reason"]) == {"stopped"}
    assert logged.loc[ran, "reason"].equals(unlogged.loc[ran, "reason"])
    assert not logged["log_disagrees"].any()


@pytest.mark.filterwarnings("ignore:no readings were found")
def test_the_log_in_a_greenbyte_zip(shared, tmp_path):
    folder, path = shared / "data/kelmarsh", tmp_path / "Kelmarsh_SCADA_2021.zip"
    with zipfile.ZipFile(path, "w") as archive:
        data = "# Turbine: Kelmarsh 1\n" + (folder / "turbine_data.csv").read_text()
        archive.writestr("Turbine_Data_Kelmarsh_1.csv", data)
        archive.write(folder / "status_log.csv", "Status_Kelmarsh_1.csv")
    beside = readers.logs_in([path, folder / "turbine_data.csv"], FleetSettings())
    alone = readers.read_status_log(folder / "status_log.csv", ReadOptions())
    pd.testing.assert_frame_equal(beside, alone)
    assert (len(beside), beside["is_stop"].sum()) == (5084, 62)
    assert set(beside["turbine_id"]) == set(windsieve.read(path)["turbine_id"])
