"""From sentence pairs to the words that a model sees."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from metla_jax.corpus.pairs import Corpus, Pair
from metla_jax.corpus.pieces import graphemes, is_unspaced
from metla_jax.corpus.tokens import fold, is_mark, is_question, split_line, split_sentence
from metla_jax.errors import InputError
from metla_jax.models.bitext import Bitext, Words
from metla_jax.models.guidance import Guidance
from metla_jax.rules.writing import Writing, learn_writing

LONGEST_SENTENCE = 200  # Words. Ordering costs the square of the length, so one paragraph could stall a run.


@dataclass(frozen=True)
class Prepared:
    bitext: Bitext
    pairs: tuple[Pair, ...]  # The text of each sentence pair in the bitext.
    writing: Writing
    skipped: tuple[str, ...]  # A message for each pair that was left out.
    lines: tuple[int, ...]  # Where each pair stands in its file.
    guidance: Guidance = field(default_factory=Guidance)

    @property
    def questions(self) -> list[bool]:
        return [is_question(split_sentence(pair.source)) for pair in self.pairs]


def prepare(corpus: Corpus, earlier: Writing | None = None) -> Prepared:
    """An `earlier` way of writing is kept, and gains only the sentence endings that it lacks."""
    kept, lines, sentences, skipped = [], [], [], []
    for pair, line in _sentence_pairs(corpus):
        source, target = (split_sentence(side).words for side in pair)
        shortest, longest = sorted(map(_length, (source, target)))
        if shortest == 0:
            skipped.append(f"{corpus.name}, line {line}: skipped, as one side has only punctuation")
        elif longest > LONGEST_SENTENCE:
            cause = f"it has {longest} words and the limit is {LONGEST_SENTENCE}; split it into sentences"
            skipped.append(f"{corpus.name}, line {line}: skipped, as {cause}")
        else:
            kept.append(pair)
            lines.append(line)
            sentences.append((source, target))
    if not kept:
        raise InputError(f"no pair is left to learn from ({skipped[0]})")

    writing = learn_writing(kept)
    writing = replace(earlier, frames={**writing.frames, **earlier.frames}) if earlier else writing
    spellings = _usual_spellings(sentences, writing.target_dotless_i)
    pairs = [
        (
            [fold(word, writing.source_dotless_i) for word in source],
            [spellings[fold(word, writing.target_dotless_i)] for word in target],
        )
        for source, target in sentences
    ]
    return Prepared(Bitext.of(pairs), tuple(kept), writing, tuple(skipped), tuple(lines))


def _length(words: Words) -> int:
    """In a script without spaces, two letters count as a word."""
    return sum(-(-len(graphemes(word)) // 2) if is_unspaced(word) else 1 for word in words)


def _sentence_pairs(corpus: Corpus) -> Iterator[tuple[Pair, int]]:
    """Translation goes sentence by sentence, so a line is split here too, where its two sides split alike."""
    for pair, line in zip(corpus, corpus.lines, strict=True):
        sources, targets = map(split_line, pair)
        for part in map(Pair, sources, targets) if len(sources) == len(targets) else [pair]:
            yield part, line


def _usual_spellings(pairs: Sequence[tuple[Words, Words]], dotless_i: bool) -> dict[str, str]:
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
