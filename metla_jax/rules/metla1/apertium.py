"""In Apertium, one stage puts brackets where METLA-1's markers cut, and the next reorders their contents."""

from collections.abc import Iterator

from metla_jax.rules.exports.apertium.lexicon import Lexicon, Names
from metla_jax.rules.exports.apertium.rtx import Transfer, declared, file_of, first_of, setting, spaced
from metla_jax.rules.metla1.grammar import EPSILON, MAIN, Grammar

_DEEPEST = 24


def transfer(grammar: Grammar, lexicon: Lexicon) -> Transfer:
    """Enters the grammar's words in `lexicon`, and returns its two transfer stages."""
    writer = _RtxWriter(grammar, lexicon)
    for word in sorted(grammar.vocabulary - {EPSILON}):
        lexicon.translate(word, (), grammar.dictionaries[MAIN].get(word, (word,)))
        for name, entries in grammar.dictionaries.items():
            if name != MAIN and word in entries:
                lexicon.translate(word, [writer.dictionary(name)], entries[word])
    is_cut = len(writer.levels) > _DEEPEST and grammar.depth > _DEEPEST
    left_out = [f"the cutting of phrases that have passed {_DEEPEST} rules"] * is_cut
    files = {"cut.rtx": writer.cutting(), "order.rtx": writer.ordering()}
    return Transfer(files, list(files), lambda _: (), left_out)


