"""The sections of a METLA-2 rules file are written and read here."""

import textwrap
from collections import defaultdict
from collections.abc import Iterable, Sequence

from metla_jax.errors import suggest
from metla_jax.rules.interpreter import Fold
from metla_jax.rules.metla2.frames import FRAME_EXAMPLE, format_frame, read_frame
from metla_jax.rules.metla2.grammar import PLAIN, Frame, Grammar, Node, Sense
from metla_jax.rules.notation.lines import (
    ARROW,
    COMMON_SECTIONS,
    Line,
    Section,
    aligned,
    format_confidence,
    phrase,
    quote,
    word_lists,
)

MOST_PASSES = 100
_WITH = "/"
_ENTRY_EXAMPLE = "the -> la / feminine"
_GUIDE = """\
[grammar]
# Each sense of a word is a line under a frame. A frame such as
#     S = NP NEG _ {NP PRONOUN}  order 1 {ne if 2} _ 2 3  agrees 1
# lets its words (_) take an NP and a NEG on their left, and an NP or a PRONOUN on their right, to make an S.
# An argument that is not there is left out. 'order' is the translation: argument 1, the word 'ne' if there
# is an argument 2, the word itself, and so on. 'agrees 1' gives the phrase the feature of argument 1, and
# 'the -> la / f' is used where the phrase has the feature f. ε is no word. ~0.8 is how far a line is trusted.
# A word uses the smallest of its frames that expects all that it has taken.

# Words take their arguments in passes: on the left, then on the right, and so on. What is left over is
# translated piece by piece, in order."""


def format_grammar(grammar: Grammar, sentences: Iterable[Sequence[str]] = ()) -> list[str]:
    """Writes the grammar's lines. Each frame is shown with a phrase from `sentences` that it makes."""
    entries = defaultdict(list)
    for word, senses in sorted(grammar.senses.items()):
        for sense in senses:
            for feature, said in sorted(sense.phrases.items()):
                text = phrase(said, [_WITH])
                text = (
                    f"{text}  {_WITH} {quote(feature)}"
                    if feature
                    else format_confidence(text, sense.confidence)
                )
                entries[sense.frame].append((quote(word), text))
    examples = _examples(grammar, sentences)
    lines = [*_GUIDE.splitlines(), *[f"passes {grammar.passes}"] * bool(grammar.passes)]
    for name, frame in grammar.frames.items():
        lines += [
            "",
            f"[frame {quote(name)}]",
            *examples.get(name, ()),
            format_frame(frame),
            *aligned(entries[name]),
        ]
    features = (
        feature for senses in grammar.senses.values() for sense in senses for feature in sense.phrases
    )
    for name in sorted({*grammar.features.values(), *features} - {PLAIN}):
        words = sorted(word for word, feature in grammar.features.items() if feature == name)
        lines += ["", f"[feature {quote(name)}]", *word_lists(map(quote, words))]
    return lines


def _examples(grammar: Grammar, sentences: Iterable[Sequence[str]]) -> dict[str, list[str]]:
    def shown(node: Node) -> tuple[int, int, str]:
        before = len(node.readings[0].frame.left)
        parts = {2 * slot: f"({' '.join(part.words())})" for slot, part in node.arguments.items()}
        text = " ".join(text for _, text in sorted({**parts, 2 * before + 1: node.word}.items()))
        return -len(parts), len(text), text

    found = defaultdict(list)
    for fragment in (fragment for words in sentences for fragment in grammar.parse(words)):
        for node in filter(lambda node: node.arguments, fragment.walk()):
            found[node.readings[0].sense.frame].append(shown(node))
    return {
        name: ["# " + textwrap.shorten(f"For example: {min(phrases)[2]}", 106, placeholder=" …")]
        for name, phrases in found.items()
    }


