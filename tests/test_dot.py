"""Checks DOT and LFG-DOT. The sentences are those of Way, Translating with Examples."""

import random
from collections import Counter
from itertools import product

import pytest
from way import DICTIONARY, PAIRS, experiment, trained

from metla_jax.trees.dot.cutting import frontiers
from metla_jax.trees.treebanks.brackets import read_trees


def best(translator, sentence):
    first = translator.ranked_translations(sentence)[0]
    return first.text, first.status


def test_like_and_plaire():
    pairs = [
        (
            "(S (NP Peter) (VP (V likes) (NP Susan)))",
            "(S (NP Suzanne) (VP (V plaît) (P à) (NP:iobj Pierre)))",
        ),
        ("(S (NP Mary) (VP (V sleeps)))", "(S (NP Marie) (VP (V dort)))"),
        ("(S (NP John) (VP (V sleeps)))", "(S (NP Jean) (VP (V dort)))"),
    ]
    words = "john jean, mary marie, peter pierre, susan suzanne, likes plaît, sleeps dort"
    assert best(trained(pairs, "dot1", words), "Mary likes John") == ("Marie plaît à Jean", "grammatical")
    for model in "dot2", "lfg-dot1", "lfg-dot3":
        assert best(trained(pairs, model, words), "Mary likes John") == ("Jean plaît à Marie", "grammatical")


NAMES, VERBS = {"Johannes": "John", "Josef": "Joseph"}, {"schwimmt": "swim", "läuft": "run"}
ADVERBS = {"gerne": "likes", "zufällig": "happens"}


@pytest.mark.parametrize(("model", "count"), [("dot1", 4), ("dot2", 4), ("lfg-dot3", 4), ("lfg-dot4", 8)])
def test_gerne_and_likes_to(model, count):
    pairs = [
        (
            f"(S (NP {name}) (VP (V[VerbForm=Fin] {verb}) (ADV {adverb})))",
            f"(S (NP {NAMES[name]}) (VP (V:head[VerbForm=Fin] {ADVERBS[adverb]}) (VP (P to) "
            f"(V[VerbForm=Inf] {VERBS[verb]}))))",
        )
        for name, verb, adverb in zip(NAMES, VERBS, ADVERBS, strict=True)
    ]
    translator = trained(
        pairs, model, ",".join(f"{a} {b}".lower() for a, b in (NAMES | VERBS | ADVERBS).items())
    )
    results = {words: best(translator, " ".join(words)) for words in product(NAMES, VERBS, ADVERBS)}
    right = {
        words: status
        for words, (text, status) in results.items()
        if text == f"{NAMES[words[0]]} {ADVERBS[words[2]]} to {VERBS[words[1]]}"
    }
    seen = {words for words in results if words[1:] in zip(VERBS, ADVERBS, strict=True)}
    assert len(right) == count
    assert right == {words: "grammatical" if words in seen else "ungrammatical" for words in right}


SWIMMING = [
    (
        "(S (NP[Number=Sing] John) (VP (V[lemma=swim|Number=Sing] swims)))",
        "(S (NP[Number=Sing] Jan) (VP (V[lemma=zwemmen|Number=Sing] zwemt)))",
    ),
    (
        "(S (NP[Number=Plur] people) (VP (V swim)))",
        "(S (NP[Number=Plur] mensen) (VP (V[Number=Plur] zwemmen)))",
    ),
    (
        "(S (NP[Number=Sing] Mary) (VP (V[Number=Sing] sees) (NP[Number=Sing] John)))",
        "(S (NP[Number=Sing] Marie) (VP (V[Number=Sing] ziet) (NP[Number=Sing] Jan)))",
    ),
]
DUTCH = "john jan, mary marie, people mensen, swim zwemmen, sees ziet"


def test_john_swim():
    assert best(trained(SWIMMING, "dot2", DUTCH), "John swim") == ("Jan zwemmen", "grammatical")
    for model in "lfg-dot1", "lfg-dot2", "lfg-dot3", "lfg-dot4":
        translator = trained(SWIMMING, model, DUTCH)
        assert best(translator, "John swim")[1] == "ungrammatical"
        assert best(translator, "Mary swims") == ("Marie zwemt", "grammatical")
    assert best(trained(SWIMMING, "lfg-dot3", DUTCH), "John swim")[0] == "Jan zwemmen"


@pytest.mark.parametrize("sentence", ["John swims Mary", "John sees"], ids=["coherence", "completeness"])
def test_a_frame_must_be_met(sentence):
    pairs = [
        *SWIMMING[:2],
        tuple(
            tree.replace("(VP (V", "(VP (VP (V").replace(") (NP[Number=Sing] J", ")) (NP[Number=Sing] J")
            for tree in SWIMMING[2]
        ),
    ]
    assert best(trained(pairs, "dot2", DUTCH), sentence)[1] == "grammatical"
    assert best(trained(pairs, "lfg-dot3", DUTCH), sentence)[1] == "partial"


def test_just_left():
    pairs = [
        (
            "(S (NP (D the) (N man)) (VP (ADV just) (V[lemma=fall|Tense=Past|VerbForm=Fin] fell)))",
            "(S (NP (D le) (N homme)) (VP (V:head[lemma=venir|Tense=Pres|VerbForm=Fin] "
            "vient) (VP (P de) (V[VerbForm=Inf] tomber))))",
        ),
        (
            "(S (NP (D the) (N dog)) (VP (V[lemma=leave|Tense=Past|VerbForm=Fin] left)))",
            "(S (NP (D le) (N chien)) (VP (V[lemma=partir|Tense=Past|VerbForm=Fin] partit)))",
        ),
    ]
    words = "the le, man homme, dog chien, fall tomber, leave partir"
    third, fourth = (trained(pairs, model, words) for model in ("lfg-dot3", "lfg-dot4"))
    assert best(third, "the dog just fell") == ("le chien vient de tomber", "grammatical")
    assert [
        translation.text
        for translation in third.ranked_translations("the man just left")
        if "partir" in translation.text or translation.status != "partial"
    ] == []
    assert best(fourth, "the man just left") == ("le homme vient de partir", "ungrammatical")


