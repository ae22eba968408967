"""The report lists the words that most need more examples."""

from collections import defaultdict
from collections.abc import Container, Sequence
from typing import NamedTuple

from metla_jax.evaluation.comparing import Comparer
from metla_jax.evaluation.review import Reviewed

_MOST_WORDS = 30
_FEW = 3


class Need(NamedTuple):
    """A source word needs more examples, for the reason given."""

    word: str
    sentences: int
    wrong: int  # The sentences in which its translation is not in the reference.
    reason: str


def needs(reviewed: Sequence[Reviewed], comparer: Comparer, with_lines: Container[str]) -> list[Need]:
    """Ranks words by their risk: the share of wrong uses, with the rules' doubt counted as a few more.

    A sentence that comes from its example is never wrong. Its words are in doubt if not `with_lines`.
    """
    uses: dict[str, dict[int, bool]] = defaultdict(dict)
    doubts: dict[str, float] = defaultdict(float)
    unknown, lineless = set(), set()
    for at, sentence in enumerate(reviewed):
        reference = comparer.plain(sentence.reference)
        for explanation in sentence.explanations:
            wrong = {
                token
                for token, piece in (
                    explanation.links if sentence.distance or not explanation.example else ()
                )
                if comparer.plain(explanation.pieces[piece].strip("+")) not in reference
            }
            for node in (node for node in explanation.tree if node.token is not None):
                word = explanation.tokens[node.token or 0]
                if any(map(str.isalpha, word)) and word[0] != "<":
                    uses[word][at] = uses[word].get(at, False) or node.token in wrong
                    doubts[word] += 1 - node.confidence
                    unknown |= {word} if node.is_unknown else set()
                    if explanation.example and word.isalpha() and word not in with_lines:
                        lineless.add(word)

    def risk(word: str) -> float:
        count = len(uses[word])
        if word in lineless and word not in unknown:
            return 1 - 0.5 / count  # The commonest first.
        return (sum(uses[word].values()) + 2 * min(doubts[word] / count, 1) + 0.5) / (count + 2.5)

    def reason(word: str) -> str:
        if word in unknown:
            return "the rules lack it"
        if word in lineless:
            return "it has no line, as no translation of it is sure"
        return "it is often wrong" if len(uses[word]) >= _FEW else "it is rare"

    doubtful = (
        word
        for word, is_wrong_in in uses.items()
        if word in unknown or word in lineless or len(is_wrong_in) < _FEW or any(is_wrong_in.values())
    )
    ranked = sorted(doubtful, key=risk, reverse=True)[:_MOST_WORDS]
    return [Need(word, len(uses[word]), sum(uses[word].values()), reason(word)) for word in ranked]
