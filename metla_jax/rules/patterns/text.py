"""The section `[patterns]`, read."""

import re
from collections.abc import Sequence

from metla_jax.corpus.pieces import units
from metla_jax.corpus.tokens import split_sentence, tokenise
from metla_jax.errors import suggest
from metla_jax.rules.interpreter import Fold
from metla_jax.rules.metla3.entries import read_piece
from metla_jax.rules.notation import ARROW, NOTHING, Line
from metla_jax.rules.patterns.pattern import (
    Child,
    Item,
    Kind,
    Part,
    Pattern,
    Settings,
    Target,
    Test,
    Value,
    Variable,
)

_EXAMPLE = "NP[number=?n] = the @N[number=?n] -> le @N"
_IF, _LIKE, _NAMED, _OVERRIDES = _KEYWORDS = "/", "like", "named", "overrides"
_SLOTS = Kind.ONE_WORD.value, Kind.WORDS.value
_TEST = re.compile(r"\??([^=!?@|]+)(?:(!?=)([^=]+))?")


def parse_patterns(lines: Sequence[Line], fold: Fold, letters: str) -> list[Pattern]:
    patterns: list[Pattern] = []
    places: dict[int, Line] = {}
    for line in lines:
        line.meaning, places[line.number] = ("pattern", line.number), line
        has_ending = False
        if not line.at(ARROW):
            pattern, has_ending = _source(line, fold, letters)
            patterns.append(pattern)
        elif not patterns:
            raise line.error("this target has no pattern above it", f"For example: {_EXAMPLE}")
        line.expect(ARROW, _EXAMPLE)
        patterns[-1].targets.append(_target(line, patterns[-1], has_ending))
        _read_options(line, patterns[-1], fold)
    _check_names(patterns, places)
    return patterns


def _source(line: Line, fold: Fold, letters: str) -> tuple[Pattern, bool]:
    """And whether it ends in punctuation, which is set aside here as it is in a sentence."""
    signs = [token.text for token in line.tokens if token.kind != "quoted" and token.text in ("=", ARROW)]
    category, written = "", []
    if signs[:1] == ["="] and (line.tokens[1].text in ("=", "[") if line.tokens[1:] else False):
        category = line.word("a category", _EXAMPLE, ["="]).removeprefix("@")
        written = _bracketed(line)
        line.expect("=", _EXAMPLE)
    items: list[Item] = []
    while line.at_word([NOTHING]):
        text = line.word("a word", _EXAMPLE)
        is_bare = line.tokens[line.position - 1].kind == "bare"
        if is_bare and text in _SLOTS:
            items.append(Item(Kind(text)))
        elif is_bare and text[0] == "@" and text[1:]:
            items.append(Item(Kind.CATEGORY, text[1:], tuple(_test(line, own) for own in _bracketed(line))))
        else:
            words = [text] if text.isalpha() else tokenise(text, letters)
            items += (Item(Kind.WORD, fold(unit)) for word in words for unit in units(word))
    length = len(items)
    while items and items[-1].kind is Kind.WORD and _is_ending(items[-1].name):
        items.pop()
    if not items:
        raise line.unexpected("a word, a @category or a slot", _EXAMPLE)
    is_one_word = category and items == [Item(Kind.ONE_WORD)]
    if all(item.kind in (Kind.ONE_WORD, Kind.WORDS) for item in items) and not is_one_word:
        raise line.error(
            "this pattern has only slots, so it would fit anything", "Add a word or a @category."
        )
    pattern = Pattern(line.number, category, (), tuple(items), [])
    pattern.features = _settings(line, written, pattern)
    bound = {test.variable for item in items for test in item.tests}
    for name in (value.name for _, value in pattern.features if isinstance(value, Variable)):
        if name not in bound:
            raise line.error(f"nothing gives '?{name}' a value", f"Take it from a part, as in: {_EXAMPLE}")
    return pattern, len(items) < length


