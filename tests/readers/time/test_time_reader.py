import time

import numpy as np
import pandas as pd
import pytest

from tests.readers.samples import assert_same, sample, standard, utc
from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.readers.formats.frames import frame_table
from windsieve.readers.plan import make_plan
from windsieve.readers.scada import standardise

SPRING, AUTUMN = sample(start="2024-03-30"), sample(start="2024-10-26")


def on_the_wall(frame, zone="Europe/Paris"):
    local = frame["timestamp"].dt.tz_localize("UTC").dt.tz_convert(zone).dt.tz_localize(None)
    return frame.assign(timestamp=local)


@pytest.mark.parametrize("zone", ["Europe/Paris", "Europe/Dublin"])
@pytest.mark.parametrize("frame", [SPRING, AUTUMN, AUTUMN[::-1], AUTUMN.drop([144, 145, 153])])
def test_a_zone_keeps_both_passes_and_makes_no_gap(load, small_blocks, frame, zone):
    assert_same(load(on_the_wall(frame, zone), timezone=zone)[0], standard(frame))


def test_rows_sorted_by_the_wall_clock_keep_both_passes(load):
    local = on_the_wall(AUTUMN).sort_values("timestamp", kind="stable")
    assert_same(load(local, timezone="Europe/Paris")[0], standard(AUTUMN.loc[local.index]))


def test_each_turbine_has_its_own_two_passes(load):
    fleet = pd.concat([AUTUMN.assign(turbine=name) for name in "AB"]).sort_index(kind="stable")
    rows, _ = load(on_the_wall(fleet), timezone="Europe/Paris")
    assert_same(rows[rows["turbine_id"] == "B"], standard(AUTUMN, "B"))


@pytest.mark.parametrize(("frame", "sign"), [(SPRING, "skipped"), (AUTUMN, "repeated")])
def test_clock_changes_without_a_zone_are_warned_of(load, frame, sign):
    [warning] = load(on_the_wall(frame))[1].warnings
    assert sign in warning
    assert "--timezone" in warning
    assert load(frame)[1].warnings == ()


def test_a_time_that_the_clocks_skipped_is_a_bad_line(load):
    rows, _ = load(SPRING, timezone="Europe/Paris")
    assert rows["problem"].str.contains("skipped").sum() == rows["timestamp"].isna().sum() == 6


@pytest.mark.parametrize(
    "top", ["# Time zone: Europe/Paris\ntime", "# Time zone: UTC+01:00\ntime", "Time (UTC+01:00)"]
)
def test_the_zone_that_a_file_states_beats_the_option(load, top):
    rows, description = load(f"{top},ws,power\n2024-01-01 12:00,5,9\n", timezone="Asia/Tokyo")
    assert list(rows["timestamp"]) == utc("2024-01-01 11:00")
    assert "Asia/Tokyo was not used" in description.warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "# Time zone: Local\ntime,ws,power\n2024-01-01 12:00,5,9",
        "time,ws,power\n2024-01-01 12:00 CST,5,9",
    ],
)
def test_an_unclear_zone_is_asked_about(load, text):
    with pytest.raises(InputError, match="--timezone"):
        load(text)
    assert list(load(text, timezone="Asia/Shanghai")[0]["timestamp"]) == utc("2024-01-01 04:00")


@pytest.mark.skipif(not hasattr(time, "tzset"), reason="the zone cannot be set here")
def test_the_machines_zone_changes_nothing(load, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "America/Denver")
        time.tzset()
        rows, _ = load(SPRING)
    time.tzset()
    assert_same(rows, standard(SPRING))


def test_ends_become_starts_where_the_step_changes(load):
    ends = [*pd.date_range("2024-01-01 00:10", "2024-01-02", freq="10min")]
    ends += [*pd.date_range("2024-01-02 00:05", "2024-01-02 12:00", freq="5min")]
    frame = pd.DataFrame({"time": ends, "wind_speed": 5, "power": 9})
    rows, _ = load(frame, stamped_at="end")
    assert list(rows["timestamp"]) == utc("2024-01-01", *map(str, ends[:-1]))


