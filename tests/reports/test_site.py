import json
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pytest

from tests.reports.building import fleet_settings, publish, run_turbine
from tests.reports.reading import article, charts, table, text, tile
from windsieve.digest import digest
from windsieve.errors import InputError, WindsieveError
from windsieve.evaluation.simulator import simulate
from windsieve.ingest.withdrawal import withdraw
from windsieve.reports import build_reports, refresh_reports
from windsieve.store.journal import Run, record_run
from windsieve.store.tables import read_table
from windsieve.store.workspace import Workspace, slug


def page_of(workspace, turbine_id):
    return workspace.reports / "turbines" / f"{slug(turbine_id)}.html"


def line_of(workspace, turbine_id):
    rows = table(article(workspace.reports / "index.html"), "turbines")
    return next(row for row in rows if row["name"] == turbine_id)


def test_the_worst_turbine_is_first(published):
    rows = table(article(published.reports / "index.html"), "turbines")
    assert [row["name"][:6] for row in rows] == ["silent", "007", "</scri", "../x"]


def test_every_name_gets_a_page_inside_the_folder(published):
    pages = set(published.reports.glob("turbines/*"))
    assert pages == {page_of(published, name) for name in published.turbines()}
    for name in published.turbines():
        assert text(article(page_of(published, name)).find(".//h1")) == f"Turbine {name}"


def test_a_turbine_with_no_data_says_so(published):
    assert "has no cleaned rows yet" in text(article(page_of(published, "silent")))
    line = line_of(published, "silent")
    assert (line["energy_kwh"].text, line["run"].text) == ("–", "Never")


def test_an_empty_workspace_has_an_index(tmp_path):
    [index] = refresh_reports(Workspace.create(tmp_path, fleet_settings()))
    assert "There are no cleaned rows yet" in text(article(index))


def test_only_changed_pages_are_rewritten(workspace):
    index = workspace.reports / "index.html"
    refresh_reports(workspace)
    assert refresh_reports(workspace) == [index]

    publish(workspace, simulate(1, start="2024-04-03").assign(turbine_id="007"))
    assert refresh_reports(workspace) == [page_of(workspace, "007"), index]
    made = read_table(workspace, "daily", "007")["energy_kwh"].sum()
    assert line_of(workspace, "007")["energy_kwh"].value == pytest.approx(made)

    run_turbine(workspace, "007")  # finds nothing to do
    record_run(workspace, Run("../x", "id", "nightly", "turbine", status="failed"))
    assert refresh_reports(workspace) == [index]
    assert line_of(workspace, "../x")["run"].text.endswith("Failed")

    page_of(workspace, "../x").unlink()
    (workspace.reports / "summaries" / f"{slug('007')}.json").write_text("{")
    assert len(refresh_reports(workspace)) == 3


def test_a_refresh_puts_every_page_back_on_the_whole_span(workspace):
    index = build_reports(workspace, date(2030, 1, 1), None)
    assert "From 1 Jan 2030" in text(article(index))
    assert "no cleaned rows in this span" in text(article(page_of(workspace, "007")))
    assert len(refresh_reports(workspace)) == 5
    assert "25 Dec 2023 to 3 Apr 2024" in text(article(index))


def test_a_span_that_runs_backwards_is_refused(workspace):
    with pytest.raises(InputError, match="after the end"):
        build_reports(workspace, date(2024, 2, 1), date(2024, 1, 1))


def test_refreshes_at_once_write_each_page_once(workspace):
    with ThreadPoolExecutor(3) as pool:
        written = list(pool.map(refresh_reports, [workspace] * 3))
    assert sorted(map(len, written)) == [1, 1, 4]  # the copy's files are new


def test_a_withdrawn_turbine_loses_its_page(tmp_path):
    workspace = Workspace.create(tmp_path, fleet_settings())
    path = publish(workspace, simulate(1))
    refresh_reports(workspace)
    assert page_of(workspace, "T01").exists()
    withdraw(workspace, str(path))
    run_turbine(workspace, "T01")
    refresh_reports(workspace)
    assert not page_of(workspace, "T01").exists()


def test_a_damaged_turbine_does_not_stop_the_others(workspace, caplog):
    (workspace.turbine_folder("007") / "cleaned" / "2024.parquet").write_bytes(b"cut short")
    refresh_reports(workspace)
    assert "The page of 007 could not be made" in caplog.text
    assert "could not be read" in text(article(page_of(workspace, "007")))
    assert line_of(workspace, "../x")["energy_kwh"].value > 0
    with pytest.raises(WindsieveError, match="007"):
        build_reports(workspace, None, None)


def test_a_reference_from_another_version_leaves_the_figures(workspace):
    [path] = workspace.turbine_folder("007").glob("references/*.json")
    other = json.loads(path.read_text().replace('"cut_in_ms"', '"starts_at_ms"'))
    path.write_text(json.dumps(other | {"id": digest(other["fitted"])}))
    before = line_of(workspace, "007")
    refresh_reports(workspace)
    assert line_of(workspace, "007")["energy_kwh"] == before["energy_kwh"]
    assert "after the turbine's next run" in text(article(page_of(workspace, "007")))


def test_a_long_archive_has_every_month_and_a_night_rewrites_only_its_own(tmp_path):
    workspace = Workspace.create(tmp_path, fleet_settings())
    rows = simulate(1096, start="2020-01-01", step_minutes=60)
    publish(workspace, rows[:-24])
    refresh_reports(workspace)
    months = sorted((workspace.reports / "rows" / slug("T01")).glob("20*.js"))
    before = [path.stat().st_ino for path in months]
    publish(workspace, rows[-24:])
    refresh_reports(workspace)
    assert len(months) == 36
    assert [p.stem for p, was in zip(months, before, strict=True) if p.stat().st_ino != was] == [
        "2022-12"
    ]
    page = article(page_of(workspace, "T01"))
    assert charts(page)["series"]["overview"]["time_s"] == [[1577836800, 43200, 2 * 1096]]
    assert "since 31 Dec 2020" in text(page)
    made = read_table(workspace, "monthly")["energy_kwh"].sum()
    assert tile(page, "energy_kwh") == f"{made / 1000:,.1f}"


def test_a_copy_is_not_written_over_the_workspaces_files_or_anothers_page(published, tmp_path):
    (tmp_path / "index.html").write_text("mine")
    for out in (tmp_path, published.reports, published.inbox / "copy"):
        with pytest.raises(InputError, match="--out"):
            build_reports(published, out=out)