class _RtxWriter:
    """Writes the .rtx file of each stage."""

    def __init__(self, grammar: Grammar, lexicon: Lexicon) -> None:
        self.grammar, self.lexicon = grammar, lexicon
        self.name, self.dictionary = Names("r_"), Names("d_")
        self.top = next(iter(grammar.rules))
        self.levels: list[list[str]] = []  # The rules that may cut a phrase, at each depth.
        reached = [self.top]
        while len(self.levels) < min(grammar.depth, _DEEPEST + 1):
            if not (cutting := [name for name in reached if grammar.rules[name].parts]):
                break
            self.levels.append(cutting)
            reached = list(dict.fromkeys(part for name in cutting for part in grammar.rules[name].parts))

    def part(self, rule: str, number: int) -> str:
        return f"{self.name(rule)}_part{number + 1}"

    def parts(self, rules: list[str]) -> Iterator[tuple[str, int, str]]:
        return ((name, at, part) for name in rules for at, part in enumerate(self.grammar.rules[name].parts))

    def cutting(self) -> str:
        """Writes the stage that puts brackets. At each depth, a variable names the part being read."""
        rules = self.grammar.rules
        values: dict[str, str] = {}
        closing, opening = [], []
        for depth, names in enumerate(self.levels):
            # In this order: where the phrase stood, the part after this word, and whether that is a new one.
            before, now, cut = (f"%d{depth:02}_{step}" for step in ("1before", "2part", "3cut"))
            above, is_new = (
                (f"$%d{depth - 1:02}_2part", f"($%d{depth - 1:02}_3cut = yes)")
                if depth
                else ("", "($%a_first = yes)")
            )
            starts = [
                (f"({above} = {self.part(name, at)})", self.part(inner, 0))
                for name, at, inner in (self.parts(self.levels[depth - 1]) if depth else ())
                if rules[inner].parts
            ]
            values[before] = first_of(
                [(is_new, first_of(starts, "none") if depth else self.part(self.top, 0))], f"${now}"
            )
            steps = [
                (
                    f"((${before} = {self.part(name, at)}) and (1.lem in {self.part(name, at + 1)}_markers))",
                    self.part(name, at + 1),
                )
                for name, at, _ in self.parts(names)
                if at < len(rules[name].markers)
            ]
            values[f"%b_old{depth:02}"] = f"${now}"
            values[now] = first_of(steps, f"${before}")
            values[cut] = first_of([(f"({is_new} or (${now} not = ${before}))", "yes")], "no")
            closing.append(f"(if ((${cut} = yes) and ($%b_old{depth:02} not = none)) [close@close _])")
            opening.append(f"(if ((${cut} = yes) and (${now} not = none)) [open@open.[${now}] _])")
        nows = [f"%d{depth:02}_2part" for depth in range(len(self.levels))]
        markers = (
            declared(f"{self.part(name, at + 1)}_markers", map(self.lexicon.lemma, sorted(words)))
            for name, rule in rules.items()
            for at, words in enumerate(rule.markers)
        )
        last_closing = (f"(if (${now} not = none) [close@close _])" for now in nows)
        indented = "\n    ".join
        return file_of(
            "! Puts brackets around the parts into which the markers cut a sentence.",
            *markers,
            "w: _.fixed ; start: _ ; end: _ ; Word: _ ; Edge: _ ;",
            f"Edge -> start {setting({'%a_next_first': 'yes', **dict.fromkeys(nows, 'none')})}",
            "  { open@open.sentence } ;",
            f"Edge -> end {{ {indented(last_closing)} close@close }} ;",
            f"Word -> w {setting({'%a_first': '$%a_next_first', '%a_next_first': 'no', **values})}",
            f"  {{ {indented([*closing, *opening])} 1 }} ;",
        )

    def ordering(self) -> str:
        rules = self.grammar.rules
        places = {"sentence": self.top} | {
            self.part(name, at): inner for name, at, inner in self.parts(list(rules))
        }
        in_use = [
            (f"(1.part = {part})", self.dictionary(rules[inner].dictionary)) for part, inner in places.items()
        ]
        main = self.dictionary(MAIN)
        return file_of(
            "! Joins the parts of each phrase in the target's order, and tags each word with its dictionary.",
            declared("part", places),
            declared("dictionary", map(self.dictionary, self.grammar.dictionaries)),
            "size = one many ;",
            "w: _.dictionary.fixed ; open: _.part ; close: _ ;",
            *(f"{name}: _.part.size.dictionary ;" for name in ("Open", "Words", "Phrase")),
            f"Open -> open [$part=1.part, $size=one, $dictionary={first_of(in_use, main)}] {{ }} ;",
            "Words -> Open w [$part=1.part, $size=one, $dictionary=1.dictionary]",
            "  { 2[dictionary=$dictionary] } ;",
            "Words -> Words w [$part=1.part, $size=many, $dictionary=1.dictionary]",
            "  { 1 _ 2[dictionary=$dictionary] } ;",
            "Phrase -> Words close [$part=1.part, $size=1.size, $dictionary=1.dictionary]",
            "  { 1[dictionary=$dictionary] } ;",
            "! A single word is translated by the first rule that it reaches alone.",
            "Phrase -> Open Phrase close",
            "  [$part=1.part, $size=2.size, $dictionary=(if (2.size = one) 1.dictionary else 2.dictionary)]",
            "  { 2[dictionary=$dictionary] } ;",
            *(line for name in rules for line in self._orders(name)),
        )

    def _orders(self, name: str) -> Iterator[str]:
        """Yields a rule for each run of two or more parts. Only the first and the last ones can be empty."""
        rule = self.grammar.rules[name]
        for first in 0, 1:
            for end in range(first + 2, len(rule.parts) + 1):
                said = {at: str(at - first + 2) for at in range(first, end)}
                gap = 0 if first else end
                if gap < len(rule.parts) and (inserted := self.grammar.look_up(rule.parts[gap], EPSILON)):
                    said[gap] = f'"{self.lexicon.literal(inserted)}"@lit'
                parts = " ".join(f"Phrase.{self.part(name, at)}" for at in range(first, end))
                yield f"Phrase -> Open {parts} close [$part=1.part, $size=many, $dictionary=1.dictionary]"
                yield f"  {{ {spaced(said[at] for at in rule.order if at in said)} }} ;"