def _target(line: Line, pattern: Pattern, has_ending: bool) -> Target:
    parts: list[Part] = []
    if not line.accept(NOTHING):
        if not line.at_word(_KEYWORDS):
            raise line.unexpected(f"a word, or {NOTHING} for nothing", _EXAMPLE)
        while line.at_word([*_KEYWORDS, NOTHING]):
            text = line.word("a word", _EXAMPLE)
            value = _value(line, text, pattern) if line.tokens[line.position - 1].kind == "bare" else text
            if isinstance(value, str):
                parts.append(Part(read_piece(value)))
            else:
                parts.append(Part(value, _settings(line, _bracketed(line), pattern)))
    if has_ending and parts and isinstance(last := parts[-1].value, str):
        parts[-1:] = [Part("".join(words)) for words in [split_sentence(last).words] if words]
    conditions = []
    if line.accept(_IF):
        conditions = [_test(line, text) for text in line.words(_KEYWORDS)]
        if not conditions:
            raise line.unexpected("a condition", "-> den / case=accusative")
    return Target(line.number, tuple(parts), tuple(conditions), line.confidence())


def _read_options(line: Line, pattern: Pattern, fold: Fold) -> None:
    while not line.done:
        if line.accept(_LIKE):
            pattern.like = fold(line.word("a word that the rules know", "hot dog -> saucisse  like house"))
        elif line.accept(_NAMED):
            pattern.name = line.word("a name", "NP = @N of @NP -> @N de @NP  named possession")
        elif line.accept(_OVERRIDES):
            example = "NP = cup of @NP -> tasse à @NP  overrides possession"
            pattern.overrides += (line.word("a pattern's name", example), *line.words(_KEYWORDS))
        else:
            line.finish(_EXAMPLE)


def _is_ending(word: str) -> bool:
    return not word.isalnum() and bool(split_sentence(word).ending) and not split_sentence(word).words


def _bracketed(line: Line) -> list[str]:
    if not line.accept("["):
        return []
    texts = [text.rstrip(",") for text in line.words()]
    line.expect("]", _EXAMPLE)
    return texts


def _test(line: Line, text: str) -> Test:
    found = _TEST.fullmatch(text)
    if not found or (found[3] or "").startswith("@"):
        remedy = "Write it without spaces: case=dative, case=dative|genitive, case!=dative or case=?c."
        raise line.error(f"'{text}' is not a condition", remedy)
    feature, sign, value = found.groups("")
    if value.startswith("?"):
        return Test(feature, (), value[1:], sign == "!=")
    return Test(feature, tuple(filter(None, value.split("|"))), "", sign == "!=")


def _settings(line: Line, texts: Sequence[str], pattern: Pattern) -> Settings:
    settings = []
    for text in texts:
        if not ((found := _TEST.fullmatch(text)) and found[2] == "=" and "|" not in found[3]):
            remedy = "Write it without spaces: case=dative, case=?c or owner=@NP."
            raise line.error(f"'{text}' does not give a feature one value", remedy)
        settings.append((found[1], _value(line, found[3], pattern)))
    return tuple(settings)


def _value(line: Line, text: str, pattern: Pattern) -> Value:
    if text[0] == "?" and text[1:2].isalnum():
        return Variable(text[1:])
    if text not in _SLOTS and not (text[0] == "@" and text[1:]):
        return text
    names = [f"@{item.name}" if item.name else item.kind.value for item in pattern.children]
    numbers = [f"@{number}" for number in range(1, len(names) + 1)]
    if names.count(text) > 1:
        own = " or ".join(number for number, name in zip(numbers, names, strict=True) if name == text)
        raise line.error(f"the source has several '{text}'", f"Say which: {own}.")
    if text not in names + numbers:
        remedy = suggest(text, {*names, *numbers}) if names else f'If it is a word, write "{text}".'
        raise line.error(f"the source has no '{text}'", remedy)
    return Child((names + numbers).index(text) % len(names))


def _check_names(patterns: Sequence[Pattern], places: dict[int, Line]) -> None:
    categories, names = {own.category for own in patterns} - {""}, {own.name for own in patterns} - {""}
    for pattern in patterns:
        line = places[pattern.line]
        for item in pattern.children:
            if item.name and item.name not in categories:
                remedy = suggest(item.name, categories) if categories else "For any words, write three dots."
                raise line.error(f"no pattern makes the category '@{item.name}'", remedy)
        for name in set(pattern.overrides) - names:
            remedy = suggest(name, names) if names else f"End its line with: {_NAMED} {name}"
            raise line.error(f"no pattern is named '{name}'", remedy)
        if all(target.conditions for target in pattern.targets):
            remedy = f"Add a line below that begins with {ARROW}, and has no {_IF}."
            raise line.error("every target of this pattern has a condition, so none might fit", remedy)
