import math

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from windsieve.errors import InputError
from windsieve.readers.columns.numbers import NumberFormat, shown_decimal

STYLES = [(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", " "), (",", "\xa0")]
VALUES = st.lists(st.floats(-1e8, 1e8), min_size=1, max_size=20)


def written(values, places, decimal, thousands):
    return [f"{v:,.{places}f}".translate({44: thousands, 46: decimal}) for v in values]


@given(VALUES, st.integers(0, 6), st.sampled_from([s for s in STYLES if s != (".", "")] + STYLES))
def test_any_number_in_any_style_comes_back(values, places, style):
    parsed = NumberFormat(style[0]).parse(pa.array(written(values, places, *style)))
    assert parsed.values.tolist() == [float(f"{value:.{places}f}") for value in values]
    assert not parsed.unreadable.any()


@given(VALUES, st.integers(0, 6), st.sampled_from(STYLES))
def test_a_column_never_shows_the_wrong_decimal_mark(values, places, style):
    assert shown_decimal(pa.array(written(values, places, *style))) in (style[0], None)


@given(st.lists(st.text("0123456789.,-+e ()na", min_size=1, max_size=7)), st.sampled_from(".,"))
def test_a_column_is_read_as_its_cells_are(texts, decimal):
    form = NumberFormat(decimal)
    cells = [form.parse_one(text) for text in texts]
    values, unreadable = form.parse(pa.array(texts, pa.string()))
    finite = [cell if cell is not None and math.isfinite(cell) else math.nan for cell in cells]
    np.testing.assert_array_equal(values, finite)
    assert unreadable.tolist() == [cell is None for cell in cells]


@given(st.text())
def test_no_text_crashes_the_parser(text):
    assert isinstance(NumberFormat().parse_one(text), float | None)


@pytest.mark.parametrize(
    ("text", "value"),
    [("(12.5)", -12.5), ("12.5-", -12.5), ("１２.５", 12.5), ("1,5E+3", 1500), ("5,3", 5.3)]
    + [(text, None) for text in ("1.2.3", "12 5", "1,23,4", "0x10", "1_000", "5 kW", "<5")],
)
def test_odd_cells(text, value):
    assert NumberFormat().parse_one(text) == value


@pytest.mark.parametrize(
    "text", ["NaN", "n/a", "NULL", "-", "#N/A", "inf", "-9999", "-99.99", "3.4e38"]
)
def test_usual_spellings_of_missing(load, text):
    rows, description = load(f"wind_speed,power\n{text},1\n5,{text}\n")
    assert rows["wind_speed_ms"].isna().tolist() == [True, False]
    assert rows["power_kw"].isna().tolist() == [False, True]
    assert description.bad_lines == 0


def test_more_spellings_of_missing(load):
    text = "wind_speed,power\nkaputt,-77.0\n5,-77.5\n"
    rows, description = load(text, missing_values=("Kaputt", "-77"))
    assert rows[["wind_speed_ms", "power_kw"]].isna().sum().tolist() == [1, 1]
    assert description.bad_lines == 0


@pytest.mark.parametrize(("rated_kw", "kept"), [(2000, [-99]), (15_000, [-99, 9999])])
def test_a_code_is_missing_only_where_it_cannot_be_a_reading(load, rated_kw, kept):
    rows, _ = load("wind_speed,power\n-99,-99\n9999,9999\n", rated_kw=rated_kw)
    assert rows["wind_speed_ms"].isna().all()
    assert rows["power_kw"].dropna().tolist() == kept


@pytest.mark.parametrize(
    ("row", "power"), [("5,312;1.234", 1234), ("5.312;1,234", 1234), ("5,312;1,234", 1.234)]
)
def test_wind_settles_the_marks_of_power(load, row, power):
    rows, _ = load(f"wind_speed;power\n{row}\n")
    assert (rows["wind_speed_ms"][0], rows["power_kw"][0]) == (5.312, power)


def test_a_comma_that_nothing_settles_is_asked_about(load):
    with pytest.raises(InputError, match="--decimal"):
        load("wind_speed;power\n9;1,234\n")
    assert load("wind_speed;power\n9;1,234\n", decimal=".")[0]["power_kw"][0] == 1234


def test_a_fraction_after_many_whole_numbers_is_kept(load):
    rows, _ = load("wind_speed;power\n" + "5;100\n" * 30_000 + "5,6;100,5\n")
    assert rows.iloc[-1][["wind_speed_ms", "power_kw"]].tolist() == [5.6, 100.5]
