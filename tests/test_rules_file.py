import random

import pytest

from metla_jax import InputError, Translator, load
from metla_jax.rules.document import format_rules
from metla_jax.rules.metla1.grammar import MAIN, Grammar, Rule
from metla_jax.rules.metla1.text import format_grammar
from metla_jax.text.tokens import fold, tokenise
from metla_jax.text.writing import Writing

RULES = """metla-rules 1
model metla1
[grammar]
depth 3
S -> Word {house} Word  order 2 1  dictionary main
Word -> words
[dictionary main]
red -> roja
house -> casa
"""


def test_the_stored_sample_of_format_1_still_translates(root):
    translator = load(root / "tests/samples/run-1")
    assert translator.translate("The man is in the shop.") == "Admi dukan men hai."


@pytest.mark.parametrize(
    ("old", "new", "translation"),
    [
        ("", "", "casa roja"),
        ("-> roja", "-> muy roja  # a phrase", "casa muy roja"),
        ("-> roja", "-> ε", "casa"),
        ("-> roja", r'-> C# "C:\temp"', r"casa C# C:\temp"),
        ("red -> roja", "RED→colorada", "casa colorada"),
        ("red -> roja\n", "", "casa red"),
        ("order 2 1", "order 1 2", "roja casa"),
        ("{house}", "{car}", "roja casa"),
        ("-> roja", '-> "ε" "#1"', "casa ε #1"),
    ],
)
def test_an_edit_changes_the_translation(old, new, translation):
    assert Translator(RULES.replace(old, new)).translate("red house") == translation


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("metla-rules 1\n", "", "line 1: this is not a rules file"),
        ("rules 1", "rules 6", "line 1: .*format 6.*Upgrade"),
        ("metla1", "metla9", "line 2: there is no model 'metla9'"),
        ("[grammar]\n", "", "line 3: this line is in no section"),
        ("[grammar]", "[gramar]", "line 3: .*Did you mean 'grammar'"),
        ("depth 3", "depth deep", "line 4: expected a number from 1 to 100, but found 'deep'"),
        ("{house}", "{house", "line 5: expected '}'"),
        ("{house}", "{house,}", "line 5: 'house,' could never match"),
        ("order 2 1", "order 2 2", "line 5: the order names a part twice"),
        ("order 2 1", "order 2", "line 5: expected a number from 1 to 2"),
        ("S -> Word", "S -> Wrod", "line 5: there is no rule named 'Wrod'. Did you mean 'Word'"),
        ("  dictionary main", "  dictionary mian", "line 5: there is no dictionary named 'mian'"),
        ("Word -> words", "S -> words", "line 6: S already has a rule, on line 5"),
        ("red -> roja", "red = roja", "line 8: expected '->', but found '='"),
        ("red -> roja", "red ->", "line 8: expected a word, or ε for nothing"),
        ("red -> roja", 'red -> "roja', "line 8: a quotation mark is not closed"),
        ("red -> roja", "red -> roja ε", "line 8: ε stands among words"),
        ("[dictionary main]", "[dictionary Main]", r"line 3: there is no \[dictionary main\]"),
        ("depth 3", "depth 3\ndepth 4", "line 5: the depth is given twice"),
        ("house -> casa", "[writing]\ncar -> coche", "line 10: .*Move it up"),
        ("house -> casa", "[writing]\nsentence , -> sentence", "line 10: ',' does not end a sentence"),
        ("red -> roja", "House -> hogar", "line 9: 'house' is already in this dictionary, on line 8"),
        ("house -> casa", "[dictionary main]", r"line 9: \[dictionary main\] already began on line 7"),
        ("house -> casa", "[writing]\ncapital alway", "line 10: .*Did you mean 'always'"),
    ],
)
def test_a_broken_line_is_named(old, new, message):
    with pytest.raises(InputError, match=f"^mine.rules, {message}"):
        Translator(RULES.replace(old, new), "mine.rules")


def test_any_token_survives_the_file():
    text = 'ε words order depth a->b #1 a#b a"b a\\b → x{y}z "{ } [ ] ha\'u می‌خواهم विद्यालय 3.5 a/b * İz'
    words = list(dict.fromkeys(map(fold, tokenise(text))))
    rules = {"S": Rule(("W", "W"), (frozenset(words),), (1, 0)), "W": Rule()}
    grammar = Grammar(rules, {MAIN: {word: (word, word) for word in words}}, 4)
    assert (
        Translator(format_rules("metla1", format_grammar(grammar, [words]), Writing()))._document.grammar
        == grammar
    )


def test_a_damaged_file_gives_a_message_or_a_translator(root):
    text = (root / "tests/samples/run-1/grammar.rules").read_text(encoding="utf-8")
    pieces = [line for line in text.splitlines(keepends=True) if not line.startswith("#")]
    dice = random.Random(0)
    refused = 0
    for _ in range(400):
        letters = list("".join(pieces))
        for _ in range(dice.randint(1, 3)):
            letters[dice.randrange(len(letters))] = dice.choice(["", " ", "\n", "->", "ε", *'{}[]"#\\09S'])
        try:
            assert isinstance(Translator("".join(letters)).translate("Put the hat in the box."), str)
        except InputError:
            refused += 1
    assert 100 < refused < 400


def test_saving_never_replaces_a_file(tmp_path):
    Translator(RULES).save(tmp_path / "a.rules")
    with pytest.raises(InputError, match="exists already"):
        Translator(RULES.replace("roja", "azul")).save(tmp_path / "a.rules")
    assert load(tmp_path / "a.rules").rules == RULES
