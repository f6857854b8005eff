"""Headless Chromium with no GPU, in a time zone of its own, and ways to work a chart."""

import shutil

import pytest

CHROMIUM = shutil.which("chromium")
QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    if not CHROMIUM:
        pytest.skip("chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)


@pytest.fixture
def tabs(browser):
    """Opens tabs that fail their test on any script error, dialog or request beyond `address`."""
    contexts, faults = [], []

    def tab(address=None):
        contexts.append(
            browser.new_context(offline=not address, timezone_id="Asia/Tokyo", locale="de-DE")
        )
        contexts[-1].set_default_timeout(60_000)
        page, allowed = contexts[-1].new_page(), ("data:", "blob:", address or "file:")
        if not address:  # a server's refusals are errors in the console too
            page.on("console", lambda line: line.type == "error" and faults.append(line.text))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda one: one.url.startswith(allowed) or faults.append(one.url))
        return page

    yield tab
    for context in contexts:
        context.close()
    assert not faults


@pytest.fixture
def page(tabs):
    """A tab that is offline."""
    return tabs()


def drawn(page, kind):
    selector = f"article[data-kind={kind}][data-state=drawn]:not([hidden])"
    page.wait_for_selector(selector)
    return page.locator(selector)


def named(within, name):
    return within.locator(f"[data-name={name}]")


def traces(chart):
    return chart.evaluate("c => c.data.map(({name, x, y, yaxis}) => ({name, x, y, yaxis}))")


def place(chart, x, y=None):
    """Where a value is on the screen. Without `y`, a little way down the plot."""
    chart.scroll_into_view_if_needed()
    across, down = chart.evaluate(
        """({_fullLayout: {xaxis, yaxis}}, [x, y]) =>
            [xaxis._offset + xaxis.d2p(x), yaxis._offset + (y === null ? 150 : yaxis.d2p(y))]""",
        [x, y],
    )
    box = chart.bounding_box()
    return box["x"] + across, box["y"] + down


def click(chart, x, y=None):
    """Plotly takes a click only on a point that it has seen the mouse over."""
    mouse, where = chart.page.mouse, place(chart, x, y)
    mouse.move(0, 0)
    chart.page.wait_for_timeout(400)  # two clicks within 300 ms are a double one, wherever they are
    mouse.move(*where, steps=2)
    chart.locator(".hoverlayer > g").first.wait_for()
    mouse.click(*where)


def drag(chart, start, end):
    mouse = chart.page.mouse
    mouse.move(*place(chart, start))
    mouse.down()
    mouse.move(*place(chart, end), steps=3)
    mouse.up()
