from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tests.reports.building import COLUMNS, cleaned, fleet_settings
from tests.reports.reading import article, articles, charts, events, named, table, text, tile
from windsieve import readers
from windsieve.config.fleet import FleetSettings
from windsieve.config.reading import ReadOptions
from windsieve.evaluation.simulator import simulate
from windsieve.reports import write_report


@pytest.fixture
def report(tmp_path):
    def write(turbines):
        write_report(turbines, "UTC", tmp_path / "report.html")
        assert [path.name for path in tmp_path.iterdir()] == ["report.html"]
        return tmp_path / "report.html"

    return write


@pytest.fixture(scope="module")
def month():
    return simulate(30, fault_share=0)[COLUMNS]


def stopped(rows, *spans):
    rows = rows.copy()
    for start, end in spans:
        during = rows["timestamp"].between(start, end, inclusive="left")
        rows.loc[during, "wind_speed_ms"] = 9 + np.sin(np.arange(during.sum()))
        rows.loc[during, "power_kw"] = -2 - np.cos(np.arange(during.sum()))
    return rows


def log_of(*entries):
    log = pd.DataFrame(entries, columns=["start", "end", "is_stop", "message", "iec_category"])
    times = {
        name: pd.to_datetime(log[name], utc=True).dt.as_unit("us") for name in ("start", "end")
    }
    return log.assign(turbine_id="T01", status="", code="", **times)


@pytest.mark.parametrize("step_minutes", [10, 4])
def test_a_turbine_year_stays_under_8_mb(report, step_minutes):
    path = report(cleaned(simulate(365, step_minutes=step_minutes, fault_share=0.45)[COLUMNS]))
    assert path.stat().st_size < 8_000_000


def test_rows_without_times_have_a_scatter_and_no_energy(report, fleet):
    index, *pages = articles(report(cleaned(fleet.drop(columns="timestamp"))))
    assert table(index, "turbines")[0]["name"] == "007"
    assert table(index, "turbines")[0]["energy_kwh"].text == "–"
    assert set(charts(pages[0])) == {"scatter", "curve"}
    assert "No dates" in text(pages[0])
    assert tile(pages[0], "rows") == "14,400"


@pytest.mark.parametrize(
    "change",
    [
        pytest.param(lambda rows: rows[:1], id="one row"),
        pytest.param(lambda rows: rows[:50].assign(power_kw=0.0), id="never ran"),
        pytest.param(
            lambda rows: rows[:50].assign(power_kw=rows["power_kw"].where(rows.index == 60)),
            id="no power",
        ),
    ],
)
def test_too_little_data_is_said_plainly(report, month, change):
    frame = pd.concat([change(month), month[:300].assign(turbine_id="T02")], ignore_index=True)
    page = articles(report(cleaned(frame, FleetSettings())))[1]
    assert "too little data for a power curve" in text(page)
    for script in page.findall("script"):
        page.remove(script)
    assert not {"nan", "None", "nan%"} & set(text(page).split())


def test_the_published_method_has_its_own_reasons_and_settings(report, month):
    page = article(report(cleaned(month, FleetSettings.parse({"defaults": {"method": "paper"}}))))
    assert "Beyond fences" in [row["name"] for row in table(page, "reasons")]
    settings = [row["name"] for row in table(page, "settings")]
    assert "paper.iqr_k" in settings
    assert "robust.iqr_k" not in settings


def test_a_failed_expectation_is_shown_with_its_rows(report, month):
    page = article(report(cleaned(pd.concat([month, month[:3]], ignore_index=True))))
    [failed] = page.findall(".//li[@class='failed']")
    assert text(failed) == "No time has two readings Not met: 6 rows"


def test_the_log_explains_one_stop_and_not_another(report, month):
    logged, unlogged, late = (
        (f"2024-01-{day} 06:00Z", f"2024-01-{day} 12:00Z") for day in ("05", "10", "25")
    )
    log = log_of(
        (*logged, True, "<b>Pitch</b> fault", "Forced outage"),
        ("2024-01-20 00:00Z", None, False, "System OK", None),
    )
    page = article(report(cleaned(stopped(month, logged, unlogged, late), log=log)))
    held = events(page)
    assert held["log_message"]["2024-01-05 06:00"] == "<b>Pitch</b> fault"
    assert held["log_category"]["2024-01-05 06:00"] == "Forced outage"
    unexplained = set(held.query("unexplained == 1").index)
    assert "2024-01-10 06:00" in unexplained
    assert not unexplained & {"2024-01-05 06:00", "2024-01-25 06:00"}
    lost = {row["name"]: row["lost_energy_kwh"].value for row in table(page, "categories")}
    assert set(lost) == {"Forced outage", "Not in the log", "Before or after the log"}
    assert f"{sum(lost.values()) / 1000:,.1f}" == tile(page, "lost_energy_kwh")


def test_without_a_log_no_event_is_called_unexplained(report, month):
    [turbine] = cleaned(stopped(month, ("2024-01-05 06:00Z", "2024-01-05 12:00Z"))).values()
    grid = turbine.grid.assign(farm_wide=turbine.grid["reason"] == "stopped")
    page = article(report({"T01": replace(turbine, grid=grid)}))
    assert named(page, "unexplained") is None
    assert events(page)["farm_wide"]["2024-01-05 06:00"]
    farm_wide_mwh = grid["lost_energy_kwh"][grid["farm_wide"]].sum() / 1000
    assert text(named(page, "farm_wide_kwh")) == f"{farm_wide_mwh:.1f}"


def test_kelmarshs_opening_stop_carries_the_logs_message(report, shared):
    folder, settings = shared / "data" / "kelmarsh", fleet_settings()
    readings, _ = readers.read_file(folder / "turbine_data.csv", ReadOptions(), lambda _: 2050)
    log = readers.read_status_log(folder / "status_log.csv", ReadOptions())
    page = article(report(cleaned(readings[COLUMNS], settings, log)))
    opening = [row for row in events(page).itertuples() if row.Index.startswith("2021-01-01")]
    assert any("Icing" in str(row.log_message) for row in opening)


def test_empty_rows_are_not_a_turbines_last_data(report, month):
    tenth = month["timestamp"].min().normalize() + pd.Timedelta(days=9)
    lost = month.assign(turbine_id="lost")
    lost.loc[lost["timestamp"] >= tenth + pd.Timedelta(days=1), "power_kw"] = np.nan
    never = month.assign(turbine_id="never", power_kw=np.nan)
    fleet = articles(report(cleaned(pd.concat([month, lost, never], ignore_index=True))))[0]
    shown = {row["name"]: row["last_data"] for row in table(fleet, "turbines")}
    assert shown["lost"].value == tenth.toordinal()
    assert shown["never"].text == "No data"
    marked = named(fleet, "turbines").findall(".//td[@data-name='last_data']/span")
    assert [text(mark) for mark in marked] == [shown["never"].text, shown["lost"].text]
