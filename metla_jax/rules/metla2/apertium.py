"""In Apertium, METLA-2 has a stage for each pass of the parse, and a last one that orders the arguments.

Between stages a phrase is its word, the phrases that it has taken, and a closing bracket. A word's *state* is
the senses that it may still have, with the slots that it has filled. Each pass takes from the left, and turns
the sentence around for the next.
"""

from collections.abc import Iterator

from metla_jax.errors import InputError
from metla_jax.rules.exports.apertium.lexicon import Lexicon, Names
from metla_jax.rules.exports.apertium.rtx import Transfer, declared, file_of, first_of, spaced
from metla_jax.rules.metla2.grammar import HEAD, PLAIN, Frame, Grammar, Insertion, Node, Reading, Sense

_MOST_PASSES, _MOST_STATES = 12, 10_000
_SIDES = "left", "right"

State = tuple[tuple[str, tuple[int, ...]], ...]  # Frames, each with the slots that were filled, in turn.


def transfer(grammar: Grammar, lexicon: Lexicon) -> Transfer:
    """Enters the grammar's words in `lexicon`, and returns its transfer stages."""
    writer = _RtxWriter(grammar, lexicon)
    for word, senses in grammar.senses.items():
        for sense in senses:
            for feature, said in sense.phrases.items():
                lexicon.translate(
                    word, [writer.frame(sense.frame), *[writer.feature(feature)] * bool(feature)], said
                )
    passes = min(grammar.passes or _MOST_PASSES, _MOST_PASSES)
    files = {
        "senses.rtx": writer.picking(),
        **{f"{_SIDES[n]}.rtx": writer.taking(n) for n in range(min(passes, 2))},
    }
    files["order.rtx"] = writer.ordering(is_turned=passes % 2 == 1)
    stages = ["senses.rtx", *(f"{_SIDES[number % 2]}.rtx" for number in range(passes)), "order.rtx"]
    return Transfer(
        files, stages, writer.tags_of, [f"any pass after the {passes}th"] * (passes != grammar.passes)
    )


