import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.readers.samples import utc
from windsieve.errors import InputError
from windsieve.readers.time.stated import offset_among, stated_edge, zone_of, zone_text

ROWS = "2024-01-13 12:00\t5\t9\n2024-01-13 12:10\t5\t9\n2024-01-13 12:20\t5\t9\n"


def minutes_moved(load, note="Site\tAlder", name="Time", **options):
    rows, _ = load(f"{note}\n\n{name}\tws\tpower\n{ROWS}", **options)
    return (rows["timestamp"][0] - utc("2024-01-13 12:00")[0]) / pd.Timedelta("1min")


@pytest.mark.parametrize(
    ("note", "moved"),
    [
        ("Time stamps indicate the end of the time step.", -10),
        ("Time stamps indicate the beginning of the time step.", 0),
        ("Time stamps indicate the middle of the time step.", -5),
        ("# Timestamp: end of interval", -10),
        ("Timestamp convention\tperiod-ending", -10),
        ("TimestampAtEnd=true", -10),
        ("timestamp_is_end_of_period: false", 0),
        ("Times mark the end of each 10-minute period, not its start", -10),
        ("Timestamps are at the end (00:10 covers 00:00 to 00:10)", -10),
        ("Values are averages of the preceding 10 minutes", -10),
        ("Zeitstempel: Intervallende", -10),
        ("Der Zeitstempel bezeichnet das Ende des Mittelungsintervalls", -10),
        ("Zeitstempel: Intervallbeginn", 0),
        ("L'horodatage correspond à la fin de la période", -10),
        ("La marca de tiempo indica el final del intervalo", -10),
        ("时间戳为统计周期的结束时刻", -10),
        ("Time stamps (UTC+01:00) mark the end of the period", -70),
        ("End time: 2024-01-13 12:20", 0),
        ("Data period end\t13 January 2024", 0),
        ("End timestamp:", 0),
        ("End of header", 0),
        ("Site: Land's End", 0),
        ("Data from the Control Centre, at an interval of 10 minutes", 0),
    ],
)
def test_a_note_says_which_end_a_time_marks(load, note, moved):
    assert minutes_moved(load, note) == moved


@pytest.mark.parametrize(
    "name", ["Time (end of period)", "Period ending", "Zeit (Intervallende)", "Horodatage (fin)"]
)
def test_a_name_says_that_a_time_marks_the_end(load, name):
    assert minutes_moved(load, name=name) == -10


def test_an_option_or_the_columns_name_goes_over_a_note(load):
    note = "Time stamps indicate the end of the time step."
    assert minutes_moved(load, note, stamped_at="start") == 0
    assert minutes_moved(load, note, "Start time") == 0
    assert minutes_moved(load, note.replace("end", "start"), stamped_at="end") == -10


@pytest.mark.parametrize(
    ("note", "hours"),
    [
        ("Time offset (hrs)\t-5", -5),
        ("Time offset (hrs)\t5.5", 5.5),
        ("Time offset [min]: -300", -5),
        ("Time zone: -5", -5),
        ("Time Zone:\tUTC-05:00", -5),
        ("Time Zone:\t(UTC-05:00) Eastern Standard Time", -5),
        ("Time zone = UTC+5.75", 5.75),
        ("Time zone: +0530", 5.5),
        ("Time zone: +0000", 0),
        ("Time zone: UTC -3.5 hours", -3.5),
        ("timezone=UTC+1", 1),
        ("Logger time zone: GMT+8", 8),
        ("UTC offset: 60", 1),
        ("UTC Offset (minutes)\t330", 5.5),
        ("utc_offset_seconds\t-18000", -5),
        ("Offset from UTC = -360 min", -6),
        ("UTC offset -5", -5),
        ("Zeitverschiebung (Std): 1", 1),
        ("Décalage horaire : +2 h", 2),
        ("Zeitzone: MEZ (UTC+1)", 1),
        ("时区：UTC+8", 8),
        ("All times are in UTC-03:00", -3),
        ("Times are 5 hours behind UTC", -5),
        ("Timestamps in Europe/Athens", 2),
        ("Alle Zeitangaben in MEZ", 1),
        ("Offset\t0.35", 0),
        ("Vane offset: -5", 0),
        ("Created 2024-02-01 09:41 UTC+2", 0),
        ("Export timestamp: 2024-02-01 09:41 UTC+2", 0),
    ],
)
def test_a_note_gives_the_offset(load, note, hours):
    assert minutes_moved(load, note) == -60 * hours


@pytest.mark.parametrize(
    ("name", "hours"),
    [
        ("Time (UTC-5)", -5),
        ("Time UTC+5.5", 5.5),
        ("Date Time GMT-03:30", -3.5),
        ("Time [+02:00]", 2),
    ],
)
def test_a_name_gives_the_offset(load, name, hours):
    assert minutes_moved(load, name=name) == -60 * hours


@pytest.mark.parametrize("value", ["-300", "27", "5.1", "site"])
def test_an_unclear_offset_is_asked_about(load, value):
    with pytest.raises(InputError, match="--timezone"):
        minutes_moved(load, f"UTC offset: {value}")
    assert minutes_moved(load, f"UTC offset: {value}", timezone="Asia/Tokyo") == -540


@given(st.text() | st.text("UTCtime zoneffs:=+-.,/()0123456789h"), st.sampled_from(["", "TZ: "]))
def test_any_note_gives_a_true_offset_or_none(text, key):
    assert stated_edge([text], text) in (None, "start", "middle", "end")
    for words in filter(None, zone_text([key + text], text)):
        zone = zone_of(words) or offset_among(words)
        assert zone is None or abs(pd.Timestamp("2024", tz=zone).utcoffset()) <= pd.Timedelta("14h")


@pytest.mark.parametrize(("name", "hours"), [("Time_KST", 9), ("北京时间", 8)])
def test_a_column_may_be_named_after_an_asian_clock(load, name, hours):
    assert minutes_moved(load, name=name) == -60 * hours
