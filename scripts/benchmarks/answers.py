"""Times Chromium from saving an answer to showing the next sentence, with 10,000 answers stored."""

import argparse
import shutil
import statistics
import subprocess
import tempfile
import time
from contextlib import closing
from pathlib import Path

from harness import METLA, WITHOUT_BACKGROUND_TRAFFIC, print_head, print_row
from playwright.sync_api import Page, sync_playwright

from metla_jax import read_corpus
from metla_jax.elicit.answers import Answer, Question, Translation
from metla_jax.elicit.web.opening import opened

SAVE_AND_SHOW = """() => new Promise((done) => {
  const start = performance.now(), painted = () => setTimeout(() => done(performance.now() - start));
  new MutationObserver((_, observer) => (observer.disconnect(), requestAnimationFrame(painted)))
    .observe(document.querySelector("#sentence"), { childList: true });
  document.querySelector("#save").click();
})"""


def fill(folder: Path, corpus: Path, count: int) -> None:
    """Stores `count` answers in a project. Each has links, along the diagonal."""
    pairs = list(read_corpus(corpus))
    with opened(folder, None) as project:
        for number in range(count):
            source, target = pairs[number % len(pairs)]
            question = Question(source, f"number {number}")
            links = tuple((at, at) for at in range(min(len(question.words), len(Translation(target).words))))
            project.save(Answer(question, (Translation(target, links),)), 0)


def milliseconds(page: Page, turns: int) -> list[float]:
    taken = []
    for turn in range(turns):
        page.locator("textarea").fill(f"palabra{turn} otra")
        time.sleep(0.3)
        taken.append(page.evaluate(SAVE_AND_SHOW))
    return taken


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="the pairs to store; they are repeated if they are too few")
    parser.add_argument("--turns", type=int, default=120)
    options = parser.parse_args()
    print_head("answers stored", "median ms", "95th percentile", "slowest")
    for count in 0, 10_000:
        with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
            fill(Path(folder), options.corpus, count)
            command = [METLA, "elicit", folder, "--no-browser", "--port", "0"]
            browser = driver.chromium.launch(
                executable_path=shutil.which("chromium"), args=WITHOUT_BACKGROUND_TRAFFIC
            )
            with (
                closing(browser),
                subprocess.Popen(
                    command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
                ) as server,
            ):
                try:
                    (page := browser.new_page()).goto(server.stdout.readline())
                    taken = milliseconds(page, options.turns)
                finally:
                    server.terminate()
        figures = statistics.median(taken), statistics.quantiles(taken, n=20)[-1], max(taken)
        print_row(f"{count:,}", *(f"{figure:.0f}" for figure in figures))


if __name__ == "__main__":
    main()
