"""Exports as vendors and portals lay them out, where a misreading would pass unnoticed."""

from pathlib import Path

import pandas as pd
import pytest

from tests.readers.samples import assert_same, read, sample, standard, workbook, zipped
from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.readers import stream_file

A, B = sample(), sample(seed=1)
BOTH = pd.concat([standard(A), standard(B, "T2")], ignore_index=True)
CURVE = pd.DataFrame({"Wind speed": range(3, 26), "Power": [min(v**3, 2000) for v in range(3, 26)]})


def text(frame, **how):
    return frame.to_csv(index=False, lineterminator="\n", **how)


def fleet(column):
    return pd.concat([A.assign(**{column: "T1"}), B.assign(**{column: "T2"})], ignore_index=True)


@pytest.mark.parametrize(
    "names",
    [
        ("Tidspunkt", "Vindhastighed (m/s)", "Effekt (kW)"),
        ("Tijd", "Windsnelheid", "Vermogen"),
        ("real_time", "mrwSmpVWi", "mrwSmpP"),
        ("Log time", "WS (metres per second)", "Generation (kW)"),
    ],
)
def test_more_names(load, names):
    assert_same(load(A.set_axis(names, axis=1))[0], standard(A))


def test_a_campbell_logger_spells_out_its_units(load):
    head = (
        '"TOA5","WT7","CR1000","1234","CR1000.Std.32","CPU:pc.CR1","123","Table10"\n'
        '"TIMESTAMP","WS_ms_Avg","Power_Avg","AirT_Avg","Temp_Avg"\n'
        '"TS","meters/second","kW","Deg C","Deg F"\n"","Avg","Avg","Avg","Avg"\n'
    )
    rows, _ = load(head + text(A.assign(a=10, b=50), header=False), "T1.dat")
    assert_same(rows, standard(A))
    assert rows["temperature_c"].to_numpy() == pytest.approx(10)


@pytest.mark.parametrize(
    ("decoy", "real"),
    [
        ("Power (warranted)", "kW"),
        ("Ideal power (kW)", "kW"),
        ("Scheduled power", "P"),
        ("Unheard-of power (kW)", "Production (kW)"),
        ("应发功率(kW)", "实发功率(kW)"),
        ("Total Active power", "Grid Production Power Avg."),
    ],
)
def test_a_decoy_that_follows_the_power_closely(load, decoy, real):
    frame = A.assign(**{decoy: A["power"] * 1.05, real: A["power"]}).drop(columns="power")
    assert_same(load(frame)[0], standard(A))


def test_a_date_under_an_unknown_name_completes_a_clock(load):
    times = A["timestamp"].dt
    frame = A.assign(Data=times.strftime("%d/%m/%Y"), Hora=times.strftime("%H:%M"))
    assert_same(load(frame.drop(columns="timestamp"))[0], standard(A))


def test_a_date_that_never_moves_is_not_the_time(load):
    frame = A.drop(columns="timestamp").assign(**{"Export time": "2024-04-01 08:00"})
    assert not load(frame)[1].has_time


def test_oracles_timestamps(load):
    rows, _ = load(text(A, date_format="%d-%b-%y %I.%M.%S.000000000 %p"))
    assert_same(rows, standard(A))


@pytest.mark.parametrize(
    ("name", "options", "hours"),
    [("Time (CET)", {}, 1), ("time_EST", {}, -5), ("Time (CST)", {"timezone": "Asia/Shanghai"}, 8)],
)
def test_a_zones_letters_in_the_columns_name(load, name, options, hours):
    local = A.assign(timestamp=A["timestamp"] + pd.Timedelta(hours=hours))
    assert_same(load(local.rename(columns={"timestamp": name}), **options)[0], standard(A))


@pytest.mark.parametrize(
    "content",
    [
        text(A.rename(columns={"timestamp": "Time (CST)"})),
        "Time zone;(UTC+01:00) Amsterdam\n" + text(A, sep=";"),
    ],
    ids=["letters", "key and value"],
)
def test_a_zone_that_is_stated_but_unclear_is_asked_for(load, content):
    with pytest.raises(InputError, match="--timezone"):
        load(content)


def test_a_column_of_offsets_is_not_ignored_in_silence(load):
    _, description = load(A.assign(**{"UTC offset": "+01:00"}))
    assert description.warnings == ('"UTC offset" was not applied to the times; see --timezone',)


@pytest.mark.parametrize(
    ("labels", "options", "turbine"),
    [
        ({"wtid": "140802001"}, {}, "140802001"),
        ({"System Number": 12, "System Name": "North"}, {}, "North"),
        ({"System Name": "North"}, {"turbine_id": "X"}, "X"),
        ({"Site": "A", "Name": "WTG 3"}, {}, "WTG 3"),
        ({"Turbine": '="007"'}, {}, "007"),
        ({"Serial No": range(len(A))}, {}, "T1"),
        ({"Unit": "kW", "Plant name": "Hill"}, {}, "T1"),
    ],
)
def test_a_column_that_names_one_turbine(load, labels, options, turbine):
    assert_same(load(A.assign(**labels), **options)[0], standard(A, turbine))


