"""Words in any script, placeholders and numbers, from the corpus through the rules to a translation."""

import random
import re

import pytest
from small_runs import SHALLOW

from metla_jax import Translator, load, train
from metla_jax.corpus.pairs import as_corpus
from metla_jax.rules.document import format_rules, read_rules
from metla_jax.rules.metla1 import grammar as metla1
from metla_jax.rules.metla1 import text as metla1_text
from metla_jax.rules.metla2 import grammar as metla2
from metla_jax.rules.metla2 import text as metla2_text
from metla_jax.rules.metla3 import grammar as metla3
from metla_jax.rules.metla3 import text as metla3_text
from metla_jax.text.normalising import normalise
from metla_jax.text.placeholders import STAND_IN, each_once, mask
from metla_jax.text.tokens import fold, letter_signs, tokenise
from metla_jax.text.writing import Writing
from metla_jax.training.prepare import prepare

PLACEHOLDERS = (
    *("%s", "%(userName)s", "%1$d", "%.2f", "{{ limit }}", "{{a.B|upper}}", "{0}", "{}", "{name:>8}", "${x}"),
    *(
        "%{first-name}",
        "{% url 'a b' %}",
        "<b>%{n}</b>",
        '<a href="x y">',
        "<br/>",
        ":name",
        "{ $n }",
        "<7>",
        "12 500 000",
    ),
)


@pytest.fixture(scope="module")
def sample(root):
    return load(root / "tests/samples/rules-3.rules")


@pytest.mark.parametrize("token", [*PLACEHOLDERS, "1,234.50", "007", "10:30", "٣٤", "$user", "a@b.org"])
def test_what_is_no_word_passes_through_whole(root, sample, token):
    assert sample.translate(f"{token} files of the {token}.") == f"{token} fichiers de la {token}."
    for older in "run-1", "rules-2-metla2.rules", "run-1-metla3":
        assert load(root / "tests/samples" / older).translate(f"The man sees {token}.").count(token) == 1


def test_tags_keep_to_their_words(root, sample):
    turning = load(root / "tests/samples/run-1")
    assert turning.translate("<b>the dog</b>") == "<b>kutta</b>"
    assert re.fullmatch(".*<b>.*</b>.*", turning.translate("the dog <b>is in</b> the house"))
    assert sample.translate("<b>The files</b> of <i>%s</i>.") == "<b>La fichiers</b> de <i>%s</i>."
    assert sample.unknown_words("%s zebra {{ x }}") == {"zebra": None}


@pytest.mark.parametrize("text", ["50% of 100%sure", "s<um>ulat", "a < b > c", "{a b}", "%50"])
def test_what_is_no_placeholder(text):
    assert mask(text) == (text, [])


def test_masking_loses_nothing():
    dice = random.Random(0)
    for _ in range(500):
        text = normalise("".join(dice.choices([*PLACEHOLDERS, *" .,aé<>{}%", "</b>", " ", " "], k=8)))
        masked, found = mask(text)
        restored = STAND_IN.sub(lambda _, texts=iter(found): next(texts), masked)  # noqa: B008
        assert restored.replace(" ", "") == text.replace(" ", "")


def test_each_placeholder_comes_out_once():
    assert each_once(["<2>", "de", "<2>", "<3>"], ["<1>", "of", "<2>"]) == ["<2>", "de", "<1>"]
    assert each_once(["il", "dort"], ["he", "sleeps", "<1>"]) == ["il", "dort", "<1>"]


@pytest.mark.parametrize("model", ["metla1", "metla2", "metla3"])
def test_training_on_placeholders_numbers_and_other_scripts(model, tmp_path):
    pairs = [
        ("{{ n }} cats", "חתולים {{n}}"),
        ("%(count)s dogs", "כלבים %(count)s"),
        ("12 cats", "חתולים 12"),
        ("cats", "חתולים"),
        ("dogs", "כלבים"),
        ("3", "שלושה"),
        ("‘ōlelo", "tog‘"),
        ("Straße", "می\u200cخواهم"),
        ("he/she", "#1->[x]y"),
        ("to *", "o/a ->"),
    ]
    train(pairs, tmp_path, model=model, chains=32, steps=600, **SHALLOW)
    translate = load(tmp_path).translate
    assert [translate(source) for source, _ in pairs[1:]] == [target for _, target in pairs[1:]]
    assert translate("{Total} dogs") == "כלבים {Total}"
    assert translate("STRASSE") == "می\u200cخواهم"


