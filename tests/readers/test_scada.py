import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from tests.readers.samples import assert_same, read, sample, standard, zipped
from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.export.writers import write_table
from windsieve.readers import expand, standardise, stream_file
from windsieve.schema.text import TEXT

S = sample(60)


def standardised(frame, rated_kw=None, **options):
    return standardise(frame, ReadOptions(**options), lambda _: rated_kw)


@pytest.mark.parametrize(
    "frame",
    [
        S,
        S.set_index("timestamp"),
        S.set_index("timestamp").rename_axis(None),
        S.set_index("timestamp", drop=False),
        S.set_index("timestamp").to_period("10min"),
        S.set_axis(range(100, 40, -1)),
        S.astype(str),
        S.astype(object),
        S.convert_dtypes(),
        S.convert_dtypes(dtype_backend="pyarrow"),
        S.assign(turbine="turbine")
        .astype({"turbine": "category"})
        .set_index(["turbine", "timestamp"]),
        S.assign(timestamp=S["timestamp"].dt.tz_localize("UTC").dt.tz_convert("Asia/Tokyo")),
        S.assign(mixed=[1, "a", [2]] * 20, nothing=None, flag=True),
    ],
)
def test_any_frame_is_standardised_and_left_alone(frame):
    before = frame.copy()
    rows, _ = standardised(frame)
    assert_same(rows, standard(S, "turbine"))
    assert {str(dtype) for dtype in rows.dtypes.iloc[8:]} <= {"str", "float64"}
    rows.loc[:, "power_kw"] = 0.0
    pd.testing.assert_frame_equal(frame, before)


def test_every_row_of_a_frame_is_kept():
    frame = pd.DataFrame({"wind_speed": [np.nan, 5, np.inf], "power": [None, -9999, 3]})
    rows, description = standardised(frame)
    assert rows["wind_speed_ms"].notna().tolist() == [False, True, False]
    assert rows["power_kw"].notna().tolist() == [False, False, True]
    assert (description.has_time, description.bad_lines) == (False, 0)
    assert list(standardised(S[:0])[0].dtypes) == list(rows.dtypes)


def test_a_frame_that_was_read_passes_through_and_is_not_converted_twice(load):
    options = {"power_col": "power", "power_unit": "MW", "stamped_at": "end", "timezone": "CET"}
    rows, _ = load(S.assign(power=S["power"] / 1000, pitch=1, other="x"), **options)
    pd.testing.assert_frame_equal(standardised(rows, **options)[0], rows)
    assert_same(standardised(rows.assign(more=1), **options)[0], rows.iloc[:, :4])
    with pytest.raises(InputError, match="--power-unit"):
        standardised(rows, rated_kw=2_000_000)


@pytest.mark.parametrize("suffix", ["csv", "parquet", "xlsx"])
@pytest.mark.parametrize("timed", [True, False])
def test_our_own_exports_read_back(tmp_path, suffix, timed):
    rows, _ = standardised((S if timed else S.drop(columns="timestamp")).assign(turbine="=007"))
    cleaned = rows.iloc[:, :4].assign(flagged=False, reason="", power_clean_kw=1.0, status="-x")
    write_table([cleaned], tmp_path / f"out.{suffix}")
    back, description = read(tmp_path / f"out.{suffix}", timezone="UTC")
    assert_same(back, rows.iloc[:, :4])
    assert (description.has_time, set(back["status"])) == (timed, {"-x"})


def test_a_file_streams_in_order(save, small_blocks):
    frames = []
    description = stream_file(save(S), ReadOptions(), lambda _: None, frames.append)
    assert max(map(len, frames)) < 20
    assert_same(pd.concat(frames), standard(S))
    assert description.rows == 60


def test_a_failure_of_the_sink_is_not_blamed_on_the_file(save):
    def sink(_):
        raise OSError("the disk is full")

    with pytest.raises(OSError, match="disk"):
        stream_file(save(S), ReadOptions(), lambda _: None, sink)


def test_members_may_differ(load):
    other = S.assign(pitch=1, x="a", power=S["power"] / 1000).rename(columns={"power": "P (MW)"})
    rows, description = load(zipped(A=S.assign(x=1).to_csv(), B=other.to_csv(), notes="a,b\n1,2"))
    assert list(rows.columns[4:]) == ["pitch_deg", "member", "line", "problem", "raw_line", "x"]
    assert rows["x"].dtype == "str"
    assert description.power_unit == "kW or MW"
    assert description.warnings == ("no readings were found in notes",)


def test_the_description_tells_how_a_file_was_read(load):
    _, description = load(
        S.to_csv(sep=";", decimal=",", date_format="%d.%m.%Y %H:%M"), day_first=True
    )
    assert description.summary() == (
        "60 rows, turbine T1, 2024-03-12T00:00:00Z to 2024-03-12T09:50:00Z, every 10 min\n"
        'wind "wind_speed" in m/s, power "power" in kW, '
        'time "timestamp" (day first, no zone, so UTC)'
    )
    assert "separator      semicolon" in description.lines()
    assert json.loads(json.dumps(description.as_dict())) == description.as_dict()


def test_folders_expand_in_natural_order_without_litter(save, tmp_path):
    wanted = [save("", name) for name in ("a/WT2.csv", "a/wt10.csv", "b.csv")]
    for name in (".git/x", "__MACOSX/y", "._b.csv", "~$b.xlsx", "c.csv.part", "d.tmp", "Thumbs.db"):
        save("", name)
    assert expand([tmp_path, wanted[0]]) == wanted
    with pytest.raises(InputError, match="no such file"):
        expand([tmp_path / "none"])


def test_reading_imports_no_heavy_library():
    code = "import sys, windsieve.readers; sys.exit(bool({'scipy', 'sklearn'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_the_refusal_that_names_a_remedy_is_shown_whatever_the_members_are_called(load):
    members = {"a--b.txt": "Hello", "c.csv": "time,x,y\n2024-03-13 00:00,5,9\n"}
    with pytest.raises(InputError, match=r"c\.csv: .*--wind-col"):
        load(zipped(**members))


def test_an_empty_member_is_passed_over_without_a_warning(load):
    assert load(zipped(A=S.to_csv(), B=""))[1].warnings == ()


def test_an_empty_cell_stays_empty_in_a_column_that_becomes_text(load):
    numbers = S.assign(x=[1.5, None] * 30, y=np.nan)
    rows, _ = load(zipped(A=numbers.to_csv(), B=S.assign(x="a", y="b", z="c").to_csv()))
    assert list(rows.dtypes[["x", "y", "z"]]) == [TEXT] * 3
    assert (rows["x"][0], rows[["x", "y", "z"]].count().tolist()) == ("1.5", [90, 60, 60])
    assert standardised(S.assign(x=[1, "a", None] * 20))[0]["x"].count() == 40


def test_the_rows_share_no_memory_with_a_frame_that_passes_through(load):
    rows, _ = load(S)
    passed, _ = standardised(rows)
    passed.loc[0, ["turbine_id", "power_kw"]] = ["other", 0.0]
    assert_same(rows, standard(S))
