"""METLA-4's lines say what the pairs show, usage chooses among them, and edits do what they say."""

import itertools
import math
import random
import re
from operator import mul

import linked_pairs
import numpy as np
import pytest
from linked_pairs import edited
from sacrebleu.metrics import CHRF

from metla_jax import InputError, Translator, load
from metla_jax.rules.document import read_rules
from metla_jax.rules.metla4.likeness import likeness
from metla_jax.rules.metla4.ngrams import NGrams
from metla_jax.rules.metla4.usage import count_grams
from metla_jax.rules.metla4.writer import format_appendix, format_grammar
from metla_jax.text.pieces import END, START

SENTENCES = [
    f"The {adjective} {noun} {verb}."
    for adjective, noun, verb in itertools.product(("red", "old"), ("cow", "dog", "book"), ("falls", "stays"))
]


@pytest.fixture(scope="module")
def rules():
    return linked_pairs.rules()


def test_the_lines_are_the_true_ones(rules):
    lines = {" ".join(re.sub(r" \(\d+\)", "", line).split()) for line in rules.splitlines()}
    assert {"DOG = dog -> perro", "NOT = not -> no", "DOES = does -> ε", "DOG = +s -> +s | ε"} <= lines
    assert lines & {"THE = the -> el | la", "THE = the -> la | el"}
    assert any(re.fullmatch(r"(@RED|\*) (\.\.\. )?(@DOG|\*) -> swap \d+(\.\d)?", line) for line in lines)


@pytest.mark.parametrize("rules_only", [False, True])
def test_usage_chooses_the_gender_and_the_order_is_kept(rules, rules_only):
    translator = Translator(rules, rules_only=rules_only)
    assert translator.translate("The red cow stays.") == "La vaca roja queda."
    assert translator.translate("The old dog shines.") == "El perro viejo brilla."


def test_an_unseen_form_is_translated_but_a_name_is_not(rules):
    translator = Translator(rules)
    assert translator.translate("Dogs.", mark=True) == "~Perros."
    assert translator.translate("The Dogs falls.", mark=True).split()[1] == "*Dogs"


def test_a_training_sentence_comes_back_unless_only_rules_are_asked_for(rules):
    translator = Translator(rules)
    assert all(translator.translate(pair.written[0]) == pair.written[1] for pair in linked_pairs.examples())
    assert translator.translate("<i>the dog stays</i>") == "<i>aquí sigue Rex</i>"
    assert Translator(rules, rules_only=True).translate("The dog stays.") == "El perro queda."


def test_a_negation_is_neither_lost_nor_invented(rules):
    translator, dice = Translator(rules), random.Random(0)
    for _ in range(40):
        words = dice.sample(list(linked_pairs.CLASSES), dice.randint(1, 6))
        assert ("no" in translator.translate(" ".join(words)).split()) == ("not" in words)


@pytest.mark.parametrize(
    ("pattern", "replacement"),
    [
        (r"^(DOG = dog +->).*", r"\1 chucho"),
        (r"^(DOG = dog +->)", r"\1 chucho|"),
        (r"^\[affixes\]", "dog -> chucho\n[affixes]"),
        (r"^\[words\]", "[words]\ndog -> chucho"),
        (r"^\[writing\]", "[patterns]\ndog -> chucho\n[writing]"),
    ],
)
def test_a_changed_or_added_word_wins_and_changes_nothing_else(rules, pattern, replacement):
    before, after = Translator(rules), edited(rules, pattern, replacement)
    for sentence in [*SENTENCES, "The dog stays.", "The red dog falls.", "The dog does not falls."]:
        if "dog" in sentence:
            assert "chucho" in after.translate(sentence)
            assert "perro" not in after.translate(sentence)
        else:
            assert after.translate(sentence) == before.translate(sentence)


def test_a_translation_that_is_moved_to_the_front_is_always_used(rules):
    after = edited(rules, r"^(RED = red +->) (\w+ \(\d+\)) \| (\w+ \(\d+\))", r"\1 \3 | \2")
    first = re.search(r"RED = red +-> (\w+)", after.rules)[1]
    assert all(first in after.translate(f"The red {noun} falls.") for noun in ("dog", "house"))


def test_a_deleted_translation_does_not_come_back(rules):
    after = edited(rules, r"^(RED = red +->).*(rojo \(\d+\)).*", r"\1 \2")
    sentences = [pair.written[0] for pair in linked_pairs.examples() if "red" in pair.source]
    assert any("roja" in Translator(rules).translate(sentence) for sentence in sentences)
    assert all("rojo" in after.translate(sentence) for sentence in [*sentences, "The red cow stays."])
    assert "perro" not in edited(rules, r"^DOG = dog .*\n", "").translate("The red dog falls.")


def test_an_added_phrase_wins_with_a_slot_or_without(rules):
    after = edited(rules, r"^\[phrases\]", "[phrases]\nold @DOG -> buen @DOG\nred dog -> zorro")
    assert after.translate("The old cat falls.").split()[1:3] == ["buen", "gato"]
    assert "zorro" in after.translate("The red dog falls.")


