"""The earlier answers suggest links for a new translation."""

from collections.abc import Iterable

from metla_jax.elicit.answers import Answer, Links, Question, Translation, Words
from metla_jax.elicit.questions.questionnaire import Questionnaire
from metla_jax.lexical.links.incremental import IncrementalAligner
from metla_jax.text.tokens import fold


class Linker:
    """Source words are counted by their dictionary forms, where the questionnaire's grammar has them."""

    def __init__(self, questionnaire: Questionnaire, answers: Iterable[Answer] = ()) -> None:
        self._lemmas = {
            production.pattern.items[0].name: production.lemma
            for production in questionnaire.grammar.productions
            if production.lemma and len(production.pattern.items) == 1
        }
        self._aligner = IncrementalAligner()
        for answer in answers:
            self.count(answer)

    def count(self, answer: Answer, sign: int = 1) -> None:
        """Learns from an answer. A sign of -1 takes it back."""
        source = self._dictionary_forms(answer.question)
        for translation in answer.translations:
            target = tuple(map(fold, translation.words))
            self._aligner.count(answer.question, source, target, translation.links, sign)

    def links(self, question: Question, translation: Translation) -> Links:
        """Returns the speaker's links, or if there are none, those that would have been suggested."""
        return translation.links or self.suggest(question, translation.words)

    def suggest(self, question: Question, words: Words) -> Links:
        """Guesses the links between a question and the words of its translation."""
        return self._aligner.align(self._dictionary_forms(question), tuple(map(fold, words)))

    def _dictionary_forms(self, question: Question) -> Words:
        return tuple(self._lemmas.get(word, word) for word in map(fold, question.words))
