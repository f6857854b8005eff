import bz2
import gzip
import io
import lzma
import warnings
import zipfile
from random import Random

import pandas as pd
import pytest

from tests.readers.samples import assert_same, sample, standard, workbook, zipped
from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.readers import read_status_log

S = sample(30).assign(power=lambda frame: [*frame["power"][:-1], 1403.3])
VALUES = ["wind_speed_ms", "power_kw"]


def farm(names=("T01", "T02"), rows=S):
    frames = [rows.assign(turbine=name) for name in names]
    return pd.concat(frames).sort_values("timestamp", kind="stable")


def unended(frame, last, **how):
    columns = [name for name in frame if name != last] + [last]
    return frame[columns].to_csv(index=False, lineterminator="\n", **how)[:-1]


def assert_cut(rows, description, text):
    last = rows.iloc[-1]
    assert last["problem"].startswith("it seems cut short")
    assert last["raw_line"] == text.rpartition("\n")[2]
    assert last[VALUES].isna().all()
    assert description.bad_lines == 1
    assert "still being written" in description.warnings[0]


@pytest.mark.parametrize("lost", [1, 2, 3, 4, 5, 7, 9])
def test_a_cut_number_is_not_published(load, lost):
    text = unended(S, "power")[:-lost]
    rows, description = load(text)
    assert_cut(rows, description, text)
    assert_same(rows[:-1], standard(S[:-1]))
    assert rows["timestamp"].iloc[-1] == standard(S)["timestamp"].iloc[-1]


def test_a_cut_number_is_known_among_numbers_without_decimals(load):
    text = unended(S.assign(power=S["power"].round()), "power", float_format="%g")[:-2]
    assert_cut(*load(text), text)


@pytest.mark.parametrize(
    ("names", "lost"),
    [
        (("T01", "T02"), 1),
        (("T01", "T02"), 3),
        (("T1", "T2", "T12"), 1),
        (("1", "2", "12"), 1),
        (("Nord", "Nordwest"), 2),
        (("Mühle 1", "Mühle 2"), 2),
    ],
)
def test_a_cut_name_is_no_turbine(load, names, lost):
    text = unended(farm(names), "turbine")[:-lost]
    rows, description = load(text)
    assert_cut(rows, description, text)
    assert (description.turbines, rows["turbine_id"].iloc[-1]) == (names, "")


def test_a_cut_name_in_its_turbines_first_line_is_no_turbine(load):
    text = unended(pd.concat([farm(["Alpha"]), farm(["Bravo"])[:1]]), "turbine")[:-1]
    assert load(text)[1].turbines == ("Alpha",)


@pytest.mark.parametrize("lost", [1, 2, 3, 4, 7, 8, 9, 10, 15])
def test_a_cut_time_is_no_time(load, lost):
    text = unended(S, "timestamp")[:-lost]
    rows, description = load(text)
    assert_cut(rows, description, text)
    assert pd.isna(rows["timestamp"].iloc[-1])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "gb18030"])
def test_a_split_character_spoils_no_other_line(load, encoding):
    names = ("一号风机", "二号风机")
    rows, description = load(unended(farm(names), "turbine").encode(encoding)[:-1])
    assert description.turbines == names
    assert rows["problem"].iloc[-1].startswith("it seems cut short")


def test_room_that_is_set_aside_for_the_rest_does_not_end_the_line(load):
    text = unended(S, "power")[:-4]
    assert_cut(*load(text + "\0" * 100), text)


def test_a_cut_is_found_wherever_the_blocks_end(load, small_blocks):
    for rows in range(40, 58, 3):
        text = unended(pd.concat([sample(rows, "2024-03-01"), S]), "power")[:-4]
        assert_cut(*load(text), text)


def test_a_cut_note_names_no_turbine(load):
    text = f"# Turbine: T01\n{unended(S, 'power')}\n# Turbine: T0"
    assert load(text)[1].turbines == ("T01",)


@pytest.mark.parametrize("last", ["timestamp", "wind_speed", "power", "turbine"])
@pytest.mark.parametrize("footer", ["", "\n# end", "\nTotal,,,12"])
def test_a_whole_file_needs_no_last_line_break(load, last, footer):
    text = unended(farm(), last, float_format="%.2f") + footer
    (rows, description), (expected, described) = load(text), load(text + "\n")
    pd.testing.assert_frame_equal(rows, expected)
    assert description == described