class _RtxWriter:
    """Finds every state that a word can reach, and writes the .rtx file of each stage."""

    def __init__(self, grammar: Grammar, lexicon: Lexicon) -> None:
        self.grammar, self.lexicon = grammar, lexicon
        self.frame, self.feature, self.category = Names("f_"), Names("a_"), Names("c_")
        self.categories = sorted({frame.result for frame in grammar.frames.values()})
        self.states: dict[State, str] = {}
        self.kinds = list(dict.fromkeys([(), *map(self._unread, grammar.senses)]))
        self.wishes = list(dict.fromkeys(filter(None, map(self._wish, self.kinds))))
        waiting = list(
            dict.fromkeys(self._picked(k, wish) for k in self.kinds for wish in (frozenset(), *self.wishes))
        )
        self.moves: list[list[tuple[State, str, State]]] = [[], []]
        for state in waiting:
            self.state(state)
        for state in waiting:
            for side, category in ((side, category) for side in (0, 1) for category in self.categories):
                if after := self._after(state, side, category):
                    self.moves[side].append((state, category, after))
                    waiting += [after] * (after not in self.states)
                    self.state(after)

    def state(self, state: State) -> str:
        if len(self.states) > _MOST_STATES:
            cause = f"the words of these rules have over {_MOST_STATES:,} ways to fill their frames"
            raise InputError(cause, "Apertium would need a rule for each. Give words fewer senses.")
        return self.states.setdefault(state, f"s{len(self.states)}")

    def tags_of(self, word: str | None) -> tuple[str, ...]:
        return self.state(self._unread(word or "")), self._agreement(
            self.grammar.features.get(word or "", PLAIN)
        )

    def picking(self) -> str:
        def wish(wanted: frozenset[str]) -> str:
            return f"wish{self.wishes.index(wanted)}" if wanted else "none"

        rules = []
        for kind in self.kinds:
            picks = [
                (f"($%picks = {wish(wanted)})", self.state(picked))
                for wanted in self.wishes
                if (picked := self._picked(kind, wanted)) != kind
            ]
            rules += [
                f"Word -> w.{self.state(kind)} [$%picks=$%wishes, $%wishes={wish(self._wish(kind))}]",
                f"  {{ 1[state={first_of(picks, self.state(kind))}] _ close@close }} ;",
            ]
        return file_of(
            "! A word whose every sense expects something on its right picks the senses of the next word.",
            *self._declarations(),
            "Word: _ ; Edge: _ ;",
            "Edge -> start [$%wishes=none] { 1 } ;",
            *rules,
        )

    def taking(self, side: int) -> str:
        makers = {
            result: [name for s, name in self.states.items() if s and self._first(s).result == result]
            for result in self.categories
        }
        category = first_of(
            [
                (f"(1.state in makes_{self.category(result)})", self.category(result))
                for result in self.categories
            ],
            "c_",
        )
        return file_of(
            f"! Each word takes the phrases on its {_SIDES[side]} while one of its senses expects them.",
            *self._declarations(),
            declared("category", ["c_", *map(self.category, self.categories)]),
            *(declared(f"makes_{self.category(result)}", states) for result, states in makers.items()),
            "Part: _.state ; Taking: _.state ; Done: _.category ; Rest: _ ; Sentence: _ ;",
            "Part -> w [$state=1.state] { 1[state=$state] } |",
            "  Part Part close [$state=1.state] { 1[state=$state] _ 2 _ 3 } ;",
            "Taking -> Part close [$state=1.state] { 1[state=$state] } ;",
            f"Done -> Taking [$category={category}] {{ 1 _ close@close }} ;",
            "Rest -> end { } | Done Rest { 2 _ 1 } ;",
            "Sentence -> start Rest { 1 _ 2 _ end@end } ;",
            *(
                f"Taking -> Done.{self.category(taken)} Taking.{self.state(before)} "
                f"[$state={self.state(after)}] {{ 2[state=$state] _ 1 }} ;"
                for before, taken, after in self.moves[side]
            ),
        )

    def ordering(self, is_turned: bool) -> str:
        features = [self._agreement(feature) for feature in self._features]
        return file_of(
            "! Orders each word and its arguments, and tags the word with its frame and its feature.",
            declared("state", self.states.values()),
            declared("frame", map(self.frame, self.grammar.frames)),
            declared("feature", features),
            "w: _.frame.feature.fixed ; start: _ ; end: _ ; close: _ ;",
            "Phrase: _.feature ; Rest: _ ; Sentence: _ ;",
            f"Rest -> end {{ }} | Phrase Rest {{ {'2 _ 1' if is_turned else '1 _ 2'} }} ;",
            "Sentence -> start Rest { 2 } ;",
            f"Phrase -> w.{self.state(())} close [$feature=1.feature] {{ 1 }} ;",
            *(line for state in self.states if state for line in self._order(state)),
        )

    def _order(self, state: State) -> Iterator[str]:
        (name, slots), frame = state[0], self._first(state)
        said = {slot: str(number) for number, slot in enumerate(slots, start=2)}
        agrees = said.get(frame.agrees, "1")
        said[HEAD] = f"1[frame={self.frame(name)}, feature=$feature]"
        parts = (
            f'"{self.lexicon.literal(item.phrase)}"@lit' if isinstance(item, Insertion) else said[item]
            for item in frame.order
            if (item.argument if isinstance(item, Insertion) else item) in said
        )
        yield f"Phrase -> w.{self.state(state)} {'Phrase ' * len(slots)}close [$feature={agrees}.feature]"
        yield f"  {{ {spaced(parts)} }} ;"

    @property
    def _features(self) -> list[str]:
        return sorted({PLAIN, *self.grammar.features.values()})

    def _agreement(self, feature: str) -> str:
        return self.feature(feature) if feature else "plain"

    def _declarations(self) -> list[str]:
        return [
            declared("state", self.states.values()),
            declared("feature", map(self._agreement, self._features)),
            "w: _.state.feature.fixed ; start: _ ; end: _ ; close: _ ;",
        ]

    def _first(self, state: State) -> Frame:
        return self.grammar.frames[state[0][0]]

    def _unread(self, word: str) -> State:
        """Returns a word's state before it has taken anything."""
        return tuple((reading.sense.frame, ()) for reading in self.grammar.readings(word))

    def _wish(self, kind: State) -> frozenset[str]:
        """Returns the categories that a word expects on its right, if all its senses expect some."""
        sides = [self.grammar.frames[name].right for name, _ in kind]
        return frozenset().union(*(slot for side in sides for slot in side)) if all(sides) else frozenset()

    def _picked(self, kind: State, wish: frozenset[str]) -> State:
        return tuple(sense for sense in kind if self.grammar.frames[sense[0]].result in wish) or kind

    def _after(self, state: State, side: int, category: str) -> State:
        neighbour = Node("", (Reading(Sense("", {}), Frame(category), {}),))
        readings = (
            Reading(Sense(name, {}), self.grammar.frames[name], dict.fromkeys(slots, neighbour))
            for name, slots in state
        )
        taken = (reading.taking(side, neighbour) for reading in readings)
        return tuple((reading.sense.frame, tuple(reading.arguments)) for reading in taken if reading)
