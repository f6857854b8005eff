"""Lost energy without bias, and its interval."""

import numpy as np
import pandas as pd
import pytest

import windsieve
from tests.cleaning.stories import told
from tests.cleaning.turbine import healthy, true_power_kw
from tests.farms import farm
from windsieve.cleaning.eras import plan_fits
from windsieve.config.cleaning import CleanSettings
from windsieve.config.declarations import Declared
from windsieve.days import Span


def test_stops_are_costed_from_the_neighbours_who_also_teach_the_anemometers_error():
    true, _ = farm(days=50, turbines=3)
    day, first = (true["timestamp"] - true["timestamp"].min()).dt.days, true["turbine_id"] == "T01"
    own, everyones = first & day.isin([5, 6, 12, 13, 20, 21]), day.isin([30, 31, 32, 33, 34])
    rows = true.copy()
    rows.loc[own | everyones, "power_kw"] = 0
    rows.loc[own | everyones, "wind_speed_ms"] *= 0.95

    def booked_share(result, stop):
        lost_kwh = result.rows.set_axis(true.index[: len(result.rows)])["lost_energy_kwh"]
        return lost_kwh[stop[stop].index].sum() / (true["power_kw"][stop].sum() / 6)

    together, alone = told(rows), told(rows[first])
    assert booked_share(together, own) == pytest.approx(1, abs=0.05)
    assert booked_share(together, everyones & first) == pytest.approx(1, abs=0.05)
    assert booked_share(alone, own) < 0.93
    assert not [note for note in together.notes["T01"] if "reads low" in note]
    assert [note for note in alone.notes["T01"] if "reads low" in note]
    true_kwh = true["power_kw"][first & (own | everyones)].sum() / 6
    assert alone.monthly["lost_energy_high_kwh"].sum() > true_kwh


@pytest.mark.parametrize("fit", [{}, {"fit_start": "2024-01-01"}], ids=["periods", "one cycle"])
def test_a_summer_stop_is_costed_right_in_any_year_of_a_long_archive(fit):
    rows = healthy(6 * 365, step_minutes=60)
    rows["timestamp"] -= pd.Timedelta(days=4 * 365)
    times = rows["timestamp"].dt
    ageing = 0 if fit else 0.006 * (times.year - 2020)
    gain = 1 + 0.03 * np.cos(2 * np.pi * times.day_of_year / 365) - ageing
    rows["wind_speed_ms"] /= gain
    stopped, true_kw = (times.month == 7) & (times.day <= 10), rows["power_kw"].copy()
    rows.loc[stopped, "power_kw"] = 0
    lost = told(rows, **fit).rows["lost_energy_kwh"][stopped].groupby(times.year).sum()
    assert (lost / true_kw[stopped].groupby(times.year).sum()).tolist() == pytest.approx(
        [1] * 6, abs=0.04
    )


def test_an_archives_older_periods_stay_the_same_as_it_grows():
    def periods(last_day):
        days = range(15_000, last_day)
        fits = plan_fits(Span.of_days(days[0], days[-1]), days, CleanSettings(), "UTC", Declared())
        assert [one.era.end for one in fits[:-1]] == [one.era.start for one in fits[1:]]
        return fits

    assert len(periods(15_800)) == 1
    assert periods(18_000)[:3] == periods(18_400)[:3]


def test_intervals_hold_nine_true_losses_in_ten():
    rows = healthy(240)
    true_kw, number = rows["power_kw"].copy(), rows.index // 108
    capped = rows.index % 108 < np.array([9, 18, 54])[number % 3]
    rows.loc[capped, "power_kw"] = true_kw.clip(upper=true_power_kw(5.5))
    result = told(rows)
    events = result.events.query("reason == 'curtailed' and hours >= 1").set_index("event_id")
    true_kwh = ((true_kw - rows["power_kw"]) / 6).groupby(result.rows["event_id"]).sum()
    low, high = events["lost_energy_low_kwh"], events["lost_energy_high_kwh"]
    assert 0.83 < true_kwh[events.index].between(low, high).mean() < 0.97
    # A month's errors cancel in part, but not as far as if its events had none in common.
    monthly, errors = result.monthly, high - events["lost_energy_kwh"]
    month = events["start"].dt.month
    error = (monthly["lost_energy_high_kwh"] - monthly["lost_energy_kwh"]).to_numpy()
    assert (error < errors.groupby(month).sum()).all()
    assert (error > np.sqrt((errors**2).groupby(month).sum())).all()


def test_la_haute_bornes_iced_anemometers_hide_no_loss(shared):
    rows = windsieve.read(shared / "data" / "la_haute_borne" / "scada_2014_2015.csv.gz")
    rows = rows[rows["timestamp"].between("2014-11-01", "2015-01-01")]
    grid = windsieve.clean(rows, rated_power_kw=2050).grid
    iced = grid.query(
        "turbine_id == 'R80711' and reason == 'stopped' and correction == 'neighbours'"
    )
    others = grid[~grid["flagged"]].groupby("timestamp")["power_kw"].mean()
    assert iced["power_clean_kw"].sum() == pytest.approx(others[iced["timestamp"]].sum(), rel=0.2)
    assert iced["power_clean_kw"].sum() > 2 * iced["expected_power_kw"].sum()