@pytest.mark.parametrize("frame", [SPRING, AUTUMN])
def test_ends_on_a_wall_clock(load, small_blocks, frame):
    ends = on_the_wall(frame.assign(timestamp=frame["timestamp"] + pd.Timedelta("10min")))
    assert_same(load(ends, stamped_at="end", timezone="Europe/Paris")[0], standard(frame))


def test_one_end_cannot_show_its_period(load):
    with pytest.raises(InputError, match="--period-minutes"):
        load(SPRING[:1], stamped_at="end")
    rows, _ = load(SPRING[:1], stamped_at="end", period_minutes=15)
    assert list(rows["timestamp"]) == utc("2024-03-29 23:45")


@pytest.mark.parametrize("stray", ["1970-01-01", "2025-03-30", "2099-01-01", "9999-12-31"])
def test_a_stray_date_is_a_bad_line(load, small_blocks, stray):
    rows, description = load(SPRING.to_csv(index=False) + f"{stray} 00:00:00,5,100\n")
    assert_same(rows[:-1], standard(SPRING))
    assert pd.isna(rows["timestamp"].iloc[-1])
    assert description.bad_lines == 1


def test_a_stray_date_can_be_admitted(load):
    rows, _ = load(SPRING.to_csv(index=False) + "1999-01-01 00:00:00,5,100\n", admit_far_times=True)
    assert rows["timestamp"].min().year == 1999


def test_readings_after_a_long_outage_are_not_stray(load):
    assert load(pd.concat([SPRING, sample(50, "2026-01-01")]))[1].bad_lines == 0


def test_day_numbers_count_from_day_one(load):
    text = "TurbID,Day,Tmstamp,Wspd,Patv\n1,1,23:50,5,9\n1,2,00:00,5,9\n"
    assert "--day-one" in load(text)[1].warnings[0]
    rows, _ = load(text, day_one="2020-05-01")
    assert list(rows["timestamp"]) == utc("2020-05-01 23:50", "2020-05-02")


@pytest.mark.parametrize(
    ("pattern", "cause"),
    [
        ("%Y-%m-%d %I:%M", "12-hour clock"),
        ("%Y-%m-%d", "without the time of day"),
        ("%H:%M", "only times of day"),
        ("%M:%S.0", "only minutes and seconds"),
        ("soon", "no dates"),
    ],
)
def test_a_time_that_has_lost_a_part_is_refused(load, pattern, cause):
    text = SPRING.to_csv(index=False, date_format=pattern)
    with pytest.raises(InputError, match=cause):
        load(text)
    rows, description = load(text, time_col="none")
    assert (len(rows), description.has_time) == (300, False)


def test_the_start_is_preferred_among_times(load):
    text = "End time,Start time,Run time,ws,power\n2024-01-01 00:10,2024-01-01 00:00,600,5,9\n"
    assert list(load(text)[0]["timestamp"]) == utc("2024-01-01")


def test_two_columns_can_be_named_as_the_time(load):
    rows, _ = load("a,b,ws,power\n2024-01-01,10:20,5,9\n", time_col="A+B")
    assert list(rows["timestamp"]) == utc("2024-01-01 10:20")


@pytest.mark.parametrize("name", ["Date and time", "Fecha y hora", "Logger date", "Time"])
def test_serials_are_times_under_any_name_of_a_date(load, name):
    rows, _ = load(f"Idle time,{name},ws,power\n40000,45304.5,5,9\n")
    assert list(rows["timestamp"]) == utc("2024-01-13 12:00")


YEAR = pd.concat([SPRING, AUTUMN], ignore_index=True)
FALSE_OFFSETS = {
    "Z": lambda wall: wall.to_csv(index=False, date_format="%Y-%m-%dT%H:%M:%SZ"),
    "east": lambda wall: wall.to_csv(index=False, date_format="%Y-%m-%dT%H:%M:%S+10:00"),
    "west": lambda wall: wall.to_csv(index=False, date_format="%d/%m/%Y %H:%M -05:00"),
    "letters": lambda wall: wall.to_csv(index=False, date_format="%d.%m.%Y %H:%M UTC"),
    "note": lambda wall: "# Time zone: UTC+1\n" + wall.to_csv(index=False),
    "name": lambda wall: wall.rename(columns={"timestamp": "Time (UTC)"}),
    "epoch": lambda wall: wall.assign(timestamp=wall["timestamp"].dt.as_unit("s").astype("int64")),
}


