import csv
from datetime import date
from functools import partial

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from windsieve.errors import InputError
from windsieve.export import writers
from windsieve.export.writers import check_target, write_table

read_excel = partial(pd.read_excel, engine="openpyxl")
FRAME = pd.DataFrame(
    {
        "id": ["007", None],
        "time": pd.to_datetime(["2024-01-01 01:10+01:00", None], utc=True),
        "day": [date(2024, 1, 1), None],
        "power": [-1.5, np.nan],
        "flagged": [True, False],
    }
)
FORMULAS = ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=1", " =1", "{=1}", "<r><f>1</f></r>"]


def test_csv(tmp_path):
    assert write_table([FRAME, FRAME[:0], FRAME[:1]], tmp_path / "new/out.csv") == 3
    row = "007,2024-01-01T00:10:00Z,2024-01-01,-1.5,true\n"
    expected = f"id,time,day,power,flagged\n{row},,,,false\n{row}"
    assert (tmp_path / "new/out.csv").read_text() == expected


def test_parquet(tmp_path):
    write_table([FRAME[:1], FRAME[1:]], tmp_path / "out.parquet")
    pd.testing.assert_frame_equal(pd.read_parquet(tmp_path / "out.parquet"), FRAME)


def test_excel(tmp_path):
    write_table([FRAME], tmp_path / "out.xlsx")
    _, first, second = openpyxl.load_workbook(tmp_path / "out.xlsx").active.values
    times = map(pd.Timestamp, ["2024-01-01 00:10", "2024-01-01"])
    assert (first, second) == (("007", *times, -1.5, True), (None, None, None, None, False))


@pytest.mark.parametrize("suffix", ["csv", "parquet", "xlsx"])
def test_an_empty_table_has_its_header(tmp_path, suffix):
    assert write_table([FRAME[:0]], tmp_path / f"out.{suffix}") == 0
    read = {"csv": pd.read_csv, "parquet": pd.read_parquet, "xlsx": read_excel}[suffix]
    assert list(read(tmp_path / f"out.{suffix}")) == list(FRAME)


def test_text_never_becomes_a_formula(tmp_path):
    frame = pd.DataFrame({"=head": [*FORMULAS, "-5"]})
    write_table([frame], tmp_path / "out.csv")
    with (tmp_path / "out.csv").open(newline="") as file:
        cells = [cell for [cell] in csv.reader(file)]
    assert cells == ["'=head", *("'" + text for text in FORMULAS[:6]), *FORMULAS[6:], "-5"]
    write_table([frame], tmp_path / "out.xlsx")
    column = openpyxl.load_workbook(tmp_path / "out.xlsx").active["A"]
    assert [(c.data_type, c.value) for c in column] == [
        ("s", t) for t in ["=head", *frame["=head"]]
    ]


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.tuples(st.text(), st.floats(allow_nan=False)), min_size=1))
def test_any_text_and_number_survive_csv(tmp_path, rows):
    write_table([pd.DataFrame(rows, columns=["text", "number"])], tmp_path / "out.csv")
    with (tmp_path / "out.csv").open(newline="", encoding="utf-8") as file:
        _, *back = csv.reader(file)
    for (text, number), (cell, digits) in zip(rows, back, strict=True):
        assert cell in (text, "'" + text)
        assert float(digits) == number


def test_excel_goes_on_in_another_sheet(tmp_path, monkeypatch):
    monkeypatch.setattr(writers, "EXCEL_ROWS", 2)
    write_table([pd.DataFrame({"n": range(5)})], tmp_path / "out.xlsx")
    sheets = read_excel(tmp_path / "out.xlsx", sheet_name=None).values()
    assert [list(sheet["n"]) for sheet in sheets] == [[0, 1], [2, 3], [4]]


def test_a_failure_leaves_the_old_file_and_nothing_else(tmp_path):
    (path := tmp_path / "out.xlsx").write_text("old")
    with pytest.raises(InputError, match="32,767"):
        write_table([pd.DataFrame({"text": ["x" * 40_000]})], path)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")


def test_a_wrong_target_is_refused_early(tmp_path):
    with pytest.raises(InputError, match=r"\.csv, \.parquet or \.xlsx"):
        check_target(tmp_path / "out.txt")
    with pytest.raises(InputError, match="is a folder"):
        check_target(tmp_path)
