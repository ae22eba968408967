"""Turns sentence pairs into the words that a model sees."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from metla_jax.corpus.checks.learnable import sentence_pairs, why_unfit
from metla_jax.corpus.pairs import Corpus, Pair
from metla_jax.errors import InputError
from metla_jax.lexical.bitext import Bitext, Words
from metla_jax.lexical.morphemes.clitics import split_clitics
from metla_jax.models.guidance import Guidance
from metla_jax.models.prepared import Prepared
from metla_jax.text.clitics import learn_clitics
from metla_jax.text.items import WORDSPACE, with_spaces
from metla_jax.text.letters import learn_letters
from metla_jax.text.markup import without_markup
from metla_jax.text.placeholders import STAND_IN, mask_pairs
from metla_jax.text.spellings import usual_spellings
from metla_jax.text.tokens import fold, letter_signs, split_sentence
from metla_jax.text.writing import Writing, learn_marks, learn_writing

# A checkpoint numbers the words, so it goes on with the version that it began with. Version 1 knew nothing of
# placeholders, copied numbers, signs that are letters, or ß in capitals. Version 2 saw tags as words,
# and knew nothing of clicks, of marks for length and tone, or of the Ethiopic wordspace.
PREPARATION_VERSION = 3
_COPIED_SHARE = 0.9


def prepare(corpus: Corpus, earlier: Writing | None = None, version: int = PREPARATION_VERSION) -> Prepared:
    """Splits the pairs into words, skips the unfit ones, and learns how the two languages are written.

    An `earlier` way of writing is kept, and gains only the sentence endings that it lacks.
    """
    prose = map(_as_prose, corpus) if version > 2 else corpus
    texts, places = zip(*sentence_pairs(zip(prose, corpus.lines, strict=True)), strict=True)
    sides = list(zip(*texts, strict=True))
    letters = [letter_signs(side) if version > 1 else "" for side in sides]
    letters = list(map(learn_letters, sides, sides[::-1])) if version > 2 else letters
    letters[0] = earlier.letters if earlier else letters[0]
    kept, lines, sentences, skipped = [], [], [], []
    for pair, line in zip(mask_pairs(texts) if version > 1 else texts, places, strict=True):
        source, target = (sentence.words for sentence in map(split_sentence, pair, letters))
        if reason := why_unfit(source, target):
            skipped.append(f"{corpus.name}, line {line}: skipped, as {reason}")
        else:
            kept.append(Pair(*pair))
            lines.append(line)
            sentences.append((source, target))
    if not kept:
        raise InputError(f"no pair is left to learn from ({skipped[0]})")

    writing = (
        learn_writing(kept, *letters) if version > 2 else replace(learn_writing(kept, ""), letters=letters[0])
    )
    writing = replace(earlier, frames={**writing.frames, **earlier.frames}) if earlier else writing
    spellings = usual_spellings(sentences, writing.target_dotless_i)
    keys = _capitals_of_sharp_s(sentences) if version > 1 else {}
    pairs = [
        (
            [keys.get(word) or fold(word, writing.source_dotless_i) for word in source],
            [spellings[fold(word, writing.target_dotless_i)] for word in target],
        )
        for source, target in sentences
    ]
    if version > 2 and not earlier:
        splits = split_clitics(dict.fromkeys(word for _, target in pairs for word in target))
        uses_wordspace = 2 * sum(target.count(WORDSPACE) > target.count(" ") for _, target in corpus) > sum(
            WORDSPACE in target or " " in target for _, target in corpus
        )
        writing = replace(
            writing,
            separator=WORDSPACE if uses_wordspace else " ",
            marks=learn_marks(kept, letters),
            clitics=learn_clitics(pairs, splits),
        )
    guidance = Guidance(_copied(pairs) if version > 1 else {})
    unaltered = set(kept)
    altered = tuple(dict.fromkeys(pair for pair in corpus if pair not in unaltered))
    return Prepared(
        Bitext.of(pairs), tuple(kept), writing, tuple(skipped), tuple(lines), guidance, letters[1], altered
    )


def _as_prose(pair: Pair) -> Pair:
    """Takes the markup out of a pair, and parts its words with ordinary spaces."""
    return Pair(*(without_markup(with_spaces(text)) for text in pair))


def _copied(pairs: Sequence[tuple[list[str], list[str]]]) -> dict[str, Words]:
    """Finds the numbers and stand-ins that translations repeat. The search may not change them."""
    copies: dict[str, list[bool]] = defaultdict(list)
    for source, target in pairs:
        for word in source:
            if STAND_IN.fullmatch(word) or (word[0].isdecimal() and word[-1].isdecimal()):
                copies[word].append(word in target)
    return {
        word: (word,)
        for word, is_copied in copies.items()
        if sum(is_copied) >= _COPIED_SHARE * len(is_copied)
    }


def _capitals_of_sharp_s(pairs: Sequence[tuple[Words, Words]]) -> dict[str, str]:
    """Maps capitals back to ß: STRASSE is straße, but MASSE is masse if that is a word too, and not maße."""
    words = {fold(word) for source, _ in pairs for word in source if not word.isupper()}
    return {word.upper(): word for word in sorted(words) if "ß" in word and word.casefold() not in words}
