"""A translation's score is a weighted sum of measures, and its confidence a logistic function of signs."""

from typing import NamedTuple


class Weights(NamedTuple):
    """Each field weighs the measure that has its name. The defaults suit held-out pairs of many languages."""

    # These belong to an option, wherever it stands in the translation.
    frequency: float = 0.0  # Among the translations of its words.
    context: float = 1.45  # The same, but examples count for more if they are like the sentence.
    exclusiveness: float = 0.35  # Among the sources of its pieces.
    words_said: float = -0.35
    words_meant: float = 1.4
    expected: float = 0.3  # Given the one word of the sentence that foretells each piece best.
    company: float = 1.2  # Given all its words.
    stem_expected: float = 0.15  # As `expected`, for any piece with the same stem.
    ending_company: float = 0.65  # As `company`, for any piece with the same ending.
    seen_once: float = -0.05
    fragment: float = 0.05
    slot: float = 0.05
    dropped: float = -1.2
    added: float = -1.0
    guessed: float = -1.05
    steps: float = -0.05
    pieces: float = 1.7
    affixes: float = 0.0
    letters: float = 1.15
    # These depend on what comes before it.
    word_usage: float = 0.5
    class_usage: float = 0.4
    ending_usage: float = 0.55
    order: float = -1.05
    jump: float = 0.05
    neighbours: float = 0.65


class WordSigns(NamedTuple):
    """These signs tell whether a word of a translation is right. The defaults are their usual weights."""

    base: float = -1.0
    agreement: float = 2.0  # The share of the good translations that have the word.
    expected: float = 0.6
    frequency: float = 0.3
    evidence: float = 0.2
    unseen: float = -1.0
    guessed: float = -0.5


class SentenceSigns(NamedTuple):
    """These signs tell whether a whole translation is right. The defaults are their usual weights."""

    base: float = 0.5
    words: float = 0.7  # The sum of its words' log confidences.
    lead: float = 0.5  # Its log share among the good translations.
    usage: float = 0.05


class Tuning(NamedTuple):
    """All the numbers that are fitted on held-out pairs are kept together."""

    weights: Weights = Weights()
    word: WordSigns = WordSigns()
    sentence: SentenceSigns = SentenceSigns()


MEASURES = Weights._fields
