"""The answers show the forms of words, the particles beside them, and the orders of phrases."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import NamedTuple, TypeVar

from metla_jax.elicit.answers import Answer, Translation, Words, target_letters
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
    """This holds what the parsed answers show, sorted for the learners."""

    trees: list[Node]
    forms: dict[str, list[Form]]  # By category.
    edges: dict[Site, list[Edge]]
    phrases: list[Phrase]
    silent: dict[str, tuple[str, str]]

    def changed(self, change: Callable[[Features], Features]) -> "Observations":
        """Returns a copy in which every form, edge and phrase has had its features changed."""
        return self._replace(
            forms={
                key: [f._replace(features=change(f.features)) for f in forms]
                for key, forms in self.forms.items()
            },
            edges={
                key: [e._replace(features=change(e.features)) for e in edges]
                for key, edges in self.edges.items()
            },
            phrases=[phrase._replace(features=change(phrase.features)) for phrase in self.phrases],
        )


def observe(questionnaire: Questionnaire, answers: Sequence[Answer]) -> Observations:
    """Gathers what the parsed answers show. A rejected translation is wrong where it differs from them."""
    letters = target_letters(answers)
    answers = [answer.with_letters(letters) for answer in answers]
    spelt, linker = speller(answers), Linker(questionnaire, answers)
    linked: list[Linked] = []
    wrong: list[Linked] = []
    for question, translations, rejected in answers:
        if translations and (tree := questionnaire.tree(question)):
            linked += (
                (tree, spelt(translation.words), linker.links(question, translation))
                for translation in translations
            )
            wrong += (
                (tree, spelt(translation.words), linker.links(question, translation))
                for translation in (Translation(text, (), letters) for text in rejected[-1:])
            )
    aligned = align([*linked, *wrong])
    right = [sentence for sentence in aligned[: len(linked)] if sentence.is_complete]
    refused = {sentence.tree: sentence for sentence in aligned[len(linked) :] if sentence.is_complete}
    particles = attach([*right, *refused.values()])
    sites = {Site(node.category, is_before) for _, node, is_before in particles}
    found = Observations(
        [sentence.tree for sentence in right], defaultdict(list), defaultdict(list), [], silent_values(right)
    )
    alternatives: dict[object, list[Aligned]] = defaultdict(list)
    for sentence in right:
        alternatives[sentence.tree].append(sentence)

    def beside(node: Node, is_before: bool, sentence: Aligned) -> Words:
        return particles.get((sentence, node, is_before), ())

    def seen(sentence: Aligned, look: Callable[[Aligned], _Seen]) -> tuple[_Seen, _Seen | None]:
        bad = look(refused[sentence.tree]) if sentence.tree in refused else None
        return look(sentence), None if bad is None or bad in map(look, alternatives[sentence.tree]) else bad

    for sentence in right:
        for node in sentence.tree.nodes:
            if not node.children:
                texts = seen(sentence, partial(Aligned.form, leaf=node))
                found.forms[node.category].append(Form(node.lemma, node.features, *texts))
            elif node.children[1:] and (orders := seen(sentence, partial(order_of, node)))[0]:
                found.phrases.append(Phrase(node.production, node.features, orders[0], orders[1]))
            for site in Site(node.category, True), Site(node.category, False):
                if site in sites and node.production.can_host:
                    words = seen(sentence, partial(beside, node, site.is_before))
                    found.edges[site].append(Edge(node.features, *words))
    return found


def speller(answers: Iterable[Answer]) -> Callable[[Words], Words]:
    """Returns a function that takes the capital off a sentence's first word, unless that is a name."""
    pairs = [
        (answer.question.words, translation.words)
        for answer in answers
        for translation in answer.translations
    ]
    dotless_i = has_dotless_i(word for _, words in pairs for word in words)
    spellings = usual_spellings(pairs, dotless_i)
    return lambda words: tuple(spellings.get(fold(word, dotless_i), word) for word in words)
