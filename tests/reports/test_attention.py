"""What is wrong is on the pages, under its true cause and its true days."""

from datetime import date

import pytest

import windsieve
from tests.browsing import drawn, named
from tests.reports.building import cleaned
from tests.workspaces import (
    add_settings,
    between,
    catch_up,
    cli,
    edit_settings,
    ingest,
    new_workspace,
    save,
    scada,
)
from windsieve.config.fleet import FleetSettings
from windsieve.errors import WindsieveError
from windsieve.reports import refresh_reports, write_report
from windsieve.store.expectations import standing_expectations
from windsieve.store.workspace import slug


def shown(page, path, kind):
    page.goto(path.as_uri())
    return drawn(page, kind)


def test_a_silent_turbine_leads_the_fleet_until_it_is_retired(page, tmp_path):
    workspace, rows = new_workspace(tmp_path), scada(121, 2).iloc[::6]
    healthy = between(rows, end="2023-12-30").query("turbine_id == 'T2'")
    save(rows.query("turbine_id == 'T1'"), workspace.inbox / "1.csv")
    save(healthy, workspace.inbox / "2.csv")
    catch_up(workspace)
    refresh_reports(workspace)
    fleet = shown(page, workspace.reports / "index.html", "fleet")
    assert "T2\nSilent for the last 71 days" in named(fleet, "attention").inner_text()
    first = named(fleet, "turbines").locator("tbody tr").first
    assert first.locator("th").inner_text() == "T2"
    assert 0.35 < float(named(first, "coverage").get_attribute("data-value")) <= 50 / 121

    refresh_reports(add_settings(workspace, "[turbines.T2]\nretired = 2023-12-29"))
    assert not named(shown(page, workspace.reports / "index.html", "fleet"), "attention").count()


def test_a_refused_file_and_a_failed_run_are_on_the_fleet_page(page, tmp_path):
    workspace = new_workspace(tmp_path)
    save(scada(3), workspace.inbox / "1.csv")
    catch_up(workspace)
    (workspace.inbox / "<odd>.csv").write_text("a,b\n1,2\n")
    next(workspace.turbine_folder("T1").glob("readings/*.parquet")).unlink()
    with pytest.raises(WindsieveError):
        catch_up(workspace)
    refresh_reports(workspace)
    said = named(shown(page, workspace.reports / "index.html", "fleet"), "attention").inner_text()
    assert "inbox/<odd>.csv: no column of measured wind" in said
    assert "T1\nIts last run failed:" in said


@pytest.fixture(scope="module")
def wild_in_march(tmp_path_factory):
    """Its wind is impossible on 10 March, over 200 times. Then a day in February is redone."""
    workspace, rows = new_workspace(tmp_path_factory.mktemp("march")), scada(50, start="2024-02-01")
    rows["wind_speed_ms"] = rows["wind_speed_ms"].clip(0, 30)
    rows.loc[between(rows, "2024-03-10", "2024-03-12").index, "wind_speed_ms"] = 88.0
    save(rows, workspace.inbox / "1.csv")
    catch_up(workspace, gate=True)
    save(between(rows, "2024-02-05", "2024-02-06").assign(power_kw=1.0), workspace.inbox / "2.csv")
    assert catch_up(workspace, gate=True)["T1"].last_day < date(2024, 3, 1)
    refresh_reports(workspace)
    return workspace


def test_a_failed_expectation_stands_for_its_days_while_others_are_redone(page, wild_in_march):
    fleet = shown(page, wild_in_march.reports / "index.html", "fleet")
    assert "not met" in named(fleet, "expectations").inner_text()
    fleet.get_by_role("link", name="T1").first.click()
    notice = drawn(page, "turbine").locator(".notice", has_text="Measured wind speed")
    assert "(288 rows), between 10 Mar 2024 and 11 Mar 2024" in notice.inner_text()
    page.get_by_role("link", name="Data Docs").click()
    failure = page.locator("tr", has_text="Raw data: Measured wind speed")
    assert "2024-03-10 to 2024-03-11" in failure.inner_text()


def test_a_copy_of_february_has_its_own_expectations_and_leaves_the_live_pages(
    page, wild_in_march, tmp_path
):
    def live():
        return {path: path.read_bytes() for path in wild_in_march.reports.rglob("*.*")}

    before, span = live(), ("--start", "2024-02-01", "--end", "2024-02-29")
    assert cli("report", "-w", wild_in_march.root, *span, "--out", tmp_path / "feb").exit_code == 0
    assert live() == before
    article = shown(page, tmp_path / "feb" / "turbines" / f"{slug('T1')}.html", "turbine")
    assert "1 Feb 2024 to 29 Feb 2024" in named(article, "expectations").inner_text()
    assert not article.locator(".notice", has_text="Measured wind speed").count()
    assert "Mar" not in named(article, "expectations").inner_text()
    assert "one step of 10 min" in named(article, "resolution").inner_text()


def test_a_rating_that_is_far_too_low_is_named_as_the_cause(page, tmp_path):
    workspace = new_workspace(tmp_path)
    ingest(workspace, save(scada(60), workspace.inbox / "1.csv"))
    workspace = edit_settings(workspace, "rated_power_kw = 2000", "rated_power_kw = 200")
    catch_up(workspace)
    refresh_reports(workspace)
    fleet = shown(page, workspace.reports / "index.html", "fleet")
    assert "does not fit the rated 200 kW" in named(fleet, "attention").inner_text()
    fleet.get_by_role("link", name="T1").first.click()
    article = drawn(page, "turbine")
    assert "does not fit the rated 200 kW" in named(article, "rating").inner_text()
    assert "too little data" not in article.inner_text().lower()
    assert article.locator("b[data-name=lost_energy_kwh]").inner_text() == "–"


def test_the_published_method_makes_the_same_energy(page, tmp_path):
    demo = windsieve.read(windsieve.__path__[0] + "/demo/la_haute_borne.csv.gz")
    made = []
    for method in ("robust", "paper"):
        settings = FleetSettings.parse({"defaults": {"rated_power_kw": 2050, "method": method}})
        write_report(
            cleaned(demo.query("turbine_id == 'R80711'"), settings),
            "UTC",
            tmp_path / f"{method}.html",
        )
        tile = shown(page, tmp_path / f"{method}.html", "turbine").locator(
            "b[data-name=energy_kwh]"
        )
        made.append(float(tile.inner_text().replace(",", "")))
    assert made[1] == pytest.approx(made[0], rel=0.002)


def test_a_gap_stays_at_fault_when_the_days_at_its_edge_are_redone(tmp_path):
    workspace, rows = new_workspace(tmp_path), scada(80, start="2024-02-01")
    save(rows.drop(between(rows, "2024-03-01", "2024-03-21").index), workspace.inbox / "1.csv")
    catch_up(workspace, gate=True)
    save(between(rows, "2024-02-29", "2024-03-01").assign(power_kw=1.0), workspace.inbox / "2.csv")
    assert date(2024, 3, 1) <= catch_up(workspace, gate=True)["T1"].last_day < date(2024, 3, 20)
    assert standing_expectations(workspace, "T1")["failed_days"].max() == 20
