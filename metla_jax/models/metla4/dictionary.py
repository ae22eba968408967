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
_SURE = 0.7
_RARE = 4  # Uses.
_SILENT_SHARE, _SILENT_USUALLY, _STRAY_SHARE = 0.2, 0.35, 0.07
_LEFTOVER_TRUST = 0.75  # Each word that is left over in a pair might have been the one to link.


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
        if all(attested.forward(word, UNLINKED) > _SILENT_USUALLY for word in silent):
            added.update(loose)
        unsaid = sum(
            attested.forward(word, UNLINKED) <= _SILENT_USUALLY or attested.sources[word] < _RARE
            for word in silent
        )
        unmeant = sum(attested.targets[piece] < _RARE for piece in loose)
        for at, word in enumerate(source):
            if any(len(sources[to]) > 1 for to in targets[at]):  # The translation is a phrase's.
                continue
            if core := _core(word, targets[at], target, sources, attested):
                pieces = target[core.start : core.stop]
                said[word][pieces] += 1
                witnesses[word, pieces].append(number)
                sureness[word, pieces] += _LEFTOVER_TRUST ** (unsaid + unmeant) * min(
                    votes[number].get((at, to), 1) for to in core
                )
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


def _core(
    word: str, linked: Sequence[int], target: Pieces, sources: Sequence[Sequence[int]], attested: Attested
) -> range:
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
        is_its_own = is_usual and attested.backward(target[to], word) >= _BELONGING_SHARE
        return is_affix or is_its_own or target[to] in attested.owed(word)

    def is_loose_end(to: int) -> bool:
        """Finds a rare suffix without a link, which is likelier to be the end of the stem."""
        return (
            to < len(target)
            and not sources[to]
            and target[to][0] == GLUE
            and attested.targets[target[to]] < _RARE
        )

    start = end = best = max(linked, key=fit)
    while belongs(start - 1):
        start -= 1
    while belongs(end + 1) or is_loose_end(end + 1):
        end += 1
    # A suffix whose stem translates nothing else was wrongly cut from it.
    stem = start
    while (
        stem
        and target[stem][0] == GLUE
        and target[stem][1:].isalpha()
        and (stem - 1 in linked or not sources[stem - 1])
    ):
        stem -= 1
    return range(start if target[stem][0] == GLUE else stem, end + 1)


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
        is_usual = count >= 0.1 * uses and (count > 2 or belonging >= 0.3)
        return sureness >= 0.8 and (
            is_usual or (belonging >= 0.3 and count >= 0.02 * uses and sureness >= 0.6 * count)
        )
    if belonging <= 0.3 or (len(join_pieces(pieces)) > 1 and uses > 1):
        return False
    stem = pieces[0][:4].lower()
    has_kin = any(other and other != pieces and other[0][:4].lower() == stem for other in rivals)
    return has_kin or (sureness >= _SURE and uses <= 6)
