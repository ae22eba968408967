"""The sections of a METLA-4 rules file are read here."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence

from metla_jax.errors import suggest
from metla_jax.rules.interpreter import Fold
from metla_jax.rules.metla4.grammar import Grammar
from metla_jax.rules.metla4.items import ItemReader, braced, count, stored_pieces
from metla_jax.rules.metla4.ngrams import Gram
from metla_jax.rules.metla4.resources import Resources
from metla_jax.rules.metla4.seals import DIGITS, translation_seal
from metla_jax.rules.metla4.spelling import DOTS, IS, KEEP, SWAP, format_item
from metla_jax.rules.metla4.statements import (
    MARKS,
    Affix,
    Alternative,
    Example,
    OrderRule,
    Pieces,
    slot_class,
)
from metla_jax.rules.metla4.weights import Tuning
from metla_jax.rules.notation.lines import ARROW, COMMON_SECTIONS, NOTHING, Line, Section
from metla_jax.rules.notation.splits import parse_splits
from metla_jax.text.pieces import GLUE

_TITLES = "words", "affixes", "phrases", "order", "examples", "usage", "classes", "splits", "weights", "seals"
_WORD = "HOUSE = dog -> Hund (5) | Köter"
_AFFIX = "HOUSE = +s -> +e | +en | ε"
_ORDER = "@BIG ... @HOUSE -> swap 5"
_EXAMPLE = '"The dog." -> "Der Hund." {the dog} {der Hund} {0-0 1-1}'
_LINK = re.compile(r"(\d{1,4})-(\d{1,4})")
_SEAL = re.compile(rf"[0-9a-f]{{{DIGITS}}}")
_LARGEST_NUMBER = 1e6


def parse_grammar(sections: Sequence[Section], start: Line, fold: Fold) -> Grammar:
    """Reads the grammar. `fold` gives a word's look-up form, and `start` is blamed for what is missing."""
    lines: dict[str, list[Line]] = defaultdict(list)
    for section in sections:
        if (title := " ".join(section.title)) not in _TITLES:
            remedy = suggest(title, [*_TITLES, *COMMON_SECTIONS])
            raise section.heading.error(f"there is no section [{title}] in this model", remedy)
        lines[title] = section.lines
        for line in section.lines if title in ("usage", "classes", "weights", "seals") else ():
            if (ARROW, "sign") in line.tokens:
                raise line.error(
                    f"a rule cannot stand under [{title}]", "Move it under [words], [phrases] or [order]."
                )
    if "words" not in lines:
        raise start.error("there is no [words]", "Add that heading above the words.")
    classed = [
        (line, _class_of(line))
        for title in ("classes", "words", "phrases", "affixes")
        for line in lines[title]
    ]
    names = {line.number: name for line, name in classed}
    unsplit = ItemReader(fold, {}, ())
    splits = parse_splits(lines["splits"], unsplit.source_item, unsplit.source)
    reader = ItemReader(fold, splits, {*names.values(), MARKS} - {""})
    seals, classes = _seals(lines["seals"]), _classes(lines["classes"], names)
    entries: dict[Pieces, tuple[Alternative, ...]] = {}
    fixed = set()
    for line in (*lines["words"], *lines["phrases"]):
        source, alternatives = _entry(line, reader)
        entries[source] = _merged(source, entries.get(source, ()), alternatives, seals)
        fixed |= {source} if line.is_fixed else set()
        classes |= {source[0]: names[line.number]} if len(source) == 1 and names[line.number] else {}
    for line in (*lines["words"], *lines["phrases"]):
        _, source, stated = line.meaning
        merged = tuple(pieces for pieces, _ in entries[source])
        # Of two lines for one source, the one that wins stands for both.
        line.meaning = "entry", source, merged if merged[: len(stated)] == stated else stated
    resources = Resources(
        entries,
        classes,
        dict(_affix(line, names[line.number], reader) for line in lines["affixes"]),
        tuple(dict.fromkeys(_order_rule(line, reader) for line in lines["order"])),
        tuple(_example(line, number) for number, line in enumerate(lines["examples"])),
        _usage(lines["usage"]),
        seals,
        frozenset(fixed),
    )
    return Grammar(resources, _tuning(lines["weights"]), splits)


def _class_of(line: Line) -> str:
    """Reads the class that begins a line, if there is one."""
    if line.tokens[1:2] != ((IS, "bare"),):
        return ""
    name = line.word("a class", _WORD).removeprefix("@")
    line.expect(IS, _WORD)
    return name


def _entry(line: Line, reader: ItemReader) -> tuple[Pieces, tuple[Alternative, ...]]:
    source = () if line.accept(NOTHING) else reader.source(line, _WORD)
    line.expect(ARROW, _WORD)
    alternatives = reader.alternatives(line, _WORD)
    slots = list(filter(slot_class, source))
    if len(slots) > 1 or (slots and len(source) == 1):
        remedy = "Keep one slot and at least one word, or put this line under [patterns]."
        raise line.error("a phrase has words and at most one slot", remedy)
    for pieces, _ in alternatives:
        if list(filter(slot_class, pieces)) != slots:
            cause = (
                f"each translation must have {format_item(slots[0])} once, and no other slot"
                if slots
                else "the source has no slot"
            )
            raise line.error(cause, "For example: not @KNOW -> ne @KNOW pas")
        if not (source or pieces):
            raise line.error(f"{NOTHING} cannot be added to a translation", "Take it out.")
    line.meaning = "entry", source, tuple(pieces for pieces, _ in alternatives)
    return source, alternatives


