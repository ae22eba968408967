"""Links that the earlier answers suggest for a new translation."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from rapidfuzz import process
from rapidfuzz.distance import Indel

from metla_jax.elicit.answers import Answer, Links, Question, Translation, Words
from metla_jax.elicit.questions.questionnaire import Questionnaire
from metla_jax.text.tokens import fold

_LEAST_LIKENESS = 0.6  # Of two forms of a word.
_LEAST_DICE = 0.6
_SHORTEST_STEM = 3


class Linker:
    """Source words are counted by their dictionary forms, where the questionnaire's grammar has them."""

    def __init__(self, questionnaire: Questionnaire, answers: Iterable[Answer] = ()) -> None:
        words = (
            own for own in questionnaire.grammar.productions if own.lemma and len(own.pattern.items) == 1
        )
        self._lemmas = {own.pattern.items[0].name: own.lemma for own in words}
        self._linked: dict[str, Counter[str]] = defaultdict(Counter)
        self._seen: Counter[str] = Counter()  # Target words, in translations that have links.
        self._sources: dict[str, set[Question]] = defaultdict(set)
        self._targets: dict[str, set[Question]] = defaultdict(set)
        for answer in answers:
            self.count(answer)

    def count(self, answer: Answer, sign: int = 1) -> None:
        """A sign of -1 takes an answer back."""
        question = answer.question
        source, change = self._keys(question), set.add if sign > 0 else set.discard
        for translation in answer.translations:
            target = tuple(map(fold, translation.words))
            links = translation.links or _of_one_word(source, target)
            for at, to in links:
                self._linked[source[at]][target[to]] += sign
            for word in target if links else ():
                self._seen[word] += sign
            for index, words in (self._sources, source), (self._targets, target):
                for word in words:
                    change(index[word], question)

    def links(self, question: Question, translation: Translation) -> Links:
        """The speaker's own, or if there are none, those that would have been suggested."""
        return translation.links or self.suggest(question, translation.words)

    def suggest(self, question: Question, words: Words) -> Links:
        source, target = self._keys(question), tuple(map(fold, words))
        if links := _of_one_word(source, target):
            return links
        evidence = {(key, word): self._evidence(key, word) for key in set(source) for word in set(target)}
        candidates = [
            (-evidence[key, word], abs(at / len(source) - to / len(target)), at, to)
            for at, key in enumerate(source)
            for to, word in enumerate(target)
            if evidence[key, word]
        ]
        found: dict[int, int] = {}
        for _, _, at, to in sorted(candidates):
            if to not in found and at not in found.values():
                found[to] = at
        for score, _, at, to in sorted(candidates):
            if score <= -1:  # A word takes a second partner only if the speaker has linked the two before.
                found.setdefault(to, at)
        return tuple(
            sorted([*((at, to) for to, at in found.items()), *self._left_over(source, target, found)])
        )

    def _keys(self, question: Question) -> Words:
        return tuple(self._lemmas.get(word, word) for word in map(fold, question.words))

    def _evidence(self, key: str, word: str) -> float:
        """Over 1 for a link that was made before, and 0 for none."""
        forms = self._linked.get(key, Counter())
        if (times := forms[word]) and 3 * times >= self._seen[word]:
            return 1 + times / self._seen[word]
        known = [form for form, count in forms.items() if count and 2 * count >= self._seen[form]]
        if self._seen[word]:
            return 0
        if any(len(form) >= _SHORTEST_STEM and form in word for form in known):
            return 0.9
        nearest = process.extractOne(
            word, known, scorer=Indel.normalized_similarity, score_cutoff=_LEAST_LIKENESS
        )
        if nearest:
            return 0.9 * nearest[1]
        one, other = self._sources.get(key, set()), self._targets.get(word, set())
        dice = 2 * shared / (len(one) + len(other)) if (shared := len(one & other)) > 1 else 0
        return dice / 2 if dice >= _LEAST_DICE else 0

    def _left_over(self, source: Words, target: Words, found: dict[int, int]) -> Iterator[tuple[int, int]]:
        """One new word on each side, when the rest is accounted for."""
        ats = [at for at, key in enumerate(source) if at not in found.values() and not self._sources.get(key)]
        tos = [to for to, word in enumerate(target) if to not in found and not self._seen[word]]
        if found and len(ats) == len(tos) == 1:
            yield ats[0], tos[0]


def _of_one_word(source: Words, target: Words) -> Links:
    """If either side is one word, there is nothing to choose."""
    is_forced = len(source) == 1 or len(target) == 1
    return tuple((at, to) for at in range(len(source)) for to in range(len(target))) if is_forced else ()
