"""Whatever the clock, the energy made is the file's, in a workspace too."""

import numpy as np
import pandas as pd
import pytest

import windsieve
from tests.workspaces import assert_same_rows, between, catch_up, copy_of, filled, one, save
from windsieve.evaluation.simulator import simulate

CHANGE = "2023-12-01"
#: The step in minutes before and after `CHANGE`, and how far the clock moves then.
CLOCKS = [(6, 6, 0), (7, 7, 0), (10, 10, 5), (10, 180, 0), (15, 7, 2)]


def logged(before, after, jump, days=(31, 8)):
    """Healthy readings with 2 s of jitter, and their energy in kWh."""
    start = pd.Timestamp(CHANGE) - pd.Timedelta(days=days[0])
    starts = [start, pd.Timestamp(CHANGE) + pd.Timedelta(minutes=jump)]
    parts = [
        simulate(count, start=str(first), step_minutes=step, fault_share=0).assign(hours=step / 60)
        for count, first, step in zip(days, starts, (before, after), strict=True)
    ]
    rows = pd.concat(parts, ignore_index=True)
    rows["timestamp"] += pd.to_timedelta(np.random.default_rng(0).integers(-2, 3, len(rows)), "s")
    energy_kwh = rows["power_kw"] @ rows["hours"]
    return rows[["turbine_id", "timestamp", "wind_speed_ms", "power_kw"]], energy_kwh


@pytest.mark.parametrize("clock", CLOCKS)
def test_the_months_hold_the_files_energy(clock):
    rows, energy_kwh = logged(*clock)
    result = windsieve.clean(rows, rated_power_kw=2000)
    assert result.monthly["energy_kwh"].sum() == pytest.approx(energy_kwh, rel=1e-3)
    assert result.daily["coverage"].max() <= 1
    assert result.monthly["hours_without_rows"].iloc[-2] == 0


@pytest.mark.parametrize("clock", [(10, 7, 5), (10, 180, 0)])
def test_nights_end_as_one_backfill_with_the_files_energy(tmp_path, clock):
    rows, energy_kwh = logged(*clock, days=(40, 3))
    nightly = filled(tmp_path / "nightly", between(rows, end=CHANGE))
    backfill = copy_of(nightly, tmp_path / "backfill")
    nights = between(rows, CHANGE)
    save(nights, backfill.inbox / "nights.csv")
    catch_up(backfill, gate=True)
    for day, night in nights.groupby(nights["timestamp"].dt.date):
        save(night, nightly.inbox / f"{day}.csv")
        catch_up(nightly)
    assert_same_rows(nightly, backfill)
    made_kwh = one(nightly, "SELECT sum(energy_kwh) FROM monthly")
    assert made_kwh == pytest.approx(energy_kwh, rel=1e-3)
