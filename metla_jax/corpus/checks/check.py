"""Finds what a user should know about the pairs before training on them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain

from metla_jax.corpus.checks.learnable import LONGEST_SENTENCE, sentence_pairs, why_unfit
from metla_jax.corpus.pairs import Corpus, first_lines
from metla_jax.text.pieces import lacks_spaces
from metla_jax.text.placeholders import without_placeholders
from metla_jax.text.tokens import fold, has_dotless_i, is_mark, letter_signs, split_sentence, tokenise

_MOST_LISTED = 10
_SAMPLE = 5000


def vocabulary(corpus: Corpus) -> Iterator[str]:
    """Yields a line for each side, with the counts of its words, different words and words seen once."""
    for side, name in enumerate(("Source", "Target")):
        sentences = [pair[side] for pair in corpus]
        counts = _word_counts(sentences)
        once = [word for word, count in counts.items() if count == 1]
        examples = f", such as {', '.join(word[:20] for word in once[:5])}" * bool(once)
        unit = "stretches without a space" if lacks_spaces(sentences[:_SAMPLE]) else "words"
        sizes = f"{counts.total():,} {unit}, {len(counts):,} different, {len(once):,} seen only once"
        yield f"{name}: {sizes}{examples}."


def unfit(corpus: Corpus) -> Iterator[str]:
    """Yields a message for each pair that training will skip."""

    def may_be_unfit(text: str) -> bool:
        return len(text) > LONGEST_SENTENCE or not any(map(str.isalnum, text))

    pairs = zip(corpus, corpus.lines, strict=True)
    for pair, line in sentence_pairs(numbered for numbered in pairs if any(map(may_be_unfit, numbered[0]))):
        if any(map(may_be_unfit, pair)) and (reason := why_unfit(*(split_sentence(s).words for s in pair))):
            yield f"{corpus.name}, line {line}: training will skip it, as {reason}"


def misaligned(corpus: Corpus) -> Iterator[str]:
    """Yields messages about stretches of lines, and single pairs, whose sides seem not to match."""
    from metla_jax.corpus.checks.misalignment import odd_pairs, shifts

    name, lines = corpus.name, corpus.lines
    for first, last, by in shifts(corpus.pairs):
        where = f"{abs(by)} {'below' if by > 0 else 'above'}"
        yield (
            f"{name}, about lines {lines[first]} to {lines[last]}: these look misaligned, as each source "
            f"fits the target {where} better than its own. Look for a lost or split line."
        )
    odd = list(odd_pairs(corpus.pairs))
    for at, reason in odd[:_MOST_LISTED]:
        yield f"{name}, line {lines[at]}: may be misaligned, as {reason}"
    if rest := [lines[at] for at, _ in odd[_MOST_LISTED:]]:
        yield f"{name}: {len(rest):,} more may be misaligned, on {_listed(rest)}"


def overlap(corpus: Corpus, test: Corpus) -> Iterator[str]:
    """Tells which test sentences also occur in training, ignoring capitals and punctuation."""

    def key(sentence: str) -> tuple[str, ...]:
        return tuple(
            fold(word).casefold().replace("ı", "i") for word in tokenise(sentence) if not is_mark(word)
        )

    seen = {key(source) for source, _ in corpus}
    places = first_lines(test)
    lines = sorted(line for source, line in places.items() if key(source) in seen)
    where = f", on {_listed(lines)}. Scores on them flatter the translator" * bool(lines)
    yield f"{test.name}: {len(lines):,} of {len(places):,} test sentences also occur in training{where}."


def _word_counts(sentences: Sequence[str]) -> Counter[str]:
    """Counts words by tokenising each different chunk between spaces once, which is far faster."""
    sample = sentences[:_SAMPLE]
    dotless_i, letters = has_dotless_i(sample), letter_signs(sample)
    counts: Counter[str] = Counter()
    chunks = Counter(chain.from_iterable(without_placeholders(sentence).split() for sentence in sentences))
    for chunk, count in chunks.items():
        for word in [chunk] if chunk.isalnum() else (w for w in tokenise(chunk, letters) if not is_mark(w)):
            counts[fold(word, dotless_i)] += count
    return counts


def _listed(lines: Sequence[int]) -> str:
    shown = ", ".join(map(str, lines[: 5 * _MOST_LISTED]))
    return f"line{'s' * (len(lines) > 1)} {shown}{', …' * (len(lines) > 5 * _MOST_LISTED)}"
