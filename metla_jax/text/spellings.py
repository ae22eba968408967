"""A target word's usual capitals are learned from where it stands in the sentences."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from metla_jax.text.tokens import fold, is_mark

_INSIDE_MARKS = ",", ";", ")", "]", "،"  # After any other mark, a sentence may begin.
_LEAST_NOUN_SHARE = 0.25  # Of the words inside sentences, in a language that gives every noun a capital.
_STEM = 4  # Letters.
_CASELESS = '!?:"'  # Where these are letters, a capital comes after them, as in !Kho.


def usual_spellings(pairs: Sequence[tuple[Sequence[str], Sequence[str]]], dotless_i: bool) -> dict[str, str]:
    """Finds how each target word is written inside a sentence, where a capital marks a name or a noun."""
    inside: dict[str, Counter[str]] = defaultdict(Counter)
    for _, target in pairs:
        for word in _inside(target):
            inside[fold(word, dotless_i)][word] += 1
    usual = {key: counts.most_common(1)[0][0] for key, counts in inside.items()}
    in_sources = {word for source, _ in pairs for word in _inside(source)}
    names, nouns = {word for word in in_sources if word.istitle() and len(word) > 1}, _noun_stems(usual)
    spellings: dict[str, str] = {}
    for source, target in pairs:
        is_shouted = _is_in_capitals(target)
        for word in (word for word in target if fold(word, dotless_i) not in usual):
            key = fold(word, dotless_i)
            if is_shouted:
                spellings.setdefault(key, key)
            elif _is_name(word, source, names, in_sources) or key[:_STEM] in nouns:
                spellings[key] = word
            else:
                rest = _after_initial(word)
                spellings.setdefault(key, fold(word.removesuffix(rest), dotless_i) + rest)
    return spellings | usual


def _after_initial(word: str) -> str:
    return word.lstrip(_CASELESS)[1:]


def _is_in_capitals(words: Sequence[str]) -> bool:
    return sum(word.isupper() and len(word) > 1 for word in words) > 1 and "".join(words).isupper()


def _inside(words: Sequence[str]) -> Iterator[str]:
    """Yields the words whose capitals, or lack of them, do not come from where they stand."""
    may_begin = True
    for word in () if _is_in_capitals(words) else words:
        if not (may_begin and word.lstrip(_CASELESS)[:1].isupper()) and (
            is_mark(word) or not may_begin or word is not words[0]
        ):
            yield word
        may_begin = (may_begin or word not in _INSIDE_MARKS) if is_mark(word) else False


def _noun_stems(usual: dict[str, str]) -> set[str]:
    """Returns how nouns begin, if the language gives them capitals as German does: Hund, and so Hunde."""
    raised = {key[:_STEM] for key, word in usual.items() if word.istitle() and len(key) >= _STEM}
    if sum(map(str.istitle, usual.values())) < _LEAST_NOUN_SHARE * len(usual):
        return set()
    return raised - {key[:_STEM] for key, word in usual.items() if word.islower()}


def _is_name(word: str, source: Sequence[str], names: set[str], in_sources: set[str]) -> bool:
    """Tells whether a first word is a name.

    It is if it has another capital (USA), or the source has it (Tom) or its like (Londres). A word that
    related languages share is none, if the source also writes it without a capital.
    """
    stem, *stems = (other.replace("’", "'").split("'")[0] for other in (word, *source))
    return (
        _after_initial(word) != _after_initial(word).lower()
        or (len(word) > 2 and stem in stems and (stem in names or stem.lower() not in in_sources))
        or (len(word) > 3 and any(other in names and other[:3] == word[:3] for other in source))
    )
