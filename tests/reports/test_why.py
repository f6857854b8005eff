"""From a point, an event or a day to its rows and its evidence, in pages that lie on disk."""

import re

import pandas as pd
import pytest

from tests import stories
from tests.browsing import click, drawn, named, place, traces
from tests.workspaces import catch_up
from windsieve.reports import refresh_reports
from windsieve.store.tables import read_table
from windsieve.store.workspace import slug

NOTE = "curtailed: grid order <118>"


@pytest.fixture(scope="module")
def farm(tmp_path_factory):
    workspace = stories.farm(tmp_path_factory.mktemp("why") / "farm [2] #1")
    with workspace.overrides_file.open("a") as file:
        file.write(f"T01,2024-02-10 16:00,2024-02-10 20:00,bad,{NOTE}\n")
    catch_up(workspace)
    refresh_reports(workspace)
    return workspace


def opened(page, farm, view=""):
    page.goto((farm.reports / "turbines" / f"{slug('T01')}.html").as_uri() + view)
    return drawn(page, "turbine")


def asked(article, time):
    """What is said of the row at this time, once that is the one asked about."""
    named(article, "time").get_by_text(time).wait_for()
    return named(article, "why").inner_text()


def test_an_event_opens_with_its_evidence_and_the_address_keeps_it(tabs, page, farm):
    article = opened(page, farm)
    named(article, "events").get_by_role("button", name="2024-02-10 09:00").click()
    said = asked(article, "09:00")
    assert re.search(r"Held at 1,200 kW for 3 h while the wind offered 1,9\d\d kW\.", said)
    assert "at=2024-02-10T08:00:00Z" in page.url

    colleague = tabs()
    colleague.goto(page.url)
    theirs = drawn(colleague, "turbine")
    assert asked(theirs, "09:00") == named(article, "why").inner_text()
    chart = theirs.locator("[data-chart=series]")
    assert chart.evaluate("c => c.layout.xaxis.range") == [
        "2024-02-09 22:30:00",
        "2024-02-10 22:30:00",
    ]
    lines = {(one["name"], one["yaxis"]): one for one in traces(chart) if one["yaxis"]}
    for line, value in {
        ("Measured", "y2"): 1200,
        ("Expected", "y2"): 2000,
        ("Neighbours", "y2"): 1995,
        ("Measured", "y3"): 14,
        ("Pitch", "y4"): 1,
        ("Temperature", "y5"): 8,
    }.items():
        at = lines[line]["x"].index("2024-02-10 10:00:00")
        assert lines[line]["y"][at] == pytest.approx(value, rel=0.13)

    page.go_back()
    assert "Stood still for 4 h" in asked(article, "2024-02-20 08:00")


def test_the_log_the_mode_and_an_overrides_note_lie_over_their_spans(page, farm):
    article = opened(page, farm, "#turbine?day=2024-02-10")
    chart = article.locator("[data-chart=series]")
    words = chart.locator(".annotation").all_text_contents()
    assert {"Mode", "Override", "Curtailed"} <= set(words)
    assert any(NOTE.startswith(one.rstrip("…")) and len(one) > 15 for one in words)
    assert named(named(article, "overrides"), "note").all_inner_texts() == [NOTE]
    for time, said in (("17:00", NOTE), ("14:00", "Quiet <Sunday>")):
        click(chart, f"2024-02-10 {time}")
        assert said in asked(article, time)
    named(article, "go").fill("2024-02-20T09:00")
    named(article, "go").press("Enter")
    assert "<b>Pitch</b> fault" in asked(article, "2024-02-20 09:00")


def test_a_flagged_point_of_the_scatter_tells_its_time_and_leads_there(page, farm):
    article = opened(page, farm)
    chart, rows = article.locator("[data-chart=scatter]"), read_table(farm, "cleaned", "T01")
    row = rows[rows["power_kw"].between(1190, 1210) & rows["flagged"]].nlargest(1, "wind_speed_ms")
    point = (row["wind_speed_ms"].item(), row["power_kw"].item())
    page.mouse.move(*place(chart, *point), steps=2)
    time = chart.locator(".hovertext").get_by_text("2024-02-10").first.text_content()[:16]
    click(chart, *point)
    assert "Held at 1,200 kW" in asked(article, time)