def parse_grammar(sections: Sequence[Section], start: Line, fold: Fold) -> Grammar:
    """Reads the grammar. `fold` gives a word's look-up form, and `start` is blamed for what is missing."""
    passes = None
    features: dict[str, str] = {}
    by_kind: dict[str, dict[str, Section]] = {"frame": {}, "feature": {}}
    for section in sections:
        match section.title:
            case ("grammar",):
                passes = _read_passes(section.lines)
            case ("frame" | "feature" as kind, name):
                by_kind[kind][name] = section
            case _:
                title = " ".join(section.title)
                remedy = suggest(title, ["grammar", "frame NAME", "feature NAME", *COMMON_SECTIONS])
                raise section.heading.error(f"there is no section [{title}] in this model", remedy)
    if not by_kind["frame"]:
        raise start.error("there is no [frame NAME]", "Add that heading, and under it a line such as: N = _")
    for name, section in by_kind["feature"].items():
        _read_members(name, section.lines, fold, features)

    frames: dict[str, Frame] = {}
    senses: dict[str, tuple[Sense, ...]] = {}
    for name, section in by_kind["frame"].items():
        if not section.lines:
            raise section.heading.error("this frame is empty", f"Add a line below, such as: {FRAME_EXAMPLE}")
        frames[name] = read_frame(section.lines[0])
        section.lines[0].meaning = "frame", name, frames[name]
        for word, sense in _read_senses(name, section.lines[1:], fold, by_kind["feature"]).items():
            senses[word] = (*senses.get(word, ()), sense)
    categories = {frame.result for frame in frames.values()}
    for name, frame in frames.items():
        for missing in sorted(frozenset().union(*frame.expected) - categories):
            line = by_kind["frame"][name].lines[0]
            raise line.error(f"no frame makes the category '{missing}'", suggest(missing, categories))
    return Grammar(frames, senses, features, passes)


def _read_passes(lines: Sequence[Line]) -> int | None:
    passes = None
    for line in lines:
        line.expect("passes", "passes 3")
        if passes:
            raise line.error("the passes are given twice", "Keep one of the two lines.")
        passes = line.integer(1, MOST_PASSES, "passes 3")
        line.finish("passes 3")
        line.meaning = "passes", passes
    return passes


def _read_members(name: str, lines: Iterable[Line], fold: Fold, features: dict[str, str]) -> None:
    """Reads the words that have the feature `name`, and enters them in `features`."""
    for line in lines:
        line.expect("{", "{house table}")
        words = [line.source_word(word, fold) for word in line.words()]
        line.expect("}", "{house table}")
        line.finish("{house table}")
        line.meaning, line.members = ("members", frozenset(words)), tuple(words)
        for word in words:
            if features.setdefault(word, name) != name:
                cause = f"'{word}' has the feature {features[word]} already"
                raise line.error(cause, "A word has one feature: take it out of one of the two.")


def _read_senses(frame: str, lines: Iterable[Line], fold: Fold, features: Iterable[str]) -> dict[str, Sense]:
    phrases: dict[str, dict[str, tuple[str, ...]]] = defaultdict(dict)
    places: dict[str, Line] = {}
    confidences: dict[str, float] = {}
    for line in lines:
        word = line.source_word(line.word("a word", _ENTRY_EXAMPLE), fold)
        if line.at("="):
            raise line.error("this frame has a line with = already", "Put this one under a new [frame NAME].")
        line.expect(ARROW, _ENTRY_EXAMPLE)
        said = line.phrase(_ENTRY_EXAMPLE, [_WITH])
        feature = line.word("a feature's name", _ENTRY_EXAMPLE) if line.accept(_WITH) else PLAIN
        if feature and feature not in features:
            remedy = suggest(feature, features) if features else f"List its words under [feature {feature}]."
            raise line.error(f"there is no feature named '{feature}'", remedy)
        if feature in phrases[word]:
            raise line.error(f"'{word}' has such a line in this frame already", "Keep one of the two lines.")
        confidences[word] = min(line.confidence(), confidences.get(word, 1.0))
        line.finish(_ENTRY_EXAMPLE)
        phrases[word][feature], places[word], line.meaning = said, line, ("entry", word, frame, feature, said)
    for word in (word for word, forms in phrases.items() if PLAIN not in forms):
        raise places[word].error(f"'{word}' has no line without a feature", f"Add one, with no {_WITH}.")
    return {word: Sense(frame, forms, confidences[word]) for word, forms in phrases.items()}
