"""A project's links and findings become a hints file for the population search."""

from collections import defaultdict
from collections.abc import Iterator

from metla_jax.elicit.features.detection import Verdict
from metla_jax.elicit.interview import Interview
from metla_jax.elicit.transfer.observations import speller
from metla_jax.models.guidance import NOUNS, VERBS
from metla_jax.text.tokens import fold
from metla_jax.training.knowledge.hint_files import Linked, format_hints

_CLASSES = {
    "N": NOUNS,
    "V": VERBS,
    "ADJ": "adjectives",
    "NUM": "numerals",
    "DET": "determiners",
    "P": "adpositions",
}


def hints_of(interview: Interview) -> str:
    """Returns the text of a hints file, with word classes, linked words and the word order."""
    classes, order = _classes(interview), next(_word_order(interview), "")
    return format_hints(
        "a project's links and findings", classes, _linked(interview), order * (VERBS in classes)
    )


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
    """Sorts into classes the words that the parsed answers use in one way only."""
    uses: dict[str, set[str]] = defaultdict(set)
    for question, translations, _ in interview.answers.values():
        if translations and (tree := interview.questionnaire.tree(question)):
            categories = {at: leaf.category for leaf in tree.leaves for at in leaf.places}
            for at, word in enumerate(question.words):
                uses[fold(word)].add(categories.get(at, ""))
    classes = {
        name: sorted(word for word, categories in uses.items() if categories == {kind})
        for kind, name in _CLASSES.items()
    }
    return {name: words for name, words in classes.items() if words}


def _linked(interview: Interview) -> Iterator[Linked]:
    """Yields each pair with the speaker's links. A question of one word needs none made."""
    spelt = speller(interview.answers.values())
    for question, translations, _ in interview.answers.values():
        for translation in translations:
            links = translation.links if question.words[1:] else interview.linker.links(question, translation)
            yield list(map(fold, question.words)), spelt(translation.words), links
