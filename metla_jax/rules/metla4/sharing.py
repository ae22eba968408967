"""The training sentences are taken out of a METLA-4 rules file here, so that it can be shared."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import groupby

from metla_jax.errors import counted
from metla_jax.rules.exports.rules_text import RulesText
from metla_jax.rules.metla4.grammar import Grammar
from metla_jax.rules.metla4.ngrams import Gram
from metla_jax.rules.metla4.resources import Resources
from metla_jax.rules.metla4.seals import first_seal, translation_seal
from metla_jax.rules.metla4.spelling import IS, format_alternatives, format_item, format_items
from metla_jax.rules.metla4.statements import Alternative, Pieces, slot_class
from metla_jax.rules.metla4.usage import count_grams
from metla_jax.rules.model import Removal
from metla_jax.rules.notation.lines import ARROW, Line, word_lists
from metla_jax.text.pieces import END, QUESTION, START, join_pieces, letters
from metla_jax.text.tokens import is_final, is_mark, tokenise

_FEWEST_SENTENCES = 2  # That have a pair of pieces, if it is to be shared.
_USAGE_GUIDE = "# How often these pieces follow each other in the target. Rarer pairs are left out."


def remove_sentences(grammar: Grammar, text: RulesText) -> Removal:
    """Removes the examples and the learned translations that are sentences. Pairs stand in for usage."""
    resources = grammar.resources
    sentences = _Sentences(resources)
    shortened, kept = {}, []
    for source, line in resources.entries.items():
        rest = tuple(a for a in line if not sentences.is_quoted(source, a.pieces))
        if rest != line and _is_edited(resources, source):
            kept.append(format_items(source))
        elif rest != line:
            shortened[source] = rest
    _shorten_lines(text, resources, shortened)
    _reseal(text, resources, shortened)
    left_out = []
    if resources.examples:
        left_out.append(
            f"{counted(len(resources.examples), 'line')} under [examples], with any comments there"
        )
    if lost := sum(len(resources.entries[source]) - len(rest) for source, rest in shortened.items()):
        left_out.append(f"{counted(lost, 'translation')} with a whole training sentence on one side")
    if resources.examples or any(len(gram) > 2 for gram in resources.grams):
        pairs = sorted(_shared_pairs(resources, sentences).items())
        text.remove_section("usage")
        text.add("usage", [f"{format_items(pair)} ({count})" for pair, count in pairs], [_USAGE_GUIDE])
        left_out.append("the target's usage, except for the pairs of pieces that two sentences or more have")
    text.remove_section("examples")
    return Removal(left_out, kept)


class _Sentences:
    """Knows the examples' sentences by their letters, whatever their capitals, marks and pieces."""

    def __init__(self, resources: Resources) -> None:
        examples = resources.examples
        self.sources = _spellings(s for e in examples for s in (e.source, tuple(tokenise(e.written[0]))))
        self.targets = _spellings(s for e in examples for s in (e.target, tuple(tokenise(e.written[1]))))

    def is_quoted(self, source: Pieces, target: Pieces) -> bool:
        """Tells whether a translation has a whole sentence on one side, and is more than word for word."""
        if any(map(slot_class, source)):
            return False
        if len(source) < 2:
            return len(join_pieces(target)) > 1 and _spelling(target) in self.targets
        return _spelling(source) in self.sources or _spelling(target) in self.targets


def _spelling(pieces: Iterable[str]) -> str:
    text = "".join(letters(piece) for piece in pieces if piece not in (START, END, QUESTION))
    return "".join(letter for letter in text.casefold() if letter not in "'’-" and not is_mark(letter))


def _spellings(sides: Iterable[Pieces]) -> frozenset[str]:
    """Spells each side as a whole, and each sentence in it."""

    def parts(side: Pieces) -> Iterator[Iterable[str]]:
        yield side
        runs = groupby(side, lambda piece: not piece.isalpha() and is_final(piece))
        yield from (part for _, run in runs if len(part := list(run)) > 1)

    return frozenset(_spelling(part) for side in set(sides) for part in parts(side)) - {""}


def _is_edited(resources: Resources, source: Pieces) -> bool:
    return source in resources.binding or any(
        translation_seal(source, pieces) not in resources.seals for pieces, _ in resources.entries[source]
    )


def _shorten_lines(
    text: RulesText, resources: Resources, shortened: dict[Pieces, tuple[Alternative, ...]]
) -> None:
    lineless: dict[str, str] = {}
    for line in (*text.lines("words"), *text.lines("phrases")):
        _, source, targets = line.meaning
        if source in shortened:
            name = resources.classes.get(source[0], "") if len(source) == 1 else ""
            rest = [alternative for alternative in shortened[source] if alternative.pieces in targets]
            text.replace(line, _rewritten(line, name, rest) if rest else "")
            lineless |= {source[0]: name} if name and not shortened[source] else {}
    # A rule of order may name a class that has no other word.
    text.add("classes", [f"{name} {IS} {{{format_item(word)}}}" for word, name in lineless.items()])


def _rewritten(line: Line, word_class: str, alternatives: Iterable[Alternative]) -> str:
    left = f"{word_class} {IS} " * bool(word_class) + format_items(line.meaning[1])
    return f"{left} ".ljust(line.text.find(ARROW)) + f"{ARROW} {format_alternatives(alternatives)}"


def _reseal(text: RulesText, resources: Resources, shortened: dict[Pieces, tuple[Alternative, ...]]) -> None:
    """Seals the shortened lines as if they had been learned so. What is gone then counts as never there."""
    seals = set(resources.seals)
    for source, rest in shortened.items():
        for pieces, _ in resources.entries[source]:
            seals -= {translation_seal(source, pieces), first_seal(source, pieces)}
        seals |= {translation_seal(source, pieces) for pieces, _ in rest}
        seals |= {first_seal(source, pieces) for pieces, _ in rest[:1]}
    if shortened:
        for line in text.lines("seals"):
            text.replace(line, "")
        text.add("seals", word_lists(sorted(seals)))


def _shared_pairs(resources: Resources, sentences: _Sentences) -> dict[Gram, int]:
    """Counts the pairs of pieces that different sentences have, unless a pair is a sentence itself."""
    of_examples = count_grams(example.target for example in resources.examples)
    counts, witnesses = Counter[Gram](), Counter[Gram]()
    for gram, count in (of_examples + Counter(resources.grams)).items():
        counts[gram[-2:]] += count
    for target in {_spelling(example.target): example.target for example in resources.examples}.values():
        witnesses.update({gram[-2:] for gram in count_grams([target])})
    for gram, count in resources.grams.items():
        # The sentences behind [usage] are not known, but different runs stand for different places.
        witnesses[gram[-2:]] += count if len(gram) <= 2 else gram not in of_examples
    return {
        pair: count
        for pair, count in counts.items()
        if witnesses[pair] >= _FEWEST_SENTENCES
        and (START in pair or END in pair or not sentences.is_quoted((), pair))
    }
