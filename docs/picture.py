"""Takes the README's picture, of a review of the demo: python docs/picture.py windsieve-demo"""

import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

from windsieve.store.workspace import slug

TURBINE = "R80721"


def main(demo: str) -> None:
    command = [sys.executable, "-m", "windsieve", "review", "-w", demo]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as review:
        try:
            assert review.stdout
            base = review.stdout.readline().split()[-1].removesuffix("index.html")
            _take(f"{base}turbines/{slug(TURBINE)}.html", Path(__file__).with_suffix(".png"))
        finally:
            review.terminate()


def _take(url: str, target: Path) -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1200, "height": 1400})
        page.goto(url)
        page.wait_for_selector("article[data-controls]")
        page.evaluate(
            """async () => {
                const { series, events } = document.querySelector("article");
                const curtailed = events.filter((one) => PALETTE[one.reason].code === "curtailed");
                const [worst] = byLoss(curtailed);
                await series.open(worst.start);
                await series.select(worst.start, worst.end);
                document.activeElement.blur();
                series.section.style.cssText = "margin: -20px; padding: 20px; background: white";
            }"""
        )
        page.locator("[data-name=series]").screenshot(path=target)
    print(f"Wrote {target}")


if __name__ == "__main__":
    main(sys.argv[1])
