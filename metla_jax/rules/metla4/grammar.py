"""METLA-4 is interpreted here: the lines allow translations, and the target's usage chooses among them."""

from collections import Counter
from collections.abc import Container, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from metla_jax.rules.interpreter import Fold, Recalled, SplitWords
from metla_jax.rules.metla4.choosing import Choice, choose
from metla_jax.rules.metla4.confidence import confidences
from metla_jax.rules.metla4.memory import Memory
from metla_jax.rules.metla4.options import said_by
from metla_jax.rules.metla4.resources import Resources
from metla_jax.rules.metla4.statements import ANY, MARKS, Alternative, OrderRule, Pieces, slot_class
from metla_jax.rules.metla4.weights import Tuning, Weights
from metla_jax.rules.tracing.novel import Novel, stand_in
from metla_jax.text.pieces import GLUE, QUESTION
from metla_jax.text.tokens import Sentence, is_mark, is_question

_MOST_REMEMBERED = 32  # Sentences. Explaining, and counting unknown words, ask for one again.


@dataclass(frozen=True)
class Grammar(SplitWords):
    """A grammar has its lines and examples, the numbers that weigh them, and the source's splits."""

    resources: Resources
    tuning: Tuning = field(default_factory=Tuning)
    splits: Mapping[str, Pieces] = field(default_factory=dict)

    @cached_property
    def vocabulary(self) -> frozenset[str]:
        named = (item for source in self.resources.entries for item in source if not slot_class(item))
        return frozenset(self.resources.classes).union(named)

    @cached_property
    def translated(self) -> Container[str]:
        return _Translated(self.resources)

    def kind_of(self, word: str) -> tuple[Hashable, ...]:
        return (self.class_of(word),)

    def tokens(self, sentence: Sentence, fold: Fold, unsplit: Container[str] = ()) -> list[str]:
        """Returns the source pieces. Those of a question end with QUESTION."""
        pieces = [
            p for at, word in enumerate(sentence.words) for p in self.pieces(word, fold, at == 0, unsplit)
        ]
        return pieces + [QUESTION] * (is_question(sentence) and QUESTION in self.vocabulary)

    def pieces(self, word: str, fold: Fold, is_first: bool, unsplit: Container[str]) -> tuple[str, ...]:
        """Splits a word. One that an affix traces to a known word is looked up, unless it is a name."""
        pieces, key = super().pieces(word, fold, is_first, unsplit), fold(word)
        is_plain = pieces == (word,) and (is_first or word.isupper()) and key not in unsplit
        return (key,) if is_plain and self.resources.kin_of(key) else pieces

    def translate(self, words: Sequence[str]) -> list[str]:
        return self.render(words)[0]

    def render(self, words: Sequence[str]) -> tuple[list[str], float]:
        if not words:
            return [], 1.0
        if (number := self.example_of(words)) is not None:
            return list(self.resources.examples[number].target), 1.0
        choice = self.choice(words)
        return list(choice.best.pieces), confidences(choice, self.resources, self.tuning, words)[1]

    def is_corrected(self, words: Sequence[str]) -> bool:
        return self.memory.is_corrected(tuple(words))

    def recall(self, line: str) -> Recalled | None:
        if (number := self.memory.of_text(line)) is None:
            return None
        example = self.resources.examples[number]
        return Recalled(example.written[1], _Example(example.source, number), ("example", number))

    def example_of(self, words: Sequence[str]) -> int | None:
        """Returns the number of the example whose translation a sentence gets as a whole."""
        return words.number if isinstance(words, _Example) else self.memory.of_pieces(words)

    def fragments(self, words: Sequence[str]) -> int:
        return 1

    def without_examples(self) -> "Grammar":
        return replace(self, resources=replace(self.resources, rules_only=True))

    def word_for_word(self) -> "Grammar":
        resources = self.resources
        usual: dict[Pieces, tuple[Alternative, ...]] = {
            source: line[:1] for source, line in resources.entries.items() if len(source) == 1
        }
        in_place = OrderRule(ANY, ANY, swaps=False)
        return Grammar(
            Resources(usual, resources.classes, order_rules=(in_place,)), Tuning(Weights()), self.splits
        )

    def choice(self, words: Sequence[str]) -> Choice:
        """Translates one word or more by the lines and the fragments, whether an example has them or not."""
        key = tuple((word, word.like, said_by(word)) if isinstance(word, Novel) else word for word in words)
        if key not in self._choices:
            if len(self._choices) >= _MOST_REMEMBERED:
                self._choices.clear()
            self._choices[key] = choose(
                self.resources, self.tuning.weights, words, list(map(self.class_of, words))
            )
        return self._choices[key]

    def class_of(self, word: str) -> str:
        """Returns a word's class: the listed one, or its affix's, or else that of most rare words."""
        resources, like = self.resources, stand_in(word) or word.strip()
        if listed := resources.classes.get(like):
            return listed
        if is_mark(like) or word == QUESTION:
            return MARKS
        for kin, affix in () if isinstance(word, Novel) else resources.kin_of(like):
            return (affix and resources.affixes[affix].word_class) or resources.classes.get(kin, "")
        return self._usual_class

    @cached_property
    def memory(self) -> Memory:
        return Memory(self.resources)

    @cached_property
    def _usual_class(self) -> str:
        sizes = Counter(name for name in self.resources.classes.values() if name != MARKS)
        return min(sizes, key=lambda name: (-sizes[name], name), default="")

    @cached_property
    def _choices(self) -> dict[tuple, Choice]:
        return {}


class _Example(list[str]):
    """These are the pieces of one example, which is meant although another may have them too."""

    def __init__(self, pieces: Pieces, number: int) -> None:
        super().__init__(pieces)
        self.number = number


class _Translated:
    """Holds the words for which a line, a fragment or an affix has a translation."""

    def __init__(self, resources: Resources) -> None:
        self._resources = resources
        self._in_phrases = {item for source in resources.entries for item in source}

    def __contains__(self, word: object) -> bool:
        resources = self._resources
        return isinstance(word, str) and (
            word in self._in_phrases
            or (word in resources.classes and (GLUE in word or not resources.rules_only))
            or bool(resources.kin_of(word))
        )