def test_commit_suicide():
    first, second = (
        {name: max(scores, key=scores.get) for name, scores in experiment(number).items()}
        for number in (1, 2)
    )
    assert first == {"John": "Jean se suicide", "Mary": "Marie se suicide"}
    assert second == {"John": "Jean commet le suicide", "Mary": "Marie se suicide"}


def all_fragments(source, target):
    """Cuts two trees of nested (label, link, parts…) by Root and Frontier. A slot is (label, link)."""

    def nodes(tree):
        return [tree, *(node for part in tree[2:] if not isinstance(part, str) for node in nodes(part))]

    def cut(tree, closed, is_root=True):
        if isinstance(tree, str):
            return (tree,)
        if tree[1] in closed and not is_root:
            return (tree[1],)
        return tuple(leaf for part in tree[2:] for leaf in cut(part, closed, False))

    partner = {node[1]: node for node in nodes(target) if node[1]}
    label = {node[1]: (node[0], partner[node[1]][0]) for node in nodes(source) if node[1]}
    for root in (node for node in nodes(source) if node[1]):
        inner = [node[1] for node in nodes(root)[1:] if node[1]]
        subsets = (
            {link for link, is_in in zip(inner, flags, strict=True) if is_in}
            for flags in product((0, 1), repeat=len(inner))
        )
        for ours, theirs in {(cut(root, subset), cut(partner[root[1]], subset)) for subset in subsets}:
            slots = [leaf for leaf in ours if isinstance(leaf, int)]
            yield (
                label[root[1]],
                tuple(label.get(leaf, leaf) for leaf in ours),
                tuple(slots.index(leaf) if leaf in slots else leaf for leaf in theirs),
            )


def derivations(fragments, symbols, words, lengths):
    """Lists each derivation by leftmost substitution, as its chance and each symbol's translation."""
    if not symbols or not words:
        return [(1, ())] * (not symbols and not words)
    if isinstance(symbols[0], str):
        return derivations(fragments, symbols[1:], words[1:], lengths) if words[0] == symbols[0] else []
    counts, found = {key[1:]: count for key, count in fragments.items() if key[0] == symbols[0]}, []
    for cut in (size for size in lengths[symbols[0][0]] if size <= len(words)):
        for rest, others in derivations(fragments, symbols[1:], words[cut:], lengths):
            for (ours, theirs), count in counts.items():
                for inside, parts in derivations(fragments, ours, words[:cut], lengths):
                    said = " ".join(parts[leaf] if isinstance(leaf, int) else leaf for leaf in theirs)
                    found.append((count / sum(counts.values()) * inside * rest, (said, *others)))
    return found


LENGTHS = {"TOP": [4], "S": [4], "VP": [3], "NP": [1, 2], "V": [1], "A": [1], "N": [1]}


@pytest.mark.parametrize(("seed", "model"), list(product(range(2), ["dot2", "lfg-dot3"])))
def test_the_probabilities_are_those_of_a_brute_force_enumeration(seed, model):
    dice, trees = random.Random(seed), []
    for _ in range(6):
        a, b, noun, verb = (dice.choice(letters) for letters in ("ab", "cd", "nm", "vw"))
        said, is_swapped = (
            {word: word.upper() + dice.choice("12") for word in (a, b, noun, verb)},
            dice.random() < 0.5,
        )

        def tree(say, step, a=a, b=b, noun=noun, verb=verb):
            phrase = ("NP", 5, *[("A", 6, say(b)), ("N", 7, say(noun))][::step])
            return "TOP", 8, ("S", 1, ("NP", 2, say(a)), ("VP", 3, *[("V", 4, say(verb)), phrase][::step]))

        trees.append((tree(str, 1), tree(said.get, -1 if is_swapped else 1)))

    def text(tree):
        return tree if isinstance(tree, str) else f"({tree[0]} {' '.join(map(text, tree[2:]))})"

    words = ",".join(f"{word} {word}{number}" for word in "abcdnmvw" for number in "12")
    translator = trained([tuple(map(text, pair)) for pair in trees], model, words)
    fragments = Counter(fragment for pair in trees for fragment in all_fragments(*pair))
    checked = 0
    for sentence in product("ab", "vw", "cd", "nm"):
        expected = Counter()
        for chance, (said,) in derivations(fragments, (("TOP", "TOP"),), sentence, LENGTHS):
            expected[said.lower()] += chance
        if expected:
            found = {
                translation.text.lower(): translation.chance
                for translation in translator.ranked_translations(" ".join(sentence))
            }
            assert found == pytest.approx(
                {said: chance / expected.total() for said, chance in expected.items()}
            )
            checked += len(expected)
    assert checked > 20


def test_the_fragments_of_a_node_are_bounded():
    (tree,) = read_trees(f"(S {'(N a)' * 30})")
    links = {node: node for node in tree.walk()}
    assert [len(frontiers(tree, links, most)) for most in (1, 30, 31, 500)] == [1, 1, 31, 31 + 435]
    assert len(trained(PAIRS[3:4], "dot2", DICTIONARY)._tree_engine.grammar.fragments) == 7 + 6 + 2 + 1 + 1
