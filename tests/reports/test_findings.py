from datetime import date

import pytest

from tests.reports.building import cleaned, finding
from tests.reports.reading import article, charts, named, table, text
from tests.reports.test_site import line_of, page_of
from windsieve.config.fleet import FleetSettings
from windsieve.evaluation.simulator import simulate
from windsieve.reports import pages, refresh_reports, stored, write_report
from windsieve.reports.findings import LISTED, Found, headlines, lacking_kwh
from windsieve.reports.subject import Period
from windsieve.reports.summary import Summary
from windsieve.store.findings import read_findings, replace_findings


def hold(workspace, *findings):
    replace_findings(workspace, read_findings(workspace), findings)
    return refresh_reports(workspace)


def test_pages_and_the_ranking_follow_the_findings(workspace, caplog):
    index, page = workspace.reports / "index.html", page_of(workspace, "../x")
    assert named(article(index), "findings") is named(article(page), "findings") is None
    own, farms = finding("../x", "<b>&", energy_kwh=9e6), finding(None, kind="farm_limit")
    hold(workspace, own, farms)
    assert text(named(article(page), "message")) == own.message
    assert f"windsieve accept {own.finding_id}" in text(article(page))
    assert text(named(article(index), "message")) == farms.message
    assert own.message in text(named(article(index), "headlines"))
    second = table(article(index), "turbines")[1]
    assert (second["name"], second["lacking_kwh"].value) == ("../x", 9e6)

    assert hold(workspace, own.model_copy(update={"alerted": True}), farms) == [index]
    assert hold(workspace, own.model_copy(update={"status": "dismissed"}), farms) == [page, index]
    assert own.message in text(named(article(page), "answered"))
    assert table(article(index), "turbines")[-1]["name"] == "../x"

    for name in ("../x", ""):
        (workspace.turbine_folder(name) / "findings" / "2023.parquet").write_bytes(b"cut short")
    assert refresh_reports(workspace) == [page, index]
    assert "The findings of ../x could not be read" in caplog.text
    for path in (page, index):
        assert "could not be read" in text(named(article(path), "findings"))
    assert line_of(workspace, "../x")["energy_kwh"].value > 0


def test_spans_share_out_what_the_accounts_lack(published):
    found = Found.of([finding("007", energy_kwh=1000), finding(None, energy_kwh=500)])
    history = stored.subject(published, "007", Period("UTC"), None, found).history
    halves = [Period("UTC", last=date(2024, 1, 31)), Period("UTC", first=date(2024, 2, 1))]
    parts = [lacking_kwh(found, half.span, history) for half in halves]
    assert min(parts) > 0
    assert sum(parts) == pytest.approx(1000)
    assert not Found.of(found.findings, Period("UTC", last=date(2023, 1, 1)).span).findings


def test_a_large_fleet_lists_only_the_costliest(tmp_path):
    found = {f"T{n}": Found.of([finding(f"T{n}", energy_kwh=n)]) for n in range(30)}
    lines = [Summary(turbine_id=name, findings=headlines(own)) for name, own in found.items()]
    fleet = pages.fleet_article(lines, Period("UTC"), dict.fromkeys(found, "#"), Found())
    pages.write_page(tmp_path / "index.html", "Fleet", [fleet], "plotly.js")
    listed = named(article(tmp_path / "index.html"), "headlines")
    assert [text(line[0]) for line in listed] == [f"T{29 - n}" for n in range(LISTED)]


def test_a_lone_turbine_shows_its_findings_declarations_and_eras(tmp_path):
    change = {"turbine": "T01", "start": "2024-01-21"}
    declared = {
        "modes": [{"name": "<b>Night", "cause": "noise", "hours": "22:00-23:00"}],
        "changes": [change | {"kind": "turbine"}, change | {"kind": "anemometer", "size": -0.05}],
    }
    turbines = cleaned(simulate(40, start="2024-01-01"), FleetSettings.parse(declared))
    write_report(turbines, "UTC", tmp_path / "one.html", [finding("T01")])
    page = article(tmp_path / "one.html")
    assert text(named(page, "declaration")) == 'status = "a status"'
    assert "windsieve accept" not in text(page)
    assert [[text(cell) for cell in row] for row in named(page, "declared")] == [
        ["Mode “<b>Night”", "booked to noise, 22:00-23:00 UTC"],
        ["Change of the turbine", "a power curve of its own, from 21 Jan 2024"],
        ["Change of the anemometer", "reads 5.0% low, from 21 Jan 2024"],
    ]
    assert [era["until"] for era in charts(page)["scatter"]["earlier"]] == ["20 Jan 2024"]
