"""A footer does not depend on the parts in which the rows came."""

import pyarrow as pa
import pytest

from windsieve.days import DAY_S, moment
from windsieve.schema.columns import schema
from windsieve.store import footer_tally
from windsieve.store.day_digests import day_digests
from windsieve.store.readings import CLEANABLE

#: The file, the time and the power. Days are out of order, and a reading comes twice.
READINGS = [
    (7, 2 * DAY_S, 1.0),
    (7, 5, 2.0),
    (7, 3 * DAY_S, None),
    (4, 5, 3.0),
    (4, -1, 4.0),
    (4, 5, 2.0),
]
ROWS = pa.Table.from_pylist(
    [{"file_id": file, "timestamp": moment(time), "power_kw": kw} for file, time, kw in READINGS],
    schema("readings"),
)


@pytest.mark.parametrize("at_once", [1, 3, 100])
@pytest.mark.parametrize("part_rows", [1, 2, 6])
def test_any_parts_give_the_same_footer(monkeypatch, part_rows, at_once):
    monkeypatch.setattr(footer_tally, "_ROWS_AT_ONCE", at_once)
    tally = footer_tally.FooterTally("readings")
    for start in range(0, len(ROWS), part_rows):
        tally.add(ROWS.slice(start, part_rows))
    assert tally.footer({7: "a", 4: "b"}, {7: 1}, {4}) == {
        "files": {
            7: {"content": "a", "first": 5, "last": 3 * DAY_S, "rank": 1},
            4: {"content": "b", "first": -1, "last": 5, "split": True},
        },
        "days": day_digests(ROWS.select(CLEANABLE)),
        "last_power": 2 * DAY_S,
    }
