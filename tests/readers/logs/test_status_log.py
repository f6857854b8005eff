import gzip

import pandas as pd
import pytest

from tests.readers.samples import sample, utc, zipped
from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.readers import is_status_log, read_status_log
from windsieve.schema import columns

GREENBYTE = """# Turbine: Hill 1
# Turbine type: MM92
# Time zone: UTC
#
Timestamp start,Timestamp end,Duration,Status,Code,Message,Comment,Service category,IEC category
2024-01-13 10:00:00,2024-01-13 11:30:00,01:30:00,Stop,0650,"Icing, rotor",,Stop (6),Forced outage
2024-01-13 11:30:00,-,-,Informational,0,Manual stop ended,,,
"""


@pytest.fixture
def log(save):
    return lambda text, **options: read_status_log(save(text), ReadOptions(**options))


def test_greenbytes_log(log):
    entries = log(GREENBYTE, timezone="Europe/Paris", turbine_col="of the readings")
    assert tuple(entries.columns) == columns.LOG_ENTRY
    times = utc("2024-01-13 10:00", "2024-01-13 11:30")
    first = ["Hill 1", *times, True, "Stop", "0650", "Icing, rotor", "Forced outage"]
    assert entries.iloc[0].tolist() == first
    assert (entries["end"][1], entries["is_stop"][1]) == (pd.NaT, False)


@pytest.mark.parametrize(
    "text",
    [
        "start,end,status,message\n2024-01-13 11:00,2024-01-13 12:30,Fault,Pitch",
        "start,end,message\n2024-01-13 11:00,2024-01-13 12:30,Emergency stop",
        "start,end,is_stop,message\n2024-01-13 11:00,2024-01-13 12:30,true,Pitch",
        "Beginn;Ende;Typ;Meldung\n13.01.2024 11:00;13.01.2024 12:30;Störung;Pitch",
        "TimeOn,TimeOff,Alarm code,Description\n01/13/2024 11:00 AM,01/13/2024 12:30 PM,7,Trip",
        "Date,Time,Duration (min),State,Event\n2024-01-13,11:00,90,Stopped,Pitch",
        "Start date,Start time,End date,End time,Status\n2024-01-13,11:00,2024-01-13,12:30,Stop",
        "start,end,Downtime,status\n2024-01-13 11:00,2024-01-13 12:30,01:30:00,Fault",
        "start,end,Downtime (h),status\n2024-01-13 11:00,2024-01-13 12:30,1.5,Fault",
        "start,end,is_stop,message\n2024-01-13 11:00,2024-01-13 12:30,1.0,Pitch",
        "Downtime start,Duration,Reason\n2024-01-13 11:00,1:30:00,Bats",
        "开始时间,结束时间,状态,故障描述\n2024-01-13 11:00,2024-01-13 12:30,故障停机,变桨",
    ],
)
def test_other_usual_logs(log, save, text):
    assert is_status_log(save(text))
    entries = log(text + "\n", timezone="Europe/Paris")
    stop = ["", *utc("2024-01-13 10:00", "2024-01-13 11:30"), True]
    assert entries.iloc[:, :4].to_numpy().tolist() == [stop]


def test_a_column_of_yes_and_no_speaks_before_the_status(log):
    lines = [f"2024-01-13 11:00,1:30,Fault,{flag}\n" for flag in ("1", "0", "", "WAHR", "no")]
    entries = log("start,duration,status,is_stop\n" + "".join(lines))
    assert entries["is_stop"].tolist() == [True, False, False, True, False]


@pytest.mark.parametrize(
    "duration",
    ["26:30", "26:30:00", "26:30:00:000", "1 days 02:30:00", "1.02:30:00", "1:02:30:00", "26,5"],
)
def test_durations_of_over_a_day(log, duration):
    entries = log(f"start;duration (h);status\n2024-01-13 11:00;{duration};Stop\n")
    assert entries["end"].tolist() == utc("2024-01-14 13:30")


def test_the_column_decides_what_a_comma_in_a_duration_means(log):
    entries = log("start;duration (h)\n2024-01-13 11:00;1,125\n2024-01-14 11:00;0,25\n")
    assert entries["end"].tolist() == utc("2024-01-13 12:07:30", "2024-01-14 11:15")


def test_unclear_letters_for_the_zone_are_not_taken_for_utc(log):
    text = "start,end,status\n2024-01-13 11:00 CST,2024-01-13 12:00 CST,Stop\n"
    with pytest.raises(InputError, match="--timezone"):
        log(text)
    assert log(text, timezone="America/Chicago")["start"].tolist() == utc("2024-01-13 17:00")


def test_a_bare_list_of_periods_is_a_list_of_stops(log):
    entries = log("turbine,from,to\n007,2024-01-13 10:00,2024-01-13 11:30\n")
    assert entries.loc[0, ["turbine_id", "is_stop"]].tolist() == ["007", True]


def test_a_night_without_events_is_an_empty_log(log):
    empty = log(GREENBYTE.split("2024")[0])
    assert (len(empty), list(empty.dtypes)) == (0, list(log(GREENBYTE).dtypes))


def test_what_is_a_log_and_what_is_not(save, tmp_path):
    readings = sample(9).assign(status="Run", end="2024-01-01").to_csv()
    assert is_status_log(save(gzip.compress(GREENBYTE.encode())))
    for other in (readings, zipped(a=GREENBYTE, b=readings), b"", b"\x1f\x8b??", b"PAR1"):
        assert not is_status_log(save(other))
    assert not is_status_log(tmp_path / "none")


def test_refusals(log, load):
    with pytest.raises(InputError, match="--status-log"):
        load(GREENBYTE)
    with pytest.raises(InputError, match="no status log"):
        log(sample(9))
    with pytest.raises(InputError, match="line 8: its start time"):
        log(GREENBYTE + "soon,-,-,Stop,1,x,,,\n")