@pytest.mark.parametrize("by", ["mouse", "keyboard"])
def test_a_cell_of_the_heat_map_opens_its_day(page, farm, by):
    page.goto((farm.reports / "index.html").as_uri())
    chart = drawn(page, "fleet").locator("[data-chart=days]")
    if by == "mouse":
        click(chart, "2024-02-04", 0)
    else:
        for key in ("PageUp", "Enter"):
            chart.press(key)
    page.wait_for_url(f"**/{slug('T01')}.html*")
    series = drawn(page, "turbine").locator("[data-chart=series]")
    assert series.evaluate("c => c.layout.xaxis.range") == [
        "2024-02-04 00:00:00",
        "2024-02-05 00:00:00",
    ]


def test_the_arrows_move_from_row_to_row(page, farm):
    article = opened(page, farm, "#turbine?at=2024-02-10T08:00:00Z")
    page.keyboard.press("ArrowLeft")
    assert "Healthy" in asked(article, "08:50")
    for _ in range(3):
        page.keyboard.press("ArrowRight")
    assert "Curtailed" in asked(article, "09:20")


def test_every_event_is_reached_and_they_filter_and_sort(page, farm):
    article, events = opened(page, farm), read_table(farm, "events", "T01")
    section = named(article, "all-events")
    starts = events["start"].dt.tz_convert(stories.ZONE).dt.strftime("%Y-%m-%d %H:%M")

    def listed():
        seen, following = [], section.get_by_role("button", name="Next")
        while True:
            seen += section.locator("tbody th").all_inner_texts()
            if following.get_attribute("aria-disabled") == "true":
                return seen
            following.press("Enter")

    assert len(events) > 25
    assert listed()[0] == starts[events["lost_energy_kwh"].idxmax()]
    section.get_by_role("button", name="Start").press("Enter")
    assert listed() == starts.tolist()
    filters = [
        ("Reason", "curtailed", events["reason"] == "curtailed"),
        ("Cause", "fault", events["cause"] == "fault"),
        ("From", "2024-02-20", starts >= "2024-02-20"),
        ("To", "2024-02-10", starts < "2024-02-11"),
        ("Lost at least", "2.2", events["lost_energy_kwh"] >= 2200),
    ]
    for label, value, wanted in filters:
        field = section.locator("label", has_text=label).first.locator("input, select")
        enter = field.select_option if label in ("Reason", "Cause") else field.fill
        enter(value)
        assert listed() == starts[wanted].tolist() != []
        if label == "Cause":
            page.reload()
            drawn(page, "turbine")
            assert listed() == starts[wanted].tolist()
        enter("")


def test_a_phone_shows_every_chart_and_needs_no_scrolling_sideways(page, farm):
    page.set_viewport_size({"width": 375, "height": 700})
    for path, kind in ((f"turbines/{slug('T01')}.html", "turbine"), ("index.html", "fleet")):
        page.goto((farm.reports / path).as_uri())
        charts = drawn(page, kind).locator("[data-chart]")
        for chart in charts.all():
            marks = chart.locator(".point, .js-line, image")
            assert marks.evaluate_all("all => all.some(one => one.getBoundingClientRect().width)")
        assert charts.count() == (4 if kind == "turbine" else 1)
        assert page.evaluate("document.documentElement.scrollWidth") <= 375


def test_autumns_repeated_hour_is_told_apart(page, farm):
    opened(page, farm)
    times = pd.to_datetime(["2024-10-27 00:30Z", "2024-10-27 01:30Z", "2024-10-27 02:30Z"])
    stamps = page.evaluate(
        "times => times.map(t => new Clock([[0, 7200], [1729990800, 3600]]).stamp(t))",
        [time.timestamp() * 1000 for time in times],
    )
    assert stamps == ["2024-10-27 02:30+02:00", "2024-10-27 02:30+01:00", "2024-10-27 03:30"]
