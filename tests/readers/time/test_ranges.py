import pandas as pd
import pytest

from tests.readers.samples import assert_same, sample, standard, utc
from windsieve.errors import InputError

DAYS = sample(start="2024-01-13")
CHANGES = pd.concat([sample(start="2024-03-30"), sample(start="2024-10-26")], ignore_index=True)


def ranged(frame, name, start, end, zone="UTC", step="10min"):
    starts = frame["timestamp"].dt.tz_localize("UTC")
    one, other = (t.dt.tz_convert(zone) for t in (starts, starts + pd.Timedelta(step)))
    cells = one.dt.strftime(start) + other.dt.strftime(end)
    return frame.assign(timestamp=cells).rename(columns={"timestamp": name})


@pytest.mark.parametrize("name", ["Time", "MTU"])
@pytest.mark.parametrize(
    ("start", "end"),
    [
        ("%d/%m/%Y %H:%M:%S", " - %d/%m/%Y %H:%M:%S"),
        ("%Y-%m-%d %H:%M", "-%H:%M"),
        ("%Y-%m-%d %H:%M", "-%Y-%m-%d %H:%M"),
        ("%Y-%m-%d %H:%M:%S", "~%H:%M:%S"),
        ("%d.%m.%Y %H:%M", " bis %H:%M Uhr"),
        ("%d.%m.%Y %H.%M", "\N{EN DASH}%H.%M"),
        ("%m/%d/%Y %I:%M %p", " to %m/%d/%Y %I:%M %p"),
        ("%m/%d/%Y %I:%M", " - %I:%M %p"),
        ("%Y-%m-%dT%H:%MZ", "/%Y-%m-%dT%H:%MZ"),
        ("%Y%m%dT%H%M%SZ", "/%Y%m%dT%H%M%SZ"),
        ("%Y-%m-%dT%H:%M:%SZ", "/PT10M"),
        ("%d.%m.%Y %H:%M", " - %d.%m.%Y %H:%M (UTC)"),
    ],
)
def test_a_range_gives_its_start(load, name, start, end):
    assert_same(load(ranged(DAYS, name, start, end))[0], standard(DAYS))


@pytest.mark.parametrize(
    ("name", "start", "end", "zone"),
    [
        ("MTU (CET/CEST)", "%d.%m.%Y %H:%M", " - %d.%m.%Y %H:%M", "CET"),
        ("MTU (EET/EEST)", "%d.%m.%Y %H:%M", " - %d.%m.%Y %H:%M", "EET"),
        ("MTU", "%d.%m.%Y %H:%M", " - %d.%m.%Y %H:%M (CET/CEST)", "CET"),
        ("MTU", "%d/%m/%Y %H:%M (%Z)", " - %d/%m/%Y %H:%M (%Z)", "CET"),
        ("Period", "%Y-%m-%dT%H:%M:%S%z", "/%Y-%m-%dT%H:%M:%S%z", "CET"),
        ("Period", "%Y-%m-%dT%H:%M-05:00", "/%Y-%m-%dT%H:%M-05:00", "Etc/GMT+5"),
    ],
)
def test_ranges_cross_both_clock_changes(load, small_blocks, name, start, end, zone):
    assert_same(load(ranged(CHANGES, name, start, end, zone))[0], standard(CHANGES))


@pytest.mark.parametrize("name", ["Time", "Zeitraum", "Hour", "von - bis"])
@pytest.mark.parametrize("end", [" - %H:%M", "-%H:%M"])
def test_a_range_of_clocks_completes_a_date(load, name, end):
    frame = ranged(DAYS, name, "%H:%M", end).assign(Date=DAYS["timestamp"].dt.date)
    assert_same(load(frame)[0], standard(DAYS))


@pytest.mark.parametrize("count", [2, 24])
def test_the_end_of_a_range_is_not_taken_for_an_offset(load, count):
    lines = [f"2024-01-13,{hour:02}:00-{hour + 1:02}:00,5,9" for hour in range(count)]
    rows, _ = load("\n".join(["Date,Time,ws,power", *lines]))
    assert list(rows["timestamp"]) == utc(*(f"2024-01-13 {hour}:00" for hour in range(count)))


def test_an_offset_is_not_taken_for_the_end_of_a_range(load):
    frame = sample(start="2024-03-09")
    zoned = frame["timestamp"].dt.tz_localize("UTC").dt.tz_convert("America/New_York")
    assert_same(load(frame.assign(timestamp=zoned))[0], standard(frame))


def test_a_range_of_days_gives_the_first(load):
    text = "Period,ws,power\n2024-01-13 - 2024-01-14,5,9\n2024-01-14 - 2024-01-15,5,9\n"
    assert list(load(text)[0]["timestamp"]) == utc("2024-01-13", "2024-01-14")


def test_a_range_is_not_moved_back(load):
    rows, description = load(ranged(DAYS, "Time", "%F %R", " - %R"), stamped_at="end")
    assert_same(rows, standard(DAYS))
    assert "--stamped-at end was not used" in description.warnings[0]


def test_times_that_cannot_be_read_are_not_passed_over(load):
    with pytest.raises(InputError, match="--time-col"):
        load(ranged(DAYS, "MTU", "%F %R", " => %F %R"))
