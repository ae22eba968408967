"""These tests use the speaker's page in headless Chromium."""

import pytest
from playwright.sync_api import expect
from serving import serving
from tools import chromium

from metla_jax import read_corpus
from metla_jax.elicit.jobs import read_interview

SCRIPT = "</textarea><script>document.title='x'</script> <img src=x onerror=alert(1)>"
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def server(tmp_path):
    with serving(tmp_path / "<b>words") as running:
        yield running


@pytest.fixture
def tab(browser, server):
    faults, context = [], browser.new_context()

    def opened():
        page = context.new_page()
        for event in "pageerror", "dialog":
            page.on(event, lambda fault: faults.append(fault))
        page.on(
            "request",
            lambda request: request.url.startswith((server.address, "data:")) or faults.append(request.url),
        )
        page.goto(server.address)
        expect(page.locator("#sentence")).not_to_be_empty()
        return page

    yield opened
    context.close()
    assert faults == []


def say(page, sentence, text):
    expect(page.locator("#sentence")).to_have_text(sentence)
    page.locator("textarea").last.fill(text)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def word(page, row, at):
    return page.locator(f".{row} button").nth(at)


def translation_of(page, sentence, expected):
    """The translator catches up in the background."""
    page.fill("#trial", sentence)
    expect(page.locator("#learning")).not_to_contain_text("failed")
    for _ in range(240):
        with page.expect_response("**/api/translate") as reply:
            press(page, "Translate")
        if reply.value.json()["translation"] == expected:
            break
        page.wait_for_timeout(250)
    expect(page.locator("#result")).to_have_text(expected, timeout=1000)


def test_from_an_empty_project_to_a_new_sentence(tab, tmp_path):
    page, project = tab(), tmp_path / "<b>words"
    for source, text in ("man", "איש"), ("woman", "אישה"), ("boy", "ילד"):
        say(page, source, text)
        page.keyboard.press("Enter")
    expect(page.locator("#progress")).to_contain_text("3 answered")
    while (sentence := page.locator("#sentence").text_content()) != "the man":
        press(page, "Skip")
        expect(page.locator("#sentence")).not_to_have_text(sentence)

    say(page, "the man", "ה איש")
    expect(word(page, "target", 1).locator("small")).to_have_text("man")  # Suggested.
    assert word(page, "target", 0).bounding_box()["x"] > word(page, "target", 1).bounding_box()["x"]
    word(page, "source", 0).click()
    for lines in 1, 2:
        word(page, "target", 0).click()
        expect(page.locator("svg line")).to_have_count(lines)
    press(page, "Save")
    for source, text in ("the men", "ה אישים"), ("the woman", "ה אישה"), ("the women", "ה אישהים"):
        say(page, source, text)
        expect(page.locator("svg line")).to_have_count(2)
        page.keyboard.press("Enter")

    expect(page.locator("#findings")).to_contain_text(
        "One person and several are told apart (by a change in the word)"
    )
    translation_of(page, "the boys", "ה ילדים")
    assert "the boys" not in dict(read_corpus(project))

    press(page, "That is wrong: correct it")
    say(page, "the boys", "ה בנים")
    press(page, "Save")
    expect(page.locator("#saved")).to_have_text("Saved: the boys")
    translation_of(page, "the boys", "ה בנים")
    assert list(read_interview(project / "project.sqlite").answers.values())[-1].rejected == ("ה ילדים",)


def test_links_by_keyboard_alternatives_and_going_back(tab, tmp_path):
    page = tab()
    say(page, "man", "ish")
    press(page, "Add another way")
    say(page, "man", "gever")
    press(page, "Save")
    say(page, "woman", "half a word")
    press(page, "Go back")
    expect(page.locator("textarea").last).to_have_value("gever")
    say(page, "man", "adam")
    press(page, "Save")
    expect(page.locator("#sentence")).to_have_text("woman")
    expect(page.locator("textarea")).to_have_value("half a word")
    page.reload()
    expect(page.locator("textarea")).to_have_value("half a word")

    translation_of(page, "kick the bucket", "kick the bucket")
    press(page, "That is wrong: correct it")
    say(page, "kick the bucket", "estirar la pata ya")
    page.keyboard.press("Enter")
    expect(word(page, "source", 0)).to_be_focused()
    arrows = {"v": "ArrowDown", "^": "ArrowUp", "<": "ArrowLeft", ">": "ArrowRight"}
    for key in "_v_>>_^_v_<<___":
        page.keyboard.press(arrows.get(key, "Space"))
    page.keyboard.press("Enter")
    expect(page.locator("#saved")).to_have_text("Saved: kick the bucket")
    man, idiom = read_interview(tmp_path / "<b>words/project.sqlite").answers.values()
    assert [translation.text for translation in man.translations] == ["ish", "adam"]
    assert idiom.translations[0].links == ((0, 0), (0, 2), (2, 0), (2, 2))


def test_a_second_tab_is_told_and_text_stays_text(tab, tmp_path):
    first, second = tab(), tab()
    say(first, "man", SCRIPT)
    press(first, "Save")
    expect(first.locator("#history")).to_contain_text(SCRIPT)
    say(second, "man", "ish")
    press(second, "Save")
    expect(second.locator("#theirs")).to_have_text(SCRIPT)
    press(second, "Keep both")
    expect(second.locator("#sentence")).to_have_text("woman")
    assert list(read_corpus(tmp_path / "<b>words")) == [("man", SCRIPT), ("man", "ish")]
    for page in first, second:
        assert (page.title(), page.locator("script, img, b").count()) == ("<b>words: metla", 1)


def test_typing_is_kept_while_the_server_is_down(tab, server, tmp_path):
    page = tab()
    page.set_viewport_size({"width": 320, "height": 600})
    say(page, "man", "a" * 300)
    server.process.kill()
    server.process.wait()
    press(page, "Save")
    expect(page.locator("#problem")).to_contain_text("Not saved. The program cannot be reached")
    with serving(tmp_path / "<b>words", port=server.port):
        press(page, "Save")
        expect(page.locator("#history")).to_contain_text("a" * 300)
    assert page.evaluate("document.documentElement.scrollWidth") <= 320


def test_a_skip_keeps_what_was_typed_and_an_answer_can_be_withdrawn(tab):
    page = tab()
    say(page, "man", "ish")
    page.dblclick("#skip", delay=200)
    expect(page.locator("#sentence")).to_have_text("woman")
    press(page, "Go back")
    expect(page.locator("textarea")).to_have_value("ish")
    press(page, "Save")
    expect(page.locator("#progress")).to_contain_text("1 answered")
    press(page, "Go back")
    press(page, "Withdraw this answer")
    expect(page.locator("#progress")).to_contain_text("0 answered · 1 skipped")
