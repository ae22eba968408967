"""Hides placeholders such as %(name)s and {{ limit }}. The models see <1>, <2>… in their place."""

import re
from collections.abc import Callable, Sequence

import regex

STAND_IN = regex.compile(r"<\d{1,6}>")

VALUE = r"""
    <\d{1,6}> | (?<![^\s(]):[a-z_]{2,30}\b | \{[ ]\$[\w-]{1,60}[ ]\}
  | \{\{[^{}]{1,100}\}\} | \{%[^{}]{1,200}%\} | [$%#]?\{[\w.:!,+\#<>=^\[\]-]{0,60}\}
  | (?<![\d%])%(?:\([\w.-]{1,60}\)|\d\d?\$)?[-+\#0]?(?:\d{1,3}|\*)?(?:\.\d{1,2})?(?:hh?|ll?|z)?[sdiufgexXcr@]
  | (?<![\w.,])\d{1,3}(?:[ ]\d{3}){1,6}(?:[.,]\d{1,9})?\b
"""
# This is narrower than the tags of markup.py, and stays so: old checkpoints number the stand-ins it made.
# A bare <um> with no end tag is more likely an infix.
_TAG = r"""
    </[A-Za-z]\w{0,20}> | <(?i:br)> | <[A-Za-z]\w{0,20}(?:[ ][\w-]{1,30}=[^<>]{1,300}|[ ]?/)>
  | <(?P<name>[A-Za-z]\w{0,20})>(?=.{0,500}?</(?P=name)>)
"""
_PLACEHOLDER = regex.compile(rf"(?:(?P<value>{VALUE})|{_TAG})++", regex.VERBOSE)
_MAY_HAVE_ONE = re.compile(r"[{%<]|\d \d|:[a-z_]")


def mask(sentence: str) -> tuple[str, list[str]]:
    """Returns the sentence with stand-ins, and what they stand for."""
    found: list[str] = []

    def number(placeholder: str) -> int:
        found.append(placeholder)
        return len(found)

    return _replaced(sentence, number), found


def without_placeholders(text: str) -> str:
    return _PLACEHOLDER.sub(" ", text) if _MAY_HAVE_ONE.search(text) else text


def mask_pairs(pairs: Sequence[tuple[str, str]]) -> list[tuple[str, str]]:
    """Gives both sides of each pair the same stand-ins.

    Nothing changes if the translations mostly lack the placeholders: then {PL} and the like are words of the
    corpus.
    """
    masked, wanted, copied = [], 0, 0
    for source, target in pairs:
        source, placeholders = mask(source)
        target = _as_in_source(target, placeholders) if placeholders else target
        wanted, copied = wanted + len(placeholders), copied + len(STAND_IN.findall(target))
        masked.append((source, target))
    return masked if 2 * copied >= wanted else list(pairs)


def each_once(words: Sequence[str], source: Sequence[str]) -> list[str]:
    """Gives a translation each of the source's stand-ins once, whatever the rules added or dropped."""
    places = {stand_in: at for at, word in enumerate(source) for stand_in in STAND_IN.findall(word)}
    said = {stand_in for word in words for stand_in in STAND_IN.findall(word)}
    missing, seen = [stand_in for stand_in in places if stand_in not in said], set()

    def kept(found: regex.Match[str]) -> str:
        if found[0] not in places or found[0] in seen:
            return missing.pop(0) if missing else ""
        seen.add(found[0])
        return found[0]

    mended = [remainder for word in words if (remainder := STAND_IN.sub(kept, word))]
    for stand_in in missing:
        mended.insert(round(places[stand_in] * (len(mended) + 1) / len(source)), stand_in)
    return mended


def _as_in_source(target: str, placeholders: Sequence[str]) -> str:
    """Numbers a target's placeholders as in its source, even if {{ limit }} has become {{limit}}."""
    numbers: dict[str, list[int]] = {}
    for number, placeholder in enumerate(placeholders, start=1):
        numbers.setdefault(placeholder.replace(" ", ""), []).insert(0, number)
    return _replaced(
        target,
        lambda written: unused.pop() if (unused := numbers.get(written.replace(" ", ""))) else None,
    )


def _replaced(text: str, number_of: Callable[[str], int | None]) -> str:
    def stand_in(found: regex.Match[str]) -> str:
        before, after = (
            text[found.start() - 1 : found.start()].strip(),
            text[found.end() : found.end() + 1].strip(),
        )
        is_tag, is_end = found["value"] is None, found[0].startswith("</")
        left = is_tag and bool(before) and (before.isalnum() or is_end)
        right = is_tag and bool(after) and (after.isalnum() or not is_end)
        number = number_of(found[0])
        return found[0] if number is None else f"{' ' * left}<{number}>{' ' * right}"

    return _PLACEHOLDER.sub(stand_in, text) if _MAY_HAVE_ONE.search(text) else text