def test_a_list_of_turbines_keeps_its_last(load):
    names = ("Alpha", "Bravo", "Charlie")
    assert load(unended(farm(names, S[:1]), "turbine"))[1].turbines == names


@pytest.mark.parametrize("frame", [S[-1:], S.assign(power=[0.25, *S["power"][1:]])])
def test_what_cannot_be_told_is_kept_with_a_warning(load, frame):
    rows, description = load(unended(frame, "power"))
    assert_same(rows, standard(frame))
    assert '"1403.3" at its end was taken to be whole' in description.warnings[0]


@pytest.mark.parametrize("seed", range(5))
def test_a_file_cut_at_any_byte_gives_nothing_wrong_unannounced(load, seed):
    random, order = Random(seed), ["timestamp", "turbine", "wind_speed", "power", "status"]
    order.append(order.pop(seed % len(order)))
    order[:-1] = random.sample(order[:-1], len(order) - 1)
    names = random.choice([("T01", "T02"), ("T1", "T12"), ("7", "71"), ("Süd", "Südost")])
    frame = farm(names, sample(24, "2024-03-13", seed)).assign(status=["läuft", "Störung"] * 24)
    how = dict(zip(("sep", "decimal"), random.choice([",.", ";,", "\t."]), strict=True)) | {
        "float_format": random.choice([None, "%.2f", "%g", "%.0f"]),
        "date_format": random.choice([None, "%d.%m.%Y %H:%M", "%Y-%m-%dT%H:%M:%S+01:00"]),
    }
    data = frame[order].to_csv(index=False, lineterminator="\r\n", **how).encode()
    whole = load(data)[0]
    for size in range(data.rindex(b"\n", 0, -1) - 1, len(data)):
        rows, description = load(data[:size])
        assert rows[:47].equals(whole[: min(len(rows), 47)])
        assert set(description.turbines) == set(names)
        last, true = rows.iloc[-1].dropna(), whole.iloc[len(rows) - 1].dropna()
        if data[size] in b"\r\n" or data[size - 1] in b"\r\n":
            assert last.equals(true)
            continue
        assert "still being written" in description.warnings[0]
        if "problem" in last:
            kept = last.drop(["problem", "raw_line"])
            assert set(kept.index) <= {"turbine_id", "timestamp", "line"}
            assert all(value in (true[name], "") for name, value in kept.items())


def stored_in_a_zip(data):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("T1.zip", zipped(T1=data))
        archive.writestr("T2.zip", zipped(T2=data))
    return buffer.getvalue()


@pytest.mark.parametrize(
    "pack",
    [
        gzip.compress,
        bz2.compress,
        lzma.compress,
        lambda data: zipped(T1=data),
        stored_in_a_zip,
        lambda _: S.to_parquet(),
        lambda _: workbook({"a": S}),
    ],
)
def test_a_packed_file_that_is_cut_is_refused(load, pack):
    data = pack(S.to_csv(index=False).encode())
    for size in [*range(8, len(data), len(data) // 25), len(data) - 1]:
        with pytest.raises(InputError, match="damaged or cut short"):
            load(data[:size])


LOG = pd.DataFrame(
    {
        "turbine": ["T01", "T02"] * 2,
        "start": pd.date_range("2024-03-13 01:10", periods=4, freq="h"),
        "end": pd.date_range("2024-03-13 01:45", periods=4, freq="h"),
        "status": ["Stop", "Warning"] * 2,
    }
)


@pytest.mark.parametrize("last", LOG.columns)
def test_a_log_that_is_cut_loses_only_its_last_entry_and_says_so(save, last):
    text = unended(LOG, last)
    whole = read_status_log(save(text + "\n"), ReadOptions())
    with warnings.catch_warnings(action="error"):
        assert read_status_log(save(text), ReadOptions()).equals(whole)
    for lost in (1, 2, 6, 12, 30):
        with pytest.warns(UserWarning, match=r"T1\.csv: its last line, 5, seems cut short"):
            assert read_status_log(save(text[:-lost]), ReadOptions()).equals(whole[:3])
