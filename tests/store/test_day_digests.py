"""A day's digest follows its own rows' values, and nothing else."""

import pyarrow as pa
from hypothesis import assume, given
from hypothesis import strategies as st

from windsieve.days import DAY_S, moment
from windsieve.schema.columns import schema
from windsieve.store.day_digests import day_digests
from windsieve.store.readings import CLEANABLE

COLUMNS = pa.schema(schema("readings").field(name) for name in CLEANABLE)
#: Few values, so that rows often repeat or differ in one column only.
NUMBERS = st.sampled_from([None, 0.0, 1.0, 5.0, 5.000000000000001, -5.0])
VALUES = {
    "wind_speed_ms": NUMBERS,
    "power_kw": NUMBERS,
    "pitch_deg": NUMBERS,
    "status": st.sampled_from([None, "", "run", "Run"]),
    "other_channels": st.sampled_from(
        [None, {"a": "1"}, {"a": "2"}, {"b": "1"}, {"a": "1", "b": "2"}, {"a": "2", "b": "1"}]
    ),
}
SECONDS = st.sampled_from([-1, 0, 600, DAY_S - 1, DAY_S, 19_723 * DAY_S])
ROW = st.fixed_dictionaries({"timestamp": SECONDS.map(moment)} | VALUES)
ROWS = st.lists(ROW, min_size=1, max_size=12)


def digests(rows):
    return day_digests(pa.Table.from_pylist(rows, COLUMNS))


def day_of(row):
    return int(row["timestamp"].timestamp()) // DAY_S


def changed_days(before, after):
    return {day for day, _ in digests(before).items() ^ digests(after).items()}


def test_no_rows_have_no_days():
    assert digests([]) == {}


@given(ROWS)
def test_each_day_has_the_digest_that_it_has_alone(rows):
    days = {day: [row for row in rows if day_of(row) == day] for day in map(day_of, rows)}
    assert digests(rows) == {day: digests(own)[day] for day, own in days.items()}


@given(ROWS, st.data())
def test_sending_whole_days_again_changes_nothing(rows, data):
    days = data.draw(st.sets(st.sampled_from([day_of(row) for row in rows]), min_size=1))
    assert not changed_days(rows, rows + [row for row in rows if day_of(row) in days])


@given(ROWS, st.sampled_from(sorted(VALUES)), st.data())
def test_another_value_changes_its_day_alone(rows, column, data):
    row = data.draw(ROW)
    other = row | {column: data.draw(VALUES[column])}
    assume(row != other)
    assert changed_days([*rows, row], [*rows, other]) == {day_of(row)}


@given(ROW)
def test_values_that_trade_columns_change_the_day(row):
    assume(row["wind_speed_ms"] != row["power_kw"])
    traded = row | {"wind_speed_ms": row["power_kw"], "power_kw": row["wind_speed_ms"]}
    assert changed_days([row], [traded]) == {day_of(row)}


@given(ROW)
def test_a_reading_that_is_sent_again_after_its_rival_changes_the_day(row):
    rival = row | {"power_kw": 99.0}
    assert changed_days([row, rival], [row, rival, row]) == {day_of(row)}


@given(ROWS)
def test_the_layout_in_memory_does_not_count(rows):
    table = pa.Table.from_pylist(rows, COLUMNS)
    place = COLUMNS.get_field_index("status")
    encoded = table.set_column(place, "status", table["status"].dictionary_encode())
    assert day_digests(pa.concat_tables([encoded[:1], encoded[1:]])) == digests(rows)
