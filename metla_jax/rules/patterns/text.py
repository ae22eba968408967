"""Reads the section `[patterns]` of a rules file."""

import re
from collections.abc import Sequence

from metla_jax.errors import suggest
from metla_jax.rules.interpreter import Fold
from metla_jax.rules.notation.lines import ARROW, NOTHING, Line, Token, quote
from metla_jax.rules.notation.pieces import read_piece, spelt_piece
from metla_jax.rules.patterns.checks import EXAMPLE, check_choices, check_patterns
from metla_jax.rules.patterns.pattern import (
    Child,
    Choice,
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
from metla_jax.text.pieces import units
from metla_jax.text.tokens import split_sentence, tokenise
from metla_jax.text.writing import Frame, Writing

_CHOICE_EXAMPLE = "{plural} -> +s / number=plural"
_IF, _LIKE, _NAMED, _OVERRIDES = KEYWORDS = "/", "like", "named", "overrides"
_SLOTS = Kind.ONE_WORD.value, Kind.WORDS.value
_BESIDE_MARKS = re.compile(r"([¿¡(«]*)(\.\.\.|…|\*|[@?]\w[\w-]*)([,.;:?!)»،؟।]*)")
_TEST = re.compile(r"\??([^=!?@|]+)(?:(!?=)([^=]+))?")


def parse_patterns(lines: Sequence[Line], fold: Fold, writing: Writing) -> tuple[list[Pattern], list[Choice]]:
    """Returns the section's patterns and choices. Raises `InputError` at the first faulty line."""
    patterns: list[Pattern] = []
    choices: dict[str, Choice] = {}
    places: dict[int, Line] = {}
    ending: tuple[str, ...] = ()
    owner: Pattern | Choice | None = None
    for line in lines:
        line.meaning, places[line.number] = ("pattern", line.number), line
        line.tokens = tuple(part for token in line.tokens for part in _parted(token))
        if line.at("{"):
            owner, ending = _choice(line, choices), ()
            if owner.line:
                raise line.error(
                    f"'{owner.name}' already began on line {owner.line}", "Move these targets there."
                )
            owner.line = line.number
        elif not line.at(ARROW):
            owner, ending = _source(line, fold, writing.letters)
            patterns.append(owner)
        elif owner is None:
            raise line.error("this target has no pattern above it", f"For example: {EXAMPLE}")
        line.expect(ARROW, EXAMPLE)
        target = _target(line, owner.children if isinstance(owner, Pattern) else (), choices)
        owner.targets.append(_without_frame(target, writing.frames.get(ending)) if ending else target)
        if isinstance(owner, Pattern):
            _read_options(line, owner, fold)
        line.finish(_CHOICE_EXAMPLE)
    check_patterns(patterns, places)
    check_choices(list(choices.values()), patterns, places)
    return patterns, sorted(choices.values(), key=lambda choice: choice.line)


def format_word(piece: str) -> str:
    """Writes a piece for a source or a target, in quotes if it would not be read as a word or an affix."""
    text = spelt_piece(piece)
    return quote(
        text,
        [text]
        if "=" in text or text[0] in "@?*.…" or (not text[-1].isalnum() and text[-1] != "+")
        else KEYWORDS,
    )


def _choice(line: Line, choices: dict[str, Choice]) -> Choice:
    line.expect("{", _CHOICE_EXAMPLE)
    name = line.word("a choice's name", _CHOICE_EXAMPLE)
    line.expect("}", _CHOICE_EXAMPLE)
    return choices.setdefault(name, Choice(name))


def _source(line: Line, fold: Fold, letters: str) -> tuple[Pattern, tuple[str, ...]]:
    """Reads a pattern's source, and returns its final punctuation apart, as is done for a sentence."""
    signs = [token.text for token in line.tokens if token.kind != "quoted" and token.text in ("=", ARROW)]
    category, written = "", []
    if signs[:1] == ["="] and (line.tokens[1].text in ("=", "[") if line.tokens[1:] else False):
        category = line.word("a category", EXAMPLE, ["="]).removeprefix("@")
        written = _bracketed(line)
        line.expect("=", EXAMPLE)
    items: list[Item] = []
    while line.at_word([NOTHING]):
        text = line.word("a word", EXAMPLE)
        is_bare = line.tokens[line.position - 1].kind == "bare"
        if is_bare and text in _SLOTS:
            items.append(Item(Kind(text)))
        elif is_bare and text[0] == "@" and text[1:]:
            items.append(Item(Kind.CATEGORY, text[1:], tuple(_test(line, test) for test in _bracketed(line))))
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
        raise line.unexpected("a word, a @category or a slot", EXAMPLE)
    is_one_word = category and items == [Item(Kind.ONE_WORD)]
    if all(item.kind in (Kind.ONE_WORD, Kind.WORDS) for item in items) and not is_one_word:
        raise line.error(
            "this pattern has only slots, so it would fit anything", "Add a word or a @category."
        )
    pattern = Pattern(line.number, category, (), tuple(items), [])
    pattern.features = _settings(line, written, pattern.children)
    bound = {test.variable for item in items for test in item.tests}
    for name in (value.name for _, value in pattern.features if isinstance(value, Variable)):
        if name not in bound:
            raise line.error(f"nothing gives '?{name}' a value", f"Take it from a part, as in: {EXAMPLE}")
    return pattern, tuple(ending)


def _target(line: Line, children: Sequence[Item], choices: dict[str, Choice]) -> Target:
    parts: list[Part] = []
    if not line.accept(NOTHING):
        if not (line.at_word(KEYWORDS) or line.at("{")):
            raise line.unexpected(f"a word, or {NOTHING} for nothing", EXAMPLE)
        while line.at_word([*KEYWORDS, NOTHING]) or line.at("{"):
            if line.at("{"):
                parts.append(Part(_choice(line, choices)))
                continue
            text = line.word("a word", EXAMPLE)
            value = _value(line, text, children) if line.tokens[line.position - 1].kind == "bare" else text
            if isinstance(value, str):
                parts.append(Part(read_piece(value)))
            else:
                parts.append(Part(value, _settings(line, _bracketed(line), children)))
    conditions = []
    if line.accept(_IF):
        conditions = [_test(line, text) for text in line.words(KEYWORDS)]
        if not conditions:
            raise line.unexpected("a condition", "-> den / case=accusative")
    return Target(line.number, tuple(parts), tuple(conditions), line.confidence())


def _without_frame(target: Target, frame: Frame | None) -> Target:
    """Removes a target's final punctuation and the mark that opens it, since the sentence brings those."""
    parts = list(target.parts)
    while parts and isinstance(last := parts[-1].value, str) and _is_ending(last[-1]):
        parts[-1:] = [Part(last[:-1])] * bool(last[:-1])
    if frame and parts and isinstance(first := parts[0].value, str):
        parts[:1] = [Part(rest) for rest in [first.removeprefix("".join(frame.opening))] if rest]
    return target._replace(parts=tuple(parts))


def _parted(token: Token) -> list[Token]:
    """Parts a slot, a category or a variable from the punctuation that touches it."""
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
            line.finish(EXAMPLE)


def _is_ending(word: str) -> bool:
    return not word.isalnum() and bool(split_sentence(word).ending) and not split_sentence(word).words


def _bracketed(line: Line) -> list[str]:
    if not line.accept("["):
        return []
    texts = [text.rstrip(",") for text in line.words()]
    line.expect("]", EXAMPLE)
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


def _settings(line: Line, texts: Sequence[str], children: Sequence[Item]) -> Settings:
    settings = []
    for text in texts:
        if not ((found := _TEST.fullmatch(text)) and found[2] == "=" and "|" not in found[3]):
            remedy = "Write it without spaces: case=dative, case=?c or owner=@NP."
            raise line.error(f"'{text}' does not give a feature one value", remedy)
        settings.append((found[1], _value(line, found[3], children)))
    return tuple(settings)


def _value(line: Line, text: str, children: Sequence[Item]) -> Value:
    if text[0] == "?" and text[1:2].isalnum():
        return Variable(text[1:])
    if text not in _SLOTS and not (text[0] == "@" and text[1:]):
        return text
    names = [f"@{item.name}" if item.name else item.kind.value for item in children]
    numbers = [f"@{number}" for number in range(1, len(names) + 1)]
    if names.count(text) > 1:
        choices = " or ".join(number for number, name in zip(numbers, names, strict=True) if name == text)
        raise line.error(f"the source has several '{text}'", f"Say which: {choices}.")
    if text not in names + numbers:
        remedy = suggest(text, {*names, *numbers}) if names else f'If it is a word, write "{text}".'
        raise line.error(f"the source has no '{text}'", remedy)
    return Child((names + numbers).index(text) % len(names))
