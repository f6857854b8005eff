"""Each kind of log gives its stops, and only to the turbine that had them."""

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.readers.samples import sample, workbook, zipped
from windsieve.cleaning.log_causes import cause_in_log, with_mapped_causes
from windsieve.cleaning.log_ends import LAST_STATE_HOLDS
from windsieve.cleaning.status_log import stops_and_curtailments
from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.readers import is_status_log, logs_beside_readings, read_status_log
from windsieve.readers.formats import delimited

DAY = pd.Timestamp("2024-01-13", tz="UTC")


def written(text):
    """A log from lines between bars, in which @7 is seven o'clock."""
    for hour in range(23, -1, -1):
        text = text.replace(f"@{hour}", f"2024-01-13 {hour:02}:00:00")
    return "".join(f"{line.strip()}\n" for line in text.split("|"))


def stops(log, **causes):
    """The hours at which each stop starts and ends."""
    used = stops_and_curtailments(with_mapped_causes(log, causes))
    hours = (used.loc[used["is_stop"], ["start", "end"]] - DAY) / pd.Timedelta(hours=1)
    return sorted(set(map(tuple, hours.to_numpy().tolist())))


@pytest.fixture
def log(save):
    return lambda text, **options: read_status_log(save(written(text)), ReadOptions(**options))


ONE_STOP = {
    "Vestas": """Code,Description,Detected,Device ack.,Reset/Run,Duration,Severity,Event type|
        534,Low oil,@2,@4,@5,03:00:00,212,Alarm log (A)|
        8,Fan fault,@6,@7,@8,2:00,201,Warning log (W)|
        3,Login,@9,,,,1,Operation log (O)""",
    "wtphm": """turbine_num,code,time_on,time_off,stop_cat,description|3,5,@2,@5,sensor,vane|
        3,7,@6,@7,ok,brake fault test""",
    "Enercon": """Time,Main Status,Sub Status,Full Status,Status Text,T,Service,FaultMsg,Value0|
        @1,0,0,0 : 0,Turbine in operation,1,FALSE,FALSE,9.0|
        @2,14,11,14 : 11,Ice detection : Rotor,6,FALSE,TRUE,3.5|
        @5,0,1,0 : 1,Turbine starting,1,FALSE,FALSE,8.2|
        @6,2,1,2 : 1,Lack of wind : Wind speed too low,2,FALSE,FALSE,1.2""",
    "Enercon in German": """Zeit;Hauptstatus;Nebenstatus;Statustext|@2;21;1;Kabelverdrillung|
        @5;0;0;Anlage in Betrieb""",
    "Enercon with durations": "Zeit;Hauptstatus;Nebenstatus;Statustext;Dauer|@2;14;0;Eis;03:00:00",
    "cleared": "Alarm time,Clear time,Alarm name|@2,@5,Pitch fault",
    "named states": "Time,State code,State name|@2,4,Service|@5,1,Power production",
    "states": "Time,State|@1,Run|@2,Pause|@5,Run",
    "newest first": "Time,Status|@5,Running|@2,Fault|@2,Running|@1,Running",
    "oldest first": "Time,Status|@1,Running|@2,Running|@2,Fault|@5,Running|@6,Fault|@6,Running",
    "a warning between": """Time,Type,Code,Message|@2,Alarm,7,Pitch too low|@3,Warning,9,Oil hot|
        @4,Info,8,Pump running|@5,Info,0,System OK""",
    "messages": "Time,Code,Message|@2,7,Grid fault|@3,9,Warning: oil hot|@5,1,Normal operation",
    "old and new": "Time,From state,To state|@2,Run,Stop|@5,Stop,Run",
    "a new state": "Time,Old state,New state|@2,Run,Stop|@5,Stop,Run",
    "a flag": "Time,Stop,Message|@2,yes,Bats|@5,no,Running",
    "Chinese": "时间,状态|@2,故障停机|@5,正常发电",
    "on and off": """Time,Code,Message,State|@2,7,Pitch fault,ON|@3,9,Oil hot,ON|@4,9,Oil hot,OFF|
        @4,7,Pitch fault,Ack|@5,7,Pitch OK,OFF""",
    "come and go": "Zeit;K/G;Typ;Meldung|@5;geht;Störung;Pitch|@2;kommt;Störung;Pitch",
    "bits": "Time,Alarm code,Description,Active|@2,7,Trip,1|@5,7,Trip,0",
    "signs": "Time,Code,Description,Edge|@2,7,Trip,+|@5,7,Trip,-",
    "a lost end": "Time,Message,Status|@0,Trip,Set|@2,Trip,Set|@5,Trip,Reset|@9,Trip,Set",
}


