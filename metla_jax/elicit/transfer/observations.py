"""What the answers show: the forms of words, the particles beside them, and the orders of phrases."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import NamedTuple, TypeVar

from metla_jax.elicit.answers import Answer, Translation, Words
from metla_jax.elicit.links.owners import Aligned, Linked, align
from metla_jax.elicit.links.suggestions import Linker
from metla_jax.elicit.questions.questionnaire import Questionnaire
from metla_jax.elicit.questions.source_grammar import Features, Node
from metla_jax.elicit.transfer.morphology.paradigm import Form
from metla_jax.elicit.transfer.orders import Phrase, order_of, silent_values
from metla_jax.elicit.transfer.particles import Edge, Site, attach
from metla_jax.text.spellings import usual_spellings
from metla_jax.text.tokens import fold, has_dotless_i

_Seen = TypeVar("_Seen")


class Observations(NamedTuple):
    trees: list[Node]
    forms: dict[str, list[Form]]  # By category.
    edges: dict[Site, list[Edge]]
    phrases: list[Phrase]
    silent: dict[str, tuple[str, str]]

    def changed(self, change: Callable[[Features], Features]) -> "Observations":
        return self._replace(
            forms={
                key: [f._replace(features=change(f.features)) for f in own] for key, own in self.forms.items()
            },
            edges={
                key: [e._replace(features=change(e.features)) for e in own] for key, own in self.edges.items()
            },
            phrases=[phrase._replace(features=change(phrase.features)) for phrase in self.phrases],
        )


def observe(questionnaire: Questionnaire, answers: Sequence[Answer]) -> Observations:
    """Of those that the grammar parses. A rejected translation is wrong where it differs from them."""
    spelt, linker = speller(answers), Linker(questionnaire, answers)
    linked: list[Linked] = []
    wrong: list[Linked] = []
    for question, translations, rejected in answers:
        if translations and (tree := questionnaire.tree(question)):
            linked += ((tree, spelt(own.words), linker.links(question, own)) for own in translations)
            wrong += (
                (tree, spelt(own.words), linker.links(question, own))
                for own in map(Translation, rejected[-1:])
            )
    aligned = align([*linked, *wrong])
    right = [own for own in aligned[: len(linked)] if own.is_complete]
    refused = {own.tree: own for own in aligned[len(linked) :] if own.is_complete}
    particles = attach([*right, *refused.values()])
    sites = {Site(node.category, is_before) for _, node, is_before in particles}
    found = Observations(
        [own.tree for own in right], defaultdict(list), defaultdict(list), [], silent_values(right)
    )
    alternatives: dict[object, list[Aligned]] = defaultdict(list)
    for own in right:
        alternatives[own.tree].append(own)

    def beside(node: Node, is_before: bool, sentence: Aligned) -> Words:
        return particles.get((sentence, node, is_before), ())

    def seen(own: Aligned, look: Callable[[Aligned], _Seen]) -> tuple[_Seen, _Seen | None]:
        bad = look(refused[own.tree]) if own.tree in refused else None
        return look(own), None if bad is None or bad in map(look, alternatives[own.tree]) else bad

    for own in right:
        for node in own.tree.nodes:
            if not node.children:
                texts = seen(own, partial(Aligned.form, leaf=node))
                found.forms[node.category].append(Form(node.lemma, node.features, *texts))
            elif node.children[1:] and (orders := seen(own, partial(order_of, node)))[0]:
                found.phrases.append(Phrase(node.production, node.features, orders[0], orders[1]))
            for site in Site(node.category, True), Site(node.category, False):
                if site in sites and node.production.can_host:
                    words = seen(own, partial(beside, node, site.is_before))
                    found.edges[site].append(Edge(node.features, *words))
    return found


def speller(answers: Iterable[Answer]) -> Callable[[Words], Words]:
    """It takes the capital off a sentence's first word, unless that is a name."""
    pairs = [(answer.question.words, own.words) for answer in answers for own in answer.translations]
    dotless_i = has_dotless_i(word for _, words in pairs for word in words)
    spellings = usual_spellings(pairs, dotless_i)
    return lambda words: tuple(spellings.get(fold(word, dotless_i), word) for word in words)