@pytest.mark.parametrize("kind", FALSE_OFFSETS)
def test_a_false_offset_is_pointed_out_and_can_be_ignored(load, kind):
    content = FALSE_OFFSETS[kind](on_the_wall(YEAR))
    assert "--ignore-offsets" in load(content)[1].warnings[0]
    assert load(FALSE_OFFSETS[kind](YEAR))[1].warnings == ()
    rows, description = load(content, ignore_offsets=True, timezone="Europe/Paris")
    assert_same(rows, standard(YEAR))
    assert (description.zone, description.warnings) == ("Europe/Paris", ())


@pytest.mark.parametrize("false", ["UTC", "+01:00", "Asia/Tokyo"])
def test_a_typed_zone_can_be_ignored(load, false):
    wall = on_the_wall(YEAR)
    frame = wall.assign(timestamp=wall["timestamp"].dt.tz_localize(false))
    options = {"ignore_offsets": True, "timezone": "Europe/Paris"}
    assert_same(load(frame.to_parquet(), "T1.parquet", **options)[0], standard(YEAR))
    rows, _ = standardise(frame, ReadOptions(turbine_id="T1", **options), lambda _: 2000)
    assert_same(rows, standard(YEAR))


def test_true_offsets_that_change_get_no_advice(load):
    zoned = YEAR["timestamp"].dt.tz_localize("UTC").dt.tz_convert("Europe/Paris")
    rows, description = load(YEAR.assign(timestamp=zoned))
    assert_same(rows, standard(YEAR))
    assert description.warnings == ()


@pytest.mark.parametrize(
    "pattern",
    [
        "%Y/%m/%d %H/%M/%S",
        "%d/%m/%Y %H/%M",
        "%Y/%m/%d/%H/%M/%S",
        "%Y_%m_%d_%H_%M_%S",
        "%Y.%m.%d.%H.%M",
        "%Y-%m-%d %Hh%Mm%Ss",
        "%m/%d/%Y %I/%M/%S %p",
    ],
)
def test_a_clock_may_have_other_marks_than_colons(load, pattern):
    assert_same(load(SPRING.to_csv(index=False, date_format=pattern))[0], standard(SPRING))


@pytest.mark.parametrize("pattern", ["%H/%M/%S", "%H/%M", "%H-%M-%S", "%H.%M.%S", "%Hh%M"])
def test_so_may_a_clock_in_a_column_of_its_own(load, pattern):
    times = SPRING["timestamp"].dt
    frame = SPRING.drop(columns="timestamp").assign(
        Date=times.strftime("%Y/%m/%d"), Time=times.strftime(pattern)
    )
    assert_same(load(frame)[0], standard(SPRING))


def periods_of(minutes, **options):
    times = pd.Timestamp("2024-01-01") + pd.to_timedelta(minutes, "min")
    frame = pd.DataFrame({"time": times, "wind_speed": 5.0, "power": 9.0})
    reader = make_plan(frame_table(frame), ReadOptions(**options), "T1").time_reader
    starts = times.as_unit("us").asi8.astype(float)
    return (reader.periods_s(starts, np.zeros(len(starts), int), ["T1"]) / 60).tolist()


def test_each_start_has_its_period_across_a_gap_and_a_change_of_step():
    minutes = np.r_[np.arange(0, 600, 10), np.arange(700, 1440, 10), np.arange(1440, 1800, 6)]
    assert periods_of(minutes) == [10] * 134 + [6] * 60


def test_one_start_cannot_show_its_period():
    with pytest.raises(InputError, match="--period-minutes"):
        periods_of([0])
    assert periods_of([0], period_minutes=15) == [15]
