"""The report, in headless Chromium."""

import shutil
import sys

import pytest
from playwright.sync_api import expect
from tools import chromium

from metla_jax import read_corpus, train

SCRIPT = "</script><script>document.title='x'</script> <img src=x onerror=alert(1)> <!--"


@pytest.fixture(scope="module")
def run(root, tmp_path_factory):
    folder = tmp_path_factory.mktemp("report") / "<b>run"
    pairs = [*read_corpus(root / "corpora/urdu/train.tsv"), (SCRIPT, "kuch"), ("water", "پانی ٹھنڈا ہے")]
    train(pairs, folder, model="metla1", chains=64, steps=2000)
    with (folder / "grammar.rules").open("a", encoding="utf-8") as file:
        file.write('[patterns]\n"<script>" -> "</script>"\nwater -> پانی\n')
    return folder


@pytest.fixture
def page(metla, run):
    assert metla("report", run)[::2] == (0, "")
    with chromium() as browser:
        page, faults, address = browser.new_page(), [], (run / "report.html").as_uri()
        for event in "console", "pageerror", "dialog":
            page.on(event, lambda fault: faults.append(fault))
        page.on(
            "request",
            lambda request: (
                request.url == address or request.url.startswith("data:") or faults.append(request.url)
            ),
        )
        page.goto(address)
        yield page
    assert faults == []


def test_every_part_is_there_and_text_stays_text(page):
    expect(page.locator("h1")).to_have_text("<b>run")
    worst = page.locator("#sentences-list > details").first
    expect(worst.locator("summary b")).to_have_text(SCRIPT)
    worst.locator("summary").click()
    expect(worst.locator(".drawing").first).to_be_visible()
    assert (page.title(), page.locator("script").count()) == ("<b>run: metla report", 2)
    assert page.locator("img").evaluate_all("all => all.map(image => image.naturalWidth > 0)") == [True, True]
    expect(page.locator("#sizes tbody")).to_contain_text("grammar.rules")
    expect(page.locator("#classes")).to_contain_text("begins part 2")
    expect(page.locator("#needs tbody")).to_contain_text("it is rare")


def test_search_and_examples_by_keyboard(page):
    page.get_by_label("Find a word").focus()
    page.keyboard.type("SHOP")
    expect(page.locator("#entries-list > details > summary").first).to_contain_text("shop → dukan")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    example = page.locator("#entries-list details details").first
    expect(example).to_contain_text("dukan")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(example.get_by_role("img")).to_have_attribute(
        "aria-label", "The parse and the alignment: shop to dukan"
    )
    page.get_by_label("Find a word").fill("nothing like this")
    expect(page.locator("#entries-count")).to_have_text("0 lines")
    page.locator("#sentences-more").click()
    expect(page.locator("#sentences-list > details")).to_have_count(30)


def test_on_a_phone_and_from_right_to_left(page):
    page.set_viewport_size({"width": 340, "height": 700})
    page.locator("#sentences-list summary").first.click()
    expect(page.locator(".drawing").first).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") == 340
    page.get_by_label("Find a sentence").fill("ٹھنڈا")
    expect(page.locator("#sentences-list [dir=rtl] ins")).to_have_text("ٹھنڈا ہے")


@pytest.mark.parametrize("sample", ["run-1", "run-1-metla3", "stopped-1-metla2"])
def test_an_older_or_unfinished_run(metla, root, tmp_path, sample):
    run = shutil.copytree(root / "tests/samples" / sample, tmp_path / "run")
    assert "does not keep its pairs" in metla("report", run).err
    assert metla("report", run, root / "corpora/french/test.tsv")[::2] == (0, "")
    assert "of the 29 sentences" in (run / "report.html").read_text(encoding="utf-8")
    (run / "report.html").write_text("mine")
    assert (metla("report", run).status, (run / "report.html").read_text()) == (2, "mine")


def test_without_matplotlib_the_extra_is_named(metla, run, monkeypatch):
    monkeypatch.delitem(sys.modules, "metla_jax.report.charts", raising=False)
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert "pip install '.[report]'" in metla("report", run).err
