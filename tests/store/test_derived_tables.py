"""The SQL behind events, daily and monthly, on rows whose answers are worked out by hand."""

import numpy as np
import pandas as pd
import pytest

from windsieve import derived, engine
from windsieve.days import with_days
from windsieve.schema.text import TEXT
from windsieve.store.partitions import conform

NAN = np.nan
#       reason, power, clean power, lost kWh, power is sound, down
HOURS = [
    (None, 1000, 1000, 0, True, False),
    ("curtailed", 500, 900, 400, True, False),
    ("curtailed", 520, 820, 300, True, False),
    ("stopped", -10, 590, 600, True, True),
    ("frozen", 777, 700, 0, False, False),
    ("gap", NAN, NAN, 0, False, False),
    ("curtailed", 300, 400, 100, True, False),
]


def derive(table, start="2024-02-10", zone="UTC"):
    names = ["reason", "power_kw", "power_clean_kw", "lost_energy_kwh", "power_sound", "down"]
    rows = pd.DataFrame(HOURS, columns=names).assign(
        turbine_id="A",
        timestamp=pd.date_range(start, periods=len(HOURS), freq="h", tz="UTC"),
        step_s=3600.0,
        flagged=lambda rows: rows["reason"].notna(),
        category="operation",
        farm_wide=False,
        log_message=pd.Series([None, None, "grid"], dtype=TEXT),
        log_category="Requested",
        log_disagrees=False,
    )
    return engine.to_frame(derived.derive(table, conform(with_days(rows, zone), "cleaned")))


def test_a_day_is_accounted_as_defined():
    day = derive("daily").drop(columns=["turbine_id", "day"]).iloc[0].to_dict()
    assert day == pytest.approx(
        {
            "flagged_share": 6 / 7,
            "hours": 24,
            "hours_with_data": 5,
            "hours_down": 1,
            "energy_kwh": 2310,
            "lost_energy_kwh": 1400,
            "unaccounted_energy_kwh": 700,
            "coverage": 5 / 24,
            "availability": 4 / 5,
            "energy_availability": 2310 / 3710,
            "hours_not_estimated": 1,
        }
    )


def test_a_month_has_all_of_its_hours():
    month = derive("monthly").iloc[0]
    assert (str(month["month"]), month["hours"], month["energy_kwh"]) == ("2024-02-01", 696, 2310)


def test_days_follow_the_report_zone_through_a_clock_change():
    days = derive("daily", "2024-03-30 21:00", "Europe/Paris")
    assert days["hours"].tolist() == [24, 23]
    assert days["energy_kwh"].tolist() == [1500, 810]


def test_rows_of_an_older_release_make_an_event_for_each_run_of_one_reason():
    events = derive("events")
    assert events["reason"].tolist() == ["curtailed", "stopped", "frozen", "gap", "curtailed"]
    first = events.iloc[0]
    assert (first["start"].hour, first["end"].hour, first["rows"]) == (1, 3, 2)
    assert (first["cap_kw"], first["lost_energy_kwh"], first["log_message"]) == (510, 700, "grid")
