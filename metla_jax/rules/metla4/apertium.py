"""In Apertium, METLA-4 translates its phrases, drops the words that say nothing, and moves words nearby.

Each length of phrase has a stage of its own, so that a stage never has to choose between two parses.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from metla_jax.errors import counted
from metla_jax.rules.exports.apertium.lexicon import Lexicon, Names, Unit
from metla_jax.rules.exports.apertium.rtx import Transfer, declared, file_of, spaced
from metla_jax.rules.metla4.apertium_choices import affixed_forms, phrase_translations, word_translation
from metla_jax.rules.metla4.grammar import Grammar
from metla_jax.rules.metla4.order import Order
from metla_jax.rules.metla4.spelling import format_items
from metla_jax.rules.metla4.statements import ANY, MARKS, Pieces, slot, slot_class

_PASSES = 3  # In each, a word may change places with one neighbour.
_MARK, _PLACED, _SILENT = "mark", "placed", "silent"  # These kinds never move. A slot's word is placed.


def transfer(grammar: Grammar, lexicon: Lexicon) -> Transfer:
    """Enters the grammar's words in `lexicon`, and returns its transfer stages."""
    forms = affixed_forms(grammar)
    said = {word: word_translation(grammar, word) for word in (*sorted(grammar.vocabulary), *forms)}
    writer = _RtxWriter(grammar, lexicon, said)
    for word, pieces in said.items():
        lexicon.translate(word, (), pieces)
    for form in forms:
        lexicon.analyses[form] = [Unit(lexicon.lemma(form), ("w", *writer.tags_of(form)))]
    phrases = phrase_translations(grammar.resources)
    groups: dict[tuple[bool, int], dict[Pieces, Pieces]] = defaultdict(dict)
    for source, target in phrases.items():
        groups[source in grammar.resources.binding, len(source)][source] = target
    files = {
        f"{'edited-' * is_edited}phrases-{length}.rtx": writer.translating(groups[is_edited, length])
        for is_edited, length in sorted(groups, reverse=True)
    }
    files |= {"silence.rtx": writer.silencing(), "order.rtx": writer.ordering()}
    stages = [*files, *["order.rtx"] * (_PASSES - 1)]
    left_out = list(_left_out(grammar, phrases))
    return Transfer(files, stages, writer.tags_of, left_out, splits_words=True, mark_tags=writer.mark_tags)


def _left_out(grammar: Grammar, phrases: Mapping[Pieces, Pieces]) -> Iterator[str]:
    resources = grammar.resources
    if examples := len(resources.examples):
        yield f"{counted(examples, 'example')}: a training sentence is translated like any other"
    lines = (*resources.entries.values(), *(affix.alternatives for affix in resources.affixes.values()))
    several = sum(len(line) > 1 for line in lines)
    yield f"the choice by usage, on {counted(several, 'line')}: the first translation is always taken"
    if dropped := sum(len(source) > 1 for source in resources.entries) - len(phrases):
        yield f"{counted(dropped, 'phrase')} that would lose or invent a word, or go against an edit"
    if phrases:
        yield "the choice between phrases that overlap: yours is taken, else the longest, else the first"
    if () in resources.entries:
        yield "the words that a translation may add (the line that begins with ε)"
    if resources.affixes:
        yield "affixed forms whose stem changes its spelling, or is known only with another affix"
    if wide := sum(rule.between not in ("", ANY) for rule in resources.order_rules):
        yield f"{counted(wide, 'rule')} of order with a third word between the two"
    if resources.order_rules:
        yield f"any movement of a phrase, past a mark or a phrase, or past more than {_PASSES} words"