def test_an_added_rule_of_order_decides_alone(rules):
    after = edited(rules, r"^\[order\]", "[order]\nold @DOG -> keep")
    for sentence in [pair.written[0] for pair in linked_pairs.examples() if "old" in pair.source]:
        assert after.translate(sentence).split()[1].startswith("viej")
    assert after.translate("The red cow stays.") == "La vaca roja queda."


def test_a_file_is_written_back_as_it_was_read(rules):
    odd = 'DOG = "|" -> "(3)" "@x" "ε" (2) | "..." "\\"" | +-ka\n"<?>" <?> -> "=" "*"\n[affixes]'
    grammar = read_rules(rules.replace("[affixes]", odd), "rules").grammar
    text = "\n".join(["metla-rules 5", "model metla4", *format_grammar(grammar), *format_appendix(grammar)])
    assert read_rules(text, "rules").grammar == grammar
    assert grammar.resources.entries["|",][0] == (("(3)", "@x", "ε"), 2)


@pytest.mark.parametrize(
    ("section", "line", "message"),
    [
        ("words", "dog ->", "expected a word"),
        ("words", "dog -> perro |", "expected a word"),
        ("words", "DOG = dog perro", "expected '->'"),
        ("phrases", "old @DOGS -> viejo @DOGS", "no word has the class 'DOGS'"),
        ("phrases", "old @DOG -> viejo", "must have @DOG once"),
        ("phrases", "old ... dog -> viejo", r"\[patterns\]"),
        ("words", "dog -> perro (6", "lacks a bracket"),
        ("seals", "dog -> perro", "Move it under"),
        ("affixes", "s -> +s", "no affix"),
        ("order", "@RED @DOG -> flip", "'flip' means nothing"),
        ("order", "@RED @DOG the -> swap", "names two words"),
        ("order", "@RED @DOG -> swap 0", "a number from 1"),
        ("examples", "{a} {b} {0-1}", "do not fit"),
        ("weights", "weights order nan", "a number from"),
        ("seals", "{xyz}", "damaged"),
    ],
)
def test_a_broken_line_is_named(rules, section, line, message):
    with pytest.raises(InputError, match=message) as raised:
        edited(rules, rf"^\[{section}\]", f"[{section}]\n{line}")
    assert f"line {rules.splitlines().index(f'[{section}]') + 2}" in str(raised.value)


def test_an_example_that_a_user_adds_is_used_as_a_whole(rules):
    after = edited(rules, r"^\[examples\]", '[examples]\n"Good night!" -> "¡Buenas noches!"')
    assert after.translate("Good night!") == after.explain("Good night!")["translation"] == "¡Buenas noches!"


def test_each_candidate_scores_what_its_measures_add_up_to_and_covers_each_word_once(rules):
    grammar, dice = read_rules(rules, "rules").grammar, random.Random(1)
    for _ in range(10):
        words = dice.choices(list(linked_pairs.CLASSES), k=dice.randint(1, 7))
        candidates = grammar.choice(words).candidates
        assert [c.score for c in candidates] == sorted((c.score for c in candidates), reverse=True)
        for candidate in candidates:
            assert candidate.score == pytest.approx(sum(map(mul, candidate.measures, grammar.tuning.weights)))
            assert sorted(at for o in candidate.options for at in range(o.start, o.end)) == list(
                range(len(words))
            )


def test_the_chances_after_any_context_add_up_to_at_most_one():
    dice = random.Random(2)
    model = NGrams(count_grams(tuple(dice.choices("abcde", k=dice.randint(1, 6))) for _ in range(40)), START)
    context = model.start
    for token in dice.choices("abcdez", k=30):
        assert 0.8 < sum(math.exp(model.step(context, other)[0]) for other in [*"abcde", END]) <= 1
        context = model.step(context, token)[1]


def test_likeness_is_sacrebleus_chrf():
    dice = random.Random(3)
    texts = ["".join(dice.choices("abñ😀", k=dice.randint(6, 20))) for _ in range(6)]
    wanted = [[CHRF().sentence_score(text, [other]).score / 100 for other in texts] for text in texts]
    assert np.allclose(likeness(texts, texts), wanted)


def test_the_stored_sample_opens_with_all_its_seals(root):
    translator = load(root / "tests/samples/rules-5-metla4.rules")
    assert translator.translate("The girl sees him.") == "La fille le voit."
    corrections = translator._document.grammar.resources.corrections
    assert not (corrections.binding or corrections.order or corrections.gone(("the",)))


def test_a_silenced_word_does_not_come_back_as_an_added_one(rules):
    after = edited(rules, r"^\[affixes\]", "the -> ε\nε -> el (40)\n[affixes]")
    assert after.translate("The old dog stays.") == "Perro viejo queda."
    assert "the -> ε" in [
        rule["text"] for rule in after.explain("The old dog stays.")["sentences"][0]["rules"]
    ]


def test_a_tag_goes_round_its_own_word_inside_a_fragment(rules):
    assert Translator(rules).translate("The <b>white</b> cat does not falls.").count("<b>blanco</b>") == 1


def test_a_pattern_that_agrees_with_a_training_sentence_leaves_it_as_it_is(rules):
    after = edited(rules, r"^\[writing\]", "[patterns]\nstays -> sigue\n[writing]")
    assert after.translate("The dog stays.") == "Aquí sigue rex."
