"""The pages in a second browser, through its own WebDriver."""

import shutil

import pytest

from tests.workspaces import one
from windsieve.store.workspace import slug

pytestmark = pytest.mark.drill
CAPPED = f"turbines/{slug('T01')}.html#turbine?at=2024-02-10T08:00:00Z"


@pytest.fixture
def firefox():
    webdriver = pytest.importorskip("selenium.webdriver")
    program = shutil.which("firefox-esr") or shutil.which("firefox")
    if not (program and (driver := shutil.which("geckodriver"))):
        pytest.skip("Firefox and geckodriver are not both installed")
    options = webdriver.FirefoxOptions()
    options.binary_location = program
    options.add_argument("-headless")
    options.set_preference("network.dns.disabled", True)
    with webdriver.Firefox(options, webdriver.FirefoxService(driver)) as browser:
        browser.set_window_size(1200, 1400)
        browser.implicitly_wait(60)
        yield browser


def found(firefox, selector):
    return firefox.find_element("css selector", selector)


def test_the_written_pages_are_drawn_and_say_why(firefox, story):
    firefox.get((story.reports / "index.html").as_uri())
    assert "Fleet of 3 turbines" in found(firefox, "article[data-state=drawn]").text
    firefox.get(f"{story.reports.as_uri()}/{CAPPED}")
    assert "Held at 1,200 kW" in found(firefox, "article[data-state=drawn] [data-name=why]").text


def test_a_dragged_span_is_marked(firefox, address, farm):
    from selenium.webdriver import ActionChains

    firefox.get(f"{address}/{CAPPED}")
    chart = found(firefox, "article[data-controls] [data-chart=series]")
    dragging = ActionChains(firefox).move_to_element_with_offset(chart, 20, -60).click_and_hold()
    dragging.move_by_offset(20, 0).move_by_offset(200, 0).release().perform()
    firefox.find_element("xpath", "//form//*[contains(., 'flagged. They made')]")
    found(firefox, "form[data-name=mark] button").click()
    found(firefox, "[data-name=outcome] button")
    assert "Energy lost fell" in found(firefox, "[data-name=outcome]").text
    assert one(farm, "SELECT count(*) FROM cleaned WHERE override_note = 'healthy'") > 18
