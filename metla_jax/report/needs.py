"""The words that most need more examples."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from metla_jax.evaluation.comparing import Comparer
from metla_jax.evaluation.review import Reviewed

_MOST_WORDS = 30
_FEW = 3


class Need(NamedTuple):
    word: str
    sentences: int
    wrong: int  # The sentences in which its translation is not in the reference.
    reason: str


def needs(reviewed: Sequence[Reviewed], comparer: Comparer) -> list[Need]:
    """By how likely each is to go wrong: its share of wrong uses, with the rules' doubt as a few more."""
    uses: dict[str, dict[int, bool]] = defaultdict(dict)
    doubts: dict[str, float] = defaultdict(float)
    unknown = set()
    for at, sentence in enumerate(reviewed):
        reference = comparer.plain(sentence.reference)
        for own in sentence.explanations:
            wrong = {
                token
                for token, piece in own.links
                if comparer.plain(own.pieces[piece].strip("+")) not in reference
            }
            for node in (node for node in own.tree if node.token is not None):
                word = own.tokens[node.token or 0]
                if any(map(str.isalpha, word)) and word[0] != "<":
                    uses[word][at] = uses[word].get(at, False) or node.token in wrong
                    doubts[word] += 1 - node.confidence
                    unknown |= {word} if node.is_unknown else set()

    def risk(word: str) -> float:
        count = len(uses[word])
        return (sum(uses[word].values()) + 2 * min(doubts[word] / count, 1) + 0.5) / (count + 2.5)

    def reason(word: str) -> str:
        if word in unknown:
            return "the rules lack it"
        return "it is often wrong" if len(uses[word]) >= _FEW else "it is rare"

    doubtful = (word for word, own in uses.items() if word in unknown or len(own) < _FEW or any(own.values()))
    ranked = sorted(doubtful, key=risk, reverse=True)[:_MOST_WORDS]
    return [Need(word, len(uses[word]), sum(uses[word].values()), reason(word)) for word in ranked]
