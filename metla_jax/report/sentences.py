"""The page's script gets the sentences and the dictionary as data. Lists keep it small."""

from collections.abc import Sequence
from typing import Any

from rapidfuzz.distance import Indel

from metla_jax.evaluation.comparing import Comparer
from metla_jax.evaluation.review import Reviewed, users_of_lines
from metla_jax.rules.inspection.entries import Entry, entries
from metla_jax.rules.notation.lines import Token
from metla_jax.rules.tracing.explanation import Explainer, Explanation
from metla_jax.text.pieces import units

_EXAMPLES = 5


def page_data(explainer: Explainer, reviewed: Sequence[Reviewed], comparer: Comparer) -> dict[str, Any]:
    """Returns the sentences, the worst first, the entries with examples, and the rules that fired."""
    worst_first = sorted(reviewed, key=lambda sentence: -sentence.distance)
    users = users_of_lines(explainer, worst_first)
    fired = {
        number
        for sentence in reviewed
        for explanation in sentence.explanations
        if not explanation.example
        for number in explanation.lines
    }

    def examples(line: int) -> list[int]:
        return sorted(users[line], key=lambda at: (worst_first[at].distance, len(worst_first[at].source)))[
            :_EXAMPLES
        ]

    return {
        "sentences": [
            [
                sentence.line,
                sentence.distance,
                sentence.source,
                *_differences(comparer, sentence.translation, sentence.reference),
                list(map(_drawing, sentence.explanations)),
                int(sentence.is_recalled),
            ]
            for sentence in worst_first
        ],
        "entries": [
            [*_without_class(entry, explainer), len(users[entry.line]), examples(entry.line)]
            for entry in entries(explainer.document)
        ],
        "rules": {
            number: explainer.quoted(number)
            for number in sorted(fired)
            if not explainer.lines[number].members
        },
    }


def _without_class(entry: Entry, explainer: Explainer) -> Entry:
    """Moves the class that begins a line, as in `NOUN = dog`, from the source to the note beside it."""
    tokens = explainer.lines[entry.line].tokens
    if entry.section == "words" and tokens[1] == Token("=", "bare"):
        return entry._replace(source=entry.source.partition(" = ")[2], section=f"class {tokens[0].text}")
    return entry


def _drawing(explanation: Explanation) -> list[Any]:
    nodes = [
        [node.depth, explanation.tokens[node.token]]
        if node.token is not None
        else [
            node.depth,
            node.label,
            " ".join(map(str, node.order)) * (node.reorders and not explanation.example),
        ]
        for node in explanation.tree
    ]
    return [
        nodes,
        explanation.pieces,
        [number for link in explanation.links for number in link],
        explanation.lines,
    ]


def _differences(comparer: Comparer, translation: str, reference: str) -> list[list[str]]:
    """Cuts each of the two texts into stretches that the other has and lacks, in turn."""
    chunks = [
        [
            (unit + " " * (at == len(word_units) - 1))
            for word_units in map(units, text.split())
            for at, unit in enumerate(word_units)
        ]
        for text in (translation, reference)
    ]
    words = [
        [(word, at) for at, chunk in enumerate(text_chunks) for word in comparer.units(chunk)]
        for text_chunks in chunks
    ]
    lacking: list[set[int]] = [set(), set()]
    for edit in Indel.editops(*([word for word, _ in text_words] for text_words in words)):
        side, place = (0, edit.src_pos) if edit.tag == "delete" else (1, edit.dest_pos)
        lacking[side].add(words[side][place][1])
    return list(map(_stretches, chunks, lacking))


def _stretches(chunks: Sequence[str], marked: set[int]) -> list[str]:
    stretches = [""]
    for at, chunk in enumerate(chunks):
        stretches += [""] * ((at in marked) == len(stretches) % 2)
        stretches[-1] += chunk
    return stretches
