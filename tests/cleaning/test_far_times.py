from datetime import UTC, datetime, timedelta

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import windsieve
from tests.workspaces import between, cli, dated, save, scada
from windsieve.cleaning.far_times import believed_span
from windsieve.cleaning.fitting import fit_window
from windsieve.config.cleaning import CleanSettings
from windsieve.days import ALWAYS, Span

HISTORY = range(19_000, 19_091)


@pytest.mark.parametrize(
    ("first", "days", "believed"),
    [
        (0, 1, False),
        (0, 31, False),
        (19_091 - 365, 1, False),  # the next night, dated a year early
        (19_091 + 365, 1, False),
        (19_091 + 200, 1, True),  # the first night after an outage
        (19_091 + 365, 4, True),
        (19_000 - 5 * 365, 31, True),
        (19_000 - 15 * 365, 365, True),
    ],
)
def test_days_are_far_when_they_are_few_for_their_distance(first, days, believed):
    span = believed_span([*HISTORY, *range(first, first + days)], lambda _: False)
    assert span == (ALWAYS if believed else Span.of_days(HISTORY[0], HISTORY[-1]))


@given(st.sets(st.integers(0, 30_000), min_size=1, max_size=12))
def test_the_history_is_always_believed_and_what_is_left_has_nothing_far(strays):
    days = {*HISTORY, *strays}
    span = believed_span(days, lambda _: False)
    kept = [day for day in days if day in span.days()]
    assert set(HISTORY) <= set(kept)
    assert believed_span(kept, lambda _: False) == ALWAYS
    assert believed_span(days, lambda _: True) == ALWAYS


def test_days_that_came_in_time_outweigh_more_days_of_an_unset_clock():
    span = believed_span([10_957, 10_958, 20_800], lambda span: 20_800 in span.days())
    assert span == Span.of_days(20_800, 20_800)


def test_a_long_silence_is_not_counted_in_the_two_years_that_are_fitted_on():
    days = [*range(1000), 3000]
    window = fit_window(Span.of_days(0, 3000), days, CleanSettings(), "UTC")
    assert window == Span.of_days(270, 3000)


@pytest.mark.parametrize("day", ["2015-01-01", "2022-11-01", "2024-12-01", "2030-03-01"])
def test_clean_holds_a_wrongly_dated_day_aside_and_changes_nothing_else(day):
    rows = scada(20)
    stray = dated(between(rows, end="2023-11-11"), day)
    alone, mixed = (
        windsieve.clean(one, rated_power_kw=2000) for one in (rows, pd.concat([rows, stray]))
    )
    pd.testing.assert_frame_equal(mixed.grid, alone.grid)
    held = mixed.rows.iloc[len(rows) :]
    assert held["power_kw"].tolist() == pytest.approx(stray["power_kw"].tolist(), nan_ok=True)
    assert held["flagged"].all()
    assert f"Held aside {len(stray)} readings dated {day}" in repr(mixed)


def test_an_option_admits_them(tmp_path):
    rows = scada(5)
    path = save(pd.concat([rows, dated(rows[:144], "2022-11-01")]), tmp_path / "rows.csv")
    out = tmp_path / "out.parquet"
    cli("clean", path, "--out", out, "--regular-grid", "--admit-far-times")
    assert str(pd.read_parquet(out)["timestamp"].min().date()) == "2022-11-01"


def test_readings_that_all_lie_in_the_future_are_refused_unless_admitted():
    rows = dated(scada(2), datetime.now(UTC).date() + timedelta(days=3))
    with pytest.raises(windsieve.InputError, match=r"no other readings.*admit-far-times"):
        windsieve.clean(rows)
    assert len(windsieve.clean(rows, admit_far_times=True).grid) == 288
