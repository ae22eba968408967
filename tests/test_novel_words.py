"""Guessing at unknown words, and asking about them."""

import os
import pty
import subprocess
import sys
from pathlib import Path

import pytest

from metla_jax import InputError, Translator, load, train

RULES = (Path(__file__).parent / "samples/rules-2-metla2.rules").read_text(encoding="utf-8")
WORDS = {
    "adjective": ["red", "big", "old"],
    "noun": ["dog", "cat", "cow", "hen", "fox"],
    "verb": ["chased", "licked", "kicked"],
}
GRAMMARS = {
    "metla1": "[grammar]\nS -> P {<verb>} W {the} P order 1 3 2\n"
    "P -> W {<adjective>} W {<noun>} W order 1 3 2\n"
    "W -> words\n[dictionary main]\nthe -> ε\n<entries>",
    "metla2": "[frame d]\nNP = _ N\nthe -> ε\n[frame a]\nN = _ N order 1 _\n<adjective entries>"
    "[frame n]\nN = _\n<noun entries>[frame v]\nS = NP _ NP order 1 2 _\n<verb entries>",
    "metla3": "[class other]\n[class v]\nleft 9 keep right 8 swap\n{<verb>}\n"
    "[class a]\nleft 2 keep right 1 swap\n"
    "{<adjective>}\n[class e]\nleft 15 keep\n{<end>}\n[dictionary]\nthe -> ε\n<entries>",
}


@pytest.fixture(scope="module", params=GRAMMARS)
def learned(request, tmp_path_factory):
    """A written grammar, with the guesses that its own sentences teach."""
    text = GRAMMARS[request.param].replace("<entries>", "".join(f"<{kind} entries>" for kind in WORDS))
    for kind, words in WORDS.items():
        text = text.replace(f"<{kind} entries>", "".join(f"{word} -> {word[::-1]}\n" for word in words))
        text = text.replace(f"<{kind}>", " ".join(words))
    path = tmp_path_factory.mktemp("rules") / "old.rules"
    path.write_text(f"metla-rules 2\nmodel {request.param}\n{text}", encoding="utf-8")
    adjectives, nouns, verbs = (words * 30 for words in WORDS.values())
    sources = [
        f"the {adjectives[n] * (n % 4 == 0)} {nouns[n]} {verbs[n // 2]} "
        f"the {adjectives[n] * (n % 4 == 1)} {nouns[n // 3]}"
        for n in range(30)
    ]
    return train([(source, load(path).translate(source)) for source in sources], start_from=path)


@pytest.mark.parametrize(
    ("source", "target", "kind"),
    [
        ("the dog bit the cat", "god tac bit", "verb"),
        ("the dog chased the purple cat", "god tac purple desahc", "adjective"),
        ("the red Zebra chased the cat", "Zebra der tac desahc", "noun"),
        ("jumped", "jumped", "verb"),
    ],
)
def test_an_unknown_word_lands_where_its_context_or_its_ending_puts_it(learned, source, target, kind):
    assert learned.translate(source) == target
    (like,) = learned.unknown_words(source).values()
    assert like in WORDS[kind]
    assert learned.translate_with_confidence(source)[1] <= 0.1


def test_unknown_words_may_stand_side_by_side(learned):
    assert learned.translate("the purple zebra chased the cat") == "zebra purple tac desahc"


def test_a_word_that_is_like_another_takes_its_place(learned):
    taught = learned.with_word("Bit", "ne mord", like="chased")
    assert taught.translate("the dog bit the red cat") == "god tac der ne mord"
    assert taught.unknown_words("the dog bit the gnu").keys() == {"gnu"}
    assert taught.rules.startswith(learned.rules)


def test_metla2_takes_the_guess_that_parses():
    assert Translator(RULES).unknown_words("the bus never sees the cat") == {"bus": "dog"}
    assert (
        Translator(RULES).translate("the zebra never eats the pebble")
        == "le zèbre ne eats jamais le petite pierre"
    )


@pytest.mark.parametrize("word", ["#", "like", '"', "ε", "[", "-", "_", "~"])
def test_any_word_and_any_translation_can_be_saved(word):
    assert Translator(RULES).with_word("gnu", f"x {word}", "dog")._document.new_words["gnu"].phrase == (
        "x",
        word,
    )
    assert Translator(RULES).with_word(word, "x")._document.new_words[word].phrase == ("x",)


def test_a_line_cannot_be_smuggled_in():
    with pytest.raises(InputError, match="is not one word"):
        Translator(RULES).with_word("a\n[frame x]", "b")


def test_the_command_says_that_it_guessed(metla, write):
    status, out, err = metla("translate", write("g.rules", RULES), stdin=b"the dog\nthe gnu\nthe gnu\n")
    assert (status, out) == (0, "le chien\nle gnu\nle gnu\n")
    assert (
        err
        == "line 2: 'gnu' is unknown, and is copied. Its place is a guess: it is taken to be like 'dog'.\n"
    )


def ask(rules, stdin, *arguments):
    command = [sys.executable, "-m", "metla_jax", "translate", "--ask", rules, *arguments]
    return subprocess.run(
        command, stdin=stdin, capture_output=True, text=True, timeout=60, start_new_session=True
    )


def test_ask_saves_each_answer_and_changes_nothing_else(write):
    old = RULES.replace("metla-rules 2", "metla-rules 1").replace("\n", "\r\n")
    rules = write("g.rules", old)
    rules.chmod(0o640)
    keyboard, terminal = pty.openpty()
    typed = [
        "the cow never eats",
        "chiar",
        "chair",
        "vache",
        "",
        "mange",
        "the gnu sees the cow",
        "",
        "",
        "the gnu",
    ]
    os.write(keyboard, "\n".join([*typed, "\x04"]).encode())
    done = ask(rules, terminal)
    assert done.stdout.splitlines() == ["la vache ne mange jamais", "le gnu voit la vache", "le gnu"]
    assert done.stderr.count("Which word is it like?") == 4 and "Did you mean 'chair'?" in done.stderr
    added = "pierre\r\ncow -> vache  like chair\r\neats -> mange  like sees\r\n"
    assert rules.read_bytes().decode() == old.replace("rules 1", "rules 2").replace("pierre\r\n", added)
    assert rules.stat().st_mode & 0o777 == 0o640


def test_ask_needs_a_terminal(write):
    done = ask(write("g.rules", RULES), subprocess.DEVNULL)
    assert done.returncode == 2 and "--ask needs a terminal" in done.stderr