class _RtxWriter:
    """Writes the .rtx file of each stage. Words are of one kind if the rules of order treat them alike."""

    def __init__(self, grammar: Grammar, lexicon: Lexicon, said: Mapping[str, Pieces]) -> None:
        self._grammar, self._lexicon, self._said = grammar, lexicon, said
        self._class_tag, self._kind_tag = Names("c_"), Names("k_")
        self.mark_tags = self._class_tag(MARKS), _MARK
        resources = grammar.resources
        ends = {item for rule in resources.order_rules for item in (rule.left, rule.right)}
        self._markers = {item for item in ends if item != ANY and not slot_class(item)}
        self._classes = sorted({*map(grammar.class_of, said), grammar.class_of(ANY), MARKS})
        # Each kind has a word and a class that stand for it.
        self._kinds = {
            **{self._kind_tag(slot(n), n): (slot(n), n) for n in self._classes if n != MARKS},
            **{self._kind_tag(word): (word, grammar.class_of(word)) for word in sorted(self._markers)},
        }

    def tags_of(self, word: str | None) -> tuple[str, str]:
        name = self._grammar.class_of(ANY if word is None else word)
        if word is not None and self._said.get(word) == ():
            return self._class_tag(name), _SILENT
        if word in self._markers:
            return self._class_tag(name), self._kind_tag(word)
        return self._class_tag(name), _MARK if name == MARKS else self._kind_tag(slot(name), name)

    def translating(self, phrases: Mapping[Pieces, Pieces]) -> str:
        kept = "[$lem=1.lem, $class=1.class, $kind=1.kind] { 1[kind=$kind] } ;"
        return file_of(
            "! Translates phrases of one length. A word is Last until the next one is read.",
            *self._declarations(),
            "Last: _.class.kind ; Earlier: _.class.kind ; Phrase: _ ;",
            f'Last -> w ?((1.fixed = "") and (1.kind not = {_PLACED})) {kept}',
            f"Earlier -> Last {kept}",
            *(line for source, target in phrases.items() for line in self._phrase(source, target)),
        )

    def silencing(self) -> str:
        return file_of(
            "! Drops the words that say nothing, so that they are in no other word's way.",
            *self._declarations(),
            "Dropped: _ ;",
            f'Dropped -> w ?((1.kind = {_SILENT}) and (1.fixed = "")) {{ }} ;',
        )

    def ordering(self) -> str:
        lines: list[str] = []
        for kind in self._kinds:
            near, far = self._passed(kind, is_adjacent=True), self._passed(kind, is_adjacent=False)
            is_near = "((1.moved = nowhere) and (2.moved = nowhere))"
            fits = f"({is_near} and (2.kind in {kind}_near)) or ((not {is_near}) and (2.kind in {kind}_far))"
            lines += [
                declared(f"{kind}_near", near),
                declared(f"{kind}_far", far),
                f"Swapped -> Earlier.{kind} w ?((1.moved not = left) and (2.moved not = right) and",
                f"  ({fits}))",
                "  { 2[moved=left] _ 1[moved=right] } ;",
            ] * bool(near or far)
        return file_of(
            "! Swaps neighbours if the rules favour it. It runs several times, and no word turns back.",
            *self._declarations(),
            "Earlier: _.kind.moved ; Swapped: _ ;",
            "Earlier -> w [$kind=1.kind, $moved=1.moved] { 1[moved=$moved] } ;",
            *lines,
        )

    def _declarations(self) -> list[str]:
        return [
            declared("class", map(self._class_tag, self._classes)),
            declared("kind", [*self._kinds, _MARK, _PLACED, _SILENT]),
            declared("moved", ["nowhere", "left", "right"], "nowhere"),
            "w: _.class.kind.moved.fixed ;",
        ]

    def _phrase(self, source: Pieces, target: Pieces) -> Iterator[str]:
        pattern, parts = [], [self._saying(target)] if not any(map(slot_class, source)) else []
        for number, item in enumerate(source, start=1):
            word = "Last" if number == len(source) else "Earlier"
            if name := slot_class(item):
                before, after = target[: target.index(item)], target[target.index(item) + 1 :]
                pattern.append(f"{word}.{self._class_tag(name)}")
                parts = [self._saying(before), f"{number}[kind={_PLACED}]", self._saying(after)]
            else:
                pattern.append(f'"{self._lexicon.lemma(item)}"@{word}')
        weight = sum(not slot_class(item) for item in source)
        yield f"! {format_items(source)} -> {format_items(target)}"
        yield f"Phrase -> {weight}: {' '.join(pattern)} {{ {spaced(filter(None, parts))} }} ;"

    def _saying(self, pieces: Pieces) -> str:
        return f"{self._lexicon.literal(pieces)}@lit" if pieces else ""

    def _passed(self, kind: str, is_adjacent: bool) -> list[str]:
        """Returns the kinds that a word of this kind swaps with, if they follow it."""
        order, gap = self._grammar.resources.order, [(ANY, "")] * (not is_adjacent)
        return [
            other for other, last in self._kinds.items() if _swaps(order, [self._kinds[kind], *gap, last])
        ]


def _swaps(order: Order, run: Iterable[tuple[str, str]]) -> bool:
    """Tells whether the first and the last of these words, each with its class, tend to change places."""
    words, classes = zip(*run, strict=True)
    return order.regrets(words, classes, [1.0] * len(words))[0][-1] > 0
