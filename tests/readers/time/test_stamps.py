from datetime import datetime, timedelta

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.readers.samples import sample, utc
from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.readers.time.date_order import choose_order
from windsieve.readers.time.stamps import parse_stamps

MINUTES = st.datetimes(datetime(1981, 1, 1), datetime(2068, 1, 1)).map(
    lambda time: time.replace(second=0, microsecond=0)
)
TIMES = st.lists(MINUTES, min_size=1, max_size=10)
DATES = {
    0: ["%d/%m/%Y", "%d.%m.%y", "%d %m %Y", "%d %B %Y", "%Y-%m-%d", "%Y/%m/%d", "%Y年%m月%d日"],
    1: ["%m/%d/%Y", "%m-%d-%y", "%b %d, %Y", "%a %d %b %Y"],
    2: ["%y-%m-%d", "%Y%m%d"],
}
CLOCKS = [" %H:%M", "T%H:%M:%S", " %I:%M %p", " %I:%M:%S%p", "  %H:%M:%S.000", ", %H:%M"]


def micros(times):
    return np.array(times, "M8[us]").astype(float).tolist()


@given(TIMES, st.sampled_from([(o, d) for o in DATES for d in DATES[o]]), st.sampled_from(CLOCKS))
def test_any_time_in_any_format_comes_back(times, date, clock):
    cells = pa.array([time.strftime(date[1] + clock) for time in times])
    assert parse_stamps(cells).read(date[0]).tolist() == micros(times)


@given(TIMES, st.integers(-48, 56), st.sampled_from(["%Y-%m-%dT%H:%M:%S", "%d/%m/%Y %H:%M "]))
def test_any_offset_is_kept(times, quarters, pattern):
    hours, minutes = divmod(abs(quarters) * 15, 60)
    offset = f"{'-' if quarters < 0 else '+'}{hours:02}:{minutes:02}"
    stamps = parse_stamps(pa.array([time.strftime(pattern) + offset for time in times]))
    found = stamps.read(0) - stamps.offset_s * 1e6
    assert found.tolist() == micros([time - timedelta(minutes=15 * quarters) for time in times])


@given(MINUTES, st.integers(1, 600), st.sampled_from(["%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M"]))
def test_a_run_of_readings_is_read_rightly_or_asked_about(start, count, pattern):
    times = [start + timedelta(minutes=10 * step) for step in range(count)]
    cells = pa.array([time.strftime(pattern) for time in times])
    stamps = parse_stamps(cells)
    if len({time.date() for time in times}) == 1 and start.month != start.day <= 12:
        with pytest.raises(InputError, match="--day-first or --month-first"):
            choose_order(stamps, ReadOptions(), cells)
    else:
        assert stamps.read(choose_order(stamps, ReadOptions(), cells)[0]).tolist() == micros(times)


@given(st.lists(st.text() | st.text("0123456789:/-. TZ+apm年") | st.none(), max_size=8))
def test_no_text_crashes_the_parser(texts):
    assert len(parse_stamps(pa.array(texts, pa.string())).read(0)) == len(texts)


@pytest.mark.parametrize(
    "text",
    [
        "13. März 2024 14:10 Uhr",
        "13 de marzo de 2024 14:10",
        "13/03/2024 14h10",
        "13.03.2024 14.10.00",
        "14:10 13/03/2024",
        "Wed Mar 13 14:10:00 2024",
        "March 13th, 2024 2:10 p.m.",
        "2024年3月13日 下午2:10",
        "2024年3月13日14时10分",
        "20240313T141000Z",
        "20240313_1410",
        "2024-03-13 15:10 CET",
        "2024-03-13 09:10:00 UTC-5",
        "13MAR2024:14:10:00",
    ],
)
def test_rarer_spellings(load, text):
    rows, _ = load(f"time;wind_speed;power\n{text};5;100\n")
    assert list(rows["timestamp"]) == utc("2024-03-13 14:10")


def dated(*dates):
    return "time,wind_speed,power\n" + "".join(f"{date} 10:00,5,100\n" for date in dates)


def test_one_late_date_decides_for_the_whole_column(load, small_blocks):
    rows, _ = load(dated(*["01/02/2024"] * 150, "01/13/2024"))
    assert rows["timestamp"][0] == utc("2024-01-02 10:00")[0]


@pytest.mark.parametrize(("day_first", "day"), [(True, "2024-02-01"), (False, "2024-01-02")])
def test_the_option_settles_an_ambiguous_date(load, day_first, day):
    assert list(load(dated("01/02/2024"), day_first=day_first)[0]["timestamp"]) == utc(
        f"{day} 10:00"
    )


def test_dates_that_contradict_the_option_or_each_other_are_refused(load):
    with pytest.raises(InputError, match=r"13/01/2024.*--month-first"):
        load(dated("12/01/2024", "13/01/2024", "14/01/2024"), day_first=False)
    with pytest.raises(InputError, match="mixes dates"):
        load(dated("13/01/2024", "14/01/2024", "01/15/2024", "01/16/2024"))


def test_one_slip_does_not_turn_the_column_round(load):
    text = sample(start="2024-03-01").to_csv(index=False, date_format="%d/%m/%Y %H:%M")
    rows, description = load(text + "03/13/2024 00:00,5,100\n")
    assert (description.date_order, description.bad_lines) == ("day first", 1)
    assert rows["timestamp"][0] == utc("2024-03-01")[0]


def test_a_lone_two_digit_year_is_last_unless_told(load):
    rows, description = load(dated("24/01/15"))
    assert list(rows["timestamp"]) == utc("2015-01-24 10:00")
    assert "--year-first" in description.warnings[0]
    assert list(load(dated("24/01/15"), year_first=True)[0]["timestamp"]) == utc("2024-01-15 10:00")


@pytest.mark.parametrize(
    ("name", "day"), [("dd/mm/yyyy", "2024-02-01"), ("MM/DD/YY", "2024-01-02")]
)
def test_the_header_may_give_the_order(load, name, day):
    rows, _ = load(dated("01/02/2024").replace("time", f"Date ({name})"))
    assert list(rows["timestamp"]) == utc(f"{day} 10:00")
