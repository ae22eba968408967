"""The section `[patterns]`, read."""

import re
from collections.abc import Sequence

from metla_jax.corpus.pieces import units
from metla_jax.corpus.tokens import split_sentence, tokenise
from metla_jax.errors import suggest
from metla_jax.rules.interpreter import Fold
from metla_jax.rules.metla3.entries import read_piece
from metla_jax.rules.notation import ARROW, NOTHING, Line, Token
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
    handed_down,
)
from metla_jax.rules.writing import Frame, Writing

_EXAMPLE = "NP[number=?n] = the @N[number=?n] -> le @N"
_IF, _LIKE, _NAMED, _OVERRIDES = KEYWORDS = "/", "like", "named", "overrides"
_SLOTS = Kind.ONE_WORD.value, Kind.WORDS.value
_BESIDE_MARKS = re.compile(r"([¿¡(«]*)(\.\.\.|…|\*|[@?]\w[\w-]*)([,.;:?!)»،؟।]*)")
_TEST = re.compile(r"\??([^=!?@|]+)(?:(!?=)([^=]+))?")


def parse_patterns(lines: Sequence[Line], fold: Fold, writing: Writing) -> list[Pattern]:
    patterns: list[Pattern] = []
    places: dict[int, Line] = {}
    ending: tuple[str, ...] = ()
    for line in lines:
        line.meaning, places[line.number] = ("pattern", line.number), line
        line.tokens = tuple(own for token in line.tokens for own in _parted(token))
        if not line.at(ARROW):
            pattern, ending = _source(line, fold, writing.letters)
            patterns.append(pattern)
        elif not patterns:
            raise line.error("this target has no pattern above it", f"For example: {_EXAMPLE}")
        line.expect(ARROW, _EXAMPLE)
        target = _target(line, patterns[-1])
        patterns[-1].targets.append(_without_frame(target, writing.frames.get(ending)) if ending else target)
        _read_options(line, patterns[-1], fold)
    _check_names(patterns, places)
    return patterns


def _source(line: Line, fold: Fold, letters: str) -> tuple[Pattern, tuple[str, ...]]:
    """And its final punctuation, which is set aside here as it is in a sentence."""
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
        elif is_bare and "=" in text:
            remedy = 'A category is one word, with spaces around its =. As a word, write it in "quotes".'
            raise line.error(f"'{text}' stands among the source's words", remedy)
        else:
            words = [text] if text.isalpha() else tokenise(text, letters)
            items += (Item(Kind.WORD, fold(unit)) for word in words for unit in units(word))
    ending: list[str] = []
    while items and items[-1].kind is Kind.WORD and _is_ending(items[-1].name):
        ending.insert(0, items.pop().name)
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
    return pattern, tuple(ending)


def _target(line: Line, pattern: Pattern) -> Target:
    parts: list[Part] = []
    if not line.accept(NOTHING):
        if not line.at_word(KEYWORDS):
            raise line.unexpected(f"a word, or {NOTHING} for nothing", _EXAMPLE)
        while line.at_word([*KEYWORDS, NOTHING]):
            text = line.word("a word", _EXAMPLE)
            value = _value(line, text, pattern) if line.tokens[line.position - 1].kind == "bare" else text
            if isinstance(value, str):
                parts.append(Part(read_piece(value)))
            else:
                parts.append(Part(value, _settings(line, _bracketed(line), pattern)))
    conditions = []
    if line.accept(_IF):
        conditions = [_test(line, text) for text in line.words(KEYWORDS)]
        if not conditions:
            raise line.unexpected("a condition", "-> den / case=accusative")
    return Target(line.number, tuple(parts), tuple(conditions), line.confidence())


def _without_frame(target: Target, frame: Frame | None) -> Target:
    """The sentence brings its own final punctuation, and any mark that opens it."""
    parts = list(target.parts)
    while parts and isinstance(last := parts[-1].value, str) and _is_ending(last[-1]):
        parts[-1:] = [Part(last[:-1])] * bool(last[:-1])
    if frame and parts and isinstance(first := parts[0].value, str):
        parts[:1] = [Part(own) for own in [first.removeprefix("".join(frame.opening))] if own]
    return target._replace(parts=tuple(parts))


def _parted(token: Token) -> list[Token]:
    """A slot, a category or a variable, apart from the punctuation that touches it."""
    found = _BESIDE_MARKS.fullmatch(token.text) if token.kind == "bare" and not token.text.isalnum() else None
    return [Token(text.replace("…", "..."), "bare") for text in found.groups() if text] if found else [token]


def _read_options(line: Line, pattern: Pattern, fold: Fold) -> None:
    while not line.done:
        if line.accept(_LIKE):
            pattern.like = fold(line.word("a word that the rules know", "hot dog -> saucisse  like house"))
        elif line.accept(_NAMED):
            pattern.name = line.word("a name", "NP = @N of @NP -> @N de @NP  named possession")
        elif line.accept(_OVERRIDES):
            example = "NP = cup of @NP -> tasse à @NP  overrides possession"
            pattern.overrides += (line.word("a pattern's name", example), *line.words(KEYWORDS))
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
    handed = handed_down(patterns)
    for pattern in patterns:
        line = places[pattern.line]
        for item in pattern.children:
            if item.name and item.name not in categories:
                remedy = suggest(item.name, categories) if categories else "For any words, write three dots."
                raise line.error(f"no pattern makes the category '@{item.name}'", remedy)
        for name in set(pattern.overrides) - names:
            remedy = suggest(name, names) if names else f"End its line with: {_NAMED} {name}"
            raise line.error(f"no pattern is named '{name}'", remedy)
        known = handed.union(dict(pattern.features), (t.variable for i in pattern.children for t in i.tests))
        for target in pattern.targets:
            values = (own for part in target.parts for own in (part.value, *dict(part.given).values()))
            for name in {own.name for own in values if isinstance(own, Variable)} - known:
                remedy = suggest(name, known - {""}) if known - {""} else f"For example: {_EXAMPLE}"
                raise places[target.line].error(f"nothing gives '?{name}' a value", remedy)
        if all(target.conditions for target in pattern.targets):
            remedy = f"Add a line below that begins with {ARROW}, and has no {_IF}."
            raise line.error("every target of this pattern has a condition, so none might fit", remedy)
