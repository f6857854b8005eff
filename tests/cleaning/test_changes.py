"""Declared changes of anemometer, vane, clock and turbine."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.cleaning.stories import told
from tests.columns import VERDICT
from tests.farms import farm
from windsieve.cleaning.changes import as_measured, in_true_time, with_true_sensors
from windsieve.cleaning.eras import plan_fits
from windsieve.config.cleaning import CleanSettings
from windsieve.config.fleet import FleetSettings
from windsieve.days import DAY_S, Span
from windsieve.evaluation.situations import NewAnemometer, Repowering, TurnedVane, WrongClock
from windsieve.export.layouts import convert

DAY = "2024-03-25"


def change(kind, size=None, start=DAY, **more):
    return {"turbine": "T01", "kind": kind, "size": size, "start": start} | more


def declared(*changes, modes=()):
    return FleetSettings.parse({"changes": changes, "modes": modes}).declared("T01")


@cache
def right():
    return told(farm()[0])


@cache
def put_right():
    """The same turbine, with all of its instruments wrong from one day on."""
    rows, _ = farm(
        NewAnemometer(start=DAY, size=-0.1),
        TurnedVane(start=DAY, degrees=200),
        WrongClock(start=DAY, minutes=-90),
    )
    changes = [change("anemometer", -0.1), change("vane", 200), change("clock", -90)]
    return rows, told(rows, changes=changes)


def test_wrong_instruments_flag_no_row_and_book_no_loss():
    grid, truth = put_right()[1].grid, right().grid
    assert grid["timestamp"].equals(truth["timestamp"])
    assert (grid["flagged"] != truth["flagged"]).sum() <= 3
    assert grid["lost_energy_kwh"].sum() == pytest.approx(truth["lost_energy_kwh"].sum(), abs=50)


def test_the_measured_values_stay_and_the_clean_ones_move():
    (rows, result), truth = put_right(), right().rows
    for name in ("wind_speed_ms", "wind_direction_deg", "power_kw"):
        assert result.rows[name].equals(rows[name])
    healthy = ~(result.rows["flagged"] | truth["flagged"])
    wind, direction = (
        (result.rows[clean] - truth[measured])[healthy].abs()
        for clean, measured in (
            ("wind_speed_clean_ms", "wind_speed_ms"),
            ("wind_direction_clean_deg", "wind_direction_deg"),
        )
    )
    assert wind.max(skipna=False) < 0.006
    assert direction.max(skipna=False) < 0.06


def test_the_curve_and_other_tools_get_the_adjusted_values():
    result = put_right()[1]
    curve, truth = (one.curves.set_index("wind_bin_ms")["power_kw"] for one in (result, right()))
    assert curve[5.0:12.0].tolist() == pytest.approx(truth[5.0:12.0].tolist(), rel=0.01)
    for layout, names in (
        ("openoa", ["WMET_HorWdSpd", "WMET_HorWdDir"]),
        ("flasc", ["ws_000", "wd_000"]),
    ):
        ours, theirs = (convert(one.grid, layout, ["T01"])[names] for one in (result, right()))
        assert ours.count().min() > 0.95 * len(ours)
        assert (ours - theirs).abs().max(axis=None) < 0.06


def test_each_size_is_from_what_the_sensor_was_just_before():
    times = pd.date_range("2024-03-01", periods=4, freq="D", tz="UTC", unit="us")
    rows = pd.DataFrame(
        {
            "timestamp": times,
            "wind_speed_ms": [10, 11, 5.5, 5],
            "wind_direction_deg": [350.0, 10, 40, 20],
        }
    )
    first, second = {"start": "2024-03-02", "end": "2024-03-03"}, {"start": "2024-03-03"}
    own = declared(
        *(change("anemometer", 0.1, **first), change("anemometer", -0.5, **second)),
        *(change("vane", 20, **first), change("vane", 30, **second)),
    )
    true = with_true_sensors(rows, own)
    assert true["wind_speed_ms"].tolist() == pytest.approx([10] * 4)
    assert true["wind_direction_clean_deg"].tolist() == [350] * 4
    assert as_measured(true, own)["wind_speed_ms"].equals(rows["wind_speed_ms"])


_TIMES = pd.Series(pd.date_range("2024-03-01", periods=720, freq="10min", tz="UTC", unit="us"))
_SHIFTS = st.lists(
    st.tuples(st.integers(0, 30), st.sampled_from([-120, -60, -10, 30, 60, 120]), st.booleans()),
    min_size=1,
    max_size=2,
)


@settings(max_examples=30)
@given(_SHIFTS, st.booleans())
def test_true_times_come_back_from_any_wrong_clocks(shifts, is_sent_twice):
    logged, changes = _TIMES.copy(), []
    for place, (late, minutes, ends) in enumerate(shifts):
        start, end = _TIMES[100 + 130 * place + late], _TIMES[400 + 130 * place + late]
        wrong = _TIMES.ge(start) & (_TIMES.lt(end) | (not ends))
        logged[wrong] += pd.Timedelta(minutes=minutes)
        changes.append(change("clock", minutes, start, end=end if ends else None))
    rows = pd.DataFrame({"timestamp": logged, "wind_speed_ms": 5.0, "power_kw": np.arange(720.0)})
    rows = pd.concat([rows] * (1 + is_sent_twice), ignore_index=True)
    assert in_true_time(rows, declared(*changes))["timestamp"].tolist() == (
        _TIMES.tolist() * (1 + is_sent_twice)
    )


def test_a_new_turbine_has_its_own_rating_and_curve_and_no_loss():
    rows, [truth] = farm(Repowering(start=DAY, size=0.3))
    result = told(rows, changes=[change("turbine", rated_power_kw=truth.rated_power_kw)])
    grid = result.grid
    assert grid["flagged"].mean() < 0.02
    assert abs(grid["lost_energy_kwh"].sum()) < 0.002 * grid["power_kw"].sum() / 6
    assert grid["power_clean_kw"].max() == pytest.approx(2600, rel=0.02)
    before = told(rows[rows["timestamp"] < DAY]).grid[list(VERDICT)]
    pd.testing.assert_frame_equal(grid[list(VERDICT)][: len(before)], before)


def day(number):
    return pd.Timestamp(number * DAY_S, unit="s").date()


def planned(own, **settings):
    """For readings on the days 100 to 199: each fit's first day, day after its last, and rating."""
    cleaning = CleanSettings(rated_power_kw=2000, **settings)
    fits = plan_fits(Span.of_days(100, 199), range(100, 200), cleaning, "UTC", own)
    return [(*(s // DAY_S for s in one.window), one.settings.rated_power_kw) for one in fits]


def test_each_era_that_has_readings_is_fitted_apart():
    own = declared(
        change("turbine", start=day(50), rated_power_kw=2200),
        change("turbine", start=day(120), end=day(149), rated_power_kw=1500),
        change("turbine", start=day(300), rated_power_kw=3000),
    )
    assert planned(own) == [(100, 120, 2200), (120, 150, 1500), (150, 200, 2200)]
    assert planned(own, fit_start=day(105), fit_end=day(109))[:2] == [
        (105, 110, 2200),
        (120, 150, 1500),
    ]


@pytest.mark.parametrize(("start", "end"), [(140, 140), (110, 200)])
def test_a_mode_that_never_ends_is_kept_out_of_the_fit_if_enough_comes_before(start, end):
    assert planned(declared(modes=[{"name": "Worn", "start": day(start)}])) == [(100, end, 2000)]
