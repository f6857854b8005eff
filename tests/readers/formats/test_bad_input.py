import gzip
import io

import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tests.readers.samples import assert_same, read, sample, standard, workbook, zipped
from windsieve.errors import InputError
from windsieve.readers import limits

S = sample(40)
LINES = S.assign(turbine="T1").to_csv(index=False).splitlines()
TEXT = "\n".join(LINES).encode()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("2024-03-13 00:00:00,5", "2 fields where the header has 4"),
        ("2024-03-13 00:00:00,5,3,100,T1", "5 fields where the header has 4"),
        ('2024-03-13 00:00:00,"5,100,T1', "a quote is not closed"),
        ("2024-02-30 00:00:00,5,100,T1", 'its time cannot be read: "2024-02-30 00:00:00"'),
        (",5,100,T1", "it has no time"),
        ("2024-03-13 00:00:00,5,100,", "it names no turbine"),
        ("2024-03-13 00:00:00,5,1oo,T1", '"power" is not a number: "1oo"'),
        ("connection lost", "1 fields where the header has 4"),
    ],
)
def test_a_bad_line_is_kept_and_spoils_no_other(load, line, cause):
    rows, description = load("\n".join(["Title", "", *LINES[:10], "", line, *LINES[10:]]))
    assert rows.loc[9, ["line", "problem", "raw_line"]].tolist() == [14, cause, line]
    assert_same(rows.drop(9), standard(S))
    assert (description.bad_lines, description.turbines) == (1, ("T1",))
    assert rows["line"].iloc[-1] == 45


def test_a_mangled_line_gives_no_values(load):
    rows, _ = load("\n".join([*LINES, "2024-03-13 00:00:00,5,3,100,T1"]))
    assert rows.iloc[-1][["wind_speed_ms", "power_kw"]].isna().all()


def test_two_stray_quotes_swallow_nothing(load):
    lines = [line.replace(",T1", ',"T1') if i in (5, 8) else line for i, line in enumerate(LINES)]
    rows, _ = load("\n".join(lines))
    assert (len(rows), list(rows["line"][rows["problem"].notna()])) == (40, [6, 9])


def test_a_quoted_cell_may_span_lines(load, small_blocks):
    rows, _ = load(S.assign(remark="one,\ntwo"))
    assert_same(rows, standard(S))
    assert (set(rows["remark"]), list(rows["line"][:3])) == ({"one,\ntwo"}, [2, 4, 6])


def test_rows_may_leave_out_empty_cells_at_the_end(load):
    rows, _ = load(S.assign(remark=["x"] + [""] * 39).to_csv(index=False).replace(",\n", "\n"))
    assert_same(rows, standard(S))


def test_a_spreadsheet_error_is_no_comment(load):
    assert load("ws,power\n#DIV/0!,9\n5,9\n")[1].rows == 2


def test_a_sheet_counts_lines_as_excel_does(load):
    rows, _ = load(workbook({"a": S}, startrow=4))
    assert (rows["member"][0], rows["line"][0]) == ("a", 6)


def test_an_encoding_that_shows_late_or_is_named(load, small_blocks):
    late = S.assign(remark=["x"] * 39 + ["Störung"]).to_csv(index=False)
    assert load(late.encode("cp1252"))[0]["remark"][39] == "Störung"
    russian = S.assign(turbine="ВЭУ-1").to_csv(index=False).encode("cp1251")
    assert load(russian, encoding="cp1251")[1].turbines == ("ВЭУ-1",)


def far_cell():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


REFUSED = {
    "it is empty": lambda: b"",
    "a header and no rows": lambda: LINES[0],
    "no row of column names": lambda: "\n".join(LINES[1:]),
    "not a CSV": lambda: bytes(range(256)) * 9,
    "HTML": lambda: "<html><body>502</body></html>",
    "damaged or cut short": lambda: gzip.compress(TEXT)[:-40],
    "damaged": lambda: zipped(a=TEXT)[:-40],
    "damaged or": lambda: S.to_parquet()[:-40],
    "7z": lambda: b"7z\xbc\xaf\x27\x1c",
    "a line is over": lambda: b"ws,power\n5," + b"9" * 2 * limits.LINE_BYTES,
    "columns": lambda: "ws,power" + ",x" * limits.COLUMNS + "\n5,9" + ",1" * limits.COLUMNS,
    "deep": lambda: gzip.compress(gzip.compress(gzip.compress(gzip.compress(TEXT)))),
    "XFD1048576": far_cell,
    "semicolons": lambda: S.to_csv(index=False).replace(".", ","),
    "--missing-value": lambda: S.assign(power="offline").to_csv(),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_an_unusable_file_is_refused_by_name_and_cause(load, cause):
    with pytest.raises(InputError, match=rf"T1\.csv: .*{cause}"):
        load(REFUSED[cause]())


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped(a=data)])
def test_an_archive_that_expands_too_far_is_refused(load, monkeypatch, pack):
    monkeypatch.setattr(limits, "EXPANSION_FREE_BYTES", 10_000)
    with pytest.raises(InputError, match="unpacks to over"):
        load(pack(b"ws,power\n" + b"5,9\n" * 200_000))


def test_a_missing_file_or_a_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match="No such file"):
        read(tmp_path / "none.csv")
    with pytest.raises(InputError, match="folder"):
        read(tmp_path)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=100)
@given(st.lists(st.tuples(st.integers(0, len(TEXT)), st.binary(max_size=3)), max_size=4))
def test_damage_is_refused_or_leaves_the_other_lines_alone(load, edits):
    damaged = bytearray(TEXT)
    for at, new in edits:
        damaged[at : at + 1] = new
    try:
        rows, _ = load(bytes(damaged))
    except InputError:
        assert not damaged.startswith(LINES[0].encode() + b"\n")
    else:
        assert rows["power_kw"].isin(S["power"]).sum() >= len(S) - 2 * len(edits)


@pytest.mark.parametrize("line", ["connection lost", "xx,yy,zz,T1"])
def test_a_bad_first_line_is_no_row_of_units(load, line):
    rows, _ = load("\n".join([LINES[0], line, *LINES[1:]]))
    assert rows["raw_line"][0] == line
    assert_same(rows[1:], standard(S))
