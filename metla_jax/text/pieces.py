"""Splits and joins pieces of words. An affix carries GLUE on the side where it joins its neighbour."""

from collections.abc import Iterable

import regex

GLUE = "\x1f"  # Counts as white space, so no token holds it. A rules file shows it as +.

_UNSPACED = regex.compile(
    r"[\p{Han}\p{Hiragana}\p{Katakana}ー\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}\p{Tibetan}]"
)


def letters(piece: str) -> str:
    """Returns a piece without its GLUE."""
    return piece.strip(GLUE)


def is_unspaced(text: str) -> bool:
    """Tells whether the text holds a letter of a script that is usually written without spaces."""
    return not text.isascii() and _UNSPACED.search(text) is not None


def lacks_spaces(sentences: Iterable[str]) -> bool:
    """Tells whether most sentences are in an unspaced script, with no spaces put between their words."""
    sentences = list(sentences)
    unspaced = [sentence for sentence in sentences if is_unspaced(sentence)]
    return (
        2 * len(unspaced) > len(sentences) and sum(len(s.split()) - 1.5 - len(s) / 20 for s in unspaced) < 0
    )


def graphemes(text: str) -> list[str]:
    """Splits text into letters with their marks. Digits and foreign words in Thai or such stay whole."""
    found: list[str] = []
    mixed = is_unspaced(text)
    for letter in regex.findall(r"\X", text):
        if mixed and found and not is_unspaced(found[-1] + letter):
            found[-1] += letter
        else:
            found.append(letter)
    return found


def join_pieces(pieces: Iterable[str]) -> list[str]:
    """Joins affixes and stems into ordinary words. An affix with nothing to join stands alone."""
    words: list[str] = []
    is_open = False
    for piece in pieces:
        if words and (is_open or piece.startswith(GLUE)):
            words[-1] += letters(piece)
        else:
            words.append(letters(piece))
        is_open = piece.endswith(GLUE)
    return words


def holds(pieces: tuple[str, ...], run: tuple[str, ...]) -> bool:
    """Tells whether the pieces have this run in them. They never hold an empty one."""
    return bool(run) and any(pieces[at : at + len(run)] == run for at in range(len(pieces)))


def units(word: str) -> list[str]:
    """Returns what a pattern matches one by one: the word, or in a script without spaces, its letters."""
    return graphemes(word) if is_unspaced(word) else [word]


# No token holds a space, so these cannot be mistaken for words.
START, END, QUESTION = " start", " end", " question"
