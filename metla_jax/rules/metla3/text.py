"""The sections of a METLA-3 rules file are written and read here."""

from collections.abc import Callable, Iterable, Sequence

from metla_jax.errors import suggest
from metla_jax.rules.metla3.entries import EntryReader, format_entry, format_piece
from metla_jax.rules.metla3.grammar import STRONGEST, Grammar, Mark, Sense, WordClass
from metla_jax.rules.notation.lines import COMMON_SECTIONS, Line, Section, aligned, quote, word_lists
from metla_jax.rules.notation.splits import parse_splits

_CLASSES_GUIDE = """\
# WORD ORDER. Each word has a class, which marks the boundaries on the word's left and right with a strength
# (0 to 15) and 'keep' or 'swap'. A boundary takes the stronger of its two marks. The sentence is cut at its
# strongest boundary, the two halves change places if that says 'swap', and each half is cut in the same way.
# The first class holds every word that no other class lists."""
_DICTIONARY_GUIDE = """\
[dictionary]
# A word takes the first of its lines that fits. After / comes the context, with _ for the word itself:
#     / a _     after 'a'            / _ * a     two words before 'a'       / a ... _    anywhere after 'a'
#     / _ @g    before a word of the group or class g, listed under its heading
# ε is no word. +s and un+ are affixes. <start>, <end> and <?> are the edges of a sentence and of a question.
# ~0.8 is how far the line can be trusted, and may be left out. A word that is not listed is copied."""
_GROUPS_GUIDE = """\
# GROUPS of source words, named for what their translations have in common: 'after-x' and 'before-x' for a
# neighbouring word x, and 'ends-x' for the last letters."""
_SPLITS_GUIDE = """\
[splits]
# Source words that are split before translation. A new word is split if known pieces spell it."""
_MARK_EXAMPLE = "left 7 swap  right 0 keep"


def format_grammar(grammar: Grammar, sentences: Iterable[Sequence[str]] = ()) -> list[str]:
    """Writes the grammar's lines. This model quotes no examples from `sentences`."""
    lines = _CLASSES_GUIDE.splitlines()
    for name, (left, right, words) in grammar.classes.items():
        marks = f"left {format_mark(left)}  right {format_mark(right)}"
        lines += ["", f"[class {quote(name)}]", marks, *_format_words(words)]
    entries = (
        format_entry(word, sense) for word in sorted(grammar.dictionary) for sense in grammar.dictionary[word]
    )
    lines += ["", *_DICTIONARY_GUIDE.splitlines(), *aligned(entries)]
    lines += ["", *_GROUPS_GUIDE.splitlines()] * bool(grammar.groups)
    for name, words in grammar.groups.items():
        lines += ["", f"[group {quote(name)}]", *_format_words(words)]
    splits = (
        (format_piece(word), " ".join(map(format_piece, parts)))
        for word, parts in sorted(grammar.splits.items())
    )
    return lines + ["", *_SPLITS_GUIDE.splitlines(), *aligned(splits)] * bool(grammar.splits)


def format_mark(mark: Mark) -> str:
    return f"{mark.strength} {'swap' if mark.swaps else 'keep'}"


def _format_words(words: Iterable[str]) -> list[str]:
    return word_lists(map(format_piece, sorted(words)))


def parse_grammar(sections: Sequence[Section], start: Line, fold: Callable[[str], str]) -> Grammar:
    """Reads the grammar. `fold` gives a word's look-up form, and `start` is blamed for what is missing."""
    named: dict[str, Section] = {}
    lines: dict[str, list[Line]] = {}
    for section in sections:
        match section.title:
            case ("dictionary" | "splits",):
                lines[section.title[0]] = section.lines
            case ("class" | "group", name):
                if named.setdefault(name, section) is not section:
                    raise section.heading.error(f"a class and a group are both named '{name}'", "Rename one.")
            case _:
                title = " ".join(section.title)
                remedy = suggest(
                    title, ["class NAME", "dictionary", "group NAME", "splits", *COMMON_SECTIONS]
                )
                raise section.heading.error(f"there is no section [{title}] in this model", remedy)
    if "dictionary" not in lines:
        raise start.error("there is no [dictionary]", "Add that heading above the entries.")

    unsplit = EntryReader(fold, {}, named)
    splits = parse_splits(lines.get("splits", []), unsplit.source_piece, unsplit.source_pieces)
    reader = EntryReader(fold, splits, named)
    classes: dict[str, WordClass] = {}
    groups: dict[str, frozenset[str]] = {}
    homes: dict[str, str] = {}
    for name, section in named.items():
        if section.title[0] == "group":
            groups[name] = frozenset(word for line in section.lines for word in reader.word_list(line))
        else:
            classes[name] = _parse_class(name, section.lines, reader, homes)
    return Grammar(
        _parse_dictionary(lines["dictionary"], reader), classes or {"other": WordClass()}, groups, splits
    )


def _parse_class(name: str, lines: Sequence[Line], reader: EntryReader, homes: dict[str, str]) -> WordClass:
    """Reads a class's marks and words, and enters the class of each word in `homes`."""
    marks: dict[str, Mark] = {}
    words = []
    for line in lines:
        while line.at("left", "right"):
            side = line.choice("left", "right")
            if side in marks:
                raise line.error(f"this class has two {side} marks", "Keep one.")
            marks[side] = Mark(
                line.integer(0, STRONGEST, _MARK_EXAMPLE), line.choice("keep", "swap") == "swap"
            )
        for word in [] if line.done else reader.word_list(line):
            if homes.setdefault(word, name) != name:
                cause = f"'{format_piece(word)}' is already in class {homes[word]}"
                raise line.error(cause, "A word has one class: take it out of one of the two.")
            words.append(word)
    word_class = WordClass(marks.get("left", Mark()), marks.get("right", Mark()), frozenset(words))
    for line in lines:
        if line.tokens[0].text != "{":
            line.meaning = "marks", name, word_class.left, word_class.right
    return word_class


def _parse_dictionary(lines: Iterable[Line], reader: EntryReader) -> dict[str, tuple[Sense, ...]]:
    senses: dict[str, list[Sense]] = {}
    plain: dict[str, tuple[Sense, int]] = {}
    for line in lines:
        word, sense = reader.entry(line)
        line.meaning = "entry", word, sense._replace(confidence=1.0)
        listed = senses.setdefault(word, [])
        if sense.conditions or sense.covers:
            listed.append(sense)
        elif word in plain:
            cause = f"'{format_piece(word)}' already has a line without a context, on line {plain[word][1]}"
            raise line.error(cause, "Keep one of the two, or give one a context after /.")
        else:
            plain[word] = sense, line.number
    # The line without a context comes last wherever it stands, or a line added below it could never fire.
    return {word: (*listed, *plain.get(word, ())[:1]) for word, listed in senses.items()}
