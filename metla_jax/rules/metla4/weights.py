"""A translation's score is a weighted sum of measures, and its confidence a logistic function of signs."""

from typing import NamedTuple


class Weights(NamedTuple):
    """Each field weighs the measure that has its name. The defaults suit held-out pairs of many languages."""

    # These belong to an option, wherever it stands in the translation.
    frequency: float = 0.05  # Among the translations of its words.
    context: float = 1.8  # The same, but examples count for more if they are like the sentence.
    exclusiveness: float = 0.35  # Among the sources of its pieces.
    words_said: float = -0.55
    words_meant: float = 1.7
    expected: float = 0.3  # Given the one word of the sentence that foretells each piece best.
    company: float = 1.35  # Given all its words.
    stem_expected: float = 0.35  # As `expected`, for any piece with the same stem.
    ending_company: float = 0.75  # As `company`, for any piece with the same ending.
    missed: float = 0.9  # The sentence lacks a word that usually brings a piece.
    all_missed: float = 0.5
    leftover: float = (
        -0.8
    )  # In its examples, a word beside it has no translation, and may have a share in it.
    seen_once: float = -0.05
    fragment: float = 0.15
    slot: float = 0.2
    dropped: float = -1.8
    added: float = -1.0
    guessed: float = -1.1
    steps: float = -0.3
    pieces: float = 2.05
    affixes: float = 0.05
    letters: float = 1.6
    # These depend on what comes before it.
    word_usage: float = 0.65
    class_usage: float = 0.25
    ending_usage: float = 0.45
    order: float = -0.85
    jump: float = -0.1
    neighbours: float = 0.6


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