def _merged(
    source: Pieces, earlier: Sequence[Alternative], later: Sequence[Alternative], seals: Collection[str]
) -> tuple[Alternative, ...]:
    """Joins two lines for one source. The one that the user added comes first, so that it wins."""

    def is_learned(line: Sequence[Alternative]) -> bool:
        return all(seen and translation_seal(source, pieces) in seals for pieces, seen in line)

    merged: dict[Pieces, Alternative] = {}
    for alternative in (*earlier, *later) if is_learned(later) else (*later, *earlier):
        merged.setdefault(alternative.pieces, alternative)
    return tuple(merged.values())


def _affix(line: Line, name: str, reader: ItemReader) -> tuple[str, Affix]:
    affix = reader.source_item(line, _AFFIX)
    if affix.startswith(GLUE) == affix.endswith(GLUE):
        raise line.error(f"'{format_item(affix)}' is no affix", "Write a suffix as +s, and a prefix as un+.")
    line.expect(ARROW, _AFFIX)
    alternatives = reader.alternatives(line, _AFFIX)
    if any(slot_class(piece) for pieces, _ in alternatives for piece in pieces):
        raise line.error("an affix has no slot", f"For example: {_AFFIX}")
    line.meaning = "affix", affix, tuple(pieces for pieces, _ in alternatives)
    return affix, Affix(name, alternatives)


def _order_rule(line: Line, reader: ItemReader) -> OrderRule:
    items, gaps = [reader.order_item(line, _ORDER)], []
    while not (line.done or line.at(ARROW)):
        gaps.append(line.accept(DOTS) or line.accept("…"))
        items.append(reader.order_item(line, _ORDER))
    if len(items) != 2 and gaps != [True, True]:
        raise line.error(
            "a rule of order names two words",
            f"Write A B, A {DOTS} B or A {DOTS} C {DOTS} B. For example: {_ORDER}",
        )
    for word in (item for item in items if item in reader.splits):
        parts = " ".join(map(format_item, reader.splits[word]))
        raise line.error(f"'{word}' could never match, as it is split into {parts}", "Name a piece.")
    line.expect(ARROW, _ORDER)
    swaps = line.choice(SWAP, KEEP) == SWAP
    odds = 1.0 if line.done else _number(line, 1, _ORDER)
    line.finish(_ORDER)
    rule = OrderRule(items[0], items[-1], not gaps[0], items[1] if len(items) == 3 else "", swaps, odds)
    line.meaning = "order", rule.context, swaps
    return rule


def _example(line: Line, number: int) -> Example:
    written = "", ""
    if not line.at("{"):
        sentence = line.word("a sentence in quotes", _EXAMPLE)
        line.expect(ARROW, _EXAMPLE)
        written = sentence, line.word("its translation in quotes", _EXAMPLE)
    # One that a user adds needs no pieces: it serves as a whole.
    source, target, texts = (() if line.done else braced(line, _EXAMPLE) for _ in range(3))
    line.finish(_EXAMPLE)
    links = [(int(found[1]), int(found[2])) for found in map(_LINK.fullmatch, texts) if found]
    if len(links) < len(texts) or any(at >= len(source) or to >= len(target) for at, to in links):
        raise line.error(
            "these links do not fit the pieces", "Number the pieces from 0, or delete this line."
        )
    line.meaning = "example", number
    return Example(source, target, tuple(links), written)


def _usage(lines: Iterable[Line]) -> Counter[Gram]:
    grams: Counter[Gram] = Counter()
    for line in lines:
        if not (gram := stored_pieces(line)):
            raise line.unexpected("a word", "der Hund (5)")
        grams[gram] += count(line) or 1
        line.finish("der Hund (5)")
    return grams


def _classes(lines: Iterable[Line], names: dict[int, str]) -> dict[str, str]:
    classes: dict[str, str] = {}
    for line in lines:
        if not names[line.number]:
            raise line.unexpected("a class", "HOUSE = {dog cat}")
        classes |= dict.fromkeys(braced(line, "HOUSE = {dog cat}"), names[line.number])
        line.finish("HOUSE = {dog cat}")
    return classes


def _tuning(lines: Iterable[Line]) -> Tuning:
    groups, example = Tuning()._asdict(), "weights order -0.7"
    for line in lines:
        group = line.choice(*groups)
        name = line.choice(*groups[group]._fields)
        groups[group] = groups[group]._replace(**{name: _number(line, -_LARGEST_NUMBER, example)})
        line.finish(example)
    return Tuning(**groups)


def _seals(lines: Iterable[Line]) -> frozenset[str]:
    seals: list[str] = []
    for line in lines:
        seals += (listed := braced(line, "{0123456789}"))
        if not (line.done and all(map(_SEAL.fullmatch, listed))):
            raise line.error("these seals are damaged", "Restore this line from a copy, or train again.")
    return frozenset(seals)


def _number(line: Line, least: float, example: str) -> float:
    try:
        number = float(line.tokens[line.position].text)
    except (ValueError, IndexError):
        number = math.nan
    if not least <= number <= _LARGEST_NUMBER:
        raise line.unexpected(f"a number from {least:,.0f} to {_LARGEST_NUMBER:,.0f}", example)
    line.position += 1
    return number
