"""An affix or a clitic joins only what it can join. Which words those are is learned from the target."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import regex

from metla_jax.text.pieces import GLUE, letters
from metla_jax.text.said import Said
from metla_jax.text.tokens import fold, is_mark

_FEW_HOSTS, _MANY_USES = 8, 10
_MOST_FIRST_LETTERS = 10  # Beyond this, a clitic does not choose its host by sound.
_LEAST_DICE = 0.25
_BEGINS_A_WORD = regex.compile(r"[!'‘’]?\p{L}")  # A click or a glottal stop may come first.


class Clitic(NamedTuple):
    """A clitic such as +'t or l'+ joins only some hosts."""

    hosts: tuple[str, ...] = ()  # The words before it, or the first letters of those after it. None is all.
    otherwise: str = ""  # The word that is said where it cannot join.


def join_affixes(pieces: Sequence[Said], clitics: Mapping[str, Clitic]) -> list[Said]:
    """Joins pieces into words. No affix joins a mark, and a hyphen that has nothing to join is left out."""
    words: list[Said] = []
    is_open, pieces = False, _without_stranded_elisions(pieces, clitics)
    for at, piece in enumerate(pieces):
        text, clitic = piece.text, clitics.get(fold(piece.text))
        joins_left, joins_right = text.startswith(GLUE), text.endswith(GLUE)
        if (joins_left or joins_right) and not piece.is_users:
            hosts = clitic.hosts if clitic else ()
            before = fold(words[-1].text) if words else ""
            after = letters(pieces[at + 1].text) if at + 1 < len(pieces) else ""
            fits_left = _is_host(before) and (not hosts or before in hosts)
            fits_right = _is_host(after) and (not hosts or _first_letter(after) in hosts)
            if (joins_left and not fits_left) or (joins_right and not fits_right):
                if clitic:
                    text, joins_left, joins_right = clitic.otherwise, False, False
                if not text or is_mark(letters(text)):
                    continue
                joins_left, joins_right = joins_left and fits_left, joins_right and fits_right
        if words and (is_open or joins_left):
            last = words[-1]
            words[-1] = last._replace(
                text=last.text + letters(text),
                sources=last.sources + piece.sources,
                sign=last.sign or piece.sign,
            )
        else:
            words.append(piece._replace(text=letters(text)))
        is_open = joins_right
    return words


def is_elided(piece: str) -> bool:
    """Tells whether a piece is a word that has lost its end to the next one, as French l'+ has."""
    return piece.endswith((f"'{GLUE}", f"’{GLUE}")) and piece[0].isalpha()


def _without_stranded_elisions(pieces: Sequence[Said], clitics: Mapping[str, Clitic]) -> list[Said]:
    """Says an elided word in full where no word follows it, or leaves it out if its full form is unknown."""
    kept: list[Said] = []
    for piece in reversed(pieces):
        if is_elided(piece.text) and not piece.is_users:
            clitic, after = clitics.get(fold(piece.text), Clitic()), letters(kept[-1].text) if kept else ""
            if not (_BEGINS_A_WORD.match(after) or _first_letter(after) in clitic.hosts):
                kept += [piece._replace(text=clitic.otherwise)] * bool(clitic.otherwise)
                continue
        kept.append(piece)
    return kept[::-1]


def learn_clitics(
    pairs: Sequence[tuple[Sequence[str], Sequence[str]]], splits: Mapping[str, Sequence[str]]
) -> dict[str, Clitic]:
    """Learns the hosts of the target's clitics. `splits` has its words as they part at apostrophes."""
    hosts: dict[str, Counter[str]] = defaultdict(Counter)
    holding: dict[str, set[int]] = defaultdict(set)
    for number, (_, target) in enumerate(pairs):
        for word in target:
            parts = splits.get(word, (word,))
            holding[fold(word)].add(number)
            if len(parts) == 2 and "'" in (clitic := parts[GLUE in parts[1]]):
                hosts[fold(clitic)][parts[GLUE not in parts[1]]] += 1
                holding[fold(clitic)].add(number)
    following = Counter(
        _first_letter(host) for c in hosts if c.endswith(GLUE) for host in hosts[c].elements()
    )
    is_by_sound = following.total() >= _MANY_USES and len(following) <= _MOST_FIRST_LETTERS
    learned: dict[str, Clitic] = {}
    for clitic, counts in sorted(hosts.items()):
        free = _free_form(clitic, holding, [source for source, _ in pairs])
        if clitic.endswith(GLUE):
            learned |= {clitic: Clitic(tuple(sorted(following)) * is_by_sound, free)} if free else {}
        elif _is_choosy(counts, holding):
            commonest = [fold(host) for host, _ in counts.most_common()]
            learned[clitic] = Clitic(tuple(commonest), free or counts.most_common(1)[0][0] + letters(clitic))
        elif free:
            learned[clitic] = Clitic((), free)
    return learned


def _is_host(text: str) -> bool:
    return bool(text) and not is_mark(text)


def _first_letter(word: str) -> str:
    return unicodedata.normalize("NFD", fold(word))[:1]


def _is_choosy(hosts: Counter[str], free_words: Iterable[str]) -> bool:
    """Tells whether a clitic keeps to its hosts: they are no names, and are few or never stand alone."""
    if any(len(host) > 1 and host[0].isupper() for host in hosts):
        return False
    bound = sum(count for host, count in hosts.items() if fold(host) not in free_words)
    return 2 * bound > hosts.total() or (len(hosts) <= _FEW_HOSTS and hosts.total() >= _MANY_USES)


def _free_form(clitic: str, holding: Mapping[str, set[int]], sources: Sequence[Sequence[str]]) -> str:
    """Finds the word that a clitic shortens: it has its letters, and translates the same source word."""
    uses, short = holding[clitic], letters(clitic).strip("'")
    sentences: dict[str, set[int]] = defaultdict(set)
    for number, words in enumerate(sources):
        for word in words:
            sentences[word].add(number)

    def dice(one: set[int], other: set[int]) -> float:
        return 2 * len(one & other) / (len(one) + len(other))

    elsewhere = max(sentences.values(), key=lambda numbers: dice(numbers, uses)) - uses
    fits = str.startswith if clitic.endswith(GLUE) else str.endswith
    scores = {
        word: dice(elsewhere, numbers)
        for word, numbers in holding.items()
        if word.isalpha() and fits(word, short) and len(elsewhere & numbers) > 1
    }
    best = max(scores, key=scores.__getitem__, default="")
    return best if best and scores[best] >= _LEAST_DICE else ""