@pytest.mark.parametrize("kind", ONE_STOP)
def test_a_stop_from_two_to_five(log, kind):
    assert stops(log(ONE_STOP[kind])) == [(2, 5)]


@pytest.mark.parametrize("kind", ["Vestas", "wtphm", "Enercon", "messages", "on and off"])
def test_a_log_in_the_inbox_is_known_as_one(save, kind):
    assert is_status_log(save(written(ONE_STOP[kind])))


@pytest.mark.parametrize("kind", ["Enercon", "states", "a warning between", "on and off", "bits"])
def test_a_line_a_night_gives_the_same_stops_in_any_order_and_twice(log, kind):
    header, *lines = ONE_STOP[kind].split("|")
    nights = [log(f"{header}|{line}") for line in (*reversed(lines), *lines)]
    assert stops(pd.concat(nights)) == [(2, 5)]


@settings(max_examples=25)
@given(st.dictionaries(st.integers(0, 23), st.sampled_from(["Run", "Fault", "Warning"])), st.data())
def test_a_state_holds_until_the_next(tmp_path_factory, states, data):
    states = states | {0: "Run"}
    lines = data.draw(st.permutations([f"@{hour},{state}" for hour, state in states.items()]))
    path = tmp_path_factory.getbasetemp() / "states.csv"
    path.write_text(written("|".join(["Time,Status", *lines])))
    held, state = stops(read_status_log(path, ReadOptions())), None
    for hour in range(24):
        state = state if states.get(hour, "Warning") == "Warning" else states[hour]
        assert any(start <= hour < end for start, end in held) == (state == "Fault")


def test_the_last_state_holds_for_a_week(log):
    week = LAST_STATE_HOLDS / pd.Timedelta(hours=1)
    assert stops(log("Time,Status|@1,Run|@2,Fault")) == [(2, 2 + week)]


def test_alarms_with_no_end_and_no_return_to_running_are_no_stops(log):
    assert not stops(log("Time,Code,Message|@1,7,Pitch fault|@5,8,Pump running|@9,9,Yaw error"))


def test_bare_alarm_codes_stop_only_where_they_are_mapped(log):
    siemens = log("TimeOn,TimeOff,StationNr,Alarmcode|@2,@5,51,x1|@6,@7,51,x2|@8,@9,51,x3")
    assert not stops(siemens)
    assert stops(siemens, x1="fault", x2="noise") == [(2, 5)]
    assert stops(log("Time,Status code|@2,x1|@5,0"), x1="grid") == [(2, 5)]
    assert stops(log("From,To,Error code|@2,@5,7")) == [(2, 5)]


def test_a_state_that_is_set_aside_still_ends_the_one_before(log):
    assert stops(log("Time,Code,Status|@2,a,Fault|@5,b,Stop|@7,c,Run"), b="none") == [(2, 5)]


def test_a_vendors_category_gives_the_cause():
    assert cause_in_log("axis 2 thyristor", "fault_pt") == "fault"


def test_a_false_offset_is_ignored_as_in_the_readings(log):
    entries = log("From,To|@3Z,@6Z", timezone="Europe/Berlin", ignore_offsets=True)
    assert stops(entries) == [(2, 5)]


def farm(column, one, other):
    return f"Start,End,Status,{column}|@2,@5,Stop,{one}|@6,@7,Stop,{other}|@8,@9,Stop,{one}"