@pytest.mark.usefixtures("small_blocks")
def test_a_large_file_sorted_by_an_unusual_turbine_column(load):
    names = {"T1": "Anna", "T2": "Berta"}
    assert_same(load(fleet("Name").replace(names))[0], BOTH.replace(names))


@pytest.mark.parametrize("line", ["# Turbine: {}", "Turbine: {}", "Turbine,{},"])
@pytest.mark.parametrize("large", [False, True])
def test_joined_files_keep_their_turbines(load, request, line, large):
    if large:
        request.getfixturevalue("small_blocks")
    joined = f"{line.format('T1')}\n{text(A)}\n{line.format('T2')}\n{text(B)}"
    assert_same(load(joined, "all.csv")[0], BOTH)


def test_joined_files_whose_columns_swap_are_refused(load):
    with pytest.raises(InputError, match="line 302 is another header"):
        load(text(A) + text(B[["timestamp", "power", "wind_speed"]]))


def test_two_sites_that_share_a_turbines_name(load):
    frame = fleet("Site").assign(Turbine="WT1")
    with pytest.raises(InputError, match=r'--turbine-col "Site\+Turbine"'):
        load(frame)
    rows, _ = load(frame, turbine_col="Site+Turbine")
    assert_same(rows, BOTH.assign(turbine_id=BOTH["turbine_id"] + " WT1"))


def test_two_sites_with_names_of_their_own(load):
    assert_same(load(fleet("Turbine").assign(Site=fleet("x")["x"] + " hill"))[0], BOTH)


def test_the_farms_rows_are_not_a_turbine(load):
    assert_same(load(pd.concat([fleet("Turbine"), A.assign(Turbine="Total")]))[0], BOTH)


def test_the_farms_columns_are_not_a_turbine(load):
    sides = {"T1": A, "T2": B, "Farm": A}
    wide = pd.concat(
        [f.set_index("timestamp").add_prefix(f"{n} ") for n, f in sides.items()], axis=1
    )
    rows, description = load(wide.reset_index())
    assert_same(rows.sort_values("turbine_id", kind="stable"), BOTH)
    assert "Farm" in description.warnings[0]


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (workbook({"Data": A, "V90": CURVE}), "T1.xlsx"),
        (zipped(**{"T1.csv": text(A), "V90.csv": text(CURVE)}), "all.zip"),
    ],
    ids=["sheet", "member"],
)
def test_the_makers_curve_is_not_a_turbine(load, content, name):
    rows, description = load(content, name)
    assert_same(rows, standard(A))
    assert "V90" in description.warnings[-1]


@pytest.mark.parametrize("corner", [0, 2])
def test_merged_cells_span_their_rows(load, corner):
    frame = fleet("Turbine")
    times = frame.pop("timestamp").dt
    frame = frame.assign(Date=times.strftime("%Y-%m-%d"), Time=times.strftime("%H:%M"))
    sheets = {"Data": frame.set_index(["Turbine", "Date", "Time"])}
    book = workbook(sheets, index=True, startrow=corner, startcol=corner)
    assert_same(load(book, "all.xlsx")[0], BOTH)


@pytest.mark.parametrize(
    ("path", "options", "turbine"),
    [
        ("WT07/2024-03-12.csv", {}, "WT07"),
        ("WT07/2024/03/12.csv", {}, "WT07"),
        ("turbine=R80711/year=2024/part-0.csv", {}, "R80711"),
        ("WT07/North.csv", {}, "North"),
        ("exports/scada.csv", {}, "scada"),
        ("E4/tenmin.csv", {"turbine_pattern": r"/(E\d+)/"}, "E4"),
    ],
)
def test_a_folder_for_each_turbine(load, path, options, turbine):
    assert_same(load(A, path, **options)[0], standard(A, turbine))


def test_a_copy_is_named_by_the_folder_that_it_came_from(save):
    origin = Path("inbox/WT07/scada.csv")
    found = stream_file(save(A, "scada.csv"), ReadOptions(), lambda _: None, len, origin)
    assert found.turbines == ("WT07",)


def test_a_turbine_named_after_a_day_gets_a_warning(save):
    path = save(A, "WT07_2024-03-12.csv")
    assert "--turbine-pattern" in read(path)[1].warnings[0]
    assert not read(path, turbine_pattern=r"^(WT\d+)_")[1].warnings


@pytest.mark.parametrize(
    ("column", "name"),
    [("power", "Power (kW x10)"), ("power", "Power [100 W]"), ("wind_speed", "Wind (0.1 m/s)")],
)
def test_a_multiple_of_a_unit_is_not_that_unit(load, column, name):
    with pytest.raises(InputError, match="no column of measured"):
        load(A.rename(columns={column: name}))
