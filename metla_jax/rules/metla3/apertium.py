"""In Apertium, METLA-3 has three stages.

The first looks right of each word, the second looks left and chooses its sense, and the third reorders.
"""

from collections.abc import Iterator

from metla_jax.rules.exports.apertium.lexicon import Lexicon, Names
from metla_jax.rules.exports.apertium.rtx import Transfer, all_of, declared, file_of, first_of, setting
from metla_jax.rules.metla3.grammar import ANYWHERE, Condition, Grammar, Mark, Sense
from metla_jax.text.pieces import END, QUESTION, START

LEFT, RIGHT = -1, 1


def transfer(grammar: Grammar, lexicon: Lexicon) -> Transfer:
    """Enters the grammar's words in `lexicon`, and returns its three transfer stages."""
    writer = _RtxWriter(grammar, lexicon)
    for word in sorted(grammar.vocabulary - {START} | {END}):
        usual = (s.phrase for s in grammar.dictionary.get(word, ()) if not (s.conditions or s.covers))
        lexicon.translate(word, (), next(usual, () if word in (END, QUESTION) else (word,)))
        for number, sense in enumerate(writer.senses.get(word, ())):
            lexicon.translate(word, [_sense_tag(number, sense)], sense.phrase)
    files = {
        "right.rtx": writer.looking_right(),
        "senses.rtx": writer.choosing(),
        "order.rtx": writer.ordering(),
    }
    return Transfer(
        files,
        list(files),
        lambda word: (writer.word_class(grammar.class_of(word or "")),),
        [],
        splits_words=True,
    )


def _sense_tag(number: int, sense: Sense) -> str:
    return f"s{number + 1}" + f"_covers{len(sense.covers)}" * bool(sense.covers)


def _conditions(sense: Sense, side: int) -> list[Condition]:
    return [condition for condition in sense.needs if condition.offset * side > 0]


def _boundary(mark: Mark) -> str:
    return f"{'swap' if mark.swaps else 'keep'}{mark.strength}"


