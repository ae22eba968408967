"""Finds the most probable translation of a sentence, and falls back where no derivation covers it."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from metla_jax.lexical.decisions.tables import Table
from metla_jax.text.tokens import fold
from metla_jax.trees.dot.chart import NARROW, WIDE, Chart
from metla_jax.trees.dot.fragments import LEMMA, Fragment, Fragments, Label, lemma_label
from metla_jax.trees.dot.fstructure import FRAME
from metla_jax.trees.dot.translations import Agreements, Derivation, Said, Translations
from metla_jax.trees.dot.words import Entry, Lexicon
from metla_jax.trees.spelling.forms import form_facts, inflect
from metla_jax.trees.treebanks.brackets import escaped
from metla_jax.trees.treebanks.tree import TOP, Tree, tag_of

GRAMMATICAL, UNGRAMMATICAL, PARTIAL = "grammatical", "ungrammatical", "partial"

_MOST_FOR_A_WIDE_BEAM = 3000  # With so few fragments, nothing needs to be pruned.
_LONGEST_FOR_A_WIDE_BEAM = 12
_GUESS_CHANCE, _MOST_GUESSES = 1e-4, 8
_LEMMA_CHANCE = 0.1
_PIECE_PRICE = 3.0  # In log units, for each piece of a sentence that is translated in pieces.


class Candidate(NamedTuple):
    """Holds one translation of a sentence, with its chance and its best derivation."""

    words: tuple[str, ...]
    chance: float  # Its share among the candidates.
    status: str
    derivations: tuple[Derivation, ...]  # The best. One that is partial may have several.
    joint: float = 0.0  # The chance of the sentence together with this translation.


class Decoder:
    """Translates with fragments, or parses with those of one language if `is_monolingual`."""

    def __init__(
        self,
        fragments: Fragments,
        lexicon: Lexicon,
        agreements: Agreements | None = None,
        forms: Table | None = None,
        is_monolingual: bool = False,
    ) -> None:
        self.fragments, self._lexicon, self._agreements, self._forms = fragments, lexicon, agreements, forms
        self._is_monolingual = is_monolingual
        self._open = Counter[Label]()
        for labels in fragments.tags.values():
            self._open += labels

    def candidates(self, words: Sequence[str], keys: Sequence[str]) -> list[Candidate]:
        """Returns the translations, the likeliest first. `keys` are the words as they are looked up."""
        is_small = len(self.fragments.all) <= _MOST_FOR_A_WIDE_BEAM and len(words) <= _LONGEST_FOR_A_WIDE_BEAM
        beam, extra = WIDE if is_small else NARROW, list(map(self._lemmas, words, keys))
        for may_guess in (False, True) if self.fragments.words.issuperset(keys) or any(extra) else (True,):
            if may_guess:
                extra = [
                    fragments + self._guesses(word, key)
                    for fragments, word, key in zip(extra, words, keys, strict=True)
                ]
            chart, translations = (
                Chart(self.fragments, keys, extra, beam),
                Translations(beam, self._agreements, self._inflected),
            )
            if (top := chart.items.get((0, len(words)), {}).get((TOP, TOP))) and (
                found := translations.of(top)
            ):
                return _ranked(found)
        return [self._in_pieces(chart, translations, words, keys)]

    def _entry(self, word: str, key: str) -> Entry:
        return self._lexicon.get(key) or Entry("", fold(word), (word,), "", "")

    def _lemmas(self, word: str, key: str) -> list[Fragment]:
        """Makes the fragments that a slot for a lemma can take. An unknown word is copied, like a name."""
        if not self._forms:
            return []
        entry = self._entry(word, key)
        source = Tree(entry.tag, word=key, lemma=entry.lemma)
        if key not in self._lexicon:
            labels = [
                label
                for label in self.fragments.index.next
                if isinstance(label, tuple) and label[0] == "PROPN" + LEMMA
            ]
            return [
                _made(label, source, Tree("", word=word, lemma=""), (), _GUESS_CHANCE) for label in labels
            ]
        target = Tree(entry.target_tag, word=entry.target_lemma, lemma=entry.target_lemma)
        return (
            [_made(lemma_label(source, target), source, target, (), _LEMMA_CHANCE)]
            if entry.target_lemma
            else []
        )

    def _inflected(self, filler: Fragment, slot: Tree) -> str:
        assert self._forms and filler.target
        features = {name: value for name, value in slot.features.items() if name != FRAME}
        facts = form_facts(
            filler.target.lemma or fold(filler.target.word), tag_of(slot), features, filler.source.lemma
        )
        return inflect(self._forms, facts, "" if filler.target.lemma else filler.target.word)[0]

    def _guesses(self, word: str, key: str) -> list[Fragment]:
        """Makes fragments of a word's usual translation, under each label that such a word can have."""
        entry = self._entry(word, key)
        alike = Counter[Label]()
        for tag, labels in self.fragments.tags.items():
            alike += labels if tag_of(Tree(tag)) == entry.tag else Counter()
        labels = alike or self._open
        return [
            self._guess(label, word, key, _GUESS_CHANCE * n / labels.total())
            for label, n in labels.most_common(_MOST_GUESSES)
        ]

    def _guess(self, label: Label, word: str, key: str, chance: float) -> Fragment:
        entry = self._entry(word, key)
        says = (
            (f"({escaped(label[0])}[lemma={escaped(entry.lemma)}]", escaped(word), ")")
            if self._is_monolingual
            else entry.words
        )
        return _made(
            label, Tree("", word=key, lemma=key), Tree("", word=" ".join(entry.words) or "ε"), says, chance
        )

    def _in_pieces(
        self, chart: Chart, translations: Translations, words: Sequence[str], keys: Sequence[str]
    ) -> Candidate:
        """Finds the likeliest row of phrases, and translates each by itself."""
        best: list[tuple[float, tuple[Said | Fragment, ...]]] = [(0.0, ())]
        for end in range(1, len(words) + 1):
            guess = self._guess(
                (self._entry(words[end - 1], keys[end - 1]).tag or "X",) * 2,
                words[end - 1],
                keys[end - 1],
                _GUESS_CHANCE**2,
            )
            best.append((best[-1][0] + math.log(guess.chance) - _PIECE_PRICE, (*best[-1][1], guess)))
            options = [
                (best[start][0] + math.log(weight) - _PIECE_PRICE, start, item)
                for start in range(end)
                for item in chart.items.get((start, end), {}).values()
                if (weight := item.inside * self.fragments.priors.get(item.label, 0)) and item.label[0] != TOP
            ]
            for score, start, item in sorted(options, key=lambda option: -option[0]):
                if score > best[end][0] and (said := translations.of(item)):
                    best[end] = score, (*best[start][1], said[0])
        pieces = [
            Derivation(piece, (), piece.chance) if isinstance(piece, Fragment) else piece.best
            for piece in best[-1][1]
        ]
        said_words = (
            word
            for piece in best[-1][1]
            for word in (piece.says if isinstance(piece, Fragment) else piece.words)
        )
        return Candidate(tuple(map(str, said_words)), 1.0, PARTIAL, tuple(pieces))


def _made(label: Label, source: Tree, target: Tree, says: tuple[str, ...], chance: float) -> Fragment:
    trees = (
        Tree(name, word=tree.word, lemma=tree.lemma)
        for name, tree in zip(label, (source, target), strict=True)
    )
    return Fragment(next(trees), next(trees), 0, chance=chance, says=says, is_guess=chance <= _GUESS_CHANCE)


def _ranked(found: Sequence[Said]) -> list[Candidate]:
    """Ranks the translations. If any is grammatical, with a derivation that needs no Discard, the rest go."""
    kept = [said for said in found if said.is_grammatical] or found
    totals, best = Counter[tuple[str, ...]](), dict[tuple[str, ...], Said]()
    for said in kept:
        totals[said.words] += said.chance  # type: ignore[assignment]
        best.setdefault(said.words, said)
    return [
        Candidate(words, joint / (totals.total() or 1), _status(best[words]), (best[words].best,), joint)
        for words, joint in totals.most_common()
    ]


def _status(said: Said) -> str:
    if said.is_grammatical:
        return GRAMMATICAL
    return PARTIAL if any(step.fragment.is_guess for step, _ in said.best.walk()) else UNGRAMMATICAL
