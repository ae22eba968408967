"""What the links and the findings tell the population search, as a hints file."""

import json
from collections import defaultdict
from collections.abc import Iterator

from metla_jax.corpus.joining import join_tokens
from metla_jax.corpus.tokens import fold, is_one_word
from metla_jax.elicit.answers import Words
from metla_jax.elicit.detection import Verdict
from metla_jax.elicit.interview import Interview
from metla_jax.elicit.transfer.observations import speller
from metla_jax.models.guidance import NOUNS, VERBS
from metla_jax.training.hints import HINTS_VERSION

_CLASSES = {
    "N": NOUNS,
    "V": VERBS,
    "ADJ": "adjectives",
    "NUM": "numerals",
    "DET": "determiners",
    "P": "adpositions",
}
_LEAST_LINKS = 2  # The search cannot undo a hint, so one answer is not enough.


def format_hints(interview: Interview) -> str:
    classes = _classes(interview)
    lines = ["# Made from the project's links and findings.", f"format = {HINTS_VERSION}"]
    lines += [f"word_order = {_toml(order)}" for order in _word_order(interview) if VERBS in classes]
    lines += ["", "[classes]", *(f"{name} = {_toml(words)}" for name, words in classes.items())]
    lines += [
        "",
        "[translations]",
        *(f"{_toml(word)} = {_toml(text)}" for word, text in _translations(interview)),
    ]
    return "\n".join(lines) + "\n"


def _toml(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def _word_order(interview: Interview) -> Iterator[str]:
    for test, verdict, order, example, _ in interview.findings.values():
        if verdict is Verdict.YES and sorted(test.letters) == sorted("SVO"):
            tree = interview.questionnaire.tree(interview.questionnaire.sentences[example[0]].question)
            assert tree
            places = [focus.leaves(tree)[0].places for focus in test.look_at]
            source = "".join(letter for _, letter in sorted(zip(places, test.letters, strict=True)))
            yield f"{source} -> {order}"
            return


def _classes(interview: Interview) -> dict[str, list[str]]:
    """Of the words that the parsed answers use in one way only."""
    uses: dict[str, set[str]] = defaultdict(set)
    for question, translations, _ in interview.answers.values():
        if translations and (tree := interview.questionnaire.tree(question)):
            categories = {at: leaf.category for leaf in tree.leaves for at in leaf.places}
            for at, word in enumerate(question.words):
                uses[fold(word)].add(categories.get(at, ""))
    classes = {
        name: sorted(word for word, own in uses.items() if own == {kind}) for kind, name in _CLASSES.items()
    }
    return {name: words for name, words in classes.items() if words}


def _translations(interview: Interview) -> Iterator[tuple[str, str]]:
    """Of words that were always linked to the same words, which unlinked answers have too."""
    spelt = speller(interview.answers.values())
    linked: dict[str, list[Words]] = defaultdict(list)
    unlinked: dict[str, list[Words]] = defaultdict(list)
    for question, translations, _ in interview.answers.values():
        source = list(map(fold, question.words))
        for translation in translations:
            target = spelt(translation.words)
            links = translation.links or (
                interview.linker.links(question, translation) if not source[1:] else ()
            )
            for at, word in enumerate(source):
                own = sorted(to for start, to in links if start == at)
                is_shared = any(start != at and to in own for start, to in links)
                is_whole = bool(own) and own[-1] - own[0] == len(own) - 1 and not is_shared
                if links:
                    linked[word].append(tuple(target[to] for to in own) if is_whole else ())
                else:
                    unlinked[word].append(target)
    for word, phrases in sorted(linked.items()):
        is_constant = len(phrases) >= _LEAST_LINKS and len(set(phrases)) == 1 and phrases[0]
        if is_constant and is_one_word(word) and all({*phrases[0]} <= {*target} for target in unlinked[word]):
            yield word, join_tokens(phrases[0], unspaced=True)
