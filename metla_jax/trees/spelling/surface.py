"""Converts between text and a treebank's words, for contractions, clitics and capitals."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from metla_jax.text.clitics import Clitic, is_elided, join_affixes
from metla_jax.text.letters import is_spelt_with_letters
from metla_jax.text.pieces import GLUE, graphemes, is_unspaced
from metla_jax.text.said import Said
from metla_jax.text.tokens import fold, is_mark, split_sentence, tokenise
from metla_jax.trees.treebanks.sentence import Sentence, Token

Words = tuple[str, ...]

_MOST_PARTS = 5
_LONGEST_WORD = 12  # Letters, in a script without spaces.


class Surface(NamedTuple):
    """Says which source tokens are several words, and which target words are written together."""

    splits: Mapping[str, Words]  # Of the source: du -> de le.
    joins: Mapping[Words, str]  # Of the target: de le -> du, and l' -> l'+.

    def words(self, text: str, known: Container[str], letters: str = "") -> list[str]:
        """Splits a source sentence into a treebank's words, without its final punctuation."""
        sentence = split_sentence(text, letters)
        text = text[len(sentence.before) : len(text) - len(sentence.after)]
        for mark in sentence.opening:
            text = text.lstrip().removeprefix(mark)
        for mark in reversed(sentence.ending):
            text = text.rstrip().removesuffix(mark)
        chunks = (
            [chunk] if fold(chunk) in known or fold(chunk) in self.splits else tokenise(chunk, letters)
            for chunk in text.split()
        )
        words = [word for tokens in chunks for token in tokens for word in self._split(token, known, letters)]
        return list(_with_spaced_words(words, known))

    def joined(self, words: Sequence[str], clitics: Mapping[str, Clitic] | None = None) -> list[str]:
        """Writes together the target words that form contractions or are clitics."""
        pieces, at = [], 0
        while at < len(words):
            size = next(
                (
                    n
                    for n in (3, 2, 1)
                    if tuple(map(fold, words[at : at + n])) in self.joins and at + n <= len(words)
                ),
                0,
            )
            pieces.append(self.joins[tuple(map(fold, words[at : at + size]))] if size else words[at])
            at += size or 1
        return [word.text for word in join_affixes(list(map(Said, pieces)), clitics or {})]

    def _split(self, token: str, known: Container[str], letters: str) -> Sequence[str]:
        if fold(token) in self.splits or fold(token) in known:
            return self.splits.get(fold(token), [token])
        if is_unspaced(token):
            return list(_longest_first(token, known))
        halves = ((token[:at], token[at:]) for at in range(1, len(token)))
        clitic = (
            pair
            for pair in halves
            if any(
                fold(half) in known and not (is_spelt_with_letters(half, letters) or is_mark(half))
                for half in pair
            )
        )
        return max(clitic, key=lambda pair: sum(fold(half) in known for half in pair), default=[token])


def _with_spaced_words(words: Sequence[str], known: Container[str]) -> Iterator[str]:
    """Joins the parts of a known word that is written with spaces, as many Vietnamese words are."""
    at = 0
    while at < len(words):
        size = next((n for n in range(_MOST_PARTS, 1, -1) if fold(" ".join(words[at : at + n])) in known), 1)
        yield " ".join(words[at : at + size])
        at += size


def _longest_first(text: str, known: Container[str]) -> Iterator[str]:
    letters = graphemes(text)
    while letters:
        size = next((n for n in range(_LONGEST_WORD, 1, -1) if fold("".join(letters[:n])) in known), 1)
        yield "".join(letters[:size])
        del letters[:size]


def learn_surface(
    source: Sequence[Sentence], target: Sequence[Sentence], target_letters: str = ""
) -> Surface:
    """Learns the splits and joins from where the treebanks' tokens differ from their words."""
    readings: dict[str, Counter[Words]] = defaultdict(Counter)
    for text, words in (token for token in _tokens(source) if not is_unspaced(token.text)):
        readings[text][words] += 1
    splits = {text: counts.most_common(1)[0][0] for text, counts in readings.items()}
    is_plain = partial(is_spelt_with_letters, letters=target_letters)
    fused, touching = Counter[tuple[Words, str]](), Counter[tuple[Words, str]]()
    for text, words in _tokens(target):
        if text != "".join(words):
            fused[words, text] += 1
            continue
        touching.update({(("-",), f"{GLUE}-{GLUE}"): words.count("-")})
        for before, after in (pair for pair in pairwise(words) if not any(map(is_mark, pair))):
            # In c'est, the apostrophe shows which of the two is the clitic.
            touching[(before,), before + GLUE] += not is_plain(before[-1]) or is_plain(after[0])
            touching[(after,), GLUE + after] += not is_plain(after[0]) or is_plain(before[-1])
    sentences = ([fold(word) for token in sentence.tokens for word in token.words] for sentence in target)
    uses = Counter(
        tuple(words[at : at + n])
        for words in sentences
        for n in (1, 2, 3)
        for at in range(len(words) - n + 1)
    )
    # A word that touches its neighbour only once or twice is likelier to be the host than the clitic.
    clitics = {key: count for key, count in touching.items() if count > 2 or not is_plain(key[0][0])}
    joins = {
        words: text for (words, text), count in {**clitics, **fused}.items() if 2 * count > uses[words] > 0
    }
    return Surface({text: words for text, words in splits.items() if words != (text,)}, joins)


def learn_elisions(target: Sequence[Sentence], surface: Surface) -> dict[str, Clitic]:
    """Finds the full form of each elided word, which is its commonest lemma if that begins like it."""
    lemmas: dict[str, Counter[str]] = defaultdict(Counter)
    for leaf in (leaf for sentence in target for leaf in sentence.parses[0].leaves):
        piece, lemma = surface.joins.get((word := fold(leaf.word),), ""), fold(leaf.lemma)
        if is_elided(piece) and lemma.isalpha() and lemma.startswith(word[:-1]):
            lemmas[piece][lemma] += 1
    return {piece: Clitic((), counts.most_common(1)[0][0]) for piece, counts in sorted(lemmas.items())}


def _tokens(sentences: Sequence[Sentence]) -> Iterator[Token]:
    """Yields the tokens in lower case, and without the punctuation at their edges."""
    for token in (token for sentence in sentences for token in sentence.tokens):
        text, words = fold(token.text), list(map(fold, token.words))
        while words and is_mark(words[-1]):
            text = text.removesuffix(words.pop())
        while words and is_mark(words[0]):
            text = text.removeprefix(words.pop(0))
        if words and text:
            yield Token(text, tuple(words))
