import csv
import io
from datetime import datetime

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tests.readers.samples import sample, workbook
from windsieve.config.overrides import COLUMNS, TEMPLATE
from windsieve.errors import InputError
from windsieve.readers.overrides import load_overrides

HEADER = ",".join(COLUMNS)
DAY, MORNING = (1709247600, 1709334000), (1710306000, 1710318600)
EXPECTED = [("WT07", DAY, "bad", "icing: Störung, Blatt 2; außen"), ("*", MORNING, "good", "fine")]


@pytest.fixture
def overrides(save):
    return lambda content: load_overrides(save(content, "overrides.csv"), "Europe/Berlin")


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=80)
@given(
    separator=st.sampled_from(",;\t|"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    day=st.sampled_from(["%Y-%m-%d", "%d.%m.%Y", "%d.%m.%y", "%d/%m/%Y", "%m/%d/%Y", "%d-%b-%Y"]),
    clock=st.sampled_from(["%H:%M", "%H:%M:%S", "%I:%M %p"]),
    order=st.permutations(range(5)),
    case=st.sampled_from([str, str.upper, str.title]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    padding=st.integers(0, 3),
    hint=st.booleans(),
)
def test_any_way_that_a_spreadsheet_saves_it_means_the_same(
    overrides, separator, encoding, day, clock, order, case, quoting, padding, hint
):
    first = datetime(2024, 3, 1).strftime(day)
    start, end = (datetime(2024, 3, 13, *at).strftime(f"{day} {clock}") for at in ([6], [9, 30]))
    table = [
        [case(name) for name in COLUMNS],
        ["WT07", first, first, "bad", EXPECTED[0][3]],
        [""] * 5,
        ["*", start, end, "GOOD", "fine"],
    ]
    comments = [line.split(",") for line in [*TEMPLATE.splitlines()[:-1], "#", '# a "note']]
    rows = comments + [[row[place] for place in order] for row in table]
    text = io.StringIO()
    text.write(f"sep={separator}\r\n" * hint)
    csv.writer(text, delimiter=separator, quoting=quoting).writerows(
        row + [""] * (5 + padding - len(row)) for row in rows
    )
    assert overrides(text.getvalue().encode(encoding)) == EXPECTED


@pytest.mark.parametrize(
    "text",
    [
        "A,2024-03-01,2024-03-01,bad,a,b",
        "A;01.03.2024;1.3.2024;bad;a, b",
        "turbine_id,from,to,verdict,note\nA,20240301,2024-W09-5,bad,a,,b",
        "turbine_id,start,end,mark,author,reason\nA,2024-03-01,2024-03-01,bad,a,b",
        "turbine_id,start,end,reason,mark\nA,2024-03-01,2024-03-01,bad,a,b",
        f"{HEADER};;;;\nA;01.03.2024;01.03.2024;bad;a, b",
        f'{HEADER}\n"A,2024-03-01,2024-03-01,bad,""a, b"""',
        f"Our overrides\n\n{HEADER}\nA,29.02.2024 23:00 UTC,01.03.2024 24:00,bad,a,b",
    ],
)
def test_other_layouts(overrides, text):
    assert overrides(text) == [("A", DAY, "bad", "a, b")]


@pytest.mark.parametrize("text", ["", TEMPLATE, TEMPLATE.encode("utf-16")])
def test_a_file_may_hold_none(overrides, text):
    assert overrides(text) == []


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("A,01/03/2024,02/03/2024,bad,x", "day first or month first.* 2024-01-03 or 2024-03-01"),
        ("A,01/03/2024,13/03/2024,bad,x\nA,03/14/2024,03/14/2024,bad,x", "or month first"),
        ("A,01/03/2024,13.03.2024,bad,x", "day first or month first"),
        ("A,13/03/24,14/03/24,bad,x", "day first or year first"),
        ("A,30.02.2024,01.03.2024,bad,x", "not like"),
        ("A,01.03.2024 06:00 CST,02.03.2024,bad,x", "not like"),
        ("turbine,2024-03-01,2024-03-01,ugly,x", "good, bad or cause"),
        ("#1,2024-03-01,2024-03-01,,x", "give all of"),
    ],
)
def test_a_line_that_could_be_misread_is_refused_with_the_cause(overrides, lines, words):
    with pytest.raises(InputError, match=f"line 2: .*{words}"):
        overrides(f"{HEADER}\n{lines}\n")


def test_a_workbook_under_that_name_is_refused(overrides):
    with pytest.raises(InputError, match="Save it as 'CSV UTF-8'"):
        overrides(workbook({"a": sample(3)}))