class _RtxWriter:
    """Writes the .rtx file of each stage."""

    def __init__(self, grammar: Grammar, lexicon: Lexicon) -> None:
        self.grammar, self.lemma = grammar, lexicon.lemma
        self.word_class, self.group, self.flag = Names("c_"), Names("g_"), Names("any_")
        listed = {
            word: [s for s in senses if s.conditions or s.covers]
            for word, senses in grammar.dictionary.items()
        }
        self.senses = {word: senses for word, senses in listed.items() if senses}
        self.marks = sorted(
            {mark for word_class in grammar.classes.values() for mark in (word_class.left, word_class.right)}
        )
        # A word carries a tag for each of its senses whose context on the right is there.
        most = max(
            (sum(bool(_conditions(s, RIGHT)) for s in senses) for senses in self.senses.values()), default=0
        )
        self.fits = [f"fit{number + 1}" for number in range(most)]

    def looking_right(self) -> str:
        fits = ".".join(["", *self.fits])
        strongest = [
            (
                f"(($%class98 in right_{_boundary(mark)}) or ($%class97 in left_{_boundary(mark)}))",
                _boundary(mark),
            )
            for mark in reversed(self.marks)
        ]
        boundary = first_of([("($%class97 = NONE)", "edge"), *strongest], "edge")
        classes = self.grammar.classes.items()
        return file_of(
            "! From the end, tags each word with the boundary after it and the contexts that fit there.",
            *self._declarations(),
            *(
                declared(
                    f"{side}_{_boundary(mark)}",
                    (
                        self.word_class(name)
                        for name, word_class in classes
                        if getattr(word_class, side) == mark
                    ),
                )
                for mark in self.marks
                for side in ("left", "right")
            ),
            f"w: _.class.boundary{fits}.fixed ; end: _ ; Word: _.class.boundary{fits} ; Rest: _.boundary ;",
            f"Rest -> end {setting({**self._reset(RIGHT), 'boundary': 'edge'})} {{ 1 }} ;",
            f"Rest -> Word {setting({**self._remembered(RIGHT), 'boundary': boundary})}",
            "  { 1[boundary=$boundary] } ;",
            "Word -> w Rest [$lem=1.lem, $class=1.class] { 1[boundary=$boundary] _ 2 } ;",
            *(line for word in self.senses for line in self._looking_right_of(word)),
        )

    def choosing(self) -> str:
        senses = {
            _sense_tag(n, s): len(s.covers) for listed in self.senses.values() for n, s in enumerate(listed)
        }
        counts = range(1, max(senses.values(), default=0) + 1)
        skip = first_of(
            [(f"($%skip = skip{n})", f"skip{n - 1}") for n in counts]
            + [(f"(1.sense in covers{n})", f"skip{n}") for n in counts],
            "skip0",
        )

        def rule(pattern: str, cases: list[tuple[str, str]]) -> str:
            sense = first_of([("($%skip not = skip0)", "covered"), *cases], "usual")
            return (
                f"Word -> {pattern} [$lem=1.lem, $class=1.class, $sense={sense}]\n  {{ 1[sense=$sense] }} ;"
            )

        return file_of(
            "! From the start of the sentence, tags each word with the first of its senses that fits.",
            *self._declarations(),
            declared("sense", ["usual", "covered", *senses]),
            *(declared(f"covers{n}", (tag for tag, count in senses.items() if count == n)) for n in counts),
            "w: _.boundary.sense.fixed ; start: _ ; Word: _.class.sense ; Read: _ ;",
            f"Read -> start {setting({**self._reset(LEFT), '%word98': 'START', '%skip': 'skip0'})} {{ 1 }} ;",
            f"Read -> Word {setting({**self._remembered(LEFT), '%skip': skip})} {{ 1 }} ;",
            rule("w", []),
            *(rule(f'1: "{self.lemma(word)}"@w', list(self._cases(word))) for word in self.senses),
        )

    def ordering(self) -> str:
        senses = (_sense_tag(n, sense) for listed in self.senses.values() for n, sense in enumerate(listed))
        names = list(map(_boundary, self.marks))
        return file_of(
            "! Joins two phrases once the boundary after them is no weaker than the one between them.",
            declared("boundary", [*names, "edge"]),
            declared("sense", ["usual", "covered", *senses]),
            *(declared(f"from_{name}", [*names[at:], "edge"]) for at, name in enumerate(names)),
            "w: _.sense.fixed ; Growing: _.boundary ; Done: _.boundary ;",
            "Growing -> w [$boundary=1.boundary] { 1 } ;",
            "Done -> Growing [$boundary=1.boundary] { 1 } ;",
            *(
                f"Growing -> Done.{name} Growing ?(2.boundary in from_{name}) [$boundary=2.boundary]"
                f" {{ {'2 _ 1' if mark.swaps else '1 _ 2'} }} ;"
                for name, mark in zip(names, self.marks, strict=True)
            ),
        )

    def _declarations(self) -> list[str]:
        return [
            declared("class", map(self.word_class, self.grammar.classes)),
            declared("boundary", [*map(_boundary, self.marks), "edge"], "edge"),
            *(declared(fit, [f"{fit}_yes", f"{fit}_no"], f"{fit}_no") for fit in self.fits),
            *(
                declared(self.group(name), map(self.lemma, sorted(words)))
                for name, words in self.grammar.groups.items()
            ),
        ]

    def _looking_right_of(self, word: str) -> Iterator[str]:
        contexts = filter(None, (_conditions(sense, RIGHT) for sense in self.senses[word]))
        tests = {
            fit: first_of([(all_of(list(map(self._test, conditions))), f"{fit}_yes")], f"{fit}_no")
            for fit, conditions in zip(self.fits, contexts, strict=False)
        }
        if tests:
            values = setting({"lem": "1.lem", "class": "1.class", **tests})
            yield f'Word -> 1: "{self.lemma(word)}"@w Rest {values}'
            yield f"  {{ 1[boundary=$boundary{''.join(f', {fit}=${fit}' for fit in tests)}] _ 2 }} ;"

    def _cases(self, word: str) -> Iterator[tuple[str, str]]:
        fits = iter(self.fits)
        for number, sense in enumerate(self.senses[word]):
            tests = list(map(self._test, _conditions(sense, LEFT)))
            if _conditions(sense, RIGHT):
                tests.append(f"(1.{(fit := next(fits))} = {fit}_yes)")
            yield all_of(tests), _sense_tag(number, sense)

    def _test(self, condition: Condition) -> str:
        if abs(condition.offset) == ANYWHERE:
            return f"($%{self._flag(condition)} = yes)"
        place = _place(abs(condition.offset))
        return self._is(condition, f"$%word{place}", f"$%class{place}")

    def _is(self, condition: Condition, lemma: str, word_class: str) -> str:
        if not condition.is_set:
            return f'({lemma} = "{"START" if condition.name == START else self.lemma(condition.name)}")'
        if condition.name in self.grammar.groups:
            return f"({lemma} in {self.group(condition.name)})"
        return f"({word_class} = {self.word_class(condition.name)})"

    def _flag(self, condition: Condition) -> str:
        return self.flag(condition[1:], condition.name)

    def _remembered(self, side: int) -> dict[str, str]:
        """Returns what the variables become as a word is passed."""
        conditions = sorted(
            {c for senses in self.senses.values() for sense in senses for c in _conditions(sense, side)}
        )
        farthest = max([2, *(abs(c.offset) for c in conditions if abs(c.offset) != ANYWHERE)])
        values = {"%word98": "1.lem", "%class98": "1.class"}
        for distance, kind in ((n, kind) for n in range(2, farthest + 1) for kind in ("word", "class")):
            values[f"%{kind}{_place(distance)}"] = f"$%{kind}{_place(distance - 1)}"
        for condition in (condition for condition in conditions if abs(condition.offset) == ANYWHERE):
            flag = self._flag(condition)
            values[f"%{flag}"] = first_of([(self._is(condition, "1.lem", "1.class"), "yes")], f"$%{flag}")
        return values

    def _reset(self, side: int) -> dict[str, str]:
        return dict.fromkeys(self._remembered(side), "NONE")


def _place(distance: int) -> int:
    """Numbers a word's variable. The farthest is set first, from the next, so its name must sort first."""
    return 99 - distance
