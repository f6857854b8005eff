"""Where a mode holds, and when a farm is at its limit."""

import numpy as np
import pandas as pd
import pytest

from windsieve.cleaning.modes.conditions import holds
from windsieve.cleaning.modes.farm_limit import periods_at_limit, sharing_limits
from windsieve.config.declarations import Mode
from windsieve.config.fleet import FleetSettings


def mode(**conditions):
    return Mode.parse({"name": "M"} | conditions).resolved("UTC")


def steps(start, count, minutes=10, **columns):
    times = pd.date_range(start, periods=count, freq=f"{minutes}min", tz="UTC", unit="us")
    return pd.DataFrame({"timestamp": times, "step_s": 60.0 * minutes} | columns)


@pytest.mark.parametrize(
    ("noon", "first", "last", "hours"),
    [
        ("2024-03-29", "21:00", "04:50", 8),
        ("2024-03-30", "21:00", "03:50", 7),
        ("2024-03-31", "20:00", "03:50", 8),
        ("2024-10-26", "20:00", "04:50", 9),
    ],
)
def test_hours_follow_the_clock_changes_of_their_zone(noon, first, last, hours):
    rows = steps(f"{noon} 12:00", 144)
    night = rows["timestamp"][holds(mode(hours="22:00-06:00", timezone="Europe/Paris"), rows, {})]
    assert (f"{night.min():%H:%M}", f"{night.max():%H:%M}", len(night)) == (first, last, 6 * hours)


@pytest.mark.parametrize("conditions", [{"months": "June"}, {"weekdays": "Sat"}])
def test_months_and_weekdays_begin_at_local_midnight(conditions):
    rows = steps("2024-05-31 14:40", 4)
    held = holds(mode(timezone="Asia/Tokyo", **conditions), rows, {})
    assert held.tolist() == [False, False, True, True]


def test_a_long_step_is_in_the_hours_that_hold_its_middle():
    rows = steps("2024-01-01 21:00", 4, minutes=60)
    assert holds(mode(hours="22:20-00:20"), rows, {}).tolist() == [False, True, True, False]


@pytest.mark.parametrize(
    ("conditions", "expected"),
    [
        ({"direction_deg": [350, 20]}, [1, 2, 3]),
        ({"wind_ms": [3, 6]}, [1, 2]),
        ({"temperature_c": [10, 60]}, [2, 3]),
        ({"status": [2, "mode 3"]}, [0, 1, 3]),
        ({"start": "2024-01-01 00:10", "end": "2024-01-01 00:30"}, [1, 2]),
        ({"wind_ms": [3, 6], "temperature_c": [10, 60]}, [2]),
    ],
)
def test_a_mode_holds_where_all_its_conditions_do_and_no_value_is_lacking(conditions, expected):
    rows = steps(
        "2024-01-01",
        5,
        wind_direction_clean_deg=[349, 350, 0, 20, np.nan],
        wind_speed_ms=[2.9, 3, 5.9, 6, np.nan],
        temperature_c=[-5, 9.9, 10, 60, np.nan],
        status=["2", "2.0", "20", " Mode 3", None],
    )
    assert np.flatnonzero(holds(mode(**conditions), rows, {})).tolist() == expected


def test_a_status_never_holds_without_the_channel():
    assert not holds(mode(status="2"), steps("2024-01-01", 3), {}).any()


def test_a_limit_holds_while_the_total_is_at_it():
    limit = mode(farm_limit_kw=3000)
    first = steps("2024-01-01", 6, power_kw=[1500, 1500, 1500, 1500, 2990, 2990])
    fast = steps(
        "2024-01-01",
        10,
        minutes=5,
        power_kw=[1400, 1600, 1450, 1450] + [1000] * 2 + [1700] * 2 + [-9999] * 2,
    )
    periods = periods_at_limit(limit, [pd.concat([first, first]), fast])
    assert np.flatnonzero(holds(limit, first, {limit: periods})).tolist() == [0, 1, 4, 5]


@pytest.mark.parametrize(
    ("whose", "expected"),
    [
        ({}, [[("A", "B")], [("C",)]]),
        ({"farm": "south"}, [[], [("C",)]]),
        ({"turbines": ["A", "C"]}, [[("A", "C")], [("A", "C")]]),
    ],
)
def test_a_limit_is_shared_by_a_farm_or_by_the_turbines_named(whose, expected):
    farms = {"A": {"farm": "north"}, "B": {"farm": "north"}, "C": {"farm": "south"}}
    limit = {"name": "Export", "farm_limit_kw": 3000} | whose
    fleet = FleetSettings.parse({"turbines": farms, "modes": [limit]})
    assert [list(sharing_limits(fleet, name, farms.keys).values()) for name in "AC"] == expected
