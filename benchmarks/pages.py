"""`python -m benchmarks.pages`: how soon a page is drawn, and an edit published."""

import subprocess
import tempfile
import time
from pathlib import Path
from statistics import median

import click
from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.data import RATED_KW, simulated_fleet
from benchmarks.processes import WINDSIEVE
from tests.browsing import CHROMIUM, QUIET
from tests.workspaces import catch_up, ingest, new_workspace
from windsieve.reports import refresh_reports
from windsieve.store.workspace import Workspace

_TIMES = 5
_MOST_S = 2.5


@click.command(context_settings={"help_option_names": ["-h", "--help"]})
@click.option("--years", default=10, show_default=True, help="Of the one turbine.")
@click.option("--turbines", default=200, show_default=True, help="Of the fleet.")
@click.option("--days", default=365, show_default=True, help="Of each turbine of the fleet.")
def main(years: int, turbines: int, days: int) -> None:
    """Open a long turbine's page and a large fleet's in Chromium, and mark spans in a review.

    Exits with 1 if a written page takes much over two seconds.
    """
    if not CHROMIUM:
        raise click.ClickException("chromium is not installed.")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        long = _workspace(Path(folder, "long"), 1, round(365.25 * years))
        wide = _workspace(Path(folder, "wide"), turbines, days)
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        click.echo("| Page | From the disk | In a review | An edit, until it is shown |")
        click.echo("| --- " * 4 + "|")
        [turbine] = (long.reports / "turbines").glob("*.html")
        slowest_s = max(
            _measure(browser, long, turbine, f"A turbine of {years} years"),
            _measure(browser, wide, wide.reports / "index.html", f"A fleet of {turbines}"),
        )
    raise SystemExit(int(slowest_s > _MOST_S))


def _workspace(root: Path, turbines: int, days: int) -> Workspace:
    workspace: Workspace = new_workspace(root, rated_power_kw=RATED_KW)
    simulated_fleet(root, turbines, days)
    ingest(workspace, root / "archive")
    catch_up(workspace)
    refresh_reports(workspace)
    return workspace


def _measure(browser: Browser, workspace: Workspace, page: Path, title: str) -> float:
    written_s = median(_opening_s(browser, page.as_uri()) for _ in range(_TIMES))
    command = [*WINDSIEVE, "review", "-w", str(workspace.root)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as review:
        try:
            assert review.stdout
            base = review.stdout.readline().split()[-1].removesuffix("index.html")
            url = base + page.relative_to(workspace.reports).as_posix()
            served_s = median(_opening_s(browser, url) for _ in range(_TIMES))
            first = min((workspace.reports / "turbines").glob("*.html"))
            with browser.new_page() as tab:
                tab.goto(f"{base}turbines/{first.name}")
                edit_s = median(_edit_s(tab) for _ in range(_TIMES))
        finally:
            review.terminate()
    click.echo(f"| {title} | {written_s:.1f} s | {served_s:.1f} s | {edit_s:.1f} s |")
    return written_s


def _opening_s(browser: Browser, url: str) -> float:
    """With nothing cached, until every chart is drawn."""
    with browser.new_page() as tab:
        began = time.perf_counter()
        tab.goto(url)
        tab.wait_for_selector("article[data-state=drawn]")
        return time.perf_counter() - began


def _edit_s(tab: Page) -> float:
    """Marks the next two rows, and waits for the new page to say what that changed."""
    tab.wait_for_selector("article[data-controls]")
    tab.locator("[data-chart=series]").press("Shift+ArrowRight")
    tab.get_by_text("2 rows").wait_for()
    began = time.perf_counter()
    tab.get_by_role("button", name="Mark", exact=True).click()
    tab.locator("[data-name=outcome]").get_by_role("button", name="Undo").wait_for(timeout=120_000)
    return time.perf_counter() - began


if __name__ == "__main__":
    main()
