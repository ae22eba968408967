"""Adds to a grammar line by line, with its interpreter. No pair that is right is ever made wrong.

This needs no compiler and no genome, so it is fast, and takes any grammar that a person can write.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from rapidfuzz.distance import LCSseq

from metla_jax.lexical.bitext import Bitext, Words
from metla_jax.models.trial_phrases import TrialPhrase, TrialPhrases
from metla_jax.rules.editor import Editor
from metla_jax.rules.interpreter import Interpreter
from metla_jax.rules.sections.guesses import EDGE
from metla_jax.text.pieces import GLUE
from metla_jax.text.tokens import fold

_ABSENT, _OUT_OF_ORDER, _EXTRA = 0.5, 0.5, 0.3  # In missing words.
_NEW_WORD_CONFIDENCE = 0.4
_LEAST_SEEN_SHARE, _WITNESSES = 0.8, 3
_MOST_PAIRS_OF_A_NEW_WORD = 30


class Mender:
    """A mender holds a grammar and its error on each pair, and changes lines to lower those errors."""

    def __init__(
        self, grammar: Interpreter, editor: Editor[Any], bitext: Bitext, trial_phrases: TrialPhrases
    ) -> None:
        self.grammar, self._editor, self._trial_phrases = grammar, editor, trial_phrases
        self._sources, self._targets = bitext.source.spelt, bitext.target.spelt
        self._codes: dict[str, int] = {}
        self._keys: dict[str, int] = {}
        self._references = [self._coded(words) for words in self._targets]
        self._letters = list(map(_letters, self._targets))
        self._counts = list(map(Counter, self._references))
        self._holding = defaultdict(
            set, {word: set(numbers) for word, numbers in bitext.source.holding.items()}
        )
        self._trials = 0
        self.likes: dict[str, str] = {}  # For each new word, the known word that it behaves like.
        self.errors = [self._error(grammar, number) for number in range(len(bitext))]
        self.new_words = [
            word for word in self._holding if word not in grammar.translated and word[0] != EDGE
        ]
        # If many of its words are absent, so are the pairs that could speak for the grammar's lines.
        self.is_partial = len(grammar.vocabulary.intersection(self._holding)) < _LEAST_SEEN_SHARE * len(
            grammar.vocabulary
        )

    def add_words(self, typical: Sequence[str], likes: Mapping[str, str], given: Mapping[str, Words]) -> None:
        """Each new word gets a translation and the class of a `typical` word, unless it is told which."""
        base = self.grammar

        def build(grammar: Interpreter, words: Iterable[str]) -> Interpreter:
            for word in words:
                grammar = self._editor.with_word(grammar, word, chosen[word][0], chosen[word][1].phrase)
            return grammar

        def options(word: str) -> list[TrialPhrase]:
            missing = sum(map(self._missing, sorted(self._holding[word])), Counter[str]())
            return (
                [TrialPhrase(given[word], 0)]
                if word in given
                else self._trial_phrases.for_word(word, missing)
            )

        candidates = {word: options(word) for word in self.new_words}
        chosen = {word: (likes.get(word, typical[0]), candidates[word][0]) for word in self.new_words}
        for word in self.new_words * 2:  # Twice, as a sentence may have several.
            numbers = sorted(self._holding[word])[:_MOST_PAIRS_OF_A_NEW_WORD]
            company = {other for number in numbers for other in self._sources[number] if other in chosen}
            others = build(base, sorted(company - {word}))

            def cost(
                choice: tuple[str, TrialPhrase],
                word: str = word,
                others: Interpreter = others,
                numbers: list[int] = numbers,
            ) -> float:
                like, candidate = choice
                trial = self._editor.with_word(others, word, like, candidate.phrase)
                return (
                    sum(self._error(trial, n) for n in numbers)
                    + candidate.cost
                    + self._trial_phrases.line_cost * (like != typical[0]) / 2
                )

            kinds = [likes[word]] if word in likes else typical
            chosen[word] = min(((chosen[word][0], candidate) for candidate in candidates[word]), key=cost)
            chosen[word] = min(((like, chosen[word][1]) for like in kinds), key=cost)
        self.likes = {word: like for word, (like, _) in chosen.items()}
        guessed = frozenset(self.new_words).difference(given)
        self.use(self._editor.with_confidence(build(base, self.new_words), guessed, _NEW_WORD_CONFIDENCE))

    def use(self, grammar: Interpreter) -> None:
        """Takes another grammar, and scores every pair with it."""
        self.grammar, self.errors = (
            grammar,
            [self._error(grammar, number) for number in range(len(self.errors))],
        )

    def mend(self, fixed: Collection[str], first: Collection[int] = ()) -> None:
        """Works on the wrong pairs: those in `first`, those with new words, and the rest from the end."""
        new = {number for word in self.new_words for number in self._holding[word]}
        ranked = sorted(
            range(len(self.errors)), key=lambda number: (number not in first, number not in new, -number)
        )
        self._trials = 0
        for number in ranked:
            for position, word in enumerate(self._sources[number]):
                is_open = word in self.grammar.translated and word not in fixed
                if self.errors[number] and is_open and self._trials < self._trial_phrases.trials:
                    self._mend_word(
                        number, position, 0.01 if number in first else self._trial_phrases.line_cost
                    )

    def _mend_word(self, number: int, position: int, line_cost: float) -> None:
        best: tuple[float, Interpreter, dict[int, float]] = 0.0, self.grammar, {}
        for phrase, cost in self._trial_phrases.at(number, position, self._missing(number)):
            for trial, needed in self._editor.saying(self.grammar, self._sources[number], position, phrase):
                errors = (
                    self._judged(trial, needed) if self._error(trial, number) < self.errors[number] else {}
                )
                gains = [self.errors[n] - error for n, error in errors.items()]
                is_safe = not self.is_partial or not needed.isdisjoint(self.new_words)
                if gains and (is_safe or (min(gains) >= 0 and sum(map(bool, gains)) >= _WITNESSES)):
                    option = sum(gains) - line_cost - max(cost, 0), trial, errors
                    best = max(best, option, key=lambda option: option[0])
        self.grammar = best[1]
        for changed, error in best[2].items():
            self.errors[changed] = error

    def _judged(self, trial: Interpreter, needed: Collection[str]) -> dict[int, float]:
        """Scores the pairs that the trial may change; none if it breaks a right pair or is plainly worse."""
        errors, loss = {}, 0.0
        for number in sorted(set.intersection(*(self._holding[word] for word in needed))):
            errors[number] = self._error(trial, number)
            loss += errors[number] - self.errors[number]
            if (errors[number] and not self.errors[number]) or loss > 3:
                return {}
        return errors

    def _missing(self, number: int) -> Counter[str]:
        absent = self._counts[number] - Counter(self._coded(self.grammar.translate(self._sources[number])))
        return Counter(
            {word: absent[self._codes[word]] for word in self._targets[number] if self._codes[word] in absent}
        )

    def _error(self, grammar: Interpreter, number: int) -> float:
        self._trials += 1
        pieces = grammar.translate(self._sources[number])
        said, wanted = self._coded(pieces), self._references[number]
        if said == wanted or _letters(pieces) == self._letters[number]:  # Or the same words, in other pieces.
            return 0.0
        present = sum(min(count, said.count(code)) for code, count in self._counts[number].items())
        disorder = len(wanted) - LCSseq.similarity(said, wanted)
        return _ABSENT * (len(wanted) - present) + _OUT_OF_ORDER * disorder + _EXTRA * (len(said) - present)

    def _coded(self, words: Sequence[str]) -> list[int]:
        """Numbers the words, so that those which differ only in capitals are equal."""
        for word in words:
            if word not in self._codes:
                self._codes[word] = self._keys.setdefault(fold(word), len(self._keys))
        return [self._codes[word] for word in words]


def _letters(pieces: Sequence[str]) -> str:
    return fold(" ".join(pieces).replace(f"{GLUE} ", GLUE).replace(f" {GLUE}", GLUE).replace(GLUE, ""))
