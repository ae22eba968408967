"""The lines for single words are read off the links here. A doubtful link gives no line."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from metla_jax.rules.metla4.attested import UNLINKED, Attested
from metla_jax.rules.metla4.fragments import Fragments
from metla_jax.rules.metla4.statements import Alternative, Example, Link, Pieces
from metla_jax.text.pieces import GLUE, QUESTION, join_pieces
from metla_jax.text.tokens import is_mark

Entries = dict[Pieces, tuple[Alternative, ...]]

_MOST_ALTERNATIVES, _MOST_ADDED = 8, 12
_USUAL_SHARE, _BELONGING_SHARE = 0.5, 0.3
_SILENT_SHARE, _STRAY_SHARE = 0.2, 0.07


def learn_words(
    examples: Sequence[Example],
    votes: Sequence[Mapping[Link, float]],
    attested: Attested,
    fragments: Fragments,
) -> Entries:
    """Returns each word's translations, the commonest first, and under () the words that the target adds."""
    said: dict[str, Counter[Pieces]] = defaultdict(Counter)
    sureness: dict[tuple[str, Pieces], float] = defaultdict(float)
    witnesses: dict[tuple[str, Pieces], list[int]] = defaultdict(list)
    added: Counter[str] = Counter()
    for number, (source, target, _, _) in enumerate(examples):
        targets, sources = fragments.targets_of[number], fragments.sources_of[number]
        loose = [piece for piece, ats in zip(target, sources, strict=True) if not ats]
        silent = [word for word, tos in zip(source, targets, strict=True) if not tos]
        # Where both sides have something left over, the translation is free, and shows nothing of either.
        if all(attested.forward(word, UNLINKED) > 0.35 for word in silent):
            added.update(loose)
        for at, word in enumerate(source):
            if core := _core(word, targets[at], target, attested):
                pieces = target[core.start : core.stop]
                said[word][pieces] += 1
                witnesses[word, pieces].append(number)
                sureness[word, pieces] += min(votes[number][at, to] for to in core)
            elif all(
                attested.backward(piece, UNLINKED) > 0.2 and attested.targets[piece] > 4 for piece in loose
            ):
                said[word][()] += 1
    entries: Entries = {}
    for word, counts in said.items():
        line = [
            Alternative(pieces, count)
            for pieces, count in sorted(
                counts.items(), key=lambda item: (-item[1], not item[0], -sureness[word, item[0]])
            )
            if _is_true(word, pieces, count, sureness[word, pieces], counts, attested)
            and not any(attested.is_invented(piece, [word], witnesses[word, pieces]) for piece in pieces)
        ]
        if line:
            entries[word,] = tuple(line[:_MOST_ALTERNATIVES])
    common = [
        Alternative((piece,), count)
        for piece, count in added.most_common()
        if count >= 3 and count >= 0.12 * attested.targets[piece]
    ]
    return entries | ({(): tuple(common[:_MOST_ADDED])} if common else {})


def _core(word: str, linked: Sequence[int], target: Pieces, attested: Attested) -> range:
    """Returns the word's best linked piece, with those of its neighbours that belong to the word as well."""
    if not linked:
        return range(0)

    def fit(to: int) -> float:
        return attested.forward(word, target[to]) * attested.backward(target[to], word)

    def belongs(to: int) -> bool:
        if to not in linked:
            return False
        is_affix = target[to].startswith(GLUE) and target[to][1:].isalpha()
        is_usual = attested.forward(word, target[to]) >= _USUAL_SHARE * attested.forward(word, target[best])
        return is_affix or (is_usual and attested.backward(target[to], word) >= _BELONGING_SHARE)

    start = end = best = max(linked, key=fit)
    while belongs(start - 1):
        start -= 1
    while belongs(end + 1):
        end += 1
    return range(start, end + 1)


def _is_true(
    word: str, pieces: Pieces, count: int, sureness: float, rivals: Counter[Pieces], attested: Attested
) -> bool:
    """Tells whether the links bear a translation out well enough to state it."""
    uses = attested.sources[word]
    if not pieces:
        is_sign = word == QUESTION or is_mark(word)
        return is_sign or (count >= 3 and count >= _SILENT_SHARE * uses)
    belonging = max(attested.backward(piece, word) for piece in pieces)
    if belonging < _STRAY_SHARE:  # A common word that mostly translates others is easily linked by chance.
        return count >= 4 and count >= 0.2 * uses
    if count > 1:
        return count >= 0.1 * uses or (belonging >= 0.2 and count >= 0.02 * uses and sureness >= 0.7 * count)
    if len(join_pieces(pieces)) > 1 and uses > 1:
        return False
    stem = pieces[0][:4].lower()
    has_kin = any(other and other != pieces and other[0][:4].lower() == stem for other in rivals)
    return (
        (has_kin and belonging > 0.3)
        or (sureness >= 0.75 and belonging > 0.3 and uses <= 6)
        or (uses == 1 and sureness >= 0.5)
    )
