"""From sentence pairs to the words that a model sees."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from metla_jax.corpus.learnable import sentence_pairs, why_unfit
from metla_jax.corpus.pairs import Corpus, Pair
from metla_jax.corpus.placeholders import STAND_IN, mask_pairs
from metla_jax.corpus.tokens import Sentence, fold, is_mark, is_question, letter_signs, split_sentence
from metla_jax.errors import InputError
from metla_jax.models.bitext import Bitext, Words
from metla_jax.models.guidance import Guidance
from metla_jax.rules.writing import Writing, learn_writing

# A checkpoint numbers the words, so it goes on with the version that it began with. Version 1 knew nothing of
# placeholders, copied numbers, signs that are letters, or ß in capitals.
PREPARATION_VERSION = 2
_COPIED_SHARE = 0.9


@dataclass(frozen=True)
class Prepared:
    bitext: Bitext
    pairs: tuple[Pair, ...]  # The text of each sentence pair in the bitext, with stand-ins for placeholders.
    writing: Writing
    skipped: tuple[str, ...]  # A message for each pair that was left out.
    lines: tuple[int, ...]  # Where each pair stands in its file.
    guidance: Guidance = field(default_factory=Guidance)

    @property
    def sources(self) -> Iterator[Sentence]:
        return (split_sentence(pair.source, self.writing.letters) for pair in self.pairs)

    @property
    def questions(self) -> list[bool]:
        return list(map(is_question, self.sources))

    def guided_by(self, hints: Guidance) -> "Prepared":
        translations = {**self.guidance.translations, **hints.translations}
        return replace(self, guidance=replace(hints, translations=translations))


def prepare(corpus: Corpus, earlier: Writing | None = None, version: int = PREPARATION_VERSION) -> Prepared:
    """An `earlier` way of writing is kept, and gains only the sentence endings that it lacks."""
    texts, places = zip(*sentence_pairs(zip(corpus, corpus.lines, strict=True)), strict=True)
    letters = [letter_signs(side) if version > 1 else "" for side in zip(*texts, strict=True)]
    letters[0] = earlier.letters if earlier else letters[0]
    kept, lines, sentences, skipped = [], [], [], []
    for pair, line in zip(mask_pairs(texts) if version > 1 else texts, places, strict=True):
        source, target = (own.words for own in map(split_sentence, pair, letters))
        if reason := why_unfit(source, target):
            skipped.append(f"{corpus.name}, line {line}: skipped, as {reason}")
        else:
            kept.append(pair)
            lines.append(line)
            sentences.append((source, target))
    if not kept:
        raise InputError(f"no pair is left to learn from ({skipped[0]})")

    writing = learn_writing(kept, letters[0])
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
    guidance = Guidance(_copied(pairs) if version > 1 else {})
    return Prepared(Bitext.of(pairs), tuple(kept), writing, tuple(skipped), tuple(lines), guidance)


def _copied(pairs: Sequence[tuple[list[str], list[str]]]) -> dict[str, Words]:
    """Numbers and stand-ins that the translations repeat. The search may not make them say anything else."""
    copies: dict[str, list[bool]] = defaultdict(list)
    for source, target in pairs:
        for word in source:
            if STAND_IN.fullmatch(word) or (word[0].isdecimal() and word[-1].isdecimal()):
                copies[word].append(word in target)
    return {word: (word,) for word, own in copies.items() if sum(own) >= _COPIED_SHARE * len(own)}


def _capitals_of_sharp_s(pairs: Sequence[tuple[Words, Words]]) -> dict[str, str]:
    """STRASSE is straße. MASSE is masse if that is a word too, and not maße."""
    words = {fold(word) for source, _ in pairs for word in source if not word.isupper()}
    return {word.upper(): word for word in sorted(words) if "ß" in word and word.casefold() not in words}


def usual_spellings(pairs: Sequence[tuple[Words, Words]], dotless_i: bool) -> dict[str, str]:
    """Each target word as it is written inside a sentence, where a capital marks a name or a German noun."""
    inside: dict[str, Counter[str]] = defaultdict(Counter)
    names = {word for source, _ in pairs for word in source[1:] if word.istitle() and len(word) > 1}
    spellings = {}
    for source, target in pairs:
        first = next((index for index, word in enumerate(target) if not is_mark(word)), 0)
        for index, word in enumerate(target):
            key = fold(word, dotless_i)
            if index != first:
                inside[key][word] += 1
            elif _is_name(word, source, names):
                spellings[key] = word
            else:
                spellings.setdefault(key, fold(word[0], dotless_i) + word[1:])
    return spellings | {key: counts.most_common(1)[0][0] for key, counts in inside.items()}


def _is_name(word: str, source: Words, names: set[str]) -> bool:
    """For a first word: it has another capital (USA), or the source has it (Tom) or its like (Londres)."""
    stems = [other.replace("’", "'").split("'")[0] for other in source]
    return (
        word[1:] != word[1:].lower()
        or (len(word) > 2 and word.replace("’", "'").split("'")[0] in stems)
        or (len(word) > 3 and any(other in names and other[:3] == word[:3] for other in source))
    )
