"""Checks how tokens, capitals, punctuation and spacing go into and out of a translator."""

import pytest

from metla_jax import Translator
from metla_jax.corpus.pairs import as_corpus
from metla_jax.rules.document import format_rules
from metla_jax.rules.metla1.grammar import word_for_word
from metla_jax.rules.metla1.text import format_grammar
from metla_jax.text.tokens import tokenise
from metla_jax.training.prepare import prepare


def translator(pairs, **entries):
    grammar = word_for_word({word: tuple(target.split()) for word, target in entries.items()})
    return Translator(format_rules("metla1", format_grammar(grammar), prepare(as_corpus(pairs)).writing))


@pytest.mark.parametrize(
    ("text", "tokens"),
    [
        ("Don't go, Ana!", ["Don't", "go", ",", "Ana", "!"]),
        ("(3.5 or -2,000) at 10:30...", ["(", "3.5", "or", "-2,000", ")", "at", "10:30", "..."]),
        ("a@b.org, 50% #1", ["a@b.org", ",", "50%", "#1"]),
        ("می‌خواهم विद्यालय।", ["می‌خواهم", "विद्यालय", "।"]),
        ("ma' ka'a, dogs’", ["ma'", "ka'a", ",", "dogs’"]),
        ("say 'no' now", ["say", "'", "no", "'", "now"]),
        ("好，走。", ["好", "，", "走", "。"]),
    ],
)
def test_tokens(text, tokens):
    assert tokenise(text) == tokens


@pytest.mark.parametrize(
    ("sentence", "translation"),
    [
        ("Here?", "¿Aquí?"),
        ("here.", "aquí."),
        ("HERE!", "AQUÍ!"),
        ("Here, McLeod has 3.50 (not 007).", "Aquí, McLeod has 3.50 (not 007)."),
        ('Say "here" now', 'Say "aquí" now'),
        ('"Here?"', '"¿Aquí?"'),
        ("- Here? 🙂", "- ¿Aquí? 🙂"),
        ("Here? Mr. Li is here. Here?", "¿Aquí? Mr. Li is aquí. ¿Aquí?"),
        ("„Tom“ is »here«, 10 - 12, pre- and post-war", "„Tom“ is »aquí«, 10 - 12, pre- and post-war"),
        ("", ""),
        ("?!", "?!"),
    ],
)
def test_capital_punctuation_and_unknown_words(sentence, translation):
    assert (
        translator([("Here?", "¿Aquí?"), ("Here.", "Aquí.")], here="aquí").translate(sentence) == translation
    )


def test_the_target_language_s_own_marks_and_spacing_are_learned():
    assert translator([("Yes.", "हाँ।")], yes="हाँ").translate("Yes.") == "हाँ।"
    assert translator([("Yes?", "Oui ?")], yes="oui").translate("Yes, yes?") == "Oui, oui ?"
    assert translator([("हाँ।", "Yes.")], हाँ="yes").translate("हाँ।") == "Yes."


def test_turkish_i():
    assert translator([("Light", "Işık")], good="iyi").translate("Good") == "İyi"
    assert translator([("Işık", "Light")], ışık="light").translate("IŞIK") == "LIGHT"


def test_target_words_keep_the_capitals_that_belong_to_them():
    pairs = [("Tom sleeps.", "Tom schläft."), ("The dog.", "Der Hund."), ("Dog!", "Hund!"), ("It.", "DNA.")]
    pairs += [("In London.", "Londres."), ("A dog.", "A Hund."), ("Ann's.", "Ann.")]
    assert prepare(as_corpus(pairs)).bitext.target.vocabulary == (
        "",
        "Tom",
        "schläft",
        "der",
        "Hund",
        "DNA",
        "Londres",
        "a",
        "Ann",
    )