@pytest.mark.parametrize(
    ("column", "one", "other"),
    [
        *((name, "41", "42") for name in ("StationNr", "Station", "Unit", "Serial no.", "Plant")),
        *(
            (name, "K1", "K2")
            for name in ("Anlage", "WEC No", "System name", "Unit code", "WTG code", "호기")
        ),
        ("Source", "WTG01", "WTG02"),
        ("Wind_turbine_long_name", "Anna", "Berta"),
    ],
)
def test_the_turbines_column_is_found(log, column, one, other):
    assert log(farm(column, one, other))["turbine_id"].tolist() == [one, other, one]


@pytest.mark.parametrize(
    ("column", "one", "other"),
    [("Mühle", "K1", "K2"), ("Objekt", "41", "42"), ("ID", "1", "2"), ("Unit", "Anna", "Berta")],
)
def test_a_column_that_may_hold_turbines_is_asked_about(log, column, one, other):
    text = farm(column, one, other)
    with pytest.raises(InputError, match=f'--turbine-col "{column}"'):
        log(text)
    assert log(text, turbine_col=column)["turbine_id"].tolist() == [one, other, one]
    assert set(log(text, turbine_id="T1")["turbine_id"]) == {""}


@pytest.mark.parametrize(
    ("column", "one", "other"),
    [
        *((name, "1", "2") for name in ("Priority", "Parameter 1", "Wind speed", "Event ID")),
        ("System", "Pitch", "Yaw"),
        ("Component", "Blade 1", "Blade 2"),
        ("Technician", "Anna", "Berta"),
    ],
)
def test_an_entrys_details_are_no_turbines(log, column, one, other):
    assert set(log(farm(column, one, other))["turbine_id"]) == {""}


def test_a_farm_and_a_number_name_a_turbine_as_in_the_readings(log):
    entries = log("From,To,Site,No|@2,@5,Hill,1|@2,@5,Dale,1", turbine_col="Site+No")
    assert entries["turbine_id"].tolist() == ["Hill 1", "Dale 1"]


def test_a_members_name_tells_whose_log_it_is(save):
    members = {f"Alarms_WT0{n}_2024.csv": written("From,To|@2,@5") for n in (1, 2)}
    entries = read_status_log(save(zipped(**members)), ReadOptions())
    assert entries["turbine_id"].tolist() == ["WT01", "WT02"]


def test_only_sure_logs_are_read_beside_readings_and_a_bad_one_is_a_warning(save):
    status = "# Turbine: Hill {}|Timestamp start,Timestamp end,Status,Message|@2,@5,Stop,Ice"
    members = {
        "Turbine_Data_1.csv": sample(9).to_csv(),
        "Status_1.csv": written(status.format(1)),
        "Periods.csv": written("From,To|@6,@7"),
        "Grid.csv": written("Time,Power,Status,Message|@8,0,Stop,x|@9,5,Run,y"),
    }
    whole = save(zipped(**members))
    assert stops(read_status_log(whole, ReadOptions())) == [(2, 5)]
    members["Status_0.csv"] = written(status.format(0) + "|soon,later,Stop,x|@6,@7,Stop,y")
    with pytest.warns(UserWarning, match=r"left out.*Status_0.csv: line 4"):
        entries = logs_beside_readings(save(zipped(**members)), ReadOptions())
    assert (entries["turbine_id"].tolist(), stops(entries)) == (["Hill 1"], [(2, 5)])


def test_a_sheet_beside_the_readings(save):
    alarms = pd.DataFrame({"Start": ["2024-01-13 02:00"], "Duration": "3:00", "Message": "Trip"})
    book = save(workbook({"Data": sample(9), "Alarms": alarms}))
    assert stops(logs_beside_readings(book, ReadOptions())) == [(2, 5)]


def test_a_plain_or_damaged_file_has_nothing_beside_it(save, monkeypatch):
    monkeypatch.delattr(delimited, "guess_encoding")  # so that opening a table would fail
    for content in (sample(9), b"PK\x03\x04??"):
        assert logs_beside_readings(save(content), ReadOptions()) is None
