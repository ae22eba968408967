import random

import pytest

from metla_jax import InputError, Translator, load
from metla_jax.rules.document import format_rules
from metla_jax.rules.metla3.grammar import Condition, Grammar, Sense, WordClass
from metla_jax.rules.metla3.text import format_grammar
from metla_jax.rules.metla3.tidy import tidy
from metla_jax.text.pieces import GLUE, START
from metla_jax.text.tokens import fold, tokenise
from metla_jax.text.writing import Writing

RULES = """metla-rules 1
model metla3
[class other]
left 2 keep  right 0 keep
[class adjective]
left 4 keep  right 3 swap
{red}
[class ending]
left 1 keep  right 15 keep
{+s}
[dictionary]
the -> le  ~0.5
the -> la  / _ @feminine  ~0.8
the -> l'+  / _ water
house -> maison  ~0.5
cat -> chat
water -> eau
red -> rouge
+s -> +s
+'s -> est
hot dog -> saucisse
yes -> si  / no ... _
yes -> oui-oui  / <start> _ * cat
yes -> oui
no -> ε
<?> -> hein
[group feminine]
{house}
[splits]
cats -> cat +s
"""


@pytest.mark.parametrize(
    ("sentence", "translation"),
    [
        ("The house.", "La maison."),
        ("the cat", "le chat"),
        ("the water", "l'eau"),
        ("the red cats", "le chats rouge"),
        ("houses", "maisons"),
        ("hot dog yes", "saucisse oui"),
        ("hot cat", "hot chat"),
        ("no cat cat yes", "chat chat si"),
        ("yes the cat", "oui-oui le chat"),
        ("cat?", "chat hein?"),
        ("yes Houses 12", "oui Houses 12"),
        ("yes Zoë's cat", "oui Zoë est chat"),
    ],
)
def test_translation(sentence, translation):
    assert Translator(RULES).translate(sentence) == translation


def test_confidence_is_the_product_of_the_lines_that_fired():
    confidence = Translator(RULES).translate_with_confidence
    assert confidence("the house") == ("la maison", pytest.approx(0.4))
    assert confidence("the zebra")[1] == pytest.approx(0.05)


def test_a_script_without_spaces():
    rules = "metla-rules 1\nmodel metla3\n[dictionary]\n"
    assert (
        Translator(rules + "我 -> I\n喜欢 -> like\n喜 -> joy\n猫 -> cats").translate("我喜欢Tom猫")
        == "I like Tom cats"
    )
    assert (
        Translator(rules + "i -> 我\nlike -> 喜欢\n[writing]\nunspaced").translate("I like Tom")
        == "我喜欢Tom"
    )


def test_the_stored_sample_of_format_1_still_translates(root):
    translator = load(root / "tests/samples/run-1-metla3")
    assert translator.translate("The goat eats the apple.") == "La cabra come la manzana."


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("left 4 keep", "left 16 keep", "line 6: expected a number from 0 to 15"),
        ("3 swap", "3 swop", "line 6: .*Did you mean 'swap'"),
        ("{+s}", "{red}", "line 10: 'red' is already in class adjective"),
        ("{+s}", "{cats}", r"line 10: 'cats' could never match, as it is split into cat \+s"),
        ("@feminine", "@feminin", "line 13: .*Did you mean 'feminine'"),
        ("~0.8", "~8", "line 13: expected a confidence"),
        ("/ _ water", "/ water", "line 14: expected '_'"),
        ("/ _ water", "/ _", "line 14: the context names no word"),
        ("/ _ water", "", "line 14: 'the' already has a line without a context, on line 12"),
        ("no ... _", "... no _", "line 22: ... must stand between"),
        ("[splits]", "[split]", "line 29: .*Did you mean 'splits'"),
    ],
)
def test_a_broken_line_is_named(old, new, message):
    with pytest.raises(InputError, match=f"^mine, {message}"):
        Translator(RULES.replace(old, new), "mine")


def test_any_token_survives_the_file():
    text = r"ε / _ * ... <end> <?> @g ~0.5 + ++ c++ +5 a+b \ a\ \+ left #1 a->b { می‌خواهم विद्यालय"
    tokens = list(dict.fromkeys(map(fold, tokenise(text))))
    words = [*tokens, *(GLUE + token for token in tokens), *(token + GLUE for token in tokens)]
    context = Condition(-2, START), Condition(1, "g", is_set=True)
    dictionary = {
        word: (Sense((word,), (Condition(1, word),)), Sense((), context), Sense((word, word), covers=(word,)))
        for word in words
    }
    grammar = Grammar(dictionary, {"other": WordClass(words=frozenset(words))}, {"g": frozenset(words)})
    reloaded = Translator(format_rules("metla3", format_grammar(grammar), Writing()))._document.grammar
    assert [reloaded.dictionary.get(word) for word in words] == list(dictionary.values())
    assert reloaded == grammar


def test_a_damaged_file_gives_a_message_or_a_translator():
    dice = random.Random(0)
    refused = 0
    for _ in range(1000):
        letters = list(RULES)
        for _ in range(dice.randint(1, 2)):
            letters[dice.randrange(len(letters))] = dice.choice(
                ["", " ", "\n", " ... ", "ε", *'{}[]"#\\+@_/*~9']
            )
        try:
            assert isinstance(Translator("".join(letters)).translate("No, the red houses, yes?"), str)
        except InputError:
            refused += 1
    assert 300 < refused < 1000


def test_a_long_entry_keeps_its_order_and_a_limit_keeps_the_lines_used_most():
    senses = (
        *(Sense((f"t{n}",), (Condition(1, f"s{n}"),)) for n in range(8)),
        Sense(("first",), (Condition(-1, START),)),
        Sense(("never",), (Condition(1, "s0"),)),
        Sense(("plain",)),
    )
    grammar = Grammar({"w": senses}, {"other": WordClass()})
    sentences = [["w", "s7"], ["w", "s7"], ["w", "s0"], ["w", "x"], ["s1", "w"]]
    assert [" ".join(grammar.translate(words)) for words in sentences[1:]] == [
        "t7 s7",
        "t0 s0",
        "first x",
        "s1 plain",
    ]
    assert grammar.with_senses("w", senses[1:]).translate(["w", "s0"]) == ["first", "s0"]
    assert tidy(grammar, sentences, most_senses=2).dictionary["w"] == (senses[7], senses[-1])
