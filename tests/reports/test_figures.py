"""The pages' figures equal the tables'."""

from datetime import date

import pandas as pd
import pytest

from tests.reports.reading import article, assert_shows, events, table, text, tile
from windsieve.cleaning.power_curve.bins import e_rmse
from windsieve.days import Span
from windsieve.reports import build_reports
from windsieve.reports.palette import NUMBERED
from windsieve.store.tables import read_table
from windsieve.store.workspace import slug

PERCENT, MWH = 0.01, 1000
UNITS = {
    "availability": PERCENT,
    "coverage": PERCENT,
    "flagged_share": PERCENT,
    "energy_kwh": MWH,
    "lost_energy_kwh": MWH,
}


@pytest.fixture(scope="module")
def page(published):
    return article(published.reports / "turbines" / f"{slug('007')}.html")


def with_data(rows):
    return [row for row in rows if row["name"] != "silent"]


def test_the_fleet_table_sums_daily(published):
    rows = with_data(table(article(published.reports / "index.html"), "turbines"))
    assert len(rows) == 3
    for row in rows:
        days = read_table(published, "daily", row["name"]).sum(numeric_only=True)
        flagged = read_table(published, "cleaned", row["name"])["flagged"]
        assert_shows(row["energy_kwh"], days["energy_kwh"], MWH)
        assert_shows(row["lost_energy_kwh"], days["lost_energy_kwh"], MWH)
        assert_shows(row["coverage"], days["hours_with_data"] / days["hours"], PERCENT)
        assert_shows(row["availability"], 1 - days["hours_down"] / days["hours_with_data"], PERCENT)
        assert_shows(row["flagged_share"], flagged.mean(), PERCENT)


def test_the_fleet_tiles_sum_monthly(published):
    index, sums = article(published.reports / "index.html"), read_table(published, "monthly")
    for name in ("energy_kwh", "lost_energy_kwh"):
        assert tile(index, name) == f"{sums[name].sum() / 1000:,.1f}"
    available = 1 - sums["hours_down"].sum() / sums["hours_with_data"].sum()
    assert tile(index, "availability") == f"{available:.1%}"


def test_losses_by_reason_sum_the_rows(published):
    cleaned = read_table(published, "cleaned").query("category == 'operation'")
    lost = cleaned.groupby(["turbine_id", "reason"], observed=True)["lost_energy_kwh"].sum()
    rows = {row["name"]: row for row in table(article(published.reports / "index.html"), "losses")}
    assert len(lost) >= 6
    for (name, reason), energy_kwh in lost.items():
        assert_shows(rows[name][reason], energy_kwh, MWH)


def test_months_are_monthly(published, page):
    rows, monthly = table(page, "months"), read_table(published, "monthly", "007")
    assert [row["name"] for row in rows][:2] == ["Dec 2023", "Jan 2024"]
    for row, month in zip(rows, monthly.to_dict("records"), strict=True):
        for name, unit in UNITS.items():
            assert_shows(row[name], month[name], unit)


def test_the_curve_has_every_bin(published, page):
    curve = read_table(published, "power_bins", "007").drop(columns=["turbine_id", "hours"])
    assert len(curve) > 20
    for row, wanted in zip(table(page, "curve"), curve.to_dict("records"), strict=True):
        for name, value in wanted.items():
            assert_shows(row[name], value)


def test_the_page_holds_every_event(published, page):
    wanted, held = read_table(published, "events", "007"), events(page)
    assert held.index.tolist() == wanted["start"].dt.strftime("%Y-%m-%d %H:%M").tolist()
    assert [NUMBERED[number - 1] for number in held["reason"]] == wanted["reason"].tolist()
    assert held["lost_energy_kwh"].sum() == pytest.approx(wanted["lost_energy_kwh"].sum(), abs=1)


def test_stages_and_reasons_count_cleaned(published, page):
    rows = read_table(published, "cleaned", "007")
    stages = table(page, "stages")
    order = ["checks", "rules", "regression", "morphology"]
    assert [row["rows"].value for row in stages] == [(rows["stage"] == s).sum() for s in order]
    assert stages[-1]["rows_left"].value == (~rows["flagged"]).sum()
    shown = {r["name"].lower().replace(" ", "_"): r["rows"].value for r in table(page, "reasons")}
    assert shown == rows["reason"].value_counts().to_dict()


def test_e_rmse_comes_with_the_share_kept(published, page):
    rows = read_table(published, "cleaned", "007").dropna(subset=["wind_speed_ms", "power_kw"])
    kept = rows[~rows["flagged"]]
    for name, part in (("e_rmse_before", rows), ("e_rmse_after", kept)):
        assert tile(page, name) == f"{e_rmse(part['wind_speed_ms'], part['power_kw'], 2000):.3f}"
    assert tile(page, "kept_share") == f"{len(kept) / len(rows):.1%}"


def test_expectations_are_quality(published, page):
    quality = read_table(published, "quality", "007")
    assert len(page.findall(".//ul[@class='checks']/li")) == len(quality)
    assert len(page.findall(".//li[@class='failed']")) == (~quality["success"]).sum()
    assert all(words in text(page) for words in quality["expectation"])


@pytest.mark.parametrize(
    ("first", "last"),
    [
        pytest.param(date(2024, 3, 1), date(2024, 3, 31), id="the clocks change"),
        pytest.param(date(2024, 4, 1), date(2024, 4, 30), id="the data ends on its second day"),
    ],
)
def test_a_months_report_is_that_row_of_monthly(workspace, first, last):
    index = article(build_reports(workspace, first, last))
    monthly = read_table(workspace, "monthly").set_index(["turbine_id", "month"])
    for row in with_data(table(index, "turbines")):
        for name, unit in UNITS.items():
            assert_shows(row[name], monthly.loc[(row["name"], first), name], unit)
    rows = read_table(workspace, "cleaned", span=Span.of_dates(first, last, "Europe/Paris"))
    lost = rows.query("category == 'operation'").groupby(["turbine_id", "reason"])
    shown = {row["name"]: row for row in table(index, "losses")}
    for (name, reason), energy_kwh in lost["lost_energy_kwh"].sum().items():
        assert_shows(shown[name][reason], energy_kwh, MWH)
    stated = f"1 {pd.Timestamp(first):%b %Y} to {last.day} {pd.Timestamp(last):%b %Y}"
    for path in [workspace.reports / "index.html", *workspace.reports.glob("turbines/*.html")]:
        assert stated in text(article(path).find("header"))
