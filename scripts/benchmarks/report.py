"""Writes a run's report, and times its opening and a search in headless Chromium."""

import argparse
import shutil
import statistics
from pathlib import Path

from harness import METLA, WITHOUT_BACKGROUND_TRAFFIC, run_process, seconds
from playwright.sync_api import Page, sync_playwright

PAINTED = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"


def opened(page: Page, file: Path) -> None:
    page.goto(file.as_uri())
    page.wait_for_selector("#entries-list summary")
    page.evaluate(PAINTED)


def searched(page: Page) -> None:
    page.fill("#sentences-search", "the")
    page.evaluate(PAINTED)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("run", type=Path)
    run = parser.parse_args().run.resolve()
    writing, file, times = run_process([METLA, "report", run]), run / "report.html", []
    with sync_playwright() as driver:
        for _ in range(5):
            browser = driver.chromium.launch(
                executable_path=shutil.which("chromium"), args=WITHOUT_BACKGROUND_TRAFFIC
            )
            page = browser.new_page()
            opening = seconds(lambda page=page: opened(page, file))
            size = page.inner_text("#sentences-count")
            times.append((opening, seconds(lambda page=page: searched(page))))
            browser.close()
    opening, searching = map(statistics.median, zip(*times, strict=True))
    print(f"{size}, {file.stat().st_size / 1e6:.1f} MB, written in {writing.seconds:.0f} s.")
    print(f"It opens in {opening:.2f} s, and its first search takes {searching:.2f} s (medians of 5).")
