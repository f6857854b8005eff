"""Each control, in Chromium, on a real server."""

import pytest

from tests.browsing import drag, named
from tests.workspaces import one, published
from windsieve.store.findings import read_findings
from windsieve.store.workspace import Workspace, slug

CAPPED = "#turbine?at=2024-02-10T08:00:00Z"
LOST = "SELECT sum(lost_energy_kwh) FROM cleaned WHERE turbine_id = 'T01'"
CAUSE = "SELECT cause FROM events WHERE turbine_id = 'T01' AND start = '2024-02-10 08:00:00+00'"


@pytest.fixture
def opened(tabs, address):
    def opened(view=CAPPED):
        page = tabs(address)
        page.goto(f"{address}/turbines/{slug('T01')}.html{view}")
        page.wait_for_selector("article[data-controls]")
        return page

    return opened


def done(page, button):
    """Press a button, and return what the page says once it is published."""
    with page.expect_navigation():
        button.press("Enter")
    page.wait_for_selector("article[data-controls]")
    return named(page, "outcome").inner_text()


def undone(page):
    return done(page, named(page, "outcome").get_by_role("button", name="Undo"))


def test_a_dragged_span_is_marked_good_and_that_is_undone(opened, farm):
    page, before, lost = opened(), published(farm), one(farm, LOST)
    text, form = farm.overrides_file.read_bytes(), named(page, "mark")
    drag(page.locator("[data-chart=series]"), "2024-02-10 08:58", "2024-02-10 12:02")
    form.get_by_text("18 rows, 18 flagged. They made 3.60 MWh").wait_for()
    form.get_by_label("Note").fill('=1+1, "a test" <b>')
    said = done(page, form.get_by_role("button", name="Mark"))
    freed_mwh = (lost - one(farm, LOST)) / 1000
    assert f"Energy lost fell by {freed_mwh:.2f} MWh" in said
    assert freed_mwh == pytest.approx(2.4, rel=0.02)
    assert 'healthy: =1+1, "a test" <b>' in named(page, "why").inner_text()

    assert f"Energy lost rose by {freed_mwh:.2f} MWh" in undone(page)
    assert farm.overrides_file.read_bytes() == text
    assert published(farm).equals(before)


def test_a_span_is_marked_bad_with_a_cause_from_the_keyboard(opened, farm):
    page = opened("#turbine?at=2024-02-12T09:00:00Z")
    form = named(page, "mark")
    for count in (2, 3):
        page.keyboard.press("Shift+ArrowRight")
        form.get_by_text(f"{count} rows").wait_for()
    for keys in ("", "", "Bad: derated", "Maintenance", "blades"):
        page.keyboard.press("Tab")
        page.keyboard.type(keys)
    done(page, page.locator(":focus"))
    line = (
        "T01,2024-02-12 10:00:00+01:00,2024-02-12 10:30:00+01:00,bad,derated: maintenance - blades"
    )
    assert farm.overrides_file.read_text().splitlines()[-1] == line
    assert "Marked as derated for 30 min. Made" in named(page, "why").inner_text()
    assert "Maintenance, by an override" in named(page, "why").inner_text()


def test_an_events_cause_is_set_and_no_flag_or_energy_moves(opened, farm):
    page, before = opened(), published(farm).drop(columns="override_note")
    form = page.locator("form[data-name=cause]")
    form.locator("select").select_option("grid")
    form.get_by_label("Note").fill("order 118")
    said = done(page, form.get_by_role("button"))
    moved_kwh = one(farm, "SELECT sum(lost_energy_kwh) FROM losses WHERE cause = 'grid'")
    assert f"{moved_kwh / 1000:.2f} MWh of the loss went to another cause" in said
    assert "Energy lost" not in said
    assert one(farm, CAUSE) == "grid"
    assert "cause: grid - order 118" in named(page, "why").inner_text()
    assert published(farm).drop(columns="override_note").equals(before)
    undone(page)
    assert one(farm, CAUSE) == "unknown"


@pytest.mark.parametrize(("button", "status"), [("Accept", "accepted"), ("Dismiss", "dismissed")])
def test_a_finding_is_answered_and_that_is_undone(opened, farm, button, status):
    page, settings = opened(""), (farm.root / "windsieve.toml").read_bytes()
    done(page, named(page, "finding").get_by_role("button", name=button))
    assert [one.status for one in read_findings(farm)] == [status]
    bats = one(farm, "SELECT count(*) FROM cleaned WHERE mode = 'Bats'")
    assert bats == (270 if button == "Accept" else 0)
    undone(page)
    assert [one.status for one in read_findings(farm)] == ["open"]
    assert (farm.root / "windsieve.toml").read_bytes() == settings
    assert one(farm, "SELECT count(*) FROM cleaned WHERE mode = 'Bats'") == 0


def test_an_edit_that_an_editor_saved_over_is_told_of_and_can_be_made_again(opened, farm):
    page, as_opened = opened(), farm.overrides_file.read_text()
    done(page, page.get_by_role("button", name="Set cause"))
    farm.overrides_file.write_text(as_opened + "T02,2024-02-01,2024-02-01,bad,by hand\n")
    page.reload()
    assert "No longer in force" in named(page, "edits").inner_text()
    done(page, named(page, "edits").get_by_role("button", name="Do again"))
    assert [one.turbine_id for one in Workspace(farm.root).overrides] == ["T02", "T01"]


def test_a_write_that_fails_says_so_and_keeps_what_was_typed(opened, farm, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    page, text = opened(), farm.overrides_file.read_bytes()
    page.locator("form[data-name=cause]").get_by_label("Note").fill("a long note")
    monkeypatch.setattr("windsieve.store.user_files.shutil.copymode", full)
    page.get_by_role("button", name="Set cause").click()
    assert "Not saved" in (said := page.get_by_role("alert").inner_text())
    assert "No space left" in said
    assert page.locator("form[data-name=cause]").get_by_label("Note").input_value() == "a long note"
    assert farm.overrides_file.read_bytes() == text


def test_a_drag_can_zoom_instead(opened):
    page = opened()
    page.get_by_role("button", name="Drag to zoom").click()
    drag(page.locator("[data-chart=series]"), "2024-02-10 06:00", "2024-02-10 15:00")
    page.wait_for_url(lambda url: "from=2024-02-10T0" in url)
    assert not named(page, "mark").get_by_label("From").input_value()
