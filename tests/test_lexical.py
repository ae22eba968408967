"""The shared learners work on plain words and numbers, without their callers' types."""

import random
import subprocess
import sys
from collections import Counter
from itertools import product

import numpy as np
import pytest

from metla_jax.lexical.bitext import Bitext
from metla_jax.lexical.classes.by_contexts import cluster_by_contexts
from metla_jax.lexical.counting import count_neighbours, dice_coefficient
from metla_jax.lexical.decisions.covering import learn_by_covering
from metla_jax.lexical.decisions.lists import DecisionList, Rule
from metla_jax.lexical.decisions.surest_first import Occurrence, learn_surest_first
from metla_jax.lexical.links.dice import dice
from metla_jax.lexical.links.hmm import align
from metla_jax.lexical.links.incremental import IncrementalAligner
from metla_jax.lexical.links.matching import link_counts
from metla_jax.lexical.links.partners import cost_with_partners, naming_costs
from metla_jax.lexical.links.scores import best_matches, scores_of

NOUNS, ADJECTIVES = {"dog": "inu", "cat": "neko", "cow": "ushi"}, {"big": "oki", "red": "aka", "old": "furu"}
BITEXT = Bitext.of([((a, n), (NOUNS[n], ADJECTIVES[a])) for a, n in product(ADJECTIVES, NOUNS)])


@pytest.mark.parametrize("aligner", [dice, link_counts, lambda bitext: align(bitext).scores])
def test_every_aligner_of_a_corpus_gives_word_scores(aligner):
    scores, (source, target) = aligner(BITEXT), map(np.arange, BITEXT.vocabulary_sizes)
    found = zip(BITEXT.source.spell(source), BITEXT.target.spell(best_matches(scores)[1:]), strict=True)
    assert dict(found) == NOUNS | ADJECTIVES
    assert (scores_of(scores, source[:, None], target) == scores.toarray()).all()
    assert scores_of(scores, source[:0, None], target).shape == (0, len(target))


def test_likely_links_cross_where_the_order_differs():
    assert [list(links) for links in align(BITEXT).likely_links(0.5)] == [[(0, 1), (1, 0)]] * len(BITEXT)


def test_the_incremental_aligner_forgets_a_pair_that_is_taken_back():
    aligner, pair = IncrementalAligner(), (["big", "dog"], ["inu", "oki"])
    aligner.count(1, *pair, ((0, 1), (1, 0)))
    assert aligner.align(["big", "cat"], ["neko", "oki"]) == ((0, 1), (1, 0))
    aligner.count(1, *pair, ((0, 1), (1, 0)), sign=-1)
    assert aligner.align(*pair) == ()


def test_partners_that_always_meet_are_named_once():
    counts, naming = np.array([[1.0, 1, 0], [0, 0, 1]]), naming_costs(words=6, most=6)
    assert cost_with_partners(counts, counts[::-1], naming) == pytest.approx(naming[2] + naming[1])


def test_counting():
    assert count_neighbours(["aba", "ab", ""]) == {("a", "b"): 2, ("b", "a"): 1}
    assert dice_coefficient(2, 3, 5) == 0.5


def test_words_with_like_contexts_and_one_tag_share_a_class():
    contexts = {"dog": Counter(eats=3), "cat": Counter(eats=2), "who": Counter(eats=2), "hut": Counter(in_=2)}
    tags = dict.fromkeys(contexts, "noun") | {"who": "pronoun"}
    assert cluster_by_contexts(contexts, tags) == {"dog": "dog", "cat": "dog"}


def test_the_index_finds_the_same_rule_as_trying_each():
    generator = random.Random(0)

    def conditions():
        names = generator.sample("abc", generator.randint(1, 3))
        return tuple((name, generator.choice(["x", "y", "z", frozenset("xy")])) for name in names)

    for _ in range(20):
        rules = [Rule(conditions(), number) for number in range(8)]
        for values in product(["x", "z", ("y", "z"), ()], repeat=3):
            facts = dict(zip("abc", values, strict=True))
            fitting = (r for r in rules if all({*wanted} & {*facts[name]} for name, wanted in r.conditions))
            assert DecisionList(rules).find(facts) == next(fitting, None)


def test_covering_decides_a_new_value_like_its_kin():
    cells = {("one", "he"): "", ("one", "she"): "", ("one", "it"): "", ("many", "he"): "s"}
    learned = learn_by_covering(["number", "sex"], cells, like={"two": "many"})
    assert learned.rules == [Rule((("number", frozenset({"many", "two"})),), "s"), Rule((), "")]


def test_a_cue_needs_enough_words():
    kinds = dict.fromkeys(["going", "eating"], "verb") | dict.fromkeys(["dog", "cat", "cow"], "noun")
    occurrences = [Occurrence(word, (kind,), 1, [(("ending", word[-2:]),)]) for word, kind in kinds.items()]
    for fewest, expected in (2, "verb"), (3, "noun"):
        learned = learn_surest_first(occurrences, {"ending": fewest}, most_rules=5)
        assert learned.find({"ending": "ng"}).result == (expected,)
        assert learned.find({}).result == ("noun",)


def test_what_translating_uses_needs_no_numpy():
    modules = "counting", "decisions.tables", "morphemes.known_pieces"
    code = "".join(f"import metla_jax.lexical.{name}\n" for name in modules)
    subprocess.run([sys.executable, "-c", f"{code}import sys; assert 'numpy' not in sys.modules"], check=True)