def test_braces_that_are_the_corpus_s_own_words_stay_words():
    prepared = prepare(as_corpus([("cat {PL}", "chats"), ("dog {PL}", "chiens")]))
    assert "pl" in prepared.bitext.source.ids


def test_german_capitals(sample):
    assert sample.translate("the STRASSE") == sample.translate("the STRAẞE") == "la rue"
    pairs = [("Straße STRASSE", "a"), ("Maße Masse MASSE", "b")]
    assert prepare(as_corpus(pairs)).bitext.source.spelt == [("straße", "straße"), ("maße", "masse", "masse")]


@pytest.mark.parametrize(
    ("sentences", "signs"),
    [
        (["ka ‘ōlelo", "Hawai‘i"], "‘"),
        (["he said ‘no’", "er sagte ‚nein‘"], ""),
        (["'aha ma'", "ma' ta", "'utz", "ka'"], "'"),
        (["say 'no'", "the dogs' bowl"], ""),
        (["סנדוויץ׳"], "׳"),
        (["add -ka - or ->"], "-"),
        (["a -b", *["c"] * 200], ""),
        (["-Hello, a well-known -2"], ""),
    ],
)
def test_signs_that_are_letters(sentences, signs):
    assert letter_signs(sentences) == signs
    assert (tokenise(sentences[0], signs) == sentences[0].split()) == bool(signs)


def test_curly_quotes_in_sentences_and_in_rules(sample):
    assert sample.translate("the ‘ōlelo") == "la langue"
    lines = '[dictionary]\n"#1" -> "[a]"\n"\\"" -> "\\""\nit\'s -> "like"\n'
    straight = sample.rules.replace("[dictionary]\n", lines)
    curly = straight.replace('"#1" -> "[a]"', "“#1” -> “[a]”").replace('"\\""', "“\\””").replace("'", "’")
    assert read_rules(curly, "a").grammar == read_rules(straight, "b").grammar


def dictionary_of(model, entries):
    if model == "metla1":
        return metla1_text.format_grammar(metla1.word_for_word(entries))
    if model == "metla2":
        senses = {word: (metla2.Sense("word", {metla2.PLAIN: said}),) for word, said in entries.items()}
        return metla2_text.format_grammar(metla2.Grammar({"word": metla2.Frame("W")}, senses))
    senses = {word: (metla3.Sense(said),) for word, said in entries.items()}
    return metla3_text.format_grammar(
        metla3.Grammar(senses, {"other": metla3.WordClass(words=frozenset(entries))})
    )


@pytest.mark.parametrize("model", ["metla1", "metla2", "metla3"])
def test_any_token_survives_the_rules_file(model):
    dice = random.Random(model)
    parts = [
        *"\"\\#{}[]→ε~_*/@+<>=.,'‘’“”„-ab1İßאक्\u200c\u200d",
        "->",
        "...",
        "<end>",
        "<?>",
        "like",
        "order",
        "if",
    ]
    for _ in range(200):
        texts = ("".join(dice.choices(parts, k=dice.randint(1, 4))) for _ in range(8))
        tokens = [token for text in texts for token in tokenise(normalise(text))]
        entries = {fold(token): tuple(dice.choices(tokens, k=3)) for token in tokens}
        rules = format_rules(model, dictionary_of(model, entries), Writing())
        grammar = read_rules(rules, "rules").grammar
        assert {word: tuple(grammar.translate([word])) for word in entries} == entries
        assert "\n" not in Translator(rules).translate(" ".join(tokens))
