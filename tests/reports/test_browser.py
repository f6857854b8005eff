"""The pages in headless Chromium: offline, with no GPU, in a time zone of its own."""

import pytest

from tests.browsing import drag, drawn, traces
from tests.reports.building import cleaned, finding
from windsieve.reports import write_report
from windsieve.store.tables import read_table
from windsieve.store.workspace import slug

SCRIPT = "</script><script>alert(1)</script>"


def column(table, name):
    cells = table.locator(f"tbody [data-name={name}]")
    return [float(v) for v in cells.evaluate_all("all => all.map(c => c.dataset.value)") if v]


def test_links_lead_from_the_fleet_to_each_turbine_and_its_data_docs(page, published):
    page.goto((published.reports / "index.html").as_uri())
    for name, charts in (("silent", 0), ("../x", 4)):
        drawn(page, "fleet").get_by_role("link", name=name, exact=True).first.click()
        turbine = drawn(page, "turbine")
        assert turbine.locator("h1").inner_text() == f"Turbine {name}"
        assert turbine.locator(".chart .cartesianlayer").count() == charts
        if not charts:
            page.get_by_role("link", name="All turbines").click()
    page.get_by_role("link", name="Data Docs").click()
    page.wait_for_url(f"**/data_docs/{slug('../x')}.html")
    assert "../x" in page.inner_text("body")


def test_the_fleet_sorts_and_its_heat_map_is_daily(page, published):
    page.goto((published.reports / "index.html").as_uri())
    fleet = drawn(page, "fleet")
    table = fleet.locator("[data-name=turbines]")
    made = column(table, "energy_kwh")
    for wanted in (sorted(made, reverse=True), sorted(made)):
        table.get_by_text("Made").click()
        assert column(table, "energy_kwh") == wanted
        assert table.locator("tbody th").last.inner_text() == "silent"

    chart = fleet.locator("[data-chart=days]")
    labels = chart.locator(".ytick").all_text_contents()
    assert labels == ["silent", "007", SCRIPT[:27] + "…", "../x"]
    fleet.get_by_role("button", name="Data missing").click()
    days, lines = chart.evaluate("c => [c.data[0].x, c.data[0].z]")
    daily = read_table(published, "daily", "007")
    assert days == [str(day) for day in daily["day"]]
    assert lines[1] == pytest.approx((100 - 100 * daily["coverage"]).tolist(), abs=0.006)
    assert set(lines[0]) == {None}


def test_an_event_opens_in_the_series_with_the_published_values(page, published):
    page.goto((published.reports / "turbines" / f"{slug('007')}.html").as_uri())
    turbine = drawn(page, "turbine")
    events, chart = turbine.locator("[data-name=events]"), turbine.locator("[data-chart=series]")
    events.get_by_text("Duration").click()
    assert column(events, "hours") == sorted(column(events, "hours"), reverse=True)

    start = events.locator("tbody tr", has_text="Stopped").first.get_by_role("button")
    start.click()
    turbine.locator("[data-name=time]").get_by_text(start.inner_text()).wait_for()
    turbine.get_by_role("button", name="Week").click()
    page.wait_for_function("c => c.data.at(-1).x.length > 1000", arg=chart.element_handle())
    first, last = chart.evaluate("c => c.layout.xaxis.range")
    assert first <= start.inner_text() + ":00" < last
    rows = read_table(published, "cleaned", "007")
    rows.index = rows["timestamp"].dt.tz_convert("Europe/Paris").dt.strftime("%Y-%m-%d %H:%M:%S")
    lines = {trace["name"]: trace for trace in traces(chart) if trace["yaxis"] == "y2"}
    for name, source in (("Measured", "power_kw"), ("Corrected", "power_clean_kw")):
        points = {x: y for x, y in zip(lines[name]["x"], lines[name]["y"], strict=True) if y}
        assert points
        assert list(points.values()) == pytest.approx(rows[source][list(points)].tolist(), abs=0.06)
    assert "Stopped" in chart.locator(".legend").text_content()

    resolution = turbine.locator("[data-name=resolution]")
    turbine.get_by_role("button", name="All", exact=True).click()
    resolution.get_by_text("Each point is the mean of 3 h.").wait_for()
    drag(chart, "2024-02-01", "2024-02-06")
    resolution.get_by_text("one step of 10 min").wait_for()


def test_the_single_file_needs_no_other_and_prints(page, fleet, tmp_path):
    turbines = cleaned(fleet[fleet["timestamp"] < "2024-01-15"])
    found = [finding(SCRIPT, "<b>open</b>"), finding(SCRIPT, "folded", status="dismissed")]
    write_report(turbines, "UTC", tmp_path / "one.html", found)
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto((tmp_path / "one.html").as_uri())
    drawn(page, "fleet").get_by_role("link", name=SCRIPT, exact=True).first.click()
    turbine = drawn(page, "turbine")
    assert turbine.locator("h1").inner_text() == f"Turbine {SCRIPT}"
    assert turbine.locator("[data-chart=scatter] .point").count() > 500
    titles = turbine.locator("[data-chart=scatter]").locator(".xtitle, .ytitle")
    assert titles.all_text_contents() == ["Wind speed (m/s)", "Power (kW)"]
    turbine.get_by_text("Accepted or dismissed").click()
    turbine.locator("details .xtick").first.wait_for()
    ticks = turbine.locator("[data-chart=finding] .xtick")
    assert ticks.all_text_contents() == ["ok", "<b>open</b>", "ok", "folded"]
    assert [url for url in requests if url.startswith("file:")] == [page.url.partition("#")[0]]

    page.emulate_media(media="print")
    clipped = "all => all.filter(box => box.scrollWidth > box.clientWidth + 1).length"
    assert turbine.locator(".scroll").evaluate_all(clipped) == 0
    assert not turbine.get_by_role("button", name="Week").is_visible()
    page.emulate_media(media="screen")
    page.go_back()
    assert drawn(page, "fleet").locator("h1").inner_text() == "Fleet of 3 turbines"
