"""Active choice: what the chains dispute, the order of asking, and the short run behind both."""

import itertools

import jax
import numpy as np
import pytest

from metla_jax import InputError, Translator
from metla_jax.corpus.pairs import Pair
from metla_jax.elicit.choosing import committee
from metla_jax.elicit.choosing.committee import consult
from metla_jax.elicit.choosing.disagreement import dispute, items_of
from metla_jax.elicit.choosing.ranking import rank_by_coverage
from metla_jax.elicit.choosing.untried import settings_in, untried
from metla_jax.lexical.bitext import Bitext
from metla_jax.models.guidance import Guidance
from metla_jax.models.metla2 import build
from metla_jax.models.metla2.padding import ONE_BLOCK, padded
from metla_jax.models.metla2.seeding import Seeded, Shape
from metla_jax.rules.document import format_rules
from metla_jax.rules.metla1.grammar import word_for_word
from metla_jax.rules.metla1.text import format_grammar
from metla_jax.rules.metla2.grammar import PLAIN, Frame, Grammar, Sense
from metla_jax.rules.tracing.novel import Novel
from metla_jax.text.writing import learn_writing
from metla_jax.training import short_run
from metla_jax.training.choice import may_become_a_lesson

NOUNS = {"cat": "gato", "dog": "perro", "bird": "pájaro"}
ADJECTIVES = {"red": "rojo", "old": "viejo"}
VERBS = {"sleeps": "duerme", "sings": "canta"}
LESSON = [
    (f"{adjective} {noun} {verb}", f"{VERBS[verb]} {NOUNS[noun]} {ADJECTIVES[adjective]}")
    for adjective, noun, verb in itertools.product(ADJECTIVES, NOUNS, VERBS)
]


def voter(**words):
    return word_for_word({word: (said,) for word, said in words.items()})


def bitext_of(pairs):
    return Bitext.of([(source.split(), target.split()) for source, target in pairs])


def test_only_what_some_chains_lack_is_disputed():
    voters = [voter(red="rojo", cat="gato"), voter(red="roja", cat="gato")]
    assert dispute(["cat"], voters) == ({}, 0)
    points, share = dispute(["cat", "red"], voters)
    assert points[("rojo",)] == points["gato", "roja"] == 1 and ("gato",) not in points
    assert share == pytest.approx(0.3)
    assert dispute(["red"], [voters[0]] * 3 + voters[1:]).points[("roja",)] == 0.75


def test_copying_an_unknown_word_is_no_agreement():
    voters = [voter(cat="gato")] * 2
    assert dispute([Novel("fox", "cat")], voters).share == 1
    assert dispute([Novel("fox", "cat", ("zorro",))], voters).share == 0


def test_a_batch_does_not_ask_the_same_twice():
    points = [{"a": 1, "b": 1}, {}, {"a": 1, "b": 1}, {"c": 1}, {"d": 0.1}]
    assert rank_by_coverage(points) == [0, 3, 2, 4, 1]
    assert rank_by_coverage([{"rare": 1}, {"common": 1}, {"common": 1}]) == [1, 0, 2]
    assert rank_by_coverage([]) == []
    assert sorted(rank_by_coverage([{n % 7: 0.5} for n in range(700)])) == list(range(700))


def test_a_word_before_a_new_kind_of_word_is_untried():
    senses = {word: (Sense("frame", {PLAIN: (word,)}),) for word in ("old", "cat", "dog", "house")}
    grammar = Grammar({"frame": Frame("X")}, senses, {"house": "feminine"})
    asked, waiting = [["old", "cat"]], [["old", "dog"], ["old", "house"]]
    assert list(map(len, untried(settings_in(grammar), asked, waiting))) == [0, 1]
    assert untried(items_of, asked, waiting)[0] == [("dog",), ("old", "dog"), ("dog", "")]


def test_the_disputed_sentence_comes_first_though_all_its_words_were_asked(monkeypatch):
    voters = [voter(cat="gato", dog="perro"), voter(cat="gato", dog="perra")]
    pairs = [Pair("cat", "gato"), Pair("dog", "perro")]
    rules = format_rules("metla1", format_grammar(voters[0]), learn_writing(pairs, ""))
    monkeypatch.setattr(committee, "learn_committee", lambda *_: short_run.Committee(rules, voters))
    assert consult(pairs, ["Cat.", "Dog.", ""]) == (rules, [1, 0, 2], [0, 0.5, 0])


def test_the_coming_sentences_tell_a_lesson_from_free_text():
    first = bitext_of(LESSON[:1])
    assert may_become_a_lesson(first, [source.split() for source, _ in LESSON])
    assert not may_become_a_lesson(first, [])
    assert not may_become_a_lesson(first, [[f"word{n}"] * 9 for n in range(300)])


def test_padding_gives_a_growing_corpus_one_shape():
    def shapes(pairs):
        seeded = Seeded.of(bitext_of(pairs), Shape(3, 4, 3, True), Guidance({"cat": ("gato",)}), 0)
        costs = build.Costs(0.4, 1.0, 1.5, 0.35)
        exact = build.make_landscape(seeded.bitext, seeded.chances, seeded.start, costs, 3, ONE_BLOCK)
        grown = padded(exact)
        assert not grown.moved[:, exact.pools.words :].any()
        assert np.sum(grown.buckets[0].lengths) == np.sum(exact.buckets[0].lengths)
        return jax.tree.map(np.shape, grown)

    assert shapes(LESSON[:1]) == shapes(LESSON * 5)


def test_a_lesson_is_learned_and_its_new_words_are_asked_first(write, monkeypatch):
    monkeypatch.setattr("metla_jax.models.metla2.learner._BRIEF_STEPS", 1500)
    monkeypatch.setattr("metla_jax.kernels.bits._LONGEST_UNROLL", 1)  # The padded shapes are wide.
    waiting = [source for source, _ in LESSON[-2:]] + ["red fox sings", "old fox sings", "old cat eats"]
    hints = write("hints.toml", '[translations]\ncat = "gato"\nowl = "búho"\n')
    rules, ranking, disagreement = consult(LESSON[:-2], [*waiting, "red cat sings"] * 9, hints)
    translator = Translator(rules)
    assert "model metla2" in rules
    assert [(source, translator.translate(source)) for source, _ in LESSON] == LESSON
    assert translator.translate("owl") == "búho"
    assert sorted(ranking) == list(range(54))
    assert {at % 6 for at in ranking[:2]} in ({2, 4}, {3, 4})
    assert max(disagreement[:2]) < min(disagreement[2:5]) <= max(disagreement) <= 1


def test_one_pair_of_free_text_is_enough(monkeypatch):
    monkeypatch.setattr("metla_jax.models.metla3.learner._BRIEF_STEPS", 1000)
    waiting = ["Good morning!", "Where is the station?", "…"]
    rules, ranking, disagreement = consult([("Good morning!", "Buenos días!")], waiting)
    assert "model metla3" in rules
    assert Translator(rules).translate("Good morning!") == "Buenos días!"
    assert ranking[0] == 1 and disagreement[0] < 0.2 < 0.8 < disagreement[1]


def test_no_pair_is_an_input_error():
    with pytest.raises(InputError, match="no sentence pairs"):
        consult([], ["cat"])
