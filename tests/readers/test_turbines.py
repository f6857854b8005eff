import unicodedata

import pandas as pd
import pytest

import windsieve
from tests.readers.samples import sample, zipped
from windsieve.errors import InputError

SPELLINGS = ["Süd 1", unicodedata.normalize("NFD", "Süd 1"), "Süd\u00a01", "Süd  1\u200b"]


@pytest.mark.parametrize("keys", [("T01", "T02"), ("Alpha", "Beta"), (7, 8)])
@pytest.mark.parametrize("by_time", [False, True])
def test_the_keys_of_concatenated_frames_are_their_turbines(load, keys, by_time):
    frames = {key: sample(seed=n) for n, key in enumerate(keys)}
    both = pd.concat(
        {k: one.set_index("timestamp") if by_time else one for k, one in frames.items()}
    )
    wanted = [str(key) for key in keys for _ in range(300)]
    assert windsieve.clean(both).rows["turbine_id"].tolist() == wanted
    assert load(both.to_csv())[0]["turbine_id"].tolist() == wanted


def test_the_keys_of_concatenated_months_are_no_turbines():
    both = pd.concat({"March": sample(), "April": sample(start="2024-04-12")})
    assert set(windsieve.clean(both).rows["turbine_id"]) == {"turbine"}


@pytest.mark.parametrize("large", [False, True])
def test_many_differing_rows_for_each_time_are_refused(load, monkeypatch, request, large):
    if large:
        request.getfixturevalue("small_blocks")
        monkeypatch.setattr("windsieve.readers.rivals._SAMPLE_ROWS", 200)
    three = pd.concat([sample(seed=seed) for seed in range(3)])
    with pytest.raises(InputError, match=r"3 rows that differ.*--turbine-col"):
        load(three)
    rows, description = load(three, turbine_id="T1")
    assert len(rows) == 900
    assert "only the last of each stands" in description.warnings[0]


def test_a_file_that_is_doubled_or_corrects_a_few_rows_is_read(load):
    rows = pd.concat([sample(), sample(), sample(40, seed=2)])
    assert len(load(rows)[0]) == 640


def test_spellings_that_look_the_same_are_one_turbine():
    rows = sample().assign(turbine=SPELLINGS * 75)
    assert set(windsieve.clean(rows).rows["turbine_id"]) == {"Süd 1"}


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("风机01", "gbk"), ("1号", "gbk"), ("Süd 1", "cp437"), ("Süd 1", "utf-8")],
)
def test_names_in_a_zip_are_read_in_their_code_page(load, name, encoding):
    raw = name.encode(encoding)
    archive = zipped(**{"@" * len(raw) + ".csv": sample().to_csv(index=False)})
    archive = archive.replace(b"@" * len(raw) + b".csv", raw + b".csv")
    assert set(load(archive, "farm.zip")[0]["turbine_id"]) == {name}
